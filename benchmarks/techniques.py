"""What each technique of the shuttle search gains: every case is run with it, and without.

Usage: python -m benchmarks.techniques [CASE ...], to run only some cases.
"""

import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from statistics import mean
from typing import NamedTuple

import tisem
from benchmarks.measuring import objective_minutes as minutes
from benchmarks.mixed import as_json, outcomes
from benchmarks.shuttles.make_event import make_event
from benchmarks.shuttles.make_operation import make_operation
from tisem.shuttles.engine import loading
from tisem.shuttles.replanning import fewest_changes
from tisem.shuttles.search.grid_search import GridSearch
from tisem.shuttles.search.solve import PHASES, ShuttleSearch

SEEDS = range(1, 7)
ALL_ON = "nothing"


def drop_phases(*techniques):
    for name in techniques:
        getattr(ShuttleSearch, name)  # A stale name must not pass for a technique with no gain.
    for stage, phases in PHASES.items():
        PHASES[stage] = tuple(p for p in phases if p.technique.__name__ not in techniques)


def drop_method(owner, name):
    getattr(owner, name)
    setattr(owner, name, lambda *_: None)


def drop_handovers():
    fewest_changes.handed_over = fewest_changes.drivable_trips


# Each is called in a process of its own, before the solve.
SWITCHES = {
    ALL_ON: lambda: None,
    "annealing": partial(drop_phases, "anneal"),
    "mending near misses": partial(drop_method, GridSearch, "_mend"),
    "trip mix": partial(drop_phases, "mix_trips"),
    "Lagrangian heuristic": partial(drop_phases, "follow_prices", "follow_prices_to_the_end"),
    "climbing bound": partial(drop_phases, "climb_bound"),
    "raising bound": partial(drop_phases, "raise_bound"),
    "branching": partial(drop_phases, "branch"),
    "reheating": partial(drop_phases, "reheat"),
    "waiting model": partial(drop_phases, "bound_waiting"),
    "multi-stop search": partial(drop_phases, "choose_stops"),
    "testing promises": partial(drop_phases, "test_promises"),
    "ignoring promises": partial(drop_phases, "ignore_promises"),
    "shortening waits": partial(drop_phases, "shorten_waits"),
    "reassigning trips": partial(drop_phases, "reassign_trips"),
    "simplifying duties": partial(drop_phases, "simplify_duties"),
    "card network": partial(drop_method, fewest_changes.FewestChanges, "_reroute"),
    "card annealing": partial(drop_method, fewest_changes.FewestChanges, "_anneal"),
    "handovers": drop_handovers,
}


def gap_percent(timetable):
    return 100 * (1 if timetable["gap"] is None else timetable["gap"])


def wait_minutes(timetable):
    return 60 * timetable["mean_wait_h"]


def line_changes(timetable):
    lines = [[trip["destination"] for trip in each["trips"]] for each in timetable["vehicles"]]
    return sum(a != b for own in lines for a, b in pairwise(own))


def broken_minutes(timetable):
    return 60 * sum(each["by_h"] for each in timetable["broken"])


def proved_percent(timetable):
    return 100 * ("proved" in (timetable["reason"] or ""))


def changed_cards(timetable):
    return len(timetable["changed_vehicles"])


def for_least_wait(size, seed):
    return make_event(size, seed) | {"objective": "mean_wait"}


def with_hours(seed):
    request = make_event("stadium", seed)
    for bus in request["scenario"]["vehicle_types"]:
        bus |= {"max_driving_h": 1, "break_h": 0.25}
    return request


def tight_stadium(seed):
    request = make_event("stadium", seed)
    for crowd in request["scenario"]["destinations"]:
        crowd["leave_by_h"] = 1.5
    return request


def too_tight(seed):
    """Return a match in which everyone is promised to have left too soon."""
    request = make_operation("match", seed)
    for crowd in request["scenario"]["destinations"]:
        crowd["leave_by_h"] = 1.3
    return request


def after_a_breakdown(make, seed):
    """Return a request to plan again, with the first vehicle out a third of the way through."""
    request = make(seed)
    previous = solved(request, time_limit_s=5)
    out = {previous["vehicles"][0]["id"]: {"out": True}}
    return request | {
        "previous": previous,
        "now_h": previous["last_departure_h"] / 3,
        "vehicles": out,
    }


class Case(NamedTuple):
    make: Callable
    time_limit_s: float
    switches: tuple[str, ...]
    figures: tuple[Callable, ...] = (minutes, gap_percent)
    runs_per_core: int = 1  # With more, it stands for a slow or busy machine.


ON_GRIDS = ("annealing", "mending near misses", "trip mix", "Lagrangian heuristic", "raising bound")
POLISH = ("shortening waits", "reassigning trips", "simplifying duties")
CARDS = ("card network", "card annealing", "handovers")
CASES = {
    "gate": Case(partial(make_event, "gate"), 3, (*ON_GRIDS, "branching")),
    "stadium": Case(
        partial(make_event, "stadium"),
        3,
        (*ON_GRIDS, *POLISH),
        (minutes, gap_percent, wait_minutes, line_changes),
    ),
    "festival": Case(partial(make_event, "festival"), 6, ("Lagrangian heuristic", "raising bound")),
    "coast": Case(partial(make_event, "coast"), 6, ("trip mix", "Lagrangian heuristic")),
    "match": Case(partial(make_operation, "match"), 5, ON_GRIDS),
    "match-busy": Case(partial(make_operation, "match"), 10, ("climbing bound",), runs_per_core=4),
    "stadium-hours": Case(
        with_hours, 3, ("annealing", "mending near misses", "Lagrangian heuristic")
    ),
    "stadium-tight": Case(
        tight_stadium, 3, ("testing promises", "ignoring promises"), (broken_minutes, minutes)
    ),
    "stadium-waits": Case(partial(for_least_wait, "stadium"), 4, ("annealing", "waiting model")),
    "gate-waits": Case(partial(for_least_wait, "gate"), 2, ("reheating",)),
    "day": Case(partial(make_operation, "day"), 4, ("annealing", "waiting model")),
    "county": Case(partial(make_operation, "county"), 4, ("multi-stop search",)),
    "too-tight": Case(
        too_tight,
        4,
        ("testing promises", "ignoring promises"),
        (broken_minutes, proved_percent, minutes),
    ),
    "match-breakdown": Case(
        partial(after_a_breakdown, partial(make_operation, "match")),
        4,
        CARDS,
        (changed_cards, minutes),
    ),
    "festival-breakdown": Case(
        partial(after_a_breakdown, partial(make_event, "festival")),
        6,
        CARDS,
        (changed_cards, minutes),
    ),
}


def solved(request, time_limit_s):
    request["scenario"].setdefault("options", {})["time_limit_s"] = time_limit_s
    return as_json(tisem.timetable(request))


def figures_without(case, requests, run):
    switch, seed = run
    SWITCHES[switch]()
    timetable = solved(requests[seed], case.time_limit_s)
    return [figure(timetable) for figure in case.figures]


def rows(names):
    """Yield a row for each technique and case: the mean figures without it, and with all on."""
    loading.load()
    solved({"scenario": tisem.example("shuttle")}, 1)  # so that no fork has to import anything
    for name in names:
        case = CASES[name]
        requests = dict(outcomes(SEEDS, case.make))
        runs = [(switch, seed) for seed in SEEDS for switch in (ALL_ON, *case.switches)]
        found = dict(
            outcomes(runs, partial(figures_without, case, requests), per_core=case.runs_per_core)
        )

        def means(switch, found=found):
            return list(map(mean, zip(*(found[switch, seed] for seed in SEEDS), strict=True)))

        for switch in case.switches:
            triples = list(zip(case.figures, means(switch), means(ALL_ON), strict=True))
            measured = "; ".join(
                f"{f.__name__} {off:.4g} against {on:.4g}" for f, off, on in triples
            )
            _, off, on = triples[0]
            yield f"{name} without {switch} / with it", measured, f"{off / on:.3f}"


def all_cases(folder):
    return rows(CASES)


if __name__ == "__main__":
    for row in rows(sys.argv[1:] or CASES):
        print(*row, sep=" | ", flush=True)
