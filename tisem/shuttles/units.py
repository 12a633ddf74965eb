"""Time in whole milliseconds."""

MS_PER_H = 3_600_000
# The time of what cannot be done. Finite, so that sums of it can still be compared.
NEVER = 10**15
# Stands for "some day" where a model needs a deadline.
A_YEAR_MS = 365 * 24 * MS_PER_H


def hours(ms: float) -> float:
    """Return milliseconds as hours, with decimals enough to give the millisecond back."""
    return round(float(ms) / MS_PER_H, 7)


def to_ms(hours: float | None) -> int:
    """Return hours as whole milliseconds. A limit that is not given becomes NEVER."""
    return NEVER if hours is None else round(min(hours * MS_PER_H, NEVER))
