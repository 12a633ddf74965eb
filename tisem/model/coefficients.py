"""Which end of each interval goes into which submodel. docs/model.md has the table."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tisem.core.arrays import Floats
from tisem.model.layout import Layout
from tisem.schemas.documents.intervals import ZERO
from tisem.schemas.scenario.records import EmissionCurve, Scenario, VehicleType

# The two submodels, and equally the two ends of an interval.
LOWER, UPPER = 0, 1


@dataclass(frozen=True)
class Submodel:
    """Crisp coefficients for one vehicle of each choice, unless another shape is noted."""

    trip_h: Floats  # by path
    hours: Floats  # seat-hours of a committed vehicle
    extra_hours: Floats  # [level, choice]: of an extra vehicle, weighted by the level's probability
    seats: Floats
    people: Floats  # [level, destination]
    loss: Floats  # costs and required profit, less fares
    extra_loss: Floats  # further loss of an extra vehicle
    grams: Floats
    pce: Floats
    capacity: Floats  # by row; infinite where there is no limit


def interval_ends(parts: Iterable[Any], attribute: str) -> Floats:
    """One interval of each part, as rows of low ends and of high ends."""
    return np.array([getattr(part, attribute) for part in parts], float).T


def probabilities(layout: Layout) -> Floats:
    """[level, destination]"""
    return np.array([[level.probability for level in d.demand] for d in layout.destinations]).T


def crowds(layout: Layout) -> Floats:
    """[end, level, destination]"""
    return np.array([[level.people for level in d.demand] for d in layout.destinations], float).T


def build_submodels(scenario: Scenario, layout: Layout) -> tuple[Submodel, Submodel]:
    """The lower submodel (5) and the upper submodel (6)."""
    types, links, type_of = layout.types, layout.links, layout.type_of
    trip_h = layout.along_paths(interval_ends(links, "trip_h").T).T
    km = layout.along_paths([link.length_km for link in links])[layout.path_of]
    tolls = layout.along_paths([[m.tolls.get(bus.id, 0) for bus in types] for m in links]).ravel()
    fares = np.array([[d.fares.get(bus.id, 0) for bus in types] for d in layout.destinations])
    fares = fares[layout.destination_of, type_of]
    passengers = interval_ends(types, "passengers")[:, type_of]
    probability = probabilities(layout)[:, layout.destination_of]
    grams, room, people = emission_grams(layout), interval_ends(links, "room"), crowds(layout)
    cap_g = scenario.emission_cap_g or (np.inf, np.inf)

    def submodel(end: int) -> Submodel:
        # In the best case costs are at their low end, and seats, room and the cap at their high.
        opposite = 1 - end

        def of_type(attribute: str) -> Floats:
            return interval_ends(types, attribute)[end, type_of]

        hours = passengers[end] * trip_h[end, layout.path_of]
        costs = km * of_type("cost_per_km") + tolls + of_type("min_profit")
        return Submodel(
            trip_h=trip_h[end],
            hours=hours,
            extra_hours=probability * (hours + passengers[end] * of_type("extra_time_h")),
            seats=passengers[opposite],
            people=people[end],
            loss=costs - passengers[opposite] * fares,
            extra_loss=of_type("extra_cost"),
            grams=grams[UPPER if scenario.options.method == "robust" else opposite],
            pce=np.array([bus.pce for bus in types], float)[type_of],
            capacity=np.r_[
                [bus.available for bus in types],
                0 if scenario.has_fares else np.inf,
                cap_g[opposite],
                [node.shelter_capacity for node in layout.shelters],
                room[opposite],
            ],
        )

    return submodel(LOWER), submodel(UPPER)


def emission_grams(layout: Layout) -> Floats:
    """[end, choice]: the least and the most CO of one trip, driving and idling."""
    length_km = np.array([link.length_km for link in layout.links], float)
    speed_kmh, delay_h = (
        interval_ends(layout.links, "speed_kmh"),
        interval_ends(layout.links, "delay_h"),
    )
    on_link = [
        length_km * _grams_per_km(bus, speed_kmh) + delay_h * np.c_[list(bus.idle_emission_g_per_h)]
        for bus in layout.types
    ]
    return layout.along_paths(np.transpose(on_link)).transpose(1, 0, 2).reshape(2, -1)


def _grams_per_km(bus: VehicleType, speed_kmh: Floats) -> Floats:
    curve = bus.emission_g_per_km
    if not isinstance(curve, EmissionCurve):
        return np.array(curve or ZERO, float)[:, None]
    turning_kmh = -curve.beta / (2 * curve.gamma) if curve.gamma else 0
    speeds = np.vstack([speed_kmh, np.clip(turning_kmh, *speed_kmh)])
    rates = curve.alpha + (curve.beta + curve.gamma * speeds) * speeds
    return np.array([rates.min(axis=0), rates.max(axis=0)])
