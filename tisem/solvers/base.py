"""What the search asks of a solver."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from tisem.core.deadline import Deadline

if TYPE_CHECKING:
    from tisem.solvers.lp_file import LpFile

Vector = NDArray[np.float64]


class SolverError(RuntimeError):
    """The solver could not be started, or ended without an answer."""


class InfeasibleError(Exception):
    """The solver proved that no solution exists. Running out of time never raises this."""


@dataclass(frozen=True)
class LpSolution:
    """The optimum of a linear relaxation."""

    objective: float
    values: Vector
    reduced_costs: Vector
    duals: Vector


@dataclass(frozen=True)
class MipResult:
    """Where branch and bound stopped: its best solution, if any, and what it proved."""

    values: Vector | None = None
    bound: float = -math.inf


@dataclass(frozen=True)
class StoppingRule:
    """Branch and bound stops at whichever comes first. Only the deadline varies between runs."""

    deadline: Deadline
    gap: float = 0
    nodes: int | None = None


class Solver(Protocol):
    name: str

    def version(self) -> str: ...

    def relax(self, lp_file: "LpFile", deadline: Deadline, *, is_flow: bool = False) -> LpSolution:
        """Solve with no count whole. Raises InfeasibleError or OutOfTimeError.

        A flow through time is so degenerate that the dual simplex method stalls on it.
        """

    def branch(self, lp_file: "LpFile", stop: StoppingRule, start: Vector | None) -> MipResult:
        """Solve, from a solution that gives the first columns. Raises as `relax` does."""
