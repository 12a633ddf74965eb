"""Sizings of generated events, against the usual rule of thumb."""

import math
from functools import cache

from benchmarks.measuring import run, saved
from benchmarks.shuttles.check_timetable import check
from benchmarks.shuttles.event import Event
from benchmarks.shuttles.make_event import make_event
from tools.rig import TISEM

# The deadline in hours, and the time limit in seconds.
CASES = {"stadium": (2.5, 10), "festival": (4, 30)}


def request_behind(request, level):
    """The timetable request that one level of a sizing answers."""
    fleet = [
        {name: value for name, value in group.items() if value is not None}
        for group in level["fleet"]
    ]
    objective = request.get("objective", "last_departure")
    return {
        "scenario": request["scenario"],
        "level": level["level"],
        "fleet": fleet,
        "objective": objective,
        "road_changes": request.get("road_changes", []),
    }


def cost_by_rule_of_thumb(request):
    """Hire for the largest crowd: for each destination, cycle time ÷ headway vehicles.

    The types with the cheapest seats are used first, as far as they are available. It ignores
    bays, and need not meet the deadline.
    """
    event, cost = Event(request), 0
    fastest, types = cache(event.fastest), request["scenario"]["vehicle_types"]
    left = {bus["id"]: bus["available"] for bus in types}
    for name, people in event.people.items():
        start, end = event.crowds[name]["from_node"], event.crowds[name]["to_node"]
        road_h = event.hours(fastest(start)[end]) + event.hours(fastest(end)[start])
        for bus in sorted(
            types, key=lambda bus: bus["hire_cost"] / event.types[bus["id"]]["seats"]
        ):
            own = event.types[bus["id"]]
            each_carries = (
                own["seats"]
                * request["within_h"]
                / (road_h + own["boarding_h"] + own["alighting_h"])
            )
            hired = min(left[bus["id"]], max(0, math.ceil(people / each_carries)))
            left[bus["id"]] -= hired
            people, cost = people - hired * each_carries, cost + hired * bus["hire_cost"]
    return cost


def checked_sizing(request, folder, time_limit_s):
    """The run. A fault in any level's timetable stops the benchmark."""
    request["scenario"]["options"] = {"time_limit_s": time_limit_s}
    ours = run(TISEM, "size", saved(request, folder / "request.json"), "--json")
    for level in ours.output["levels"]:
        timetable = level["timetable"]
        faults = check(request_behind(request, level), timetable) + timetable["broken"]
        if faults or timetable["last_departure_h"] > request.get("within_h", math.inf):
            raise AssertionError(faults)
    return ours


def events(folder, sizes=tuple(CASES)):
    for size in sizes:
        within_h, time_limit_s = CASES[size]
        for seed in (1, 2, 3):
            request = {"scenario": make_event(size, seed)["scenario"], "within_h": within_h}
            hurried = checked_sizing(request, folder, 5).output["expected_cost"][1]
            ours = checked_sizing(request, folder, time_limit_s)
            sizing, rule = ours.output, cost_by_rule_of_thumb(request)
            cost, (low_gap, high_gap) = sizing["expected_cost"][1], sizing["gap"]
            yield (
                f"{size} {seed} / rule of thumb",
                f"{cost:,.0f} against {rule:,.0f}; "
                f"gaps {low_gap:.1%} and {high_gap:.1%}; {ours.seconds:.0f} s; "
                f"{hurried:,.0f} in 5 s",
                f"{cost / rule:.2f}",
            )
