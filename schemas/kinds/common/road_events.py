"""What a road event of WZDx 4 means for a bus. docs/closures.md has the same in words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tisem.schemas.scenario.bus_size import LARGEST_BUS, USUAL_BUS
from tisem.schemas.wording import number

_OVER = {"cancelled", "canceled", "completed"}
_TAKING_TURNS = {"alternating-one-way", "flagging", "temporary-traffic-signal"}
_PASSABLE = ("all-lanes-open", "some-lanes-closed")  # and any that begins so
_SIDE_LANES = ("shoulder", "sidewalk", "bike", "parking", "median", "turn")  # parts of their names
_RAMP_LANES = ("exit", "entrance")
_NOT_FOR_BUSES = {
    *("no-trucks", "hov-2", "hov-3", "no-parking"),
    *("towing-prohibited", "permitted-oversize-loads-prohibited"),
}
_METRES_PER = {"feet": 0.3048, "inches": 0.0254, "centimeters": 0.01, "meters": 1}
_TONNES_PER = {"pounds": 0.000453592, "tons": 0.907185, "kilograms": 0.001}
_SIZE_LIMITS = {
    "reduced-height": "height_m",
    "reduced-width": "width_m",
    "reduced-length": "length_m",
    "reduced-weight": "weight_t",
    "gross-weight-limit": "weight_t",
    "axle-load-limit": "axle_load_t",
}


def as_object(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def _objects(value: Any) -> list[Mapping[str, Any]]:
    """Older feeds give a restriction as a word."""
    members = value if isinstance(value, list) else ()
    return [{"type": each} if isinstance(each, str) else as_object(each) for each in members]


def _word(value: Any) -> str:
    return "-".join(value[:60].lower().replace("_", " ").split()) if isinstance(value, str) else ""


class Verdict(NamedTuple):
    closes: bool = False
    is_local_only: bool = False
    doubts: tuple[str, ...] = ()  # what was assumed, in words that follow the event's name


def _together(*verdicts: Verdict) -> Verdict:
    closes = any(each.closes for each in verdicts)
    return Verdict(
        closes,
        not closes and any(each.is_local_only for each in verdicts),
        tuple(doubt for each in verdicts if each.closes == closes for doubt in each.doubts),
    )


class RoadEvent:
    def __init__(self, properties: Mapping[str, Any]) -> None:
        self._own = own = {**properties, **as_object(properties.get("core_details"))}
        self._impact, self._lanes = _word(own.get("vehicle_impact")), _objects(own.get("lanes"))
        self.is_both_ways = _word(own.get("direction")) in ("unknown", "both")
        self.is_over = _word(own.get("event_status")) in _OVER

    @property
    def verdict(self) -> Verdict:
        if _word(self._own.get("event_type")) == "detour":
            return Verdict()
        return _together(self._by_impact(), self._by_lanes(), _by_restrictions(self._own))

    def _by_impact(self) -> Verdict:
        impact = self._impact
        if impact in _TAKING_TURNS:
            return Verdict(doubts=(f"is {impact!r}, and no wait is allowed for that",))
        if (
            impact == "all-lanes-closed"
            or not impact
            or impact.startswith(_PASSABLE)
            or self._lanes
        ):
            return Verdict(impact == "all-lanes-closed")
        return Verdict(doubts=(f"has the vehicle_impact {impact!r}, and is taken to be open",))

    def _by_lanes(self) -> Verdict:
        """Where lanes are given, they are all that there are. A bus takes the best."""

        def other_than(words: tuple[str, ...], lanes: list[Any]) -> list[Any]:
            return [m for m in lanes if not any(word in _word(m.get("type")) for word in words)]

        driven = other_than(_SIDE_LANES, self._lanes)
        driven = other_than(_RAMP_LANES, driven) or driven
        left = [_by_restrictions(m) for m in driven if _word(m.get("status")) != "closed"]
        has_way_past = self._impact in _TAKING_TURNS or "shift" in self._impact
        return min(left, default=Verdict(bool(driven) and not has_way_past))


def _by_restrictions(part: Mapping[str, Any]) -> Verdict:
    return _together(*map(_by_restriction, _objects(part.get("restrictions"))))


def _by_restriction(restriction: Mapping[str, Any]) -> Verdict:
    kind = _word(restriction.get("type"))
    if kind in _SIZE_LIMITS:
        return _by_size(kind, restriction.get("value"), _word(restriction.get("unit")))
    verdict = Verdict(kind.startswith("closure"), kind == "local-access-only")
    if any(verdict) or kind in _NOT_FOR_BUSES:
        return verdict
    return Verdict(doubts=(f"has the restriction {kind!r}, which is not honoured",))


def _by_size(kind: str, value: Any, unit: str) -> Verdict:
    size = _SIZE_LIMITS[kind]
    per_unit, symbol = (_METRES_PER, "m") if size.endswith("m") else (_TONNES_PER, "t")
    if type(value) not in (int, float) or not 0 < value < 1e9 or unit not in per_unit:
        return Verdict(doubts=(f"has a {kind} with no value and unit, and is taken to be open",))
    limit, usual = value * per_unit[unit], getattr(USUAL_BUS, size)
    doubt = (
        f"has a {kind} of {value:g} {unit} ({number(limit, 2)} {symbol}), and is taken to be "
        f"{'closed' if limit < usual else 'open'} to a bus of {usual:g} {symbol}"
    )
    return Verdict(limit < usual, doubts=(doubt,) * (limit < getattr(LARGEST_BUS, size)))
