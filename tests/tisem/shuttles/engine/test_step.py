"""The one timing step: a vehicle that is alone has the same times in the simulation."""

import numpy as np
import pytest

from benchmarks.shuttles.make_mixed import make_timetable
from tests.shuttles import packed_for, shuttle
from tisem.shuttles.engine.simulation.simulate import simulate
from tisem.shuttles.engine.tables.arrays import table
from tisem.shuttles.engine.tables.problem import Visit
from tisem.shuttles.engine.timing.step import Progress, end_duty, start_duty, time_trip
from tisem.shuttles.schedules.rosters import Trips, make_roster
from tisem.shuttles.schedules.scheduling import new_simulation
from tisem.shuttles.units import NEVER

MINUTE_MS = 60_000


def timed_alone(problem, patterns, holds_ms):
    """Return the first vehicle's visits, and its progress at the end."""
    (progress,) = table(Progress, 1)
    visits = table(Visit, 2 * len(patterns))
    start_duty(problem, progress, 0)
    for rank, (pattern, hold_ms) in enumerate(zip(patterns, holds_ms, strict=True)):
        goes_on = rank + 1 < len(patterns)
        time_trip(problem, progress, pattern, hold_ms, goes_on, visits, 2 * rank)
    end_duty(problem, problem.roads.no_traffic, progress)
    return visits.tolist(), progress


def test_alone_and_simulated_agree_on_mixed_requests():
    compared = 0
    for seed in range(60):
        request = make_timetable(seed)
        for crowd in request["scenario"]["destinations"]:
            crowd.pop("arrivals", None)  # Only the simulation waits for people.
            crowd.pop("egress_h", None)
        packed = packed_for(request)
        operation = packed.operation
        if not len(operation.bus_of) or not operation.is_usable[operation.bus_of[0]].any():
            continue
        rng = np.random.default_rng(seed)
        patterns = rng.choice(np.flatnonzero(operation.is_usable[operation.bus_of[0]]), 6)
        holds_ms = rng.integers(0, 120, 6) * MINUTE_MS
        visits, progress = timed_alone(packed.problem, patterns, holds_ms)
        trips = Trips(np.zeros(6, int), patterns, holds_ms)
        roster = make_roster(operation, trips, 0 * operation.flow_crowd, is_planned=True)
        simulation = new_simulation(packed, roster)
        if simulate(packed.problem, roster, simulation) >= NEVER:
            assert progress.at_ms == NEVER, seed
            continue
        assert simulation.visits[:12].tolist() == visits, seed
        assert simulation.progress[0] == progress, seed
        compared += 1
    assert compared > 40


@pytest.mark.parametrize(("trips", "second_boards_min"), [(2, 51), (3, 81)])
def test_a_break_allows_for_a_return_off_the_map_only_if_another_trip_follows(
    trips, second_boards_min
):
    """Out takes 15 minutes and back 30, and a driver may do 70 before a break of 30."""
    request = shuttle(
        {
            "/destinations/0/paths": [{"id": "given", "links": ["out"], "return_h": 0.5}],
            "/vehicle_types/0/max_driving_h": 70 / 60,
            "/vehicle_types/0/break_h": 0.5,
        }
    )
    visits, _ = timed_alone(packed_for(request).problem, [0] * trips, [0] * trips)
    assert visits[2][0] == second_boards_min * MINUTE_MS
