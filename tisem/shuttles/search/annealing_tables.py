"""Makes the tables for one run of the annealing."""

import numpy as np

from tisem.core.arrays import Ints
from tisem.shuttles.engine.annealing.forecast import CrowdCost, DepartureList, Forecast
from tisem.shuttles.engine.annealing.moves import Move, Neighbourhood, TripEnd
from tisem.shuttles.engine.annealing.proposals import Edit, Proposal
from tisem.shuttles.engine.annealing.state import Annealer, Estimate, Settings, Status
from tisem.shuttles.engine.simulation.cost import Weights
from tisem.shuttles.engine.simulation.service import Departure
from tisem.shuttles.engine.tables.arrays import NONE, columns, table
from tisem.shuttles.engine.tables.problem import Problem, Visit
from tisem.shuttles.engine.tables.roster import Roster, Trip
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.rosters import copied, new_seating
from tisem.shuttles.schedules.scheduling import new_board, new_simulation
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER

_SPARE_DEPARTURES = 16  # on the board, for each crowd


def new_annealer(
    packed: Packed, start: Roster, rng: Ints, *, fixes_times: bool = False
) -> Annealer:
    """Return tables that start from a roster. Temperatures and weights are yet to be set."""
    problem = packed.problem
    trip_count = int((columns(start.trips).pattern != NONE).sum())
    batch = 1 + trip_count // TUNING.trips_per_batched_move
    duty_rows = len(start.trips) + 1  # One duty may have every trip, and gain one.
    old_rows = 2 * duty_rows * np.arange(2)
    return Annealer(
        settings=table(
            Settings,
            1,
            most_batch=batch,
            least_batch=batch,
            moves_per_pass=max(TUNING.moves_per_pass, trip_count),
            focus_chance=TUNING.focus_chance,
            seat_price_step=TUNING.seat_price_step,
        ),
        weights=table(Weights, 1, fixes_times=fixes_times, limit_ms=NEVER),
        status=table(Status, 1, best_fault_ms=NEVER, best_ms=NEVER, best_cost=np.inf),
        roster=copied(start),
        kept=copied(start),
        best=copied(start),
        simulation=new_simulation(packed, start),
        seating=new_seating(problem),
        proposal=Proposal(
            edits=table(Edit, 2, old=old_rows, new=old_rows + duty_rows),
            trips=table(Trip, 4 * duty_rows),
        ),
        neighbourhood=_new_neighbourhood(packed, start, fixes_times=fixes_times),
        forecast=_new_forecast(problem, duty_rows * problem.most_loadings if fixes_times else 0),
        estimates=table(Estimate, len(problem.vehicles)),
        overrunning=np.zeros(len(problem.vehicles), int),
        rng=rng,
    )


def _new_neighbourhood(packed: Packed, start: Roster, *, fixes_times: bool) -> Neighbourhood:
    operation = packed.operation
    trips = columns(start.trips)[columns(start.trips).pattern != NONE]
    longest_ms = int(operation.trip_ms[operation.can_run].max())
    if fixes_times:
        most_time_change_ms = TUNING.time_change_in_trips * longest_ms
    else:
        most_time_change_ms = TUNING.turn_change_in_boardings * (operation.boarding_ms.max() + 1)
    last_ms = max(trips.turn_ms.max(initial=0), operation.crowds.all_there_ms.max())
    return Neighbourhood(
        menu=_menu(packed, fixes_times=fixes_times, keeps_cards=bool(trips.is_printed.any())),
        usable=np.flatnonzero(operation.can_run.any(axis=0)),
        first_trip_end=np.zeros(len(operation.ways.stands) + 1, int),
        trip_ends=table(TripEnd, len(start.trips)),
        meeting_chance=TUNING.meeting_chance,
        most_time_change_ms=float(most_time_change_ms),
        fixes_times=fixes_times,
        horizon_ms=int(last_ms) + longest_ms,
    )


def _menu(packed: Packed, *, fixes_times: bool, keeps_cards: bool) -> Ints:
    """List the moves that could change anything, each as often as it is to be tried."""
    operation = packed.operation
    is_usable = operation.can_run.any(axis=0)
    crowd_of = operation.crowd_of[is_usable]
    crowds = len(np.unique(crowd_of))
    journeys = np.unique([crowd_of, operation.stand_of[is_usable]], axis=1).shape[1]
    # The number of trips is worth changing where vehicles differ in size, or run part full.
    resizing = min(2, len(np.unique(operation.seats[operation.bus_of])))
    if operation.runs_part_full.any():
        resizing = 4
    keeps_to_line = operation.task.scenario.options.keep_to_line
    frequencies = {
        Move.RELOCATE: 6,
        Move.SWAP: 6,
        Move.SWAP_TAILS: 6,
        Move.SWAP_STRETCHES: 2 if fixes_times else 6,
        Move.SWAP_GOALS: 12 if journeys > crowds else 0,
        Move.REROUTE: 3 if len(crowd_of) > crowds else 0,
        Move.REROUTE_DUTY: 3 if keeps_to_line and journeys > crowds else 0,
        Move.CHANGE_CROWD: resizing,
        Move.ADD: resizing,
        Move.DROP: resizing,
        Move.CHANGE_TURN: 4 if packed.problem.has_waits and not fixes_times else 0,
        Move.CHANGE_TIME: 12 if fixes_times else 0,
        Move.RESTORE_CARD: 3 if keeps_cards else 0,
    }
    return np.repeat(list(frequencies), list(frequencies.values()))


def _new_forecast(problem: Problem, departures: int) -> Forecast:
    crowds = len(problem.crowds)
    return Forecast(
        board=new_board(problem, 2 * departures + _SPARE_DEPARTURES * crowds),
        crowds=table(CrowdCost, crowds),
        progress=table(Progress, 1),
        unchanged=table(Progress, 1),
        visits=table(Visit, problem.most_calls),
        old=DepartureList(table(Departure, departures), np.zeros(1, int)),
        new=DepartureList(table(Departure, departures), np.zeros(1, int)),
        touched=np.zeros(crowds + 1, int),
    )
