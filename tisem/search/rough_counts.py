"""Whole counts in a moment, for when the time is up before the construction has a plan.

Fractions are dropped, and extras take their place wherever there is room. That costs a per cent or
two. It watches only fleets, shelters and links, and may leave a few crowds short of seats.
"""

import numpy as np

from tisem.core.arrays import Floats
from tisem.model.audit import TOLERANCE
from tisem.model.problem import Problem

# What a vehicle pays for taking the last of the room on its way, as a share of its cost.
_SCARCITY = 0.5


def rough_counts(problem: Problem, counts: Floats, costs: Floats) -> Floats:
    use = problem.use(counts)[-1]
    fits = np.minimum(problem.capacity[-1] / np.maximum(use, TOLERANCE), 1).min(axis=0)
    added = (counts - problem.least) * np.min(_on_the_way(problem, fits), axis=0)
    whole = problem.least + np.floor(added + 1e-6)
    spare = problem.capacity[-1] - problem.use(whole)[-1] + TOLERANCE / 2
    _fill(problem, whole, costs, spare)
    return whole


def _fill(problem: Problem, counts: Floats, costs: Floats, spare: Floats) -> None:
    """Add extras as far as there is room. `spare` is by [level, row]."""
    layout, vehicle_h = problem.layout, costs[0]
    for end, level in np.ndindex(problem.people.shape[:2]):
        layers, seats = problem.layers(end, level), problem.submodels[end].seats
        seated = layout.by_destination(counts[layers].sum(axis=0) * seats)
        short = problem.people[end, level] - seated
        layer, left = layers[-1], spare[level % len(spare)]
        while (needy := np.flatnonzero(short > TOLERANCE / 2)).size:
            room = np.minimum(_room(problem, left), problem.most[layer] - counts[layer])
            cost = costs[layer] + _SCARCITY * vehicle_h / np.maximum(room, 1)
            filled = np.clip(short[layout.destination_of], TOLERANCE, seats)
            ranked = np.lexsort((np.where(room >= 1, cost / filled, np.inf), layout.destination_of))
            for destination, choice in zip(needy, ranked[layout.first_choice[needy]], strict=True):
                wanted = min(max(1, short[destination] // seats[choice]), room[choice] // 1)
                sent = _take(problem, left, choice, wanted) if wanted >= 1 else 0
                counts[layer, choice] += sent
                short[destination] -= sent * seats[choice] if wanted >= 1 else np.inf


def _on_the_way(problem: Problem, by_row: Floats) -> tuple[Floats, Floats, Floats]:
    """By choice: the value of its fleet, that of its shelter, and the least of its links'."""
    layout = problem.layout
    shelters = np.append(by_row[layout.rows("shelter")], np.inf)
    on_steps = by_row[layout.first_link_row + layout.step_link]
    links = np.minimum.reduceat(on_steps, layout.first_step[:-1])
    return by_row[layout.type_of], shelters[layout.shelter_of], links[layout.path_of]


def _room(problem: Problem, spare: Floats) -> Floats:
    """[choice]: how many more vehicles would fit."""
    (vehicles, places, road_space), submodel = _on_the_way(problem, spare), problem.submodels[-1]
    return np.min([vehicles, places / submodel.seats, road_space / submodel.pce], axis=0)


def _take(problem: Problem, spare: Floats, choice: int, wanted: float) -> float:
    """Take room for as many vehicles as still fit, up to `wanted`."""
    layout, submodel = problem.layout, problem.submodels[-1]
    takes = [
        (layout.type_of[choice], 1),
        (layout.first_link_row + layout.links_of(layout.path_of[choice]), submodel.pce[choice]),
    ]
    if (shelter := layout.shelter_of[choice]) >= 0:
        takes.append((layout.first_shelter_row + shelter, submodel.seats[choice]))
    sent = np.floor(min(wanted, *(spare[rows].min() / each for rows, each in takes)))
    for rows, each in takes:
        spare[rows] -= sent * each
    return float(sent)
