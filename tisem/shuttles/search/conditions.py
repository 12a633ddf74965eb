"""The conditions under which a phase of the search is run."""

from collections.abc import Callable

from tisem.shuttles.search.multi_stop import can_choose_stops
from tisem.shuttles.search.techniques import Techniques
from tisem.shuttles.units import NEVER

_CYCLES_UNTIL_STUCK = 2
_FIRST_CYCLE_TO_BRANCH = 3  # unless the case is small

Condition = Callable[[Techniques], bool]


def unless(condition: Condition) -> Condition:
    return lambda search: not condition(search)


def in_cycle(number: int) -> Condition:
    return lambda search: search.cycle == number


def grids(search: Techniques) -> bool:
    """Say whether models of plain trips on a grid of time are of use."""
    return search.has_a_use_for_grids


def choices(search: Techniques) -> bool:
    """Say whether any roster could beat sending each vehicle as it comes free."""
    return search.operation.has_choices


def prices(search: Techniques) -> bool:
    """Say whether prices on a grid have anything to choose."""
    return grids(search) and choices(search)


def stops(search: Techniques) -> bool:
    """Say whether trips may have several stops, which the search can choose."""
    return can_choose_stops(search.operation)


def late(search: Techniques) -> bool:
    """Say whether the best so far breaks a promise or a driver's hours."""
    return bool(search.best.score.fault_ms)


def late_or_small(search: Techniques) -> bool:
    return late(search) or small(search)


def counts_waiting(search: Techniques) -> bool:
    return search.operation.counts_waiting


def stuck(search: Techniques) -> bool:
    """Say whether it is late after some cycles, or already proved to be so in the first."""
    due_cycle = 0 if search.best.bound_ms == NEVER else _CYCLES_UNTIL_STUCK
    return late(search) and bool(search.best.draft) and search.cycle == due_cycle


def small(search: Techniques) -> bool:
    return search.operation.is_small


def large(search: Techniques) -> bool:
    return search.operation.is_large


def mix_is_weak(search: Techniques) -> bool:
    """Say whether a bound is sought where roads change or people come late, unseen by the mix."""
    operation = search.operation
    changes_over_time = operation.has_changes or bool(operation.crowds.all_there_ms.any())
    return changes_over_time and search.best.deadline_ms is None and bool(search.best.draft)


def part_loads(search: Techniques) -> bool:
    """Say whether it can pay not to wait for a full load."""
    return bool(search.operation.runs_part_full.any())


def needs_branching(search: Techniques) -> bool:
    """Say whether cheaper techniques have had their turn, or there are none."""
    first_cycle = 1 if small(search) else _FIRST_CYCLE_TO_BRANCH
    return grids(search) and (search.cycle >= first_cycle or not choices(search))


def annealing_leads(search: Techniques) -> bool:
    """Say whether no other technique is doing most of the work."""
    if stops(search) and not grids(search):
        return False
    has_waits = search.best.scheduler.packed.problem.has_waits
    return late(search) or not (has_waits and search.grid_search.has_succeeded)


def annealing_helps(search: Techniques) -> bool:
    """Say whether it gains beside a technique that leads: in a small case, or one with hours."""
    return not annealing_leads(search) and (small(search) or search.operation.has_hours)


def prices_suffice(search: Techniques) -> bool:
    """Say whether a sizing's shared grid sees all that makes the operation hard."""
    return search.operation.is_plain and search.has_shared_grid
