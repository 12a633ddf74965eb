"""From a schedule to the records that a timetable shows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.figures import with_figures
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.vehicles import pattern_routes, vehicle_records
from tisem.kinds.timetable.warnings import assumptions, shortcomings
from tisem.runtime.garbage import without_garbage_collection
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import RoadNews, Timetable
from tisem.schemas.scenario.records import Notice
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.units import hours

_BOUND_WITHDRAWN = Notice(
    "bound_withdrawn",
    "The bound came out above this timetable, which is a fault in TISEM. The timetable has passed "
    "its audit, but nothing is proved of how good it is.",
)


def outline(ways: Ways, task: ShuttleTask, status: Status, driven: Iterable[int] = ()) -> Timetable:
    """What every result has. Of the patterns that are not plain, it lists those that are driven."""
    numbers = sorted({*range(ways.plain_count), *driven})
    # Patterns on different lines may share a route.
    routes = {(r.destination, r.id): r for r in pattern_routes(ways, task, numbers).values()}
    return Timetable(
        name=task.scenario.name,
        status=status,
        objective=task.objective,
        paths=list(routes.values()),
        people={each.id: task.people[each.id] for each in task.scenario.destinations},
        end=task.end,
        fleet=list(task.fleet),
        roads=list(map(RoadNews.of, task.road_states)),
        warnings=list(task.scenario.warnings),
        seconds=0,
    )


@without_garbage_collection()  # Collections took half of the time for 50,000 trips.
def audited_timetable(best: Best, allowed_gap: float) -> Timetable:
    """Return the best schedule as a timetable that has passed the audit."""
    assert best.schedule is not None
    schedule = best.schedule
    task = schedule.operation.task
    timetable = outline(schedule.operation.ways, task, "feasible", schedule.patterns.tolist())
    timetable = replace(timetable, vehicles=vehicle_records(schedule))
    timetable = with_figures(Replay(task, timetable))
    if not timetable.broken:
        timetable = replace(timetable, **_proof(best, allowed_gap))
    timetable.warnings.extend(assumptions(schedule, timetable))
    timetable.warnings.extend(shortcomings(task, timetable))
    timetable.warnings.extend([_BOUND_WITHDRAWN] * (best.proved_ms != best.bound_ms))
    certify(task, timetable)
    return timetable


def _proof(best: Best, allowed_gap: float) -> dict[str, Any]:
    if best.proved_ms != best.bound_ms or best.score.fault_ms:
        return {}
    gap = round((best.objective_ms - best.bound_ms) / max(best.objective_ms, 1), 9)
    status = "optimal" if gap <= allowed_gap else "feasible"
    return {"status": status, "bound_h": hours(best.bound_ms), "gap": gap}
