"""The search for one operation. Its phases, and their shares of the time, are the table PHASES."""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

from tisem.search.budget import SearchBudget
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.multi_stop import can_choose_stops
from tisem.shuttles.search.techniques import Techniques
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER
from tisem.solvers.deadline import OutOfTimeError


class Stage(Enum):
    OPENING = auto()  # once, before the cycles
    CYCLE = auto()  # again and again, with more effort each time
    POLISH = auto()  # for a better service, with nothing lost for it
    BRIEF = auto()  # for a figure that needs no proof, such as a bottleneck's
    LOCAL = auto()  # the same, with no linear model
    GLANCE = auto()  # a moment of annealing
    CONFIRM = auto()  # for a sizing: can this fleet meet the deadline?
    MEND = auto()  # after news that breaks a promise
    AFTER_NEWS = auto()  # for the rest of a large event


class ShuttleSearch(Techniques):
    cycle = 0  # how many have been completed

    def run(self, cycles: int | None = None) -> Best:
        """Search until the best is good enough, or several cycles in a row have gained nothing."""
        best = self.best
        self.start()
        self.run_stage(Stage.OPENING)
        self.cycle = fruitless = 0
        while self.cycle != cycles and fruitless < TUNING.patience and not self._is_over:
            before = best.score, best.bound_ms
            effort = TUNING.first_effort * TUNING.effort_growth**self.cycle
            self.run_stage(Stage.CYCLE, min(effort, TUNING.most_effort))
            fruitless = 0 if (best.score, best.bound_ms) != before else fruitless + 1
            self.cycle += 1
        return best

    def run_briefly(self, *, with_models: bool = True) -> Best:
        self.start()
        self.run_stage(Stage.BRIEF if with_models else Stage.LOCAL)
        return self.best

    def polish(self, budget: SearchBudget) -> None:
        """Seek less waiting, fewer changes of line and less driving, in a budget of its own."""
        self.best.report("shortening waits")
        for phase in PHASES[Stage.POLISH]:
            self._run_phase(phase, 1, budget)

    def run_stage(self, stage: Stage, effort: float = 1) -> None:
        for phase in PHASES[stage]:
            if not self._is_over:
                self._run_phase(phase, effort, self.budget)

    @property
    def _is_over(self) -> bool:
        return self.best.is_good_enough or self.budget.deadline.passed

    def _run_phase(self, phase: "Phase", effort: float, budget: SearchBudget) -> None:
        if all(holds(self) for holds in phase.conditions):
            with suppress(OutOfTimeError):
                phase.technique(self, phase.effort * effort, budget.share(phase.share))

    def ignore_promises(self, _effort: float, budget: SearchBudget) -> None:
        """Start from the quickest schedule with no promises, which often breaks them least."""
        if quickest := without_promises(self.best, budget).draft:
            self.best.offer_trips_of(quickest)


def without_promises(best: Best, budget: SearchBudget) -> Best:
    """Search briefly with no promises, from the best schedule that there is with them."""
    operation = Operation(best.operation.task.without_promises(), best.operation.ways)
    search = ShuttleSearch(operation, budget.quiet(), None, best.scheduler.watched)
    if draft := best.draft:
        search.best.offer(draft.roster)
        search.best.offer(draft.in_turn())
    return search.run_briefly()


Condition = Callable[[ShuttleSearch], bool]


def unless(condition: Condition) -> Condition:
    return lambda search: not condition(search)


def in_cycle(number: int) -> Condition:
    return lambda search: search.cycle == number


def grids(search: ShuttleSearch) -> bool:
    """Say whether models of plain trips on a grid of time are of use."""
    return search.has_a_use_for_grids


def choices(search: ShuttleSearch) -> bool:
    """Say whether any roster could beat sending each vehicle as it comes free."""
    return search.operation.has_choices


def stops(search: ShuttleSearch) -> bool:
    """Say whether trips may have several stops, which the search can choose."""
    return can_choose_stops(search.operation)


def late(search: ShuttleSearch) -> bool:
    """Say whether the best so far breaks a promise or a driver's hours."""
    return bool(search.best.score.fault_ms)


def late_or_small(search: ShuttleSearch) -> bool:
    return late(search) or small(search)


def counts_waiting(search: ShuttleSearch) -> bool:
    return search.operation.counts_waiting


def stuck(search: ShuttleSearch) -> bool:
    """Say whether it is late after two cycles, or already proved to be so in the first."""
    due_cycle = 0 if search.best.bound_ms == NEVER else 2
    return late(search) and bool(search.best.draft) and search.cycle == due_cycle


def small(search: ShuttleSearch) -> bool:
    return search.operation.is_small


def large(search: ShuttleSearch) -> bool:
    return search.operation.is_large


def changes_over_time(search: ShuttleSearch) -> bool:
    """Say whether a bound is sought where roads change or people come late, unseen by the mix."""
    operation = search.operation
    changes = operation.has_changes or bool(operation.crowds.all_there_ms.any())
    return changes and search.best.deadline_ms is None and bool(search.best.draft)


def part_loads(search: ShuttleSearch) -> bool:
    """Say whether it can pay not to wait for a full load."""
    return bool(search.operation.runs_part_full.any())


def needs_branching(search: ShuttleSearch) -> bool:
    """Say whether cheaper techniques have had their turn, or there are none."""
    first_cycle = 0 if not choices(search) else 1 if small(search) else 3
    return grids(search) and search.cycle >= first_cycle


def annealing_leads(search: ShuttleSearch) -> bool:
    """Say whether no other technique is doing most of the work."""
    if stops(search) and not grids(search):
        return False
    has_waits = search.best.scheduler.packed.problem.has_waits
    return late(search) or not (has_waits and search.grid_search.has_succeeded)


def annealing_helps(search: ShuttleSearch) -> bool:
    """Say whether it gains beside a technique that leads: in a small case, or one with hours."""
    return small(search) or search.operation.has_hours


def prices_suffice(search: ShuttleSearch) -> bool:
    """Say whether a sizing's shared grid sees all that makes the operation hard."""
    return search.operation.is_plain and search.has_shared_grid


class Phase(NamedTuple):
    technique: Callable[[ShuttleSearch, float, SearchBudget], None]
    share: float  # at most, of the time that is left
    effort: float  # times that of the cycle
    conditions: tuple[Condition, ...] = ()


PHASES: dict[Stage, tuple[Phase, ...]] = {
    Stage.OPENING: (
        Phase(ShuttleSearch.anneal, 0.04, 0.1, (unless(large),)),
        Phase(ShuttleSearch.mix_trips, 0.3, 1, (grids,)),
        Phase(ShuttleSearch.climb_bound, 0.3, 1, (grids, choices, changes_over_time)),
        Phase(ShuttleSearch.bound_waiting, 0.3, 1, (unless(grids),)),
    ),
    Stage.CYCLE: (
        Phase(ShuttleSearch.test_promises, 0.2, 1, (late, in_cycle(0))),
        Phase(ShuttleSearch.ignore_promises, 0.4, 1, (stuck,)),
        Phase(ShuttleSearch.choose_stops, 0.3, 1, (stops, grids)),
        Phase(ShuttleSearch.choose_stops, 0.85, 1, (stops, unless(grids))),
        Phase(ShuttleSearch.branch, 0.4, 1, (needs_branching,)),
        Phase(ShuttleSearch.follow_prices, 0.8, 1, (grids, choices, unless(large))),
        Phase(ShuttleSearch.follow_prices_to_the_end, 0.97, 1, (grids, choices, large)),
        Phase(ShuttleSearch.raise_bound, 0.4, 1, (grids, choices)),
        Phase(ShuttleSearch.reheat, 0.3, 1, (counts_waiting, late_or_small)),
        Phase(ShuttleSearch.anneal, 0.9, 1, (annealing_leads,)),
        Phase(ShuttleSearch.anneal, 0.9, 0.15, (unless(annealing_leads), annealing_helps)),
    ),
    Stage.POLISH: (
        Phase(ShuttleSearch.shorten_waits, 0.6, 1, (choices, unless(part_loads))),
        Phase(ShuttleSearch.reassign_trips, 1, 1, (choices,)),
        Phase(ShuttleSearch.simplify_duties, 1, 1, (choices,)),
    ),
    Stage.BRIEF: (
        Phase(ShuttleSearch.choose_stops, 0.5, 0.1, (stops,)),
        Phase(ShuttleSearch.mix_trips, 0.2, 1, (grids, choices)),
        Phase(ShuttleSearch.follow_prices, 0.8, 0.3, (grids, choices)),
        Phase(ShuttleSearch.anneal, 1, 0.1),
    ),
    Stage.LOCAL: (
        Phase(ShuttleSearch.choose_stops, 0.5, 0.1, (stops,)),
        Phase(ShuttleSearch.anneal, 1, 0.1),
    ),
    Stage.GLANCE: (Phase(ShuttleSearch.anneal, 0.1, 0.1),),
    Stage.CONFIRM: (
        Phase(ShuttleSearch.choose_stops, 0.5, 0.1, (stops,)),
        Phase(ShuttleSearch.follow_prices, 0.8, 1, (unless(part_loads),)),
        Phase(ShuttleSearch.anneal, 1, 1, (unless(prices_suffice),)),
    ),
    Stage.MEND: (
        Phase(ShuttleSearch.mend_promises, 0.2, 1, (late,)),
        Phase(ShuttleSearch.follow_prices, 0.33, 0.3, (late, grids)),
    ),
    Stage.AFTER_NEWS: (
        Phase(ShuttleSearch.mix_trips, 0.15, 1),
        Phase(ShuttleSearch.follow_prices_to_the_end, 0.85, 0.25),
        Phase(ShuttleSearch.raise_bound, 0.5, 1),
    ),
}
