"""Numbers and lists as they appear in sentences."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.records import VehicleType


def number(value: float, decimals: int = 2) -> str:
    """With thousands separated, and no trailing zeros."""
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def span(interval: Interval, decimals: int = 0, joint: str = " to ") -> str:
    """An interval, or one number where its ends read the same."""
    return joint.join(dict.fromkeys(number(end, decimals) for end in interval))


def counted(count: float, one: str, many: str | None = None) -> str:
    return f"{number(count)} {one if count == 1 else many or one + 's'}"


def road_space(amount: float, types: Iterable[VehicleType]) -> str:
    """In vehicles, unless some take more or less room than a car."""
    return counted(amount, "vehicle" if all(bus.pce == 1 for bus in types) else "car unit")


def listed(parts: Sequence[str], most: int = 5, joint: str = ", ") -> str:
    """'a, b and c', cut short where there are more than a reader would go through."""
    if len(parts) > most:
        parts = [*parts[: most - 1], f"{len(parts) - most + 1:,} more"]
    last_joint = " and " if joint == ", " else f"{joint}and "
    return last_joint.join(filter(None, [joint.join(parts[:-1]), *parts[-1:]]))


def percent(share: float, decimals: int = 1) -> str:
    return f"{number(100 * share, decimals)}%"


def value_text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number(value, 6)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
