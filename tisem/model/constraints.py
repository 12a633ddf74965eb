"""The families of constraints. Each is written once and serves both submodels.

Equation numbers are the paper's. A `slack` term is empty unless that kind of limit is elastic.
"""

from typing import Any

import numpy as np

from tisem.model.variables import Variables
from tisem.solvers.sums import linear, terms


def meet_demand(variables: Variables, end: int, level: int, destination: int) -> Any:
    """Everyone has a seat: Σ seats·(x + D) ≥ people. Equation 3b."""
    submodel, choices = (
        variables.problem.submodels[end],
        variables.problem.layout.choices(destination),
    )
    seats = variables.vehicles(end, level, choices, submodel.seats[choices])
    left_behind = variables.slack("demand", (level, destination), sign=1)
    return linear(seats, left_behind) >= float(submodel.people[level, destination])


def limit_fleet(variables: Variables, end: int, level: int, vehicle_type: int) -> Any:
    """No level uses more vehicles of a type than exist: Σ (x + D) ≤ available. Equation 3c."""
    layout = variables.problem.layout
    choices = np.flatnonzero(layout.type_of == vehicle_type)
    sent = variables.shared_use("fleet", end, level, choices, np.ones(layout.choice_count))
    available = float(variables.problem.submodels[end].capacity[vehicle_type])
    return linear(sent, variables.slack("fleet", vehicle_type)) <= available


def keep_profit(variables: Variables, end: int, level: int) -> Any:
    """Fares cover costs and minimum profit: Σ loss·(x + D) + further loss·D ≤ 0. Equation 3d."""
    submodel, choices = (
        variables.problem.submodels[end],
        np.arange(variables.problem.layout.choice_count),
    )
    loss = variables.shared_use("profit", end, level, choices, submodel.loss, submodel.extra_loss)
    return linear(loss, variables.slack("profit")) <= 0


def limit_emission(variables: Variables, end: int, level: int) -> Any:
    """Driving and idling stay under the cap: Σ grams·(x + D) ≤ cap. Equation 3e."""
    submodel, layout = variables.problem.submodels[end], variables.problem.layout
    grams = variables.shared_use(
        "emission", end, level, np.arange(layout.choice_count), submodel.grams
    )
    return linear(grams, variables.slack("emission")) <= float(
        submodel.capacity[layout.emission_row]
    )


def limit_shelter(variables: Variables, end: int, level: int, shelter: int) -> Any:
    """No more seats go to a shelter than it has places: Σ seats·(x + D) ≤ shelter capacity."""
    submodel, layout = variables.problem.submodels[end], variables.problem.layout
    choices = np.flatnonzero(layout.shelter_of == shelter)
    seats = variables.shared_use("shelter", end, level, choices, submodel.seats)
    places = float(submodel.capacity[layout.first_shelter_row + shelter])
    return linear(seats, variables.slack("shelter", shelter)) <= places


def limit_link(variables: Variables, end: int, level: int, link: int) -> Any:
    """Buses fit beside the other traffic: Σ pce·(x + D) ≤ capacity − background. Equation 3f."""
    submodel, layout = variables.problem.submodels[end], variables.problem.layout
    space = variables.shared_use("link", end, level, layout.choices_on(link), submodel.pce)
    room = float(submodel.capacity[layout.first_link_row + link])
    return linear(space, variables.slack("link", link)) <= room


def bound_counts(variables: Variables) -> None:
    """x stays in its range, x⁻ ≤ x ≤ x⁺, and whatever an earlier step settled stays so."""
    least, most = variables.problem.least, variables.problem.most
    for layer, choice in np.argwhere((least > 0) | np.isfinite(most)).tolist():
        count, low, high = (
            variables.counts[layer, choice],
            least[layer, choice],
            most[layer, choice],
        )
        if layer or "preallocation" not in variables.slacks:
            count.bounds = float(low), float(high)
            continue
        itself = terms([count])
        variables.model.limits.add(
            linear(itself, variables.slack("preallocation", choice, sign=1)) >= float(low)
        )
        if high < np.inf:
            variables.model.limits.add(
                linear(itself, variables.slack("preallocation", choice)) <= float(high)
            )
