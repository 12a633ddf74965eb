"""What does each combination of some values come to?"""

from tisem.schemas.kinds.sweep.request import SweepRequest, Sweeps, example
from tisem.schemas.kinds.sweep.result import Sweep, SweepPoint, gathered

__all__ = ["Sweep", "SweepPoint", "SweepRequest", "Sweeps", "example", "gathered"]
