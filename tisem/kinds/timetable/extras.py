"""With vehicles already hired: how many of the extras to call for the crowd that came."""

from dataclasses import replace

import numpy as np

from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Hired
from tisem.schemas.scenario.records import Notice
from tisem.schemas.wording import listed, number
from tisem.search.budget import SearchBudget
from tisem.shuttles.carrying_over import carried_over
from tisem.shuttles.crowd_case import CrowdCase, Fleet
from tisem.shuttles.hiring import cheapest_extras
from tisem.shuttles.hiring_model import Market
from tisem.shuttles.search import ShuttleSearch
from tisem.shuttles.ways import Ways

# Among equally few extras, the cheaper.
_COST_WEIGHT = 1e-3


def with_fewest_extras(
    task: ShuttleTask, ways: Ways, hired: Hired, budget: SearchBudget
) -> tuple[ShuttleSearch, dict[str, int], list[Notice]]:
    """A search for the fleet that is called, the extras by type, and any warnings."""
    types, case, market = (
        task.scenario.vehicle_types,
        CrowdCase(task, ways, hired.within_h),
        Market.of(task),
    )
    committed = tuple(hired.committed.get(bus.id, 0) for bus in types)
    on_call = tuple(hired.on_call.get(bus.id, 0) for bus in types)
    by_count = [
        1 + _COST_WEIGHT * cost / (max(market.extra_cost) or 1) for cost in market.extra_cost
    ]
    market = replace(market, hire_cost=[0] * len(types), extra_cost=by_count, committed=committed)
    exact, warnings = budget.share(0.5).labelled("calling extras"), []
    hire = cheapest_extras(case, replace(market, most_extra=on_call), exact.share(0.6))
    hire = hire or cheapest_extras(case, market, exact)
    fleet = (
        hire.fleets[0]
        if hire
        else Fleet(committed, tuple(map(int, np.subtract(market.available, committed))))
    )
    search = ShuttleSearch(case.operation(fleet), budget.share(0.85))
    for roster in carried_over(case.confirmed[fleet], search.operation) if hire else ():
        search.best.offer(roster)
    if beyond := [
        f"{n - held} {bus.id!r}"
        for bus, n, held in zip(types, fleet.extra, on_call, strict=True)
        if n > held
    ]:
        warnings.append(
            Notice(
                "beyond_reserve", f"It takes more extras than were kept on call: {listed(beyond)}."
            )
        )
    if hire is None:
        message = f"No fleet was found to end within {number(hired.within_h)} h, so all are called."
        warnings.append(Notice("deadline_missed", message))
    return search, {bus.id: n for bus, n in zip(types, fleet.extra, strict=True)}, warnings
