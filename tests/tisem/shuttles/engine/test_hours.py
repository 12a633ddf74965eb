"""Drivers' hours, bills and promises at their very edges, as plain Python."""

import pytest

from tests.shuttles import packed_for, shuttle
from tisem.shuttles.engine.simulation.cost import hire_cost
from tisem.shuttles.engine.simulation.service import (
    Departure,
    DepartureBoard,
    Service,
    add_departure,
    assess_service,
)
from tisem.shuttles.engine.tables.arrays import table
from tisem.shuttles.engine.tables.problem import Bus
from tisem.shuttles.engine.timing.step import Progress, break_needed_ms, stand_for
from tisem.shuttles.units import MS_PER_H

(BUS,) = table(
    Bus, 1, most_driving_ms=90, break_ms=15, least_hire_ms=40, cost_per_ms=2, cost_per_driving_ms=1
)


def test_a_driver_may_drive_to_the_limit_and_no_further():
    assert [break_needed_ms(BUS, 60, ahead_ms) for ahead_ms in (30, 31)] == [0, 15]


@pytest.mark.parametrize(("standing_ms", "driven_ms"), [(14, 60), (15, 0)])
def test_a_stand_as_long_as_a_break_is_one(standing_ms, driven_ms):
    (progress,) = table(Progress, 1, driven_ms=60)
    stand_for(BUS, progress, standing_ms)
    assert progress.driven_ms == driven_ms


def test_only_time_beyond_the_minimum_adds_to_the_bill():
    assert [hire_cost(BUS, hired_ms, 7) for hired_ms in (10, 40, 45)] == [7, 7, 17]


@pytest.mark.parametrize(
    ("promise", "broken_h"),
    [("leave_by_h", 1), ("arrive_by_h", 2), ("max_wait_h", 1), ("max_headway_h", 1)],
)
def test_each_promise_counts_by_how_far_it_is_broken(promise, broken_h):
    problem = packed_for(shuttle({f"/destinations/0/{promise}": 1})).problem
    board = DepartureBoard(table(Service, 1), table(Departure, 1))
    (everyone,) = table(Departure, 1, at_ms=2 * MS_PER_H, arrive_ms=3 * MS_PER_H, most=2000)
    add_departure(problem, board, everyone)
    assess_service(problem, board, 0)
    assert board.services[0].broken_ms == broken_h * MS_PER_H
