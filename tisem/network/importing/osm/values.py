"""Tag values that are figures. Each reader raises ValueError for what it cannot make out."""

import math
import re

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_NO_LIMIT = {"none", "default", "unsigned", "no_sign", "no_indications", "no"}
_KMH_PER = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_METRES_PER = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048}
_TONNES_PER = {"": 1, "t": 1, "kg": 0.001, "st": 0.907185, "lt": 1.016047, "lbs": 0.000453592}
# By the last part of a value such as DE:urban. None leaves it to the class of road.
_IMPLIED_KMH = {
    "walk": 7,
    "living_street": 7,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 80,
    **dict.fromkeys(("none", "signals", "variable", "motorway", "trunk", "nsl_single", "nsl_dual")),
}


def _quantity(text: str, per_unit: dict[str, float]) -> float:
    text = re.sub(r"(?<=\d),(?=\d{3} *(kg|lbs)$)", "", text)  # There a comma marks thousands.
    found = re.fullmatch(rf"{_NUMBER} *([a-z/]*)", text)
    if not found or found[2] not in per_unit or not (amount := float(found[1].replace(",", "."))):
        raise ValueError(text)
    return amount * per_unit[found[2]]


def _alternatives(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;|]", text.lower()) if part.strip()]


def speed_kmh(text: str) -> float | None:
    """The lowest, where it lists several."""

    def one(part: str) -> float | None:
        if (implied := part.rpartition(":")[2]) in _IMPLIED_KMH:
            return _IMPLIED_KMH[implied]
        return _quantity(implied.removeprefix("zone"), _KMH_PER)

    return min(filter(None, map(one, _alternatives(text))), default=None)


def metres(text: str) -> float:
    def one(part: str) -> float:
        if feet := re.fullmatch(rf"{_NUMBER} *(?:'|ft) *(?:{_NUMBER} *(?:\"|''|in)?)?", part):
            return 0.3048 * float(feet[1]) + 0.0254 * float(feet[2] or 0)
        return math.inf if part in _NO_LIMIT else _quantity(part, _METRES_PER)

    return min(map(one, _alternatives(text)))


def tonnes(text: str) -> float:
    parts = _alternatives(text)
    return min(math.inf if part in _NO_LIMIT else _quantity(part, _TONNES_PER) for part in parts)


def lanes(text: str) -> int:
    return min(int(_quantity(part, {"": 1})) if part != "0" else 0 for part in _alternatives(text))
