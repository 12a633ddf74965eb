"""The rules of a night that is planned again. Each yields a sentence for every breach."""

from collections.abc import Iterator
from dataclasses import replace

from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle

Step = tuple[float, Approach | Trip]  # with its start


def _steps(vehicle: Vehicle) -> Iterator[Step]:
    for trip in vehicle.trips:
        yield from ((part.leave_h, part) for part in (trip.approach.parts if trip.approach else ()))
        yield trip.board_h, replace(trip, approach=None, at_venue_h=None)
    yield from ((part.leave_h, part) for part in (vehicle.home.parts if vehicle.home else ()))


def _pairs(
    previous: Timetable, timetable: Timetable
) -> Iterator[tuple[str, list[Step], list[Step]]]:
    """Each vehicle's steps, as they were and as they are."""
    old, new = ({v.id: list(_steps(v)) for v in each.vehicles} for each in (previous, timetable))
    return ((name, old.get(name, []), new.get(name, [])) for name in old | new)


def the_past_is_kept(previous: Timetable, timetable: Timetable) -> Iterator[str]:
    now_h, routes = timetable.now_h or 0, {(r.destination, r.id): r.links for r in timetable.paths}
    for name, old, new in _pairs(previous, timetable):
        if [step for step in old if step[0] < now_h] != [step for step in new if step[0] < now_h]:
            yield f"what {name} had begun is changed"
    for route in previous.paths:
        if routes.get((route.destination, route.id)) != route.links:
            yield f"path {route.id!r} has another meaning"


def changed_cards_are_told(previous: Timetable, timetable: Timetable) -> Iterator[str]:
    for name, old, new in _pairs(previous, timetable):
        if old != new and not (name in timetable.changed_vehicles and name in timetable.radio):
            yield f"the driver of {name} is not told"


PAST_RULES = (the_past_is_kept, changed_cards_are_told)
