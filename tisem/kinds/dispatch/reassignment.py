"""The one family of constraints that only a dispatch has."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from tisem.core.arrays import Floats
from tisem.model.variables import Variables
from tisem.solvers.sums import linear, terms


def reassign_committed(variables: Variables, committed: Floats) -> list[Any]:
    """Vehicles keep their destination and type: Σ over paths x ≤ Σ committed.

    Returns variables that count the vehicles taken off each path: displaced ≥ committed − x.
    """
    layout, x = variables.problem.layout, variables.counts[0]
    for choices in map(list, dict.fromkeys(map(layout.alternatives, range(layout.choice_count)))):
        variables.model.limits.add(linear(terms(x[choices])) <= float(committed[choices].sum()))
    variables.model.displaced = pyo.VarList(domain=pyo.NonNegativeReals)
    for choice in np.flatnonzero(committed).tolist():
        kept_or_not = terms([x[choice], variables.model.displaced.add()])
        variables.model.limits.add(linear(kept_or_not) >= float(committed[choice]))
    return list(variables.model.displaced.values())
