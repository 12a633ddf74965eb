"""A Pyomo model as an LP file that can be written again cheaply after the model has grown.

Pyomo's own writer renders every row each time, and its CBC plugin neither passes a basis nor
reports a true bound. Here each row and column is rendered once and keeps its number, so a solver
can start from its last basis. In return a model may only grow, apart from its objective and
bounds, and every expression must be a flat `LinearExpression` that names each variable once.
"""

from itertools import islice
from pathlib import Path
from typing import Any

import pyomo.core as pyo

from tisem.core.deadline import Deadline


class LpFile:
    def __init__(self, model: pyo.Block) -> None:
        self._model = model
        self._rendered: dict[str, int] = {}  # how many members of each Pyomo component
        self._column_names: dict[int, str] = {}
        self._bounds: dict[str, str] = {}
        self._rows: list[str] = []
        self._row_numbers: dict[int, int] = {}
        self.whole_columns: list[int] = []
        self.branching_ranks: list[tuple[Any, int]] = []  # variables of a lower rank come first
        self.last_basis: bytes | None = None

    @property
    def column_count(self) -> int:
        return len(self._column_names)

    def columns(self, variables: list[Any]) -> list[int]:
        """The numbers of variables that have been written."""
        return [int(self._column_names[id(variable)][1:]) for variable in variables]

    def row(self, constraint: Any) -> int:
        """The number of a constraint that has been written."""
        return self._row_numbers[id(constraint)]

    def write(self, folder: Path, deadline: Deadline, *, relaxed: bool) -> Path:
        for variable in self._new_members(pyo.Var, deadline):
            self._add_column(variable)
        for constraint in self._new_members(pyo.Constraint, deadline):
            self._add_row(constraint)
        goal = self._model.goal.expr
        costs = dict(zip(map(id, goal.linear_vars), goal.linear_coefs, strict=True))
        path = folder / "model.lp"
        with path.open("w", encoding="ascii") as file:
            file.write("minimize\ngoal:\n")
            # Solvers number columns as they first meet them, so the objective names them all.
            file.writelines(
                f"{costs[key]:+.15g} {name}\n" if key in costs else f"+0 {name}\n"
                for key, name in self._column_names.items()
            )
            file.writelines(["subject to\n", *self._rows, "bounds\n", *self._bounds.values()])
            if self.whole_columns and not relaxed:
                file.writelines(["general\n", *(f"c{n}\n" for n in self.whole_columns)])
            file.write("end\n")
        return path

    def _new_members(self, kind: Any, deadline: Deadline) -> Any:
        for component in self._model.component_objects(kind):
            name = component.local_name
            done = self._rendered.get(name, 0)
            if done < len(component):
                for member in islice(component.values(), done, None):
                    deadline.check()
                    yield member
                    done = self._rendered[name] = done + 1

    def _add_column(self, variable: Any) -> None:
        number = len(self._column_names)
        self._column_names[id(variable)] = f"c{number}"
        if variable.bounds != (0, None):
            self.set_bounds(variable, *variable.bounds)
        if variable.is_integer():
            self.whole_columns.append(number)

    def set_bounds(self, variable: Any, low: float | None, high: float | None) -> None:
        """The way to change a variable's bounds once it may have been written."""
        variable.bounds = low, high
        if name := self._column_names.get(id(variable)):
            ends = ("-inf" if low is None else low), ("+inf" if high is None else high)
            self._bounds[name] = f"{ends[0]} <= {name} <= {ends[1]}\n"

    def _add_row(self, constraint: Any) -> None:
        low, body, high = constraint.to_bounded_expression()
        names, coefficients = self._column_names, body.linear_coefs
        # A row has few distinct coefficients, and printing floats is what takes the time.
        printed = {coefficient: f"{coefficient:+.15g} " for coefficient in set(coefficients)}
        terms = [
            printed[coefficient] + names[id(variable)]
            for coefficient, variable in zip(coefficients, body.linear_vars, strict=True)
        ]
        limit = f">= {low:.15g}" if high is None else f"{'<=' if low is None else '='} {high:.15g}"
        self._row_numbers[id(constraint)] = len(self._rows)
        self._rows.append("\n".join([f"r{len(self._rows)}:", *terms, limit, ""]))
