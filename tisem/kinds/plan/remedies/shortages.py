"""Broken limits in plain words: what is short, where, and at which level."""

import math
from collections.abc import Iterable, Mapping

from tisem.model.layout import Layout
from tisem.schemas.kinds.common.results import Violation
from tisem.schemas.wording import counted, listed, number, road_space


def shortages(violations: Iterable[Violation], layout: Layout) -> str:
    """Each limit once, at its worst level, and the worst first."""
    worst: dict[object, Violation] = {}
    for violation in sorted(violations, key=lambda each: -each.amount):
        key = violation.limit, violation.id
        # Of levels that are equally short the last is named: a smaller crowd may only follow suit.
        if worst.setdefault(key, violation).amount == violation.amount:
            worst[key] = violation
    labels: dict[str | None, str] = {link.id: link.label for link in layout.links}
    return listed([_in_words(violation, labels, layout) for violation in worst.values()], most=4)


def _in_words(violation: Violation, link_labels: Mapping[str | None, str], layout: Layout) -> str:
    """Amounts are rounded as the remedy rounds them, so that the two agree."""
    name, amount, whole = violation.id, violation.amount, math.ceil(violation.amount)
    if violation.limit == "preallocation":
        direction = "fewer" if violation.bound == "lower" else "more"
        return f"{name!r} needs {number(whole)} {direction} committed than its range allows"
    what = {
        "demand": f"destination {name!r} is {counted(whole, 'seat')} short",
        "fleet": f"the {name!r} fleet is {counted(whole, 'vehicle')} short",
        "link": f"{link_labels.get(name)} lacks room for {road_space(amount, layout.types)}",
        "shelter": f"shelter {name!r} is {counted(whole, 'place')} short",
        "emission": f"emissions are {number(whole)} g over the cap",
        "profit": f"profit is {number(amount)} short",
    }[violation.limit]
    when = (
        "in the worst mix of levels" if violation.level is None else f"at level {violation.level!r}"
    )
    return f"{what} {when}"
