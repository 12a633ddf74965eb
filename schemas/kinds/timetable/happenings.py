"""What a timetable remembers of the night, so that it can be planned again by itself."""

import math
from dataclasses import dataclass
from typing import Annotated

from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.shuttles import RoadState
from tisem.schemas.scenario.records import RoadChange


@dataclass(frozen=True)
class Delay:
    """A vehicle begins nothing between these times."""

    from_h: float
    until_h: float
    on_the_road: Annotated[bool, "If so, it was due to end a drive at `from_h`, and has no rest."]


@dataclass(frozen=True)
class Stranded:
    """People whom a vehicle that is out was to carry. The timetable does not move them."""

    vehicle: str
    destination: str
    people: int
    are_aboard: Annotated[bool, "If not, they wait at a later call of its trip."]
    node: str | None
    link: str | None
    lon: float | None
    lat: float | None


@dataclass(frozen=True)
class TimedChange:
    """As in `road_changes`."""

    links: Annotated[list[str], "With none, every link."]
    from_h: float
    until_h: float | None
    speed_factor: float
    closed: bool


@dataclass(frozen=True)
class RoadNews:
    """`links`, `closures` and `road_changes` together, for whatever begins from `from_h` on."""

    from_h: float
    links: dict[str, LinkNews]
    changes: list[TimedChange]

    @classmethod
    def of(cls, state: RoadState) -> "RoadNews":
        changes = [
            TimedChange(
                list(each.links),
                each.from_h,
                None if each.until_h == math.inf else each.until_h,
                each.speed_factor,
                each.closed,
            )
            for each in state.changes
        ]
        return cls(state.from_h, dict(state.links), changes)

    @property
    def state(self) -> RoadState:
        changes = [
            RoadChange(tuple(c.links), c.from_h, c.until_h or math.inf, c.speed_factor, c.closed)
            for c in self.changes
        ]
        return RoadState(self.from_h, self.links, changes)
