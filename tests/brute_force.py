"""The optimum of a very small scenario, by trying every count. It shares no code with TISEM."""

from itertools import product

import numpy as np

from tests.strategies import MOST_VEHICLES

SLACK = 1e-7


def choices(scenario):
    return [
        (number, destination, path, bus)
        for number, destination in enumerate(scenario["destinations"])
        for path in destination["paths"]
        for bus in scenario["vehicle_types"]
    ]


def coefficients(scenario, destination, path, bus, end):
    other, curve = 1 - end, bus["emission_g_per_km"]
    links = [link for link in scenario["links"] if link["id"] in path["links"]]
    dirty = 1 if scenario["options"]["method"] == "robust" else other

    def grams(link):
        low, high = link["speed_kmh"]
        speeds = np.array([low, high, min(max(-curve["beta"] / curve["gamma"] / 2, low), high)])
        rates = sorted(curve["alpha"] + curve["beta"] * speeds + curve["gamma"] * speeds**2)
        idling = link["signal_delay_h"][dirty] * bus["idle_emission_g_per_h"][dirty]
        return link["length_km"] * rates[-dirty] + idling

    trip_h = sum(m["length_km"] / m["speed_kmh"][other] + m["signal_delay_h"][end] for m in links)
    cost = sum(
        m["length_km"] * bus["cost_per_km"][end] + m["tolls"].get(bus["id"], 0) for m in links
    )
    takings = bus["passengers"][other] * destination.get("fares", {}).get(bus["id"], 0)
    return {
        "hours": bus["passengers"][end] * trip_h,
        "late_hours": bus["passengers"][end] * bus["extra_time_h"][end],
        "seats": bus["passengers"][other],
        "loss": cost + bus["min_profit"][end] - takings,
        "extra_cost": bus["extra_cost"][end],
        "grams": sum(map(grams, links)),
    }


def shared_limits(scenario, of, end):
    """(taken by any vehicle, taken further by an extra, available)"""
    rows, nothing = choices(scenario), 0 * of["seats"]
    for kind in scenario["vehicle_types"]:
        yield np.array([bus is kind for *_, bus in rows]), nothing, kind["available"]
    for link in (link for link in scenario["links"] if "capacity" in link):
        space = np.array([bus["pce"] * (link["id"] in path["links"]) for *_, path, bus in rows])
        yield space, nothing, max(0, link["capacity"] - link["background_traffic"][end])
    if "fares" in scenario["destinations"][0]:
        yield of["loss"], of["extra_cost"], 0
    if "emission_cap_g" in scenario:
        yield of["grams"], nothing, scenario["emission_cap_g"][1 - end]


class Submodel:
    def __init__(self, scenario, end):
        rows = choices(scenario)
        each = [coefficients(scenario, *row[1:], end) for row in rows]
        self.of = {name: np.array([one[name] for one in each]) for name in each[0]}
        self.limits = list(shared_limits(scenario, self.of, end))
        self.owner = np.array([row[0] for row in rows])
        demand = [destination["demand"] for destination in scenario["destinations"]]
        self.people = np.array([[level["people"][end] for level in d] for d in demand]).T
        self.probability = np.array([[level["probability"] for level in d] for d in demand]).T
        self.mixes = list(product(range(len(self.people)), repeat=len(demand)))
        if scenario["options"]["demand_levels"] == "joint":
            self.mixes = [mix for mix in self.mixes if len(set(mix)) == 1]

    def solutions(self, x):
        """Every D, by [solution, level, choice], that is feasible with this x; and its time."""
        ranges = [range(MOST_VEHICLES + 1 - count) for count in x] * len(self.people)
        extras = np.array(list(product(*ranges))).reshape(-1, len(self.people), len(x))
        belongs = self.owner[:, None] == np.arange(self.people.shape[1])
        seated = ((x + extras) * self.of["seats"]) @ belongs
        extras = extras[(seated >= self.people - SLACK).all(axis=(1, 2))]
        for mix, (takes, further, available) in product(self.mixes, self.limits):
            mixed = extras[:, np.array(mix)[self.owner], np.arange(len(x))]
            extras = extras[(x + mixed) @ takes + mixed @ further <= available + SLACK]
        late = self.probability[:, self.owner] * (self.of["hours"] + self.of["late_hours"])
        return extras, x @ self.of["hours"] + (extras * late).sum(axis=(1, 2))


def all_times(scenario):
    """(t⁻, t⁺) of every complete plan."""
    lower, upper = Submodel(scenario, 0), Submodel(scenario, 1)
    ranges = []
    for *_, path, bus in choices(scenario):
        allowed = np.ravel(path.get("preallocated", {}).get(bus["id"], [0, bus["available"]]))
        ranges.append(range(allowed[0], allowed[-1] + 1))
    times = [np.empty((0, 2))]
    for x in map(np.array, product(*ranges)):
        (low, low_h), (high, high_h) = lower.solutions(x), upper.solutions(x)
        first, second = np.nonzero((low[:, None] <= high).all(axis=(2, 3)))
        times.append(np.c_[low_h[first], high_h[second]])
    return np.vstack(times)


def optimum(scenario):
    """[t⁻, t⁺], or None if there is no plan."""
    times, first = all_times(scenario), int(scenario["options"]["method"] == "robust")
    if not len(times):
        return None
    ties = times[times[:, first] <= times[:, first].min() + SLACK]
    return ties[ties[:, 1 - first].argmin()].tolist()
