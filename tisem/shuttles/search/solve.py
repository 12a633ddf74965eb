"""The search for one operation. Its phases, and their shares of the time, are the table PHASES."""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search import conditions as when
from tisem.shuttles.search.conditions import Condition, unless
from tisem.shuttles.search.techniques import Techniques
from tisem.shuttles.tuning import TUNING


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
    """Runs the phases of PHASES on one operation."""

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


class Phase(NamedTuple):
    technique: Callable[[ShuttleSearch, float, SearchBudget], None]
    share: float  # at most, of the time that is left
    effort: float  # times that of the cycle
    conditions: tuple[Condition, ...] = ()


PHASES: dict[Stage, tuple[Phase, ...]] = {
    Stage.OPENING: (
        Phase(ShuttleSearch.anneal, 0.04, 0.1, (unless(when.large),)),
        Phase(ShuttleSearch.mix_trips, 0.3, 1, (when.grids,)),
        Phase(ShuttleSearch.climb_bound, 0.3, 1, (when.prices, when.mix_is_weak)),
        Phase(ShuttleSearch.bound_waiting, 0.3, 1, (when.counts_waiting,)),
    ),
    Stage.CYCLE: (
        Phase(ShuttleSearch.test_promises, 0.2, 1, (when.late, when.in_cycle(0))),
        Phase(ShuttleSearch.ignore_promises, 0.4, 1, (when.stuck,)),
        Phase(ShuttleSearch.choose_stops, 0.3, 1, (when.stops, when.grids)),
        Phase(ShuttleSearch.choose_stops, 0.85, 1, (when.stops, unless(when.grids))),
        Phase(ShuttleSearch.branch, 0.4, 1, (when.needs_branching,)),
        Phase(ShuttleSearch.follow_prices, 0.8, 1, (when.prices, unless(when.large))),
        Phase(ShuttleSearch.follow_prices_to_the_end, 0.97, 1, (when.prices, when.large)),
        Phase(ShuttleSearch.raise_bound, 0.4, 1, (when.prices,)),
        Phase(ShuttleSearch.reheat, 0.3, 1, (when.counts_waiting, when.late_or_small)),
        Phase(ShuttleSearch.anneal, 0.9, 1, (when.annealing_leads,)),
        Phase(ShuttleSearch.anneal, 0.9, 0.15, (when.annealing_helps,)),
    ),
    Stage.POLISH: (
        Phase(ShuttleSearch.shorten_waits, 0.6, 1, (when.choices, unless(when.part_loads))),
        Phase(ShuttleSearch.reassign_trips, 1, 1, (when.choices,)),
        Phase(ShuttleSearch.simplify_duties, 1, 1, (when.choices,)),
    ),
    Stage.BRIEF: (
        Phase(ShuttleSearch.choose_stops, 0.5, 0.1, (when.stops,)),
        Phase(ShuttleSearch.mix_trips, 0.2, 1, (when.prices,)),
        Phase(ShuttleSearch.follow_prices, 0.8, 0.3, (when.prices,)),
        Phase(ShuttleSearch.anneal, 1, 0.1),
    ),
    Stage.LOCAL: (
        Phase(ShuttleSearch.choose_stops, 0.5, 0.1, (when.stops,)),
        Phase(ShuttleSearch.anneal, 1, 0.1),
    ),
    Stage.GLANCE: (Phase(ShuttleSearch.anneal, 0.1, 0.1),),
    Stage.CONFIRM: (
        Phase(ShuttleSearch.choose_stops, 0.5, 0.1, (when.stops,)),
        Phase(ShuttleSearch.follow_prices, 0.8, 1, (unless(when.part_loads),)),
        Phase(ShuttleSearch.anneal, 1, 1, (unless(when.prices_suffice),)),
    ),
    Stage.MEND: (
        Phase(ShuttleSearch.mend_promises, 0.2, 1, (when.late,)),
        Phase(ShuttleSearch.follow_prices, 0.33, 0.3, (when.late, when.grids)),
    ),
    Stage.AFTER_NEWS: (
        Phase(ShuttleSearch.mix_trips, 0.15, 1),
        Phase(ShuttleSearch.follow_prices_to_the_end, 0.85, 0.25),
        Phase(ShuttleSearch.raise_bound, 0.5, 1),
    ),
}
