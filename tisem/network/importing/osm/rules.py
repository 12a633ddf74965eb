"""What a way's or a node's tags mean for a bus. docs/openstreetmap.md has the same in words."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from tisem.network.importing.notes import Notes
from tisem.network.importing.osm import values
from tisem.network.importing.osm.extract import Tags
from tisem.network.importing.records import ImportOptions

Value = TypeVar("Value")


class RoadClass(NamedTuple):
    limit_kmh: float  # where no tag gives one
    per_lane_per_h: float  # cars
    lanes: int = 1  # each way


ROAD_CLASSES = {
    "motorway": RoadClass(100, 2_000, lanes=2),
    "trunk": RoadClass(80, 1_600),
    "primary": RoadClass(60, 1_000),
    "secondary": RoadClass(50, 900),
    "tertiary": RoadClass(50, 700),
    "busway": RoadClass(50, 700),
    "unclassified": RoadClass(40, 500),
    "road": RoadClass(30, 400),
    "residential": RoadClass(30, 400),
    "service": RoadClass(20, 200),
    "living_street": RoadClass(10, 100),
}
_RAMP = RoadClass(50, 1_000)
# A track or a pedestrian street that is signed for buses.
_BY_PERMISSION = RoadClass(15, 100)
_NEVER = {
    "construction",
    "proposed",
    "abandoned",
    "razed",
    "disused",
    "platform",
    "bus_stop",
    "steps",
}
_NOT_FOR_BUSES = {"parking_aisle", "drive-through", "emergency_access", "slipway"}
_FASTEST_BUS_KMH = 100

MODES = ("bus", "psv", "motor_vehicle", "vehicle")  # the most specific first
_OPEN = {"yes", "designated", "permissive", "official", "destination", "discouraged", "public"}
_SHUT = {
    *("no", "private", "customers", "delivery", "agricultural", "forestry", "permit"),
    *("emergency", "military", "residents", "restricted", "use_sidepath", "service"),
}
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),
}
_PASSABLE_BARRIERS = {
    *("no", "entrance", "toll_booth", "border_control", "cattle_grid", "bus_trap", "sump_buster"),
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sally_port", "height_restrictor", "kerb"),
}
_DIRECTIONS = ("forward", "backward")


@dataclass(frozen=True)
class Carriageway:
    """One direction of a way."""

    limit_kmh: float
    capacity_per_h: float
    is_local: bool


class Rules:
    """Of one way or node. What is odd in its tags goes into the notes."""

    def __init__(
        self, noun: str, osm_id: int, tags: Tags, options: ImportOptions, notes: Notes
    ) -> None:
        self._tags, self._options = tags, options
        self.note: Callable[[str], None] = lambda note: notes.about_part(noun, str(osm_id), note)

    def carriageways(self) -> tuple[Carriageway | None, Carriageway | None]:
        """Forward and backward, where a bus may drive them."""
        tags, kind = self._tags, self._tags["highway"]
        road = ROAD_CLASSES.get(kind) or (
            _RAMP if kind.removesuffix("_link") in ROAD_CLASSES else None
        )
        # A ban on cars says nothing of buses, but a service road with one is not meant for them.
        if tags.get("service") in _NOT_FOR_BUSES or (kind, tags.get("motorcar")) == (
            "service",
            "no",
        ):
            road = None
        if kind in _NEVER or tags.get("area") == "yes":
            return None, None
        modes = (*MODES, "access") if road else MODES[:2]
        access = [
            self._access(modes, direction) or ("yes" if road else "no") for direction in _DIRECTIONS
        ]
        may_drive = [
            each in _OPEN and way for each, way in zip(access, self._directions(), strict=True)
        ]
        if road and not any(may_drive):
            self.note("Dropped, as closed to buses")
        if not any(may_drive) or not self._fits("Dropped"):
            return None, None
        if any(
            key.endswith(":conditional") and key.startswith((*MODES, "access", "oneway"))
            for key in tags
        ):
            self.note("A rule that holds only at times is not read")
        forward, backward = (
            self._carriageway(road or _BY_PERMISSION, _DIRECTIONS[n], access[n], all(may_drive))
            if may_drive[n]
            else None
            for n in range(2)
        )
        return forward, backward

    def is_obstacle(self) -> bool:
        barrier, access = self._tags.get("barrier", "no"), self._access((*MODES, "access"))
        is_passable = barrier in _PASSABLE_BARRIERS and self._tags.get("locked") != "yes"
        # A bollard that is tagged access=yes is open to whoever fits past it.
        if access in _SHUT or not (is_passable or self._access(MODES[:3]) in _OPEN):
            self.note("A barrier that stops buses")
            return True
        return not self._fits("A barrier")

    def _first(self, keys: Iterable[str], read: Callable[[str], Value | None]) -> Value | None:
        for key in filter(self._tags.__contains__, keys):
            try:
                return read(self._tags[key])
            except (KeyError, ValueError):
                self.note(f"{key}={self._tags[key][:40]!r} is not understood, and is passed over")
        return None

    def _access(self, modes: Iterable[str], direction: str = "") -> str | None:
        def read(text: str) -> str:
            listed = {part.strip() for part in text.lower().split(";")}
            return "yes" if listed & {"bus", "psv"} else max(listed & _OPEN or listed & _SHUT)

        return self._first((key for mode in modes for key in (f"{mode}:{direction}", mode)), read)

    def _directions(self) -> tuple[bool, bool]:
        tags = self._tags
        keys = [f"oneway:{mode}" for mode in MODES]
        if for_buses := self._first(keys[:2], _ONE_WAY.__getitem__):
            return for_buses
        is_implied = (
            tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        )
        ways = self._first([*keys[2:], "oneway"], _ONE_WAY.__getitem__) or (True, not is_implied)
        has_contraflow = any(
            value.startswith("opposite")
            for key, value in tags.items()
            if key.startswith(("busway", "psv"))
        )
        forward, backward = (
            is_open or has_contraflow or self._has_bus_lane(direction)
            for is_open, direction in zip(ways, _DIRECTIONS, strict=True)
        )
        return forward, backward

    def _has_bus_lane(self, direction: str) -> bool:
        return any(
            self._tags.get(f"lanes:{mode}:{direction}", "0") != "0"
            or self._tags.get(f"{mode}:{direction}") in _OPEN
            or "designated" in self._tags.get(f"{mode}:lanes:{direction}", "")
            for mode in MODES[:2]
        )

    def _fits(self, outcome: str) -> bool:
        options = self._options
        for keys, read, size, flag in (
            (("maxheight", "maxheight:physical"), values.metres, options.height_m, "height-m"),
            (("maxweight", "maxweightrating"), values.tonnes, options.weight_t, "weight-t"),
            (("maxlength",), values.metres, options.length_m, "length-m"),
            (("maxwidth", "maxwidth:physical"), values.metres, options.width_m, "width-m"),
        ):
            for key in keys:
                if (self._first((f"{key}:bus", f"{key}:psv", key), read) or size) < size:
                    self.note(f"{outcome}, as {keys[0]} is below the bus's {size:g} (see --{flag})")
                    return False
        return True

    def _carriageway(
        self, road: RoadClass, direction: str, access: str, is_two_way: bool
    ) -> Carriageway:
        keys = ("maxspeed:bus", "maxspeed:psv", f"maxspeed:{direction}", "maxspeed")
        limit_kmh = min(self._first(keys, values.speed_kmh) or road.limit_kmh, _FASTEST_BUS_KMH)
        if is_local := access == "destination":
            self.note("For local traffic only, so a route may only start or end there")
        lanes = self._first([f"lanes:{direction}"], values.lanes)
        if not lanes and (in_all := self._first(["lanes"], values.lanes)):
            return Carriageway(limit_kmh, in_all / (1 + is_two_way) * road.per_lane_per_h, is_local)
        return Carriageway(limit_kmh, (lanes or road.lanes) * road.per_lane_per_h, is_local)
