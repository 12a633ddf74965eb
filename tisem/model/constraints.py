"""The families of constraints. Each is written once and serves both submodels.

Equation numbers are the paper's. A `give` term is empty unless that kind of limit is elastic.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from tisem.model.layout import Floats
from tisem.model.variables import Variables, each, linear


def meet_demand(v: Variables, side: int, level: int, destination: int) -> Any:
    """Everyone has a seat: Σ seats·(x + D) ≥ people. Equation 3b."""
    submodel, choices = v.problem.sides[side], v.problem.layout.choices(destination)
    seats = v.vehicles(side, level, choices, submodel.seats[choices])
    left_behind = v.give("demand", (level, destination), sign=1)
    return linear(seats, left_behind) >= float(submodel.people[level, destination])


def limit_fleet(v: Variables, side: int, level: int, vehicle_type: int) -> Any:
    """No level uses more vehicles of a type than exist: Σ (x + D) ≤ available. Equation 3c."""
    layout = v.problem.layout
    choices = np.flatnonzero(layout.type_of == vehicle_type)
    sent = v.shared_use("fleet", side, level, choices, np.ones(layout.choice_count))
    available = float(v.problem.sides[side].capacity[vehicle_type])
    return linear(sent, v.give("fleet", vehicle_type)) <= available


def keep_profit(v: Variables, side: int, level: int) -> Any:
    """Fares cover costs and minimum profit: Σ loss·(x + D) + further loss·D ≤ 0. Equation 3d."""
    submodel, choices = v.problem.sides[side], np.arange(v.problem.layout.choice_count)
    loss = v.shared_use("profit", side, level, choices, submodel.loss, submodel.extra_loss)
    return linear(loss, v.give("profit")) <= 0


def limit_emission(v: Variables, side: int, level: int) -> Any:
    """Driving and idling stay under the cap: Σ grams·(x + D) ≤ cap. Equation 3e."""
    submodel, layout = v.problem.sides[side], v.problem.layout
    grams = v.shared_use("emission", side, level, np.arange(layout.choice_count), submodel.grams)
    return linear(grams, v.give("emission")) <= float(submodel.capacity[layout.emission_row])


def limit_link(v: Variables, side: int, level: int, link: int) -> Any:
    """Buses fit beside the other traffic: Σ pce·(x + D) ≤ capacity − background. Equation 3f."""
    submodel, layout = v.problem.sides[side], v.problem.layout
    space = v.shared_use("link", side, level, layout.choices_on(link), submodel.pce)
    room = float(submodel.capacity[layout.first_link_row + link])
    return linear(space, v.give("link", link)) <= room


def bound_counts(v: Variables) -> None:
    """x stays in its range, x⁻ ≤ x ≤ x⁺, and whatever an earlier step settled stays so."""
    least, most = v.problem.least, v.problem.most
    for layer, choice in np.argwhere((least > 0) | np.isfinite(most)).tolist():
        count, low, high = v.counts[layer, choice], least[layer, choice], most[layer, choice]
        if layer or "preallocation" not in v.relief:
            count.bounds = float(low), float(high)
            continue
        itself = each(1, [count])
        v.model.limits.add(linear(itself, v.give("preallocation", choice, sign=1)) >= float(low))
        if high < np.inf:
            v.model.limits.add(linear(itself, v.give("preallocation", choice)) <= float(high))


def reassign_committed(v: Variables, committed: Floats) -> list[Any]:
    """In a dispatch, vehicles keep their destination and type: Σ over paths x ≤ Σ committed.

    Returns variables that count the vehicles taken off each path: displaced ≥ committed − x.
    """
    layout, x = v.problem.layout, v.counts[0]
    for choices in map(list, dict.fromkeys(map(layout.alternatives, range(layout.choice_count)))):
        v.model.limits.add(linear(each(1, x[choices])) <= float(committed[choices].sum()))
    v.model.displaced = pyo.VarList(domain=pyo.NonNegativeReals)
    for choice in np.flatnonzero(committed).tolist():
        kept_or_not = each(1, [x[choice], v.model.displaced.add()])
        v.model.limits.add(linear(kept_or_not) >= float(committed[choice]))
    return list(v.model.displaced.values())
