"""CBC, through its command line."""

import math
import os
import platform
import re
import shutil
import sys
import time
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.solvers import process
from tisem.solvers.base import (
    InfeasibleError,
    LpSolution,
    MipResult,
    SolverError,
    StoppingRule,
    Vector,
)

if TYPE_CHECKING:
    from tisem.solvers.lp_file import LpFile

_NUMBER = r"(-?[0-9.]+(?:e[+-]?[0-9]+)?)"
# Preprocessing would renumber the columns under a start, and the default tolerances let a large
# bus be a little more than whole.
_BRANCH_OPTIONS = ["-preprocess", "off", "-integerTolerance", "1e-9", "-increment", "1e-7"]
# Where the order of branching is known, quick nodes do more than cuts. The inner searches that CBC
# starts after 500 nodes would ignore that order.
_RANKED_OPTIONS = ["-cuts", "root", "-passCuts", "5", "-depthMiniBab", "-999"]


def executable() -> str:
    """TISEM_CBC if it is set, else the binary that comes with PuLP, else `cbc` on the PATH."""
    if chosen := os.environ.get("TISEM_CBC"):
        if found := shutil.which(chosen):
            return str(Path(found).absolute())
        raise SolverError("TISEM_CBC does not name a program that can be run.")
    if (pulp := find_spec("pulp")) and pulp.origin:
        arm = platform.machine() in ("aarch64", "arm64")
        build = "osx/i64" if sys.platform == "darwin" else f"linux/{'arm64' if arm else 'i64'}"
        if found := shutil.which(Path(pulp.origin).parent / "solverdir/cbc" / build / "cbc"):
            return found
    if found := shutil.which("cbc"):
        return found
    raise SolverError("CBC was not found. Install it, or set TISEM_CBC.")


@cache
def _version(program: str) -> str:
    with process.scratch_folder() as folder:
        banner = process.run([program, "-quit"], folder, Deadline.after(10))
    found = re.search(r"Version: *(\S+)", banner)
    return found[1] if found else "unknown"


class Cbc:
    name = "cbc"

    def __init__(self) -> None:
        self._executable = executable()

    def version(self) -> str:
        return _version(self._executable)

    def relax(self, lp_file: "LpFile", deadline: Deadline, *, is_flow: bool = False) -> LpSolution:
        with process.scratch_folder() as folder:
            model = lp_file.write(folder, deadline, relaxed=True)
            actions = ["-presolve", "off"]
            if lp_file.last_basis:
                (folder / "basis").write_bytes(lp_file.last_basis)
                actions += ["-basisIn", "basis"]
            actions += ["-primalSimplex" if is_flow else "-dualSimplex", "-basisOut", "basis"]
            ending, _, solution = self._run(model, lp_file, actions, deadline)
            if not ending.startswith("Optimal"):
                raise OutOfTimeError
            lp_file.last_basis = (folder / "basis").read_bytes()
            return solution

    def branch(self, lp_file: "LpFile", stop: StoppingRule, start: Vector | None) -> MipResult:
        with process.scratch_folder() as folder:
            model = lp_file.write(folder, stop.deadline, relaxed=False)
            actions = [*_BRANCH_OPTIONS, "-ratioGap", str(stop.gap)]
            if lp_file.branching_ranks:
                variables, ranks = zip(*lp_file.branching_ranks, strict=True)
                lines = map("c{},{}\n".format, lp_file.columns(list(variables)), ranks)
                (folder / "ranks").write_text("".join(["name,priority\n", *lines]))
                actions += ["-priorityIn", "ranks", *_RANKED_OPTIONS]
            if stop.nodes is not None:
                actions += ["-maxNodes", str(stop.nodes)]
            if start is not None:
                given = (n for n in lp_file.whole_columns if n < len(start))
                (folder / "start").write_text("".join(f"{n} c{n} {start[n]}\n" for n in given))
                actions += ["-mipStart", "start"]
            ending, log, solution = self._run(model, lp_file, [*actions, "-solve"], stop.deadline)
        # Without an incumbent CBC writes the relaxation, which must not be taken for a plan.
        found = ending.startswith(("Optimal", "Stopped")) and "no integer solution" not in ending
        finished = ending.startswith("Optimal -") and "Exiting as integer gap" not in log
        bound = solution.objective if finished else _proved_bound(log)
        return MipResult(solution.values if found else None, bound)

    def _run(
        self, model: Path, lp_file: "LpFile", actions: list[str], deadline: Deadline
    ) -> tuple[str, str, LpSolution]:
        seconds = process.seconds_for_solver(deadline)
        solver_deadline = Deadline(time.monotonic() + seconds, deadline.stop)
        command = [self._executable, model.name, "-timeMode", "elapsed", "-seconds", seconds]
        outputs = ["-solution", "ending", "-saveSolution", "values"]
        log = process.run([*command, *actions, *outputs], model.parent, deadline)
        try:
            with (model.parent / "ending").open() as file:
                ending = file.readline()
            solution = _read_solution(model.parent / "values", lp_file.column_count)
        except (OSError, ValueError) as error:
            solver_deadline.check()
            raise SolverError("CBC ended without a readable answer.") from error
        # Cut short at the wrong moment, CBC calls a model infeasible or its search complete.
        if solver_deadline.passed and not ending.startswith("Stopped"):
            return "Stopped" if ending.startswith("Optimal") else "Unknown", "", solution
        if "nfeasible" in ending:
            raise InfeasibleError
        return ending, log, solution


def _read_solution(path: Path, column_count: int) -> LpSolution:
    """CBC's binary solution file, which unlike the text one has every digit."""
    rows, columns = np.fromfile(path, np.int32, count=2)
    numbers = np.fromfile(path, offset=8)
    if columns != column_count or len(numbers) != 1 + 2 * (rows + columns):
        raise ValueError("The solution does not match the model.")
    _, duals, values, reduced_costs = np.split(numbers[1:], np.cumsum([rows, rows, columns]))
    return LpSolution(float(numbers[0]), values, reduced_costs, duals)


def _proved_bound(log: str) -> float:
    """The best bound that the log states, less what its printing may have rounded up."""
    bounds = [float(text) - 5e-4 for text in re.findall(rf"Lower bound: +{_NUMBER}", log)]
    for text in re.findall(rf"Partial search.*best possible {_NUMBER}", log)[-1:]:
        bounds.append(float(text) - 1e-7 * abs(float(text)))
    # If the gap is met inside a restarted search, this is all that CBC says of its bound.
    exits = re.findall(rf"Exiting as integer gap of {_NUMBER}", log)
    if exits and "Result - Optimal solution found" in log:
        gap = max(map(float, exits))
        for text in re.findall(rf"Objective value: +{_NUMBER}", log)[-1:]:
            bounds.append(float(text) - gap * (1 + 1e-5) - 1e-8)
    return max((bound for bound in bounds if abs(bound) < 1e40), default=-math.inf)
