"""The simulation, the seating, each move, the annealing and the prices."""

from collections import Counter
from itertools import chain

import numpy as np
import pytest
from pytest import approx

from benchmarks.shuttles.make_event import make_event
from tests.scenarios import level, road
from tests.shuttles import packed_for, shuttle
from tisem.core.deadline import Deadline
from tisem.kinds.running import budget_for
from tisem.schemas.scenario.records import Options
from tisem.shuttles.bounds.grid import Grid
from tisem.shuttles.bounds.grid_model import GridModel
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.engine import loading
from tisem.shuttles.engine.annealing.moves import Move, index_trip_ends, propose
from tisem.shuttles.engine.annealing.proposals import apply
from tisem.shuttles.engine.annealing.search import anneal
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.simulation.simulate import simulate
from tisem.shuttles.engine.tables.arrays import NONE, columns
from tisem.shuttles.engine.tables.randomness import seeded
from tisem.shuttles.engine.tables.roster import has_spare_rows
from tisem.shuttles.schedules.rosters import Trips, make_roster, nearest_shelters, seats_everyone
from tisem.shuttles.schedules.scheduling import Scheduler, new_simulation
from tisem.shuttles.search.annealing_tables import new_annealer
from tisem.shuttles.search.construction import completed, greedy_rosters
from tisem.shuttles.search.lagrangian import LagrangianHeuristic, trips_on

MINUTE_MS = 60_000
TWO_GOALS = {
    "/links": [road(*ends) for goal in "st" for ends in (("gate", goal), (goal, "gate"))],
    "/nodes": [{"id": "gate", "bays": 2}, {"id": "s", "shelter_capacity": 300}, {"id": "t"}],
    "/destinations": [
        {"id": name, "from_node": "gate", "to_nodes": ["s", "t"], "demand": [level(400)]}
        for name in "ab"
    ],
    "/vehicle_types/0/available": 4,
}


def first_roster(packed):
    return next(greedy_rosters(packed, nearest_shelters(packed.operation)))


def duties(roster):
    def trips(row):
        return [] if row == NONE else [roster.trips[row].pattern, *trips(roster.trips[row].next)]

    return [trips(row) for row in roster.first_trip]


def times_ms(roster):
    return columns(roster.trips).turn_ms.sum() + columns(roster.trips).hold_ms.sum()


def departures_min(changes, vehicles, turns_min=0):
    packed = packed_for(shuttle(changes, people={"station": 50 * len(vehicles)}))
    turns_ms = np.resize(turns_min, len(vehicles)) * MINUTE_MS
    patterns = np.zeros(len(vehicles), int)
    roster = make_roster(
        packed.operation, Trips(np.array(vehicles), patterns, turns_ms), packed.operation.people
    )
    simulate(packed.problem, roster, simulation := new_simulation(packed, roster))
    return (columns(simulation.trips).depart_ms[: len(vehicles)] / MINUTE_MS).tolist()


def test_a_vehicle_comes_back_for_its_next_trip():
    assert departures_min({}, [0, 0, 1]) == [3, 39, 3]


def test_vehicles_take_a_bay_in_their_turn():
    assert departures_min({"/nodes/0/bays": 1}, [0, 1, 2], [2, 0, 1]) == [9, 3, 6]


def test_a_vehicle_waits_for_those_who_have_no_later_seat():
    assert departures_min({"/destinations/0/egress_h": 1}, [0, 1], [0, 1]) == [30, 60]


@pytest.mark.parametrize(
    ("patterns", "is_enough"),
    [
        ([0] * 6 + [1] * 2 + [3] * 8, True),
        ([0] * 7 + [1] * 1 + [3] * 8, False),  # The shelter is too small.
        ([1] * 7 + [3] * 8, False),
        ([0] * 6 + [1] * 2 + [2] * 1 + [3] * 8, False),  # A trip would be empty, or a person left.
    ],
)
def test_seating_keeps_to_seats_and_shelters(patterns, is_enough):
    packed, vehicles = packed_for(shuttle(TWO_GOALS)), np.zeros(len(patterns), int)
    roster = make_roster(
        packed.operation, Trips(vehicles, np.array(patterns), vehicles), np.zeros(4, int)
    )
    assert seats_everyone(packed.problem, roster) == is_enough


def test_a_roster_is_completed_for_whoever_has_no_seat():
    packed = packed_for(shuttle(TWO_GOALS))
    roster = completed(packed, Trips(np.zeros(9, int), np.zeros(9, int), np.arange(9)))
    assert Counter(chain(*duties(roster))) == {0: 6, 1: 2, 3: 8}


@pytest.mark.parametrize("move", [move for move in Move if move != Move.RESTORE_CARD])
def test_a_move_changes_only_what_it_should(move):
    packed = packed_for(shuttle(TWO_GOALS))
    annealer, changes = new_annealer(packed, first_roster(packed), rng := seeded(0)), 0
    roster, guide = annealer.roster, annealer.neighbourhood._replace(menu=np.array([move]))
    crowd_of = packed.operation.crowd_of
    for vehicle in [0, 1, 2, 3] * 25:
        index_trip_ends(packed.problem, roster, guide)
        before, turns_ms = duties(roster), times_ms(roster)
        if not before[vehicle] or not has_spare_rows(roster, 1):
            continue
        sides = propose(packed.problem, roster, guide, annealer.proposal, rng, vehicle)
        apply(roster, annealer.proposal, sides)
        changes += duties(roster) != before or times_ms(roster) != turns_ms
        old, new = [*chain(*before)], [*chain(*duties(roster))]
        assert len(new) - len(old) == {Move.ADD: 1, Move.DROP: -1}.get(move, 0)
        if move in (Move.SWAP_GOALS, Move.REROUTE, Move.REROUTE_DUTY):
            assert Counter(crowd_of[old]) == Counter(crowd_of[new])
        elif move not in (Move.ADD, Move.DROP, Move.CHANGE_CROWD):
            assert Counter(old) == Counter(new)
    assert changes


@pytest.mark.long
def test_the_annealing_gains_and_is_the_same_compiled_or_not():
    loading.load()
    packed, found = packed_for(make_event("gate", 1)), []
    start = first_roster(packed)
    for run in (anneal, ENGINE.anneal):
        annealer = new_annealer(packed, start, seeded(0))
        control, annealer.weights[0].overrun = annealer.settings[0], 4
        control.temperature_ms, control.limit_step_ms = MINUTE_MS, MINUTE_MS
        control.least_seat_price_ms = annealer.status[0].seat_price_ms = MINUTE_MS
        run(packed.problem, annealer, 20_000)
        found.append((annealer.status[0].best_ms, duties(annealer.best)))
    scheduler = Scheduler(packed.operation)
    assert found[0] == found[1]
    assert scheduler.schedule(annealer.best).objective_ms == found[0][0]
    assert found[0][0] < scheduler.schedule(start).objective_ms


@pytest.mark.parametrize("minutes", [80, 110, 140])
def test_prices_bound_the_share_as_the_simplex_method_does(minutes):
    loading.load()
    operation, deadline_ms = packed_for(make_event("stadium", 1)).operation, minutes * MINUTE_MS
    budget = budget_for(Options(), Deadline.after(0).at_monotonic_s)
    grid = Grid(operation, deadline_ms, MINUTE_MS, is_relaxed=True)
    exact = GridModel(grid, deadline_ms, budget.deadline).solve(budget).share
    priced = PricedGrid(grid, [])
    network = priced.network_for(deadline_ms, operation.group_count)
    bound = priced.cleared(network, budget.deadline, wanted=exact).share
    assert bound >= exact - 1e-6 and bound == approx(exact, rel=0.02)


def test_the_lagrangian_heuristic_finds_duties_that_keep_the_bays_and_the_deadline():
    loading.load()
    packed, deadline = packed_for(make_event("stadium", 1)), Deadline.after(300)
    operation, aim_ms = packed.operation, 127 * MINUTE_MS
    priced = PricedGrid(Grid(operation, aim_ms, MINUTE_MS, is_relaxed=False), [])
    network = priced.network_for(aim_ms, operation.group_count)
    guide = priced.find_guide(network, deadline)
    on_arc, excess = LagrangianHeuristic(operation).attempt(priced, network, guide, 1, deadline)
    trips = trips_on(priced.grid, on_arc, operation)
    assert excess == 0
    assert Scheduler(operation).schedule(completed(packed, trips)).objective_ms <= aim_ms
