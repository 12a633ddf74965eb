"""Tag values that are figures. Each reader raises ValueError for what it cannot make out."""

import math
import re
from collections.abc import Iterator, Mapping

from tisem.schemas import limits
from tisem.schemas.scenario.bus_size import BusSize

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_FEET = re.compile(
    rf"{_NUMBER} *(?:['\u2019\u2032]|ft|feet)[ -]*"
    rf"(?:{_NUMBER} *(?:[\"\u201d\u2033]|''|in|inch|inches)?)?"
)
_NO_LIMIT = {"none", "default", "unsigned", "no_sign", "no_indications", "no"}
_KMH_PER = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_METRES_PER = {
    "": 1,
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1),
    "cm": 0.01,
    "mm": 0.001,
}
_TONNES_PER = {
    **dict.fromkeys(("", "t", "to", "tonne", "tonnes"), 1),
    **dict.fromkeys(("st", "ton", "tons"), 0.907185),
    **dict.fromkeys(("lb", "lbs"), 0.000453592),
    "kg": 0.001,
    "lt": 1.016047,
}
# By the last part of a value such as DE:urban. None leaves it to the class of road.
_IMPLIED_KMH = {
    **dict.fromkeys(("walk", "living_street", "pedestrian_zone"), 7),
    **dict.fromkeys(("bicycle_road", "cyclestreet"), 30),
    "urban": 50,
    "nsl_restricted": 48,
    "rural": 80,
    **dict.fromkeys(("none", "signals", "variable", "motorway", "trunk", "nsl_single", "nsl_dual")),
    **dict.fromkeys(("expressway", "motorroad", "national")),
}
# Where the law has a lower limit than that, and the countries where it is known to have none.
_LOWER_KMH = {
    "be-bru:urban": 30,
    **dict.fromkeys(("gb-wls:urban", "gb-wls:nsl_restricted"), 32),
    **dict.fromkeys(("ar:urban", "ph:urban"), 40),
    **dict.fromkeys(("gb:urban", "uk:urban"), 48),
    **dict.fromkeys(("be:rural", "be-bru:rural", "be-vlg:rural", "se:rural"), 70),
}
_USUAL_COUNTRIES = {
    *("at", "be", "bg", "by", "ch", "cz", "de", "dk", "ee", "es", "fi", "fr", "gb", "gr", "hr"),
    *("hu", "it", "lt", "lu", "lv", "nl", "no", "pl", "pt", "ro", "rs", "ru", "se", "si", "sk"),
    *("ua", "uk", "za"),
}
_SIZE_TEST = re.compile(
    r"(?:max)?(weight|weightrating|length|width|height|axleload) *([<>])=? *(.+)"
)


def _quantity(text: str, per_unit: dict[str, float]) -> float:
    text = re.sub(r"(?<=\d),(?=\d{3} *(kg|lbs?)$)", "", text)  # There a comma marks thousands.
    found = re.fullmatch(rf"{_NUMBER} *([a-z/]*)", text)
    if not found or found[2] not in per_unit or not (amount := float(found[1].replace(",", "."))):
        raise ValueError(text)
    return amount * per_unit[found[2]]


def name_in(tags: Mapping[str, str]) -> str:
    name = " ".join((tags.get("name") or tags.get("ref") or "").split())
    return "".join(filter(str.isprintable, name))[: limits.TEXT_CHARACTERS]


def conditions(text: str, bus: BusSize) -> Iterator[tuple[str, str]]:
    """Of `7.5 @ (22:00-06:00 AND length>9); ...`: each value for this bus, and when it holds."""
    if not (rules := re.findall(r"([^@;()]+)@ *(\([^)]*\)[^;]*|[^;]*)", text.lower())):
        raise ValueError(text)
    for value, when in rules:
        parts = [part.strip("() ") for part in re.split(r"\band\b", when)]
        tests = [_SIZE_TEST.fullmatch(part) for part in parts]
        if all(_is_of_size(bus, *test.groups()) for test in tests if test):
            others = (part for part, test in zip(parts, tests, strict=True) if not test)
            yield value.strip(), " and ".join(others)


def _is_of_size(bus: BusSize, name: str, sign: str, figure: str) -> bool:
    if name in ("length", "width", "height"):
        own, limit = getattr(bus, f"{name}_m"), metres(figure)
    else:
        own, limit = bus.axle_load_t if name == "axleload" else bus.weight_t, tonnes(figure)
    return bool(own > limit) == (sign == ">")


def _alternatives(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;|]", text.lower()) if part.strip()]


def speed_kmh(text: str) -> float | None:
    """The lowest, where it lists several."""

    def one(part: str) -> float | None:
        if (implied := part.rpartition(":")[2]) in _IMPLIED_KMH:
            return _LOWER_KMH.get(part, _IMPLIED_KMH[implied])
        return _quantity(implied.removeprefix("zone"), _KMH_PER)

    return min(filter(None, map(one, _alternatives(text))), default=None)


def is_assumed_speed(text: str) -> bool:
    """Whether it stands for a limit of a country whose law is not known here."""
    implied = (part for part in _alternatives(text) if part.endswith(("urban", "rural")))
    return any(part not in _LOWER_KMH and part[:2] not in _USUAL_COUNTRIES for part in implied)


def metres(text: str) -> float:
    def one(part: str) -> float:
        if feet := _FEET.fullmatch(part):
            whole, inches = (float(figure.replace(",", ".")) for figure in feet.groups("0"))
            return 0.3048 * whole + 0.0254 * inches
        return math.inf if part in _NO_LIMIT else _quantity(part, _METRES_PER)

    return min(map(one, _alternatives(text)))


def tonnes(text: str) -> float:
    parts = _alternatives(text)
    return min(math.inf if part in _NO_LIMIT else _quantity(part, _TONNES_PER) for part in parts)


def lanes(text: str) -> int:
    return min(int(_quantity(part, {"": 1})) if part != "0" else 0 for part in _alternatives(text))
