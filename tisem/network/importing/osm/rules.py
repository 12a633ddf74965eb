"""What a way's or a node's tags mean for a bus. docs/openstreetmap.md has the same in words."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from tisem.network.importing.osm import values
from tisem.network.importing.osm.sizes import fit
from tisem.network.importing.osm.tagged import DIRECTIONS, OPEN, SHUT, Tagged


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
    *("construction", "proposed", "planned", "abandoned", "razed", "disused", "demolished"),
    *("platform", "bus_stop", "steps", "elevator", "corridor", "escape", "raceway"),
}
# Tags by which no bus can drive a road, whoever may.
_IMPASSABLE = {
    "smoothness": ("very_bad", "horrible", "very_horrible", "impassable"),
    "tracktype": ("grade4", "grade5"),
    "surface": ("mud", "sand", "ice", "snow"),
    "status": ("impassable",),
    **dict.fromkeys(("impassable", "4wd_only", "ice_road", "winter_road"), ("yes",)),
    **dict.fromkeys(("disused", "abandoned", "guided_busway", "bus_guideway"), ("yes",)),
    "highway": ("bus_guideway",),
    "busway": ("guided",),
}
_ROUGH = {"unpaved", "gravel", "dirt", "earth", "ground", "grass", "pebblestone", "bad"}
_ROUGH_KMH = 30
_NOT_FOR_BUSES = {"parking_aisle", "drive-through", "emergency_access", "slipway"}
_FASTEST_BUS_KMH = 100

_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),
}
_PASSABLE_BARRIERS = {
    *("no", "entrance", "toll_booth", "border_control", "cattle_grid", "bus_trap", "sump_buster"),
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sally_port", "kerb", "arch"),
}
_ZONE = re.compile(r"[\w-]+:(urban|rural|living_street|nsl_restricted|(zone:?)?\d+)")
_SPEED_ZONES = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
_RANKS = {kind: rank for rank, kind in enumerate(reversed(ROAD_CLASSES))}


@dataclass(frozen=True)
class Carriageway:
    """One direction of a way."""

    limit_kmh: float
    capacity_per_h: float
    is_local: bool
    no_stopping: bool
    rank: int  # A lower one gives way.
    is_roundabout: bool


class Rules(Tagged):
    def carriageways(self) -> tuple[Carriageway | None, Carriageway | None]:
        """Forward and backward, where a bus may drive them."""
        tags, road = self.tags, self._road_class()
        if tags["highway"] in _NEVER or tags.get("area") == "yes":
            return None, None
        modes = (*self.modes, "access") if road else self.modes[:2]
        access = [self.access(modes, way) or ("yes" if road else "no") for way in DIRECTIONS]
        may_drive = [a in OPEN and way for a, way in zip(access, self._directions(), strict=True)]
        if road and not any(may_drive):
            self.note("Dropped, as closed to buses")
        bad = [key for key, own in _IMPASSABLE.items() if tags.get(key) in own]
        if bad == ["surface"] and tags.get("smoothness") in ("good", "excellent"):
            bad = []
        if bad and (any(may_drive) or "highway" in bad):
            self.note(f"Dropped, as no ordinary bus can drive {bad[0]}={tags[bad[0]]}")
        if bad or not any(may_drive):
            return None, None
        is_two_way, fits = all(may_drive), [fit(self, way) for way in DIRECTIONS]
        too_small = [each.why_not for each, may in zip(fits, may_drive, strict=True) if may]
        for why in filter(None, too_small):
            self.note(f"Dropped{'' if all(too_small) else ' in one direction'}, as {why}")
        if not all(too_small):
            self.note_what_is_not_read()
        forward, backward = (
            self._carriageway(
                road or _BY_PERMISSION,
                way,
                is_two_way,
                access[n] == "destination" or fits[n].is_local,
            )
            if may_drive[n] and not fits[n].why_not
            else None
            for n, way in enumerate(DIRECTIONS)
        )
        return forward, backward

    def _road_class(self) -> RoadClass | None:
        """None for a way that a bus may drive only where a sign says so."""
        tags, kind = self.tags, self.tags["highway"]
        # A ban on cars says nothing of buses, but a service road with one is not meant for them.
        is_shut = (kind, tags.get("motorcar")) == ("service", "no")
        if (
            is_shut
            or tags.get("service") in _NOT_FOR_BUSES
            or (kind == "busway" and self.options.coaches)
        ):
            return None
        is_ramp = kind.removesuffix("_link") in ROAD_CLASSES
        return ROAD_CLASSES.get(kind) or (_RAMP if is_ramp else None)

    def is_obstacle(self) -> bool:
        tags, access = self.tags, self.access((*self.modes, "access"))
        barrier = tags.get("barrier", "no")
        is_passable = barrier in _PASSABLE_BARRIERS and tags.get("locked") != "yes"
        if barrier == "height_restrictor":  # It is there to keep large vehicles out.
            is_passable = (
                self.first((k for k in tags if k.startswith("maxheight")), values.metres)
                is not None
            )
        # A bollard that is tagged access=yes is open to whoever fits past it.
        is_admitted = self.access(self.modes[: 2 if barrier == "height_restrictor" else 3]) in OPEN
        if access in SHUT or tags.get("impassable") == "yes" or not (is_passable or is_admitted):
            self.note("A barrier that stops buses")
            return True
        if why := max(fit(self, way).why_not for way in DIRECTIONS):
            self.note(f"A barrier, as {why}")
            return True
        self.note_what_is_not_read()
        return False

    def _directions(self) -> tuple[bool, bool]:
        tags = self.tags
        keys = [f"oneway:{mode}" for mode in self.modes]
        if for_buses := self.first(keys[:2], _ONE_WAY.__getitem__):
            return for_buses
        is_implied = (
            tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        )
        ways = self.first([*keys[2:], "oneway"], _ONE_WAY.__getitem__) or (True, not is_implied)
        has_contraflow = not self.options.coaches and any(
            value.startswith("opposite")
            for key, value in tags.items()
            if key.startswith(("busway", "psv"))
        )
        forward, backward = (
            is_open or has_contraflow or self._has_bus_lane(direction)
            for is_open, direction in zip(ways, DIRECTIONS, strict=True)
        )
        return forward, backward

    def _has_bus_lane(self, direction: str) -> bool:
        return any(
            self.tags.get(f"lanes:{mode}:{direction}", "0") != "0"
            or self.tags.get(f"{mode}:{direction}") in OPEN
            or "designated" in self.tags.get(f"{mode}:lanes:{direction}", "")
            for mode in self.modes[:2]
        )

    def _carriageway(
        self, road: RoadClass, direction: str, is_two_way: bool, is_local: bool
    ) -> Carriageway:
        tags, kind = self.tags, self.tags["highway"]
        if is_local:
            self.note("For local traffic only, so a route may only start or end there")
        lanes: float | None = self.first([f"lanes:{direction}"], values.lanes)
        lanes = lanes or (self.first(["lanes"], values.lanes) or 0) / (1 + is_two_way)
        is_motorway = kind.startswith("motorway") or tags.get("motorroad") == "yes"
        is_off_the_ground = (
            tags.get("bridge", "no") != "no" or tags.get("location") == "underground"
        )
        return Carriageway(
            self._limit_kmh(road, direction),
            (lanes or road.lanes) * road.per_lane_per_h,
            is_local,
            is_motorway
            or is_off_the_ground
            or tags.get("tunnel", "no") not in ("no", "building_passage"),
            _RANKS.get(kind.removesuffix("_link"), 0),
            tags.get("junction") in ("roundabout", "circular"),
        )

    def _limit_kmh(self, road: RoadClass, direction: str) -> float:
        tags = self.tags
        own = [f"maxspeed:{mode}{way}" for mode in self.modes[:2] for way in (f":{direction}", "")]
        keys = [*own, f"maxspeed:{direction}", "maxspeed"]
        signed = [*keys, f"maxspeed:lanes:{direction}", "maxspeed:lanes"]
        if tags.keys().isdisjoint(signed):  # Only a zone may then say, and only to lower it.
            signed = [key for key in _SPEED_ZONES if _ZONE.fullmatch(tags.get(key, ""))][:1]
            zone_kmh = self.first(signed, values.speed_kmh) or road.limit_kmh
            limit_kmh = min(zone_kmh, road.limit_kmh)
        else:
            limit_kmh = self.first(signed, values.speed_kmh) or road.limit_kmh
        for text in [tags[key] for key in signed if key in tags][:1]:
            if values.is_assumed_speed(text):
                self.note(f"The limit {text[:40]!r} is assumed to be {limit_kmh:g} km/h")
        for kmh, when in (rule for key in keys for rule in self.conditional(key, values.speed_kmh)):
            if kmh and kmh < limit_kmh and when not in ("hgv", "trailer"):
                limit_kmh = kmh
                if when:
                    self.note("A limit that holds only at times is kept at all times")
        is_rough = not _ROUGH.isdisjoint(map(tags.get, ("surface", "smoothness")))
        return min(limit_kmh, _ROUGH_KMH if is_rough else _FASTEST_BUS_KMH)
