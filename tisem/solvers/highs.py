"""HiGHS, in a process of its own: in ours it would swallow signals and could not be stopped."""

import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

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

_RUNNER = Path(__file__).with_name("highs_runner.py")
_STOPPED_EARLY = ("kTimeLimit", "kSolutionLimit", "kIterationLimit", "kInterrupt")
# With good variables to branch on, these take longer than the whole tree.
_WITHOUT_INNER_SEARCHES = {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class Highs:
    name = "highs"

    def version(self) -> str:
        return version("highspy")

    def relax(self, lp_file: "LpFile", deadline: Deadline, *, is_flow: bool = False) -> LpSolution:
        with process.scratch_folder() as folder:
            lp_file.write(folder, deadline, relaxed=True)
            if lp_file.last_basis:
                (folder / "basis.npz").write_bytes(lp_file.last_basis)
            answer = _run(folder, {"solver": "ipm"} if is_flow else {"presolve": "off"}, deadline)
            if answer["status"] != "kOptimal":
                raise OutOfTimeError
            lp_file.last_basis = (folder / "basis.npz").read_bytes()
        parts = (answer[name] for name in ("values", "reduced_costs", "duals"))
        return LpSolution(float(answer["objective"]), *parts)

    def branch(self, lp_file: "LpFile", stop: StoppingRule, start: Vector | None) -> MipResult:
        options = {"mip_rel_gap": stop.gap, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-8}
        if lp_file.branching_ranks:
            options |= _WITHOUT_INNER_SEARCHES
        if stop.nodes is not None:
            options["mip_max_nodes"] = stop.nodes
        with process.scratch_folder() as folder:
            lp_file.write(folder, stop.deadline, relaxed=False)
            if start is not None:
                np.save(folder / "start.npy", start)
            answer = _run(folder, options, stop.deadline)
        return MipResult(answer["values"] if answer["found"] else None, float(answer["bound"]))


def _run(folder: Path, options: dict[str, Any], deadline: Deadline) -> dict[str, Any]:
    options = {**options, "threads": 1, "time_limit": process.seconds_for_solver(deadline)}
    process.run([sys.executable, "-P", _RUNNER, json.dumps(options)], folder, deadline)
    with np.load(folder / "answer.npz") as file:
        answer = dict(file)
    status = str(answer["status"])
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # Fleets bound every count.
        raise InfeasibleError
    if status == "kMemoryLimit":
        raise MemoryError("The solver ran out of memory.")
    if status != "kOptimal" and status not in _STOPPED_EARLY:
        raise SolverError(f"HiGHS ended with status {status}.")
    return answer
