"""Solve model.lp in the current folder with HiGHS, and leave answer.npz beside it."""

import json
import sys
from pathlib import Path

import highspy
import numpy as np


def _restore_basis(highs: highspy.Highs) -> None:
    """The last basis, with rows added since then basic and new columns at zero."""
    status, saved, basis = highspy.HighsBasisStatus, np.load("basis.npz"), highspy.HighsBasis()
    new_columns = highs.getNumCol() - len(saved["columns"])
    new_rows = highs.getNumRow() - len(saved["rows"])
    basis.col_status = [status(int(n)) for n in saved["columns"]] + [status.kZero] * new_columns
    basis.row_status = [status(int(n)) for n in saved["rows"]] + [status.kBasic] * new_rows
    highs.setBasis(basis)


def main() -> None:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **json.loads(sys.argv[1])}.items():
        highs.setOptionValue(name, value)
    if highs.readModel("model.lp") == highspy.HighsStatus.kError:
        sys.exit("HiGHS could not read the model.")
    if Path("basis.npz").exists():
        _restore_basis(highs)
    if Path("start.npy").exists():
        start = np.load("start.npy")
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.run()

    info, solution, basis = highs.getInfo(), highs.getSolution(), highs.getBasis()
    columns, rows = ([int(n) for n in part] for part in (basis.col_status, basis.row_status))
    np.savez("basis.npz", columns=columns, rows=rows)
    np.savez(
        "answer.npz",
        status=highs.getModelStatus().name,
        found=info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible),
        objective=info.objective_function_value,
        bound=info.mip_dual_bound,
        values=solution.col_value,
        reduced_costs=solution.col_dual,
        duals=solution.row_dual,
    )


if __name__ == "__main__":
    main()
