"""What may be hired and at what price, and what has been."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats
from tisem.schemas.kinds.common.shuttles import FleetGroup, ShuttleTask
from tisem.shuttles.schedules.schedule import Schedule

Counts = tuple[int, ...]  # by vehicle type


class Fleet(NamedTuple):
    committed: Counts
    extra: Counts

    @classmethod
    def all_committed(cls, counts: Counts) -> "Fleet":
        return cls(counts, (0,) * len(counts))

    @classmethod
    def used_by(cls, schedule: Schedule) -> "Fleet":
        operation = schedule.operation
        groups = operation.group_of[np.unique(schedule.trips.vehicle)]
        committed, extra = np.bincount(groups, minlength=len(operation.group_bus)).reshape(2, -1)
        return cls(tuple(committed.tolist()), tuple(extra.tolist()))

    @property
    def by_group(self) -> Counts:
        return (*self.committed, *self.extra)

    @property
    def in_all(self) -> Counts:
        return tuple(map(sum, zip(*self, strict=True)))

    def with_committed(self, committed: Counts) -> "Fleet":
        """Return a fleet with these committed vehicles, and extras to make up this one's size."""
        extra = np.maximum(np.subtract(self.in_all, committed), 0)
        return Fleet(committed, tuple(extra.tolist()))

    def groups(self, task: ShuttleTask) -> list[FleetGroup]:
        """Return a group for each type's committed vehicles, and then for each type's extras."""
        types = task.scenario.vehicle_types
        return [
            *(
                FleetGroup(bus.id, n, bus.depot, bus.ready_h)
                for bus, n in zip(types, self.committed, strict=True)
            ),
            *(
                FleetGroup(bus.id, n, bus.depot, bus.ready_h + task.cost_end(bus.extra_time_h))
                for bus, n in zip(types, self.extra, strict=True)
            ),
        ]


@dataclass(frozen=True)
class Market:
    """What can be hired, by vehicle type. A cost is the least that is billed, used or not."""

    hire_cost: Sequence[float]
    extra_cost: Sequence[float]  # the whole cost of an extra
    available: Counts
    committed: Counts | None = None  # if that is already settled
    most_extra: Counts | None = None
    has_running_costs: bool = False  # whether hours and distance can add to that

    @classmethod
    def of(cls, task: ShuttleTask) -> "Market":
        types = task.scenario.vehicle_types
        return cls(
            [bus.cost(0, 0) for bus in types],
            [bus.cost(0, 0) + task.cost_end(bus.extra_cost) for bus in types],
            tuple(bus.available for bus in types),
            has_running_costs=any(bus.hire_cost_per_h or bus.hire_cost_per_km for bus in types),
        )

    def dearer_by(self, amounts: Floats) -> "Market":
        hire_cost = (amounts + self.hire_cost).tolist()
        extra_cost = (amounts + self.extra_cost).tolist()
        return replace(self, hire_cost=hire_cost, extra_cost=extra_cost)

    def expected_cost(self, fleets: Sequence[Fleet], probabilities: Sequence[float]) -> float:
        extras = (
            p * np.dot(self.extra_cost, f.extra) for f, p in zip(fleets, probabilities, strict=True)
        )
        return float(np.dot(self.hire_cost, fleets[0].committed) + sum(extras))
