"""Whether vehicles that keep to one line each are enough to serve every crowd."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import LineKey, line_key
from tisem.solvers.base import InfeasibleError, StoppingRule
from tisem.solvers.lp_file import LpFile
from tisem.solvers.sums import linear, terms

_MOST_NODES = 1_000


def has_too_few_vehicles_for_lines(operation: Operation, budget: SearchBudget) -> bool:
    """Say whether it is proved that some crowd is left with no vehicle on any of its lines.

    The other models split vehicles, and so let one serve two lines. Here each group's lines are
    whole: Σ lines ≤ vehicles, and for each crowd Σ vehicles on its lines ≥ 1.
    """
    options = operation.task.scenario.options
    # With more stops, a trip's calls are a line of their own, which may serve any crowds.
    if not options.keep_to_line or (options.max_stops or 0) > 2 or not operation.people.any():
        return False
    model = pyo.ConcreteModel()
    model.serves = pyo.VarList(domain=pyo.Binary)
    model.limits = pyo.ConstraintList()
    lines_by_group = defaultdict[int, dict[LineKey, Any]](dict)
    for crowd in np.flatnonzero(operation.people).tolist():
        serving = []
        for group, line in _ways_to_serve(operation, crowd):
            if line not in lines_by_group[group]:
                lines_by_group[group][line] = model.serves.add()
            serving.append(lines_by_group[group][line])
        if not serving:
            return True
        model.limits.add(linear(terms(serving)) >= 1)
    for group, lines in lines_by_group.items():
        model.limits.add(linear(terms(list(lines.values()))) <= int(operation.group_count[group]))
    model.goal = pyo.Objective(expr=linear(terms(list(model.serves.values()))))
    try:
        budget.solver.branch(LpFile(model), StoppingRule(budget.deadline, 1, _MOST_NODES), None)
    except InfeasibleError:
        return True
    except OutOfTimeError:
        return False
    return False


def _ways_to_serve(operation: Operation, crowd: int) -> list[tuple[int, LineKey]]:
    """List each group that has places for a crowd, with each line on which it could carry it."""
    own = (each for each in operation.patterns if each.crowd == crowd)
    lines = dict.fromkeys(line_key(each.line, each.nodes) for each in own)
    has_places = operation.places[operation.group_bus, crowd] > 0
    return [
        (group, line)
        for group in np.flatnonzero(has_places & (operation.group_count > 0)).tolist()
        for line in lines
        # A vehicle that has made a trip keeps to that trip's line.
        if operation.ways.stands[operation.group_stand[group]].line in (None, line)
    ]
