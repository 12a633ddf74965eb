"""One vehicle's work as drives on the map: what a `Replay` makes of its record."""

from collections.abc import Iterator
from typing import NamedTuple

from tisem.kinds.timetable.figures.travel_times import LinkIds, TravelTimes
from tisem.schemas.kinds.timetable import Trip, Vehicle
from tisem.schemas.scenario.records import Path, VehicleType
from tisem.shuttles.units import hours, to_ms

# Times that are closer than this are the same moment. Older results have 6 decimals of an hour.
SAME_MOMENT_H = 1e-5


class Drive(NamedTuple):
    """A drive with no stop, full or empty."""

    links: LinkIds
    leave_h: float
    end_h: float
    roads: TravelTimes  # as they were known when it was planned

    @property
    def end_node(self) -> str | None:
        return self.roads.links[self.links[-1]].to_node

    @property
    def printed_end_h(self) -> float:
        """The end in whole milliseconds, as the search times a drive."""
        return hours(to_ms(self.leave_h) + to_ms(self.end_h - self.leave_h))


class UnmappedReturn(NamedTuple):
    """A return to a venue on no road of the scenario."""

    links: LinkIds  # of the trip before, which stand in for its distance
    leave_h: float
    duration_h: float


class DrivenTrip(NamedTuple):
    """A trip, with the empty run or the unmapped return that leads to it."""

    trip: Trip
    path: Path
    approach: tuple[Drive, ...]
    unmapped_return: UnmappedReturn | None
    legs: tuple[Drive, ...]

    @property
    def venue(self) -> str | None:
        return self.trip.calls[0].node


class Duty(NamedTuple):
    """One vehicle's trips in order, and its run home."""

    vehicle: Vehicle
    bus: VehicleType
    trips: list[DrivenTrip]
    home: tuple[Drive, ...]

    def drives(self) -> Iterator[Drive]:
        """Yield every drive on the map, in order."""
        for each in self.trips:
            yield from each.approach
            yield from each.legs
        yield from self.home

    @property
    def start_h(self) -> float | None:
        """When it first sets off or boards, if it ever does."""
        if not self.trips:
            return self.home[0].leave_h if self.home else None
        first = self.trips[0]
        return first.approach[0].leave_h if first.approach else first.trip.board_h

    @property
    def end_h(self) -> float | None:
        """When it is back at its depot or, with no run home, has set down its last passengers."""
        if self.home:
            return self.home[-1].printed_end_h
        return self.trips[-1].trip.calls[-1].end_h if self.trips else None

    @property
    def ends_at_depot(self) -> bool:
        """Whether it ends where it must. A vehicle with no depot may end anywhere."""
        last_drives = self.home or (self.trips[-1].legs if self.trips else ())
        return not last_drives or self.bus.depot in (None, last_drives[-1].end_node)
