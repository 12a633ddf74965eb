"""Each vehicle's hours, distance and price in a schedule."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import MS_PER_H


class Shift(NamedTuple):
    start_ms: int
    end_ms: int
    km: float
    cost: float


def driven_links(schedule: Schedule) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Each drive, with its vehicle. A return off the map is the trip's own road again."""
    loaded = [schedule.operation.patterns[pattern].links for pattern in schedule.patterns.tolist()]
    for trip, vehicle in enumerate(schedule.trips.vehicle.tolist()):
        is_off_the_map = schedule.returns_off_the_map[trip]
        yield vehicle, loaded[trip - 1] if is_off_the_map else schedule.empty_ways[trip].links
        yield vehicle, loaded[trip]
    homeward = schedule.empty_ways[len(loaded) :]
    for vehicle, way in zip(schedule.homeward.tolist(), homeward, strict=True):
        yield vehicle, way.links


def shifts(schedule: Schedule) -> dict[int, Shift]:
    """By vehicle, of those that make a trip."""
    operation, trips, km = schedule.operation, schedule.trips, defaultdict[int, float](float)
    length_km = cache(lambda links: sum(operation.ways.links[m].length_km for m in links))
    vehicles, found, first = trips.vehicle.tolist(), {}, 0
    for vehicle, links in driven_links(schedule):
        km[vehicle] += length_km(links)
    for last in schedule.is_last.nonzero()[0].tolist():
        start_ms = int(
            (trips.leave_ms if schedule.empty_ways[first].links else trips.board_ms)[first]
        )
        vehicle, first = vehicles[last], last + 1
        end_ms = int(schedule.drivers.at_ms[vehicle])
        bus = operation.task.scenario.vehicle_types[operation.bus_of[vehicle]]
        cost = bus.cost((end_ms - start_ms) / MS_PER_H, km[vehicle])
        found[vehicle] = Shift(start_ms, end_ms, km[vehicle], cost)
    return found
