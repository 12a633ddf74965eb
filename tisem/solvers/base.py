"""What the search asks of a solver."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tisem.solvers.deadline import Deadline
from tisem.solvers.program import Program

Vector = NDArray[np.float64]


class SolverError(RuntimeError):
    """The solver could not be started, or ended without an answer."""


class InfeasibleError(Exception):
    """The solver proved that no solution exists. Running out of time never raises this."""


@dataclass(frozen=True)
class Relaxed:
    """The optimum of a linear relaxation."""

    objective: float
    values: Vector
    reduced_costs: Vector
    duals: Vector


@dataclass(frozen=True)
class Branched:
    """Where branch and bound stopped: its best solution, if any, and what it proved."""

    values: Vector | None = None
    bound: float = -math.inf


@dataclass(frozen=True)
class Stop:
    """Branch and bound stops at whichever comes first. Only the deadline varies between runs."""

    deadline: Deadline
    gap: float = 0
    nodes: int | None = None


class Solver(Protocol):
    name: str

    def version(self) -> str: ...

    def relax(self, program: Program, deadline: Deadline) -> Relaxed:
        """Solve with no count whole. Raises InfeasibleError or OutOfTimeError."""

    def branch(self, program: Program, stop: Stop, start: Vector | None) -> Branched:
        """Solve, from a solution that gives the first columns. Raises as `relax` does."""
