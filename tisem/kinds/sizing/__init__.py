"""How many vehicles to hire now, and how many to keep on call."""

from tisem.kinds.sizing.sizing import compute

__all__ = ["compute"]
