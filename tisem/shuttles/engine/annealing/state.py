"""The tables that one run of the annealing works in."""

from typing import NamedTuple

from tisem.shuttles.engine.annealing.forecast import Forecast
from tisem.shuttles.engine.annealing.moves import Neighbourhood
from tisem.shuttles.engine.annealing.proposals import Edit, Proposal, new_length
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.cost import Weights
from tisem.shuttles.engine.simulation.seating import Seating
from tisem.shuttles.engine.simulation.state import Simulation
from tisem.shuttles.engine.tables.arrays import Ints, Table
from tisem.shuttles.engine.tables.problem import Problem
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.step import start_duty, time_trip
from tisem.shuttles.units import NEVER

UNKNOWN_COST = 1e300  # Against this, whatever is simulated next will be kept.


class Settings:
    """The caller sets these, and may change them between calls."""

    temperature_ms: float
    most_batch: int  # of moves, for each simulation
    least_batch: int
    moves_per_pass: int  # after which the index of trip ends and the price of a seat are renewed
    focus_chance: float  # that a move starts from a vehicle that overruns
    holding_passes: int  # at most, in each simulation. With none, holds stay as they are
    # The price of a person with no seat rises by the step for as long as anyone lacks one.
    least_seat_price_ms: float
    seat_price_step: float
    enough_ms: int  # an objective at which to stop
    limit_step_ms: int  # how far below each new best the limit is put
    polishes: bool  # whether the best has the least cost within `best_ms`, or the least objective


class Status:
    seat_price_ms: float
    unmet: int  # as `seating` counts it
    batch: float
    pending: int  # moves that are yet to be simulated
    foreseen: float  # the change in cost that a forecast has allowed them
    cost: float  # These three are as of the last simulation that was kept.
    fault_cost: float
    kept_unmet: int
    best_fault_ms: int
    best_ms: int
    best_cost: float
    gains: int  # how often `best` has been written
    moves: int
    work: int  # trips read, in moves and in simulations


class Estimate:
    """When a vehicle is expected to finish."""

    wait_ms: int  # that others caused it, in the last simulation that was kept
    finish_ms: int
    kept_finish_ms: int


class Annealer(NamedTuple):
    settings: Table[Settings]  # These three have one row each.
    weights: Table[Weights]
    status: Table[Status]
    roster: Roster
    kept: Roster  # to go back to, if a batch of moves proves worse
    best: Roster
    simulation: Simulation
    seating: Seating
    proposal: Proposal
    neighbourhood: Neighbourhood
    forecast: Forecast
    estimates: Table[Estimate]  # by vehicle
    overrunning: Ints  # vehicles
    rng: Ints


@compiled
def finish_alone_ms(problem: Problem, annealer: Annealer, edit: Edit) -> int:
    """Return when an edit's new duty would finish with no hold and nobody in its way, or NEVER."""
    progress = annealer.forecast.progress[0]
    start_duty(problem, progress, edit.vehicle)
    end = edit.new + new_length(edit)
    for row in range(edit.new, end):
        pattern = annealer.proposal.trips[row].pattern
        time_trip(problem, progress, pattern, 0, row + 1 < end, annealer.forecast.visits, 0)
        if progress.at_ms >= NEVER:
            return NEVER
    return progress.finish_ms
