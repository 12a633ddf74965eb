"""Check counts against every limit, without the Pyomo model or any solver."""

from collections.abc import Iterator

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.errors import AuditError
from tisem.model.problem import Problem
from tisem.schemas.kinds.common.results import EndName, Violation

BOUNDS: tuple[EndName, EndName] = ("lower", "upper")

# Room for floating-point error, and far less than one seat, vehicle, cent or gram.
TOLERANCE = 1e-5
_RELATIVE_TOLERANCE = 1e-12


def overrun(use: Floats, capacity: Floats) -> Floats:
    """By how much use passes capacity; zero where it does not, or only by rounding error."""
    return np.where(use > capacity * (1 + _RELATIVE_TOLERANCE) + TOLERANCE, use - capacity, 0)


def violations(problem: Problem, counts: Floats) -> Iterator[Violation]:
    """Every limit that the counts break. A single submodel is reported as the upper one."""
    layout, bounds = problem.layout, BOUNDS[-len(problem.submodels) :]
    levels = [level.level for level in layout.destinations[0].demand]

    short = overrun(problem.people, problem.seated(counts))
    for end, level, destination in np.argwhere(short):
        name, amount = layout.destinations[destination].id, short[end, level, destination]
        yield Violation("demand", name, levels[level], bounds[end], _rounded(amount))

    over = overrun(problem.use(counts), problem.capacity)
    for end, level, row in np.argwhere(over):
        at_level = None if problem.independent else levels[level]
        yield Violation(
            *layout.name_of(row), at_level, bounds[end], _rounded(over[end, level, row])
        )

    outside = (overrun(problem.least[0], counts[0]), overrun(counts[0], problem.most[0]))
    for bound, amounts in zip(BOUNDS, outside, strict=True):
        for choice in np.flatnonzero(amounts):
            name = "/".join(layout.ids(int(choice)))
            yield Violation("preallocation", name, None, bound, _rounded(amounts[choice]))


def passes(problem: Problem, counts: Floats) -> bool:
    """Whether the counts are whole where they must be, within bounds, and break no limit."""
    whole = counts[1:] if problem.fractional else counts
    return bool(
        (whole == np.round(whole)).all()
        and (problem.least[1:] <= counts[1:]).all()
        and (counts[1:] <= problem.most[1:]).all()
        and next(violations(problem, counts), None) is None
    )


def certify(problem: Problem, counts: Floats) -> None:
    """The last gate before a plan leaves the program."""
    if not passes(problem, counts):
        cause = next(violations(problem, counts), "a count is fractional or out of bounds")
        raise AuditError(f"The plan failed its audit: {cause}")


def _rounded(amount: float) -> float:
    return round(float(amount), 6)
