"""Broken limits in plain words: what is short, where, and at which level."""

from collections.abc import Iterable

from schemas.analyses import Violation
from tisem.wording import counted, listed, number


def shortages(violations: Iterable[Violation]) -> str:
    """Each limit once, at its worst level."""
    worst: dict[object, Violation] = {}
    for violation in sorted(violations, key=lambda each: -each.amount):
        worst.setdefault((violation.limit, violation.id), violation)
    return listed([_in_words(violation) for violation in worst.values()], most=4)


def _in_words(violation: Violation) -> str:
    name, amount = violation.id, violation.amount
    if violation.limit == "preallocation":
        direction = "fewer" if violation.bound == "lower" else "more"
        return f"{name!r} needs {number(amount)} {direction} committed than its range allows"
    what = {
        "demand": f"destination {name!r} is {counted(amount, 'seat')} short",
        "fleet": f"the {name!r} fleet is {counted(amount, 'vehicle')} short",
        "link": f"link {name!r} is {counted(amount, 'place')} short",
        "emission": f"emissions are {number(amount, 0)} g over the cap",
        "profit": f"profit is {number(amount)} short",
    }[violation.limit]
    when = (
        "in the worst mix of levels" if violation.level is None else f"at level {violation.level!r}"
    )
    return f"{what} {when}"
