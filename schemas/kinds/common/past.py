"""What has happened so far, as the search for the rest of a night needs to know it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

Links = tuple[str, ...]
Curve = list[tuple[float, float]]  # the hours, and the share that is at the kerb by then


class BookedCall(NamedTuple):
    node: str | None
    start_h: float
    end_h: float
    on: Mapping[str, int]
    off: Mapping[str, int]


class PrintedTrip(NamedTuple):
    links: Links
    line: str | None
    leave_h: float  # on the empty run before it
    calls: Sequence[BookedCall]

    @property
    def sole_crowd(self) -> str | None:
        """If it takes one crowd to one place."""
        crowd, *others = self.calls[0].on
        return None if others or self.calls[2:] else crowd


class Whereabouts(NamedTuple):
    """Of one vehicle. Its group says where it is free, and from when."""

    card: Sequence[PrintedTrip] = ()  # the trips that it has yet to begin
    out_h: float | None = None  # when its shift began
    driven_h: float = 0  # since its last break
    last_trip: PrintedTrip | None = None
    has_run_on: bool = False  # empty, since that trip


@dataclass(frozen=True)
class Past:
    now_h: float
    vehicles: Mapping[int, Whereabouts] = field(default_factory=dict)  # by group of one
    last_departure_h: Mapping[str, float] = field(default_factory=dict)  # by destination
    calls: Sequence[BookedCall] = ()  # those of begun trips that have not ended
    entries: Mapping[str, Sequence[tuple[float, float]]] = field(  # by link: when, and road space
        default_factory=dict
    )
    # The trips of vehicles that have just gone out, each with its vehicle's type.
    orphans: Sequence[tuple[str, PrintedTrip]] = ()
