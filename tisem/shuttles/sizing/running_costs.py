"""What vehicles cost by the hour and the kilometre, beyond the least that each is billed."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import MS_PER_H, NEVER


class RunningCostBound(NamedTuple):
    """A bound on any fleet's running costs: `base` − Σ `per_vehicle` × vehicles, by type."""

    base: float
    per_vehicle: Floats


def running_costs(schedule: Schedule) -> Floats:
    """Return each type's bills in a schedule, less what its vehicles would cost if unused."""
    operation = schedule.operation
    types = operation.task.scenario.vehicle_types
    length_km = cache(lambda links: sum(operation.ways.links[link].length_km for link in links))
    km = np.zeros(len(operation.bus_of))
    for vehicle, links in _driven_links(schedule):
        km[vehicle] += length_km(links)
    hired_h = (schedule.progress.at_ms - schedule.progress.out_ms) / MS_PER_H
    costs = np.zeros(len(types))
    for vehicle in np.unique(schedule.trips.vehicle).tolist():
        bus = operation.bus_of[vehicle]
        costs[bus] += types[bus].cost(hired_h[vehicle], km[vehicle]) - types[bus].cost(0, 0)
    return costs


def _driven_links(schedule: Schedule) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Yield each drive, with its vehicle. A return off the map is the trip's own road again."""
    loaded = [schedule.operation.patterns[pattern].links for pattern in schedule.patterns.tolist()]
    for trip, vehicle in enumerate(schedule.trips.vehicle.tolist()):
        is_off_the_map = schedule.returns_off_the_map[trip]
        yield vehicle, loaded[trip - 1] if is_off_the_map else schedule.empty_ways[trip].links
        yield vehicle, loaded[trip]
    homeward = schedule.empty_ways[len(loaded) :]
    for vehicle, way in zip(schedule.homeward.tolist(), homeward, strict=True):
        yield vehicle, way.links


def running_cost_bound(operation: Operation) -> RunningCostBound:
    """Bound running costs: each load takes a trip and, unless it is a duty's last, a run back."""
    types = operation.task.scenario.vehicle_types
    links = operation.ways.links
    per_ms, per_km, least_h = np.transpose(
        [(b.hire_cost_per_h / MS_PER_H, b.hire_cost_per_km, b.min_hire_h) for b in types]
    )
    back_ms = (
        operation.ways.empty_ms.min(axis=2)[operation.size_class_of][:, operation.stand_of] % NEVER
    )
    km = [sum(links[link_id].length_km for link_id in p.links) for p in operation.patterns]
    trip_cost = per_ms[:, None] * (operation.trip_ms + back_ms) + np.outer(per_km, km)
    base = 0.0
    for crowd in np.flatnonzero(operation.people * (not operation.may_mix)):
        bus, pattern = np.nonzero(operation.is_usable & (operation.crowd_of == crowd))
        loads = operation.people[crowd] / operation.places[bus, crowd]
        costs = trip_cost[bus, pattern]
        base += max((loads * costs).min(), np.ceil(loads.min()) * costs.min())
    return RunningCostBound(
        base, per_ms * (least_h * MS_PER_H + (back_ms * operation.is_usable).max(axis=1))
    )
