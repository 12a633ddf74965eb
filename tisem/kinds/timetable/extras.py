"""With vehicles already hired: how many of the extras to call for the crowd that came."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.schemas.kinds.common.shuttles import ShuttleTask, deadline_figure
from tisem.schemas.kinds.timetable import Hired, Timetable, TimetableRequest
from tisem.schemas.scenario.records import Notice
from tisem.schemas.wording import listed, number
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Fleet, Market
from tisem.shuttles.sizing.search import cheapest_extras
from tisem.shuttles.units import hours, to_ms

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
    market = replace(
        market,
        hire_cost=[0] * len(types),
        extra_cost=by_count,
        has_running_costs=False,
        committed=committed,
    )
    exact, warnings = budget.share(0.5).labelled("calling extras"), []
    hire = cheapest_extras(case, replace(market, most_extra=on_call), exact.share(0.6))
    hire = hire or cheapest_extras(case, market, exact)
    fleet = (
        hire.fleets[0]
        if hire
        else Fleet(committed, tuple(map(int, np.subtract(market.available, committed))))
    )
    search = case.resumed(fleet, budget.share(0.85))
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
    return search, {bus.id: n for bus, n in zip(types, fleet.extra, strict=True)}, warnings


def missed_deadline(request: TimetableRequest, timetable: Timetable) -> Iterator[Notice]:
    found_h = getattr(timetable, f"{deadline_figure(timetable.objective)}_h")
    if (
        (hired := request.hired)
        and hired.within_h
        and found_h
        and found_h > hours(to_ms(hired.within_h))
    ):
        message = f"No fleet was found to end within {number(hired.within_h)} h, so all are called."
        yield Notice("deadline_missed", message)
