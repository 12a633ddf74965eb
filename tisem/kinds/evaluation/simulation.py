"""A seeded Monte Carlo run of an allocation over levels and intervals."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from tisem.core.arrays import Floats, Ints
from tisem.core.deadline import Deadline
from tisem.kinds.evaluation import estimates
from tisem.kinds.evaluation.risk import draw_levels
from tisem.model.audit import overrun
from tisem.model.coefficients import LOWER, UPPER, interval_ends, probabilities
from tisem.model.problem import Problem
from tisem.schemas.kinds.evaluation import Simulation

ASSUMPTIONS = [
    "Each destination's level is drawn from its own probabilities, independently of the others.",
    "Every interval is uniform and independent: the crowd within its level, each link's speed, "
    "delays and traffic, and each vehicle type's passengers and extra time.",
    "A destination gets its lower extras if they seat its crowd, and otherwise its upper extras.",
    "Every vehicle called for is sent. How often fleets and roads allow that is reported apart.",
    "Time counts every vehicle sent as full, as the model does.",
]
PERCENTILES = (5, 25, 50, 75, 95)
_CELLS_PER_BATCH = 1_000_000


def _summing(groups: Ints, group_count: int) -> csr_array:
    """The matrix that adds up the rows in each group."""
    members = np.arange(len(groups))
    return csr_array((np.ones(len(groups)), (groups, members)), (group_count, len(groups)))


class _DaySampler:
    """Draws days, as columns, for the choices that an allocation uses."""

    def __init__(self, problem: Problem, counts: Floats, seed: int) -> None:
        layout = self.layout = problem.layout
        used = np.flatnonzero(counts.any(axis=0))
        self.rng, self.people = np.random.default_rng(seed), problem.people
        self.committed, self.extras = counts[0, used, None], problem.extras(counts)[..., used]
        self.pce = problem.submodels[UPPER].pce[used, None]
        self.type_of, self.destination_of = layout.type_of[used], layout.destination_of[used]
        self.by_type = _summing(self.type_of, len(layout.types))
        self.by_destination = _summing(self.destination_of, len(layout.destinations))
        steps = (np.ones(len(layout.step_link)), (layout.step_path, layout.step_link))
        self.drives = csr_array(steps)[layout.path_of[used]]
        self.length_km = np.c_[[link.length_km for link in layout.links]]
        self.capacity = np.c_[[np.inf if m.capacity is None else m.capacity for m in layout.links]]
        self.available = np.c_[[bus.available for bus in layout.types]]
        self.probabilities = probabilities(layout)
        self.batch = max(1, _CELLS_PER_BATCH // (len(used) + len(layout.links) + self.people.size))
        self._intervals = {
            **self._ends(layout.types, "passengers", "extra_time_h"),
            **self._ends(
                layout.links, "speed_kmh", "signal_delay_h", "toll_delay_h", "background_traffic"
            ),
        }

    @staticmethod
    def _ends(parts: Iterable[Any], *names: str) -> dict[str, Floats]:
        return {name: interval_ends(parts, name)[..., None] for name in names}

    def _between(self, low: Floats, high: Floats, count: int) -> Floats:
        return low + (high - low) * self.rng.random((len(low), count))

    def draw(self, count: int) -> Floats:
        """Rows of seat-hours, people left behind, and whether fleets and roads sufficed."""
        drawn = {
            name: self._between(low, high, count) for name, (low, high) in self._intervals.items()
        }
        levels = draw_levels(self.probabilities, count, self.rng)
        crowds = self.people[:, levels, np.arange(len(levels))[:, None]]
        people = self._between(crowds[LOWER], crowds[UPPER], count)
        passengers = drawn["passengers"][self.type_of]
        lower, upper = self.extras[
            :, levels[self.destination_of], np.arange(len(self.type_of))[:, None]
        ]
        short = overrun(people, self.by_destination @ (passengers * (self.committed + lower))) > 0
        extra = np.where(short[self.destination_of], upper, lower)
        sent = self.committed + extra

        link_h = (
            self.length_km / drawn["speed_kmh"] + drawn["signal_delay_h"] + drawn["toll_delay_h"]
        )
        vehicle_h = sent * (self.drives @ link_h) + extra * drawn["extra_time_h"][self.type_of]
        left_behind = overrun(people, self.by_destination @ (passengers * sent))
        room = np.maximum(self.capacity - drawn["background_traffic"], 0)
        jammed = overrun(self.drives.T @ (sent * self.pce), room).any(axis=0)
        run_out = overrun(self.by_type @ sent, self.available).any(axis=0)
        return np.array(
            [(passengers * vehicle_h).sum(axis=0), left_behind.sum(axis=0), ~(jammed | run_out)]
        )


def simulate(
    problem: Problem, counts: Floats, samples: int, seed: int, deadline: Deadline
) -> Simulation:
    """Draws fewer samples than were asked for if the deadline passes."""
    day, batches = _DaySampler(problem, counts, seed), []
    for done in range(0, samples, day.batch):
        batches.append(day.draw(min(day.batch, samples - done)))
        if deadline.passed:
            break
    time_h, left_behind, sufficed = np.hstack(batches)
    return Simulation(
        samples=len(time_h),
        seed=seed,
        assumptions=ASSUMPTIONS,
        mean_time_h=estimates.mean(time_h),
        time_percentiles_h={f"p{n}": estimates.quantile(time_h, n / 100) for n in PERCENTILES},
        time_histogram_h=estimates.histogram(time_h),
        everyone_seated=estimates.proportion(left_behind == 0),
        people_left_behind=estimates.mean(left_behind),
        fleets_and_roads_suffice=estimates.proportion(sufficed > 0),
    )
