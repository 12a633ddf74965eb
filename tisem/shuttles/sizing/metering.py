"""What vehicles cost by the hour and the kilometre, beyond the least that each is billed."""

from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.schedules.shifts import shifts
from tisem.shuttles.units import MS_PER_H, NEVER


class MeterBound(NamedTuple):
    """No fleet's meters show less than `base` − Σ `per_vehicle` × its vehicles, by type."""

    base: float
    per_vehicle: Floats


def metered_costs(schedule: Schedule) -> Floats:
    """By type."""
    operation, types = schedule.operation, schedule.operation.task.scenario.vehicle_types
    costs = np.zeros(len(types))
    for vehicle, shift in shifts(schedule).items():
        costs[operation.bus_of[vehicle]] += shift.cost - types[operation.bus_of[vehicle]].cost(0, 0)
    return costs


def meter_bound(operation: Operation) -> MeterBound:
    """Each load takes its trip and a run to a venue, which a vehicle's last trip is spared."""
    types, links = operation.task.scenario.vehicle_types, operation.ways.links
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
        loads, costs = (
            operation.people[crowd] / operation.places[bus, crowd],
            trip_cost[bus, pattern],
        )
        base += max((loads * costs).min(), np.ceil(loads.min()) * costs.min())
    return MeterBound(
        base, per_ms * (least_h * MS_PER_H + (back_ms * operation.is_usable).max(axis=1))
    )
