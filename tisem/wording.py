"""Numbers and lists as they appear in sentences."""

from collections.abc import Sequence

from schemas.scenario import Interval


def number(value: float, decimals: int = 2) -> str:
    """With thousands separated, and no trailing zeros."""
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def span(interval: Interval, decimals: int = 0, joint: str = " to ") -> str:
    """An interval, or one number where its ends read the same."""
    return joint.join(dict.fromkeys(number(end, decimals) for end in interval))


def counted(count: float, one: str, many: str | None = None) -> str:
    return f"{number(count)} {one if count == 1 else many or one + 's'}"


def listed(parts: Sequence[str], most: int = 5) -> str:
    """'a, b and c', cut short where there are more than a reader would go through."""
    if len(parts) > most:
        parts = [*parts[: most - 1], f"{len(parts) - most + 1:,} more"]
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)
