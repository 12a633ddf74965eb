"""The constants that steer the search. None of them can make an answer wrong.

The phases of the search, and their shares of the time, are in `search/solve.py`.

*Work* is counted, not timed, so a request has one answer unless the clock cuts it short. *Effort*
multiplies the work of a phase.
"""

from dataclasses import dataclass
from typing import NamedTuple

# The weight of an overrun rises between these two points of a run.
_WEIGHT_RISES_FROM = 0.56
_WEIGHT_RISES_UNTIL = 0.96


class Cooling(NamedTuple):
    """How the temperature falls in one run of a local search."""

    heat: float  # the first temperature, as a share of a trip
    heat_in_steps: float  # and at least this many steps of the common grid, or nothing would move
    # The weight of an overrun may start low, to cut empty running first and even out work after.
    first_weight: float
    last_weight: float
    last_heat: float = 0.15  # as a share of the first

    def overrun_weight(self, progress: float) -> float:
        risen = (progress - _WEIGHT_RISES_FROM) / (_WEIGHT_RISES_UNTIL - _WEIGHT_RISES_FROM)
        return self.first_weight * (self.last_weight / self.first_weight) ** min(max(0, risen), 1)


class ServiceRun(NamedTuple):
    """A run that weighs the service. Weights are against a usual load's millisecond of waiting."""

    cooling: Cooling
    waiting_weight: float = 1
    line_change_ms: float = 0
    driving_weight: float = 0.001
    money_weight: float = 0  # of the dearest vehicle's time
    polishes: bool = False
    fixes_times: bool = True


class CardRun(NamedTuple):
    """A run to change fewer cards."""

    cooling: Cooling
    card_in_trips: float  # the price of one that changes
    fixes_times: bool
    starts_from_cards: bool  # or else from the best so far
    time_share: float  # of what is left
    effort: float = 1


class PenaltyRamp(NamedTuple):
    """A low penalty lets vehicles find a good mix, and a high one then makes them keep limits."""

    laps: int  # turns for each vehicle
    first_penalty: float
    last_penalty: float
    toll_steps: tuple[float, ...] = (0.0005, 0.001, 0.002)  # No settings suit every operation, so
    price_steps: tuple[float, ...] = (0.04, 0.1)  # each start draws one of each.
    toll_decays: tuple[float, ...] = (0.8, 0.98)
    noises: tuple[float, ...] = (0.002, 0.02)
    temperatures: tuple[float, ...] = (0.002, 0.01)


class GridSize(NamedTuple):
    """The most arcs and steps of time that a grid may have."""

    arcs: int
    steps: int


_HOT = Cooling(0.27, 0, 15, 15)
_WARM = Cooling(0.06, 1.6, 4, 4)
_COLD = Cooling(0.012, 0.5, 0.25, 4)
_MENDING_CARDS = CardRun(Cooling(0.02, 0, 20, 40), 0.3, True, False, 0.3, 0.1)


@dataclass(frozen=True)
class Tuning:
    # Loading libraries and the engine counts against a time limit only beyond the first of these.
    # It leaves the search the second, or its whole limit if that is less.
    free_loading_s: float = 1
    least_search_s: float = 0.5

    # The cycles of a search
    first_effort: float = 0.4
    effort_growth: float = 2.5
    most_effort: float = 40
    patience: int = 3  # cycles with no gain
    deadline_tolerance: float = 0.002  # A search for a deadline stops within this share of it.
    usual_elasticity: float = 1.2  # how fast a share grows with its deadline: a first guess
    loads_of_a_small_case: int = 60
    loads_of_a_large_case: int = 1_200
    first_deadline_tried: float = 0.7  # as a share of the first timetable's end

    # First rosters and schedules
    most_trips_uncompiled: int = 100
    greedy_fleets: int = 4  # the whole fleet, and then only its largest vehicles
    most_trips_past_the_limit: int = 500  # With no more, all those are tried whatever the time.
    patterns_looked_at: int = 400  # for each trip, so that 50,000 trips take under a second
    urgencies: tuple[float, ...] = (2, 0, 8)  # of promises, in drives
    holding_passes_for_a_start: int = 40
    changes_gone_round: int = 3  # one at a time, of those that a way meets
    part_loads: int = 4  # at most, for each full one, of a crowd that is still coming
    spare_trips: float = 0.25  # rows for the search to add, as a share of a roster's
    empty_runs_tried: int = 3  # where the fastest crosses a watched road
    most_runs_traced_at_once: int = 1_000  # Beyond that, each is traced when it is first driven.
    tries_with_worst_links: int = 3  # after which all overfilled links are watched

    # Annealing, to end earlier
    coolings: tuple[Cooling, ...] = (_WARM, _HOT)
    coolings_with_no_waits: tuple[Cooling, ...] = (_COLD, _WARM, _COLD, _HOT)
    mending: Cooling = Cooling(0.02, 0.4, 8, 8)  # of a roster that nearly meets its deadline
    mending_effort: float = 0.3
    work_per_trip: int = 40_000
    much_variety: int = 12  # With fewer pairs of a type and a pattern, there is less to search.
    cooling_steps: int = 40
    work_between_looks: int = 1_000_000  # at the clock: some 30 ms
    moves_per_pass: int = 400
    trips_per_batched_move: int = 150
    focus_chance: float = 0.3
    meeting_chance: float = 0.7
    turn_change_in_boardings: float = 2
    limit_below_best: float = 0.004
    seat_price_in_trips: float = 2  # the least that a load with no seats costs
    first_seat_price: float = 3  # times the least
    seat_price_step: float = 1.04
    broken_weight: float = 5  # of a promise, against an overrun
    holding_passes: int = 4

    # Annealing, to improve the service
    for_waiting: ServiceRun = ServiceRun(Cooling(0.008, 0, 2, 8, 0.012))
    for_waiting_reheated: tuple[ServiceRun, ...] = (
        ServiceRun(Cooling(0.5, 0, 1, 4, 0.05), waiting_weight=2, fixes_times=False),
        ServiceRun(Cooling(0.1, 0, 2, 8, 0.02)),
    )
    waiting_effort: float = 10
    for_promises: ServiceRun = ServiceRun(Cooling(0.03, 0, 1, 4, 0.05), waiting_weight=0.05)
    for_less_waiting: ServiceRun = ServiceRun(
        Cooling(0.004, 0, 200, 200), waiting_weight=5, polishes=True, fixes_times=False
    )
    for_fewer_changes: ServiceRun = ServiceRun(
        Cooling(0.0005, 0, 50, 50), line_change_ms=20_000, polishes=True
    )
    for_cost: ServiceRun = ServiceRun(
        Cooling(0.03, 0, 4, 20, 0.02), 0.02, driving_weight=0, money_weight=1, polishes=True
    )
    service_seat_price_in_trips: float = 10  # the least that one person with no seat costs
    least_variety_with_times: float = 0.3  # as there are always times to choose
    most_trips_reassigned: int = 1_000  # of one type
    time_change_in_trips: float = 0.25
    usual_speed_kmh: float = 30  # to weigh a price by distance against one by time

    # Planning again
    time_for_the_best_rest: float = 0.55
    time_worth_more_cycles: float = 0.7  # of that, if it is left once the grids have been used
    time_to_reroute_cards: float = 0.85
    grid_for_cards: float = 2  # of the size that the time left affords, as most cards are kept
    next_changes: float = 0.35  # of the way from too few to enough
    card_size: float = 0.25  # in its row, against a usual load
    card_effort: float = 0.25
    excess_worth_cards: float = 3
    mending_cards: CardRun = _MENDING_CARDS
    gap_for_cards: float = 0.8  # of the gap, as a longer search might have found a better best
    waiting_weight_for_cards: float = 5  # where waiting is the objective
    cards_per_batched_move: int = 16
    for_cards: tuple[CardRun, ...] = (
        CardRun(Cooling(0.1, 0, 30, 30), 0.5, True, False, 0.4),
        CardRun(Cooling(0.1, 0, 2, 30), 0.5, True, True, 0.5),
        CardRun(Cooling(0.1, 0, 30, 30), 0.5, False, False, 0.5),
        CardRun(Cooling(0.1, 0, 2, 30), 0.5, False, True, 1),
    )

    # The multi-stop search
    multi_stop_cooling: Cooling = Cooling(0.18, 0, 3, 12, 0.2)
    rebuilds_per_ride: int = 1_000
    rides_of_a_large_case: int = 50  # With fewer, each ride needs fewer rebuilds.
    least_rebuilds: int = 1_000
    rides_between_looks: int = 50_000  # at the clock, times the rebuilds
    most_ruined: int = 9  # neighbouring crowds
    whole_trip_chance: float = 0.15
    split_in_trips: float = 0.4  # what it costs to leave part of a crowd for another ride
    multi_stop_limit_below_best: float = 0.01
    multi_stop_waiting_weight: float = 5  # of a mean load's wait, against a vehicle's time
    spare_calls: int = 16
    loads_for_a_grid: float = 1.5  # in each crowd. With fewer, plain trips are a poor guide.

    # Linear models
    most_mixed_runs: int = 10_000  # With more, each is taken to go to the nearest venue.
    guiding_grid: GridSize = GridSize(500_000, 300)
    arcs_per_second: int = 50_000  # of the time limit. On more, the heuristic would not end.
    proving_grid: GridSize = GridSize(500_000, 1_000)
    proving_steps_per_second: int = 150  # of the time limit
    branching_grid: GridSize = GridSize(3_000, 400)
    simplex_grid: GridSize = GridSize(4_000, 400)  # for the exact cuts of a small sizing
    least_steps_per_trip: int = 4  # On a coarser grid, a model says little.
    least_steps_per_trip_if_large: int = 2
    grid_beyond_aim: float = 1.15
    branching_nodes: int = 100
    kerb_checks: int = 12
    rows_per_window: int = 4
    rows_per_headway: int = 8
    last_load: float = 0.5  # A crowd's service ends when the prices leave so little of it.
    waiting_grid: GridSize = GridSize(10_000, 300)

    # Prices. A temperature is in the unit in which a usual load is worth about 1.
    temperatures_to_guide: tuple[float, ...] = (0.15, 0.06, 0.03, 0.015)
    temperatures_to_prove: tuple[float, ...] = (0.007, 0.003, 0.0015, 0.0007)
    share_tolerance: float = 0.002  # A deadline with this much to spare is past disproving.
    smoothing_loss: float = 0.02  # the most by which guiding prices are taken to understate a share
    bound_surplus: float = 0.035  # the most by which a bound is taken to overstate it
    hopeless_share: float = 0.6
    first_window_price: float = 0.001
    price_steps: int = 40
    first_proof_below_likely: float = 0.99
    first_climb: float = 0.75  # the first deadline to rule out, as a share of the best
    climb_below_likely: float = 0.985
    least_climb: float = 0.01  # as a share of the bound

    # The Lagrangian heuristic
    aim_beyond_likely: float = 1.1  # the first aim, as one with time to spare is met at once
    aim_beyond_likely_if_large: float = 1.025  # once prices have said what is likely
    steps_past_aim_if_large: int = 2  # A roster that ends no later than this has met its aim.
    safe_share: float = 1.015  # With less, a brief attempt at a large case seldom succeeds.
    rounding_loss: float = 0.02  # the most by which a roster is taken to end after its grid says
    time_to_price: float = 0.7  # of what is left to a phase
    time_to_mend: float = 0.2  # likewise
    least_share_to_reroute: float = 0.97
    # Vehicles choose among the arcs of so many paths, drawn as the prices spread them.
    paths_per_vehicle: int = 5
    least_paths: int = 2_000
    arcs_per_path: int = 20  # On a larger grid, it takes more paths to show every good choice.
    quick_ramp: PenaltyRamp = PenaltyRamp(8, 0.15, 0.8, (0.01,))  # the first start
    ramps: tuple[PenaltyRamp, ...] = (PenaltyRamp(40, 0.003, 0.3), PenaltyRamp(40, 0.002, 0.6))
    mending_ramp: PenaltyRamp = PenaltyRamp(6, 0.3, 0.6, (0.03,))  # A few people can cost a trip.
    large_case_ramp: PenaltyRamp = PenaltyRamp(8, 0.02, 0.35, (0.01,), (0.06,), (0.6,), (0.002,))
    lap_growth: float = 0.4  # Laps grow as the effort does, to this power.
    ramp_steps: int = 10
    price_updates_per_lap: int = 4
    overtime: float = 0.75  # of its turns, for a start that has little excess left
    overtime_excess_per_vehicle: float = 0.015
    near_excess: float = 3  # An attempt with less, or a little more in a large case, is mended.
    excess_worth_mending: float = 0.02  # by annealing, as a share of the trips
    shortfall_severity: float = 2  # A person left behind costs a trip, and a full bay a short wait.
    heuristic_work: float = 4e7  # arcs looked at
    work_to_start: int = 100_000
    arcs_between_looks: int = 5_000_000  # at the clock
    trip_cost: float = 0.002

    # Sizing
    cycles_for_a_small_case: int = 2
    limit_per_fleet: float = 0.2  # of the time limit, to size a grid that many fleets are tried on
    economising_effort: float = 1
    first_margin: float = 0.025
    least_margin: float = 0.004
    early_margin_growth: float = 1.5  # after each failure, until a first fleet is confirmed
    margin_shrinkage: float = 0.6  # when the model has nothing cheaper to propose
    enough_of_margin: float = 0.7
    first_hire_precision: int = 50  # The first hire is bisected to one vehicle in so many.
    failures_borne: int = 6  # in a row, after which the search stops
    failures_borne_if_small: int = 60
    weight_of_early_failure: float = 0.5  # before a first fleet is confirmed
    nearly_everyone: float = 0.997  # The bound is raised until its own fleets clear this much.
    proposal_gap: float = 0.002
    hiring_nodes: int = 20_000


TUNING = Tuning()
