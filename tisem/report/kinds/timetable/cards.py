"""What is handed out on the night: a card for each driver, and a sheet for each marshal."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from tisem.report.directions import Navigator
from tisem.report.kinds.timetable.details import Details
from tisem.report.parts import Card, Table
from tisem.schemas.kinds.timetable import Approach, Trip, Vehicle
from tisem.schemas.wording import counted, listed, number

_LINES_OF_A_MAP = 8


class Step(NamedTuple):
    at_h: float
    what: str
    route: Sequence[str] = ()
    between: str = ""


def _who(details: Details, trip: Trip, counts: Mapping[str, int]) -> str:
    """Crowds are named only where several share the trip."""
    is_shared = len({crowd for call in trip.calls for crowd in call.on}) > 1
    parts = [
        number(people)
        + " in wheelchairs" * details.crowds[crowd].wheelchair
        + f" ({details.crowd(crowd)})" * is_shared
        for crowd, people in counts.items()
    ]
    return listed(parts, most=len(parts))


def _run_steps(details: Details, run: Approach | None, otherwise: str) -> Iterator[Step]:
    for part in run.parts if run else ():
        first, last = details.links[part.links[0]], details.links[part.links[-1]]
        start, goal = (
            details.place(first.from_node, "there"),
            details.place(last.to_node, otherwise),
        )
        yield Step(part.leave_h, f"Drive empty to {goal}", part.links, f"{start} to {goal}")


def _trip_steps(details: Details, trip: Trip) -> Iterator[Step]:
    places = [
        details.place(call.node, details.crowd(trip.destination) if call.off else "the venue")
        for call in trip.calls
    ]
    yield from _run_steps(details, trip.approach, places[0])
    legs = details.legs(trip)
    for call, place, following in zip(trip.calls, places, [*places[1:], None], strict=True):
        if call.off:
            who = f" {_who(details, trip, call.off)}" * (sum(call.off.values()) < trip.passengers)
            yield Step(call.start_h, f"Set down{who} at {place}")
        if call.on:
            yield Step(call.start_h, f"Board {_who(details, trip, call.on)} at {place}")
        if following:
            yield Step(call.end_h, f"Leave for {following}", next(legs), f"{place} to {following}")


def _steps(details: Details, vehicle: Vehicle) -> list[Step]:
    dated = details.clock.dated
    steps = [
        Step(rest.start_h, f"Break at {details.place(rest.node)} until {dated(rest.end_h)}")
        for rest in vehicle.breaks
    ]
    steps += [step for trip in vehicle.trips for step in _trip_steps(details, trip)]
    steps += _run_steps(details, vehicle.home, "the depot")
    steps += [Step(each.from_h, f"Held up until {dated(each.until_h)}") for each in vehicle.delays]
    if depot := details.buses[vehicle.vehicle_type].depot:
        start = details.place(details.timetable.fleet[vehicle.group].node)
        steps.insert(0, Step(vehicle.start_h or 0, f"Pull out from {start}"))
        steps.append(Step(vehicle.end_h or 0, f"Pull in at {details.place(depot)}"))
    if (out_h := vehicle.out_h) is not None:
        steps = [*(step for step in steps if step.at_h < out_h), Step(out_h, "Out of service")]
    return sorted(steps, key=lambda step: step.at_h)


def _letter(rank: int) -> str:
    return chr(ord("A") + rank % 26) + str(rank // 26 or "")


def _remark(details: Details, lead: str) -> str:
    timetable, start = details.timetable, details.clock.start
    as_of = f"As planned again {details.clock.when(timetable.now_h or 0)}"
    parts = [
        lead,
        timetable.name,
        start and f"{start:%a} {start.day} {start:%b %Y}",
        timetable.before and as_of,
    ]
    return " ".join(f"{part}." for part in parts if part)


def run_cards(details: Details) -> dict[str, Card]:
    """By vehicle. Each route has a letter, which is the same on every card."""
    directions, letters = (
        cache(Navigator(details.task.scenario).directions),
        dict[tuple[str, ...], str](),
    )

    def card(vehicle: Vehicle) -> Card:
        rows, routes = [], {}
        for at_h, what, route, between in _steps(details, vehicle):
            letter = letters.setdefault(tuple(route), _letter(len(letters))) if route else ""
            rows.append([details.clock.dated(at_h), what, letter])
            if route and letter not in routes:
                routes[letter] = directions(f"Route {letter}: {between}", tuple(route))
        table = Table(f"Run card for {vehicle.id}", ["Time", "Do", "Route"], [], rows, "", "Done")
        lines = sum(_LINES_OF_A_MAP * bool(r.line) + len(r.steps) + 2 for r in routes.values())
        remark = _remark(details, counted(len(vehicle.trips), "trip"))
        return Card(table.title, remark, [table, *routes.values()], len(rows) + lines)

    return {vehicle.id: card(vehicle) for vehicle in details.vehicles}


def stop_sheets(details: Details) -> Iterator[Card]:
    by_stop, dated = defaultdict(list), details.clock.dated
    for vehicle in details.vehicles:
        for trip in vehicle.trips:
            for rank, call in ((n, call) for n, call in enumerate(trip.calls) if call.on):
                later = (c for c in trip.calls[rank + 1 :] if not call.on.keys().isdisjoint(c.off))
                goals = listed(
                    [details.place(c.node, details.crowd(trip.destination)) for c in later]
                )
                by_stop[call.node].append(
                    (call.end_h, call.start_h, vehicle.id, goals, _who(details, trip, call.on))
                )
    for node, departures in by_stop.items():
        rows = [
            [dated(start_h), dated(end_h), *rest] for end_h, start_h, *rest in sorted(departures)
        ]
        title, labels = (
            f"Departures from {details.place(node)}",
            ["Boards", "Leaves", "Vehicle", "For"],
        )
        table = Table(title, labels, ["People"], rows, tick_heading="Gone")
        remark = _remark(details, counted(len(rows), "departure"))
        yield Card(title, remark, [table], len(rows))
