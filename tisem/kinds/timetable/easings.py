"""Remedies that ease a limit. Each has been tried: with it, a timetable is in time."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.kinds.common.figures import rounded
from tisem.kinds.timetable.records import audited_timetable
from tisem.schemas import limits
from tisem.schemas.documents.faults import pointer
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.scenario.road_edits import RoadEdits
from tisem.schemas.wording import counted, listed, number
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.solve import ShuttleSearch

Limit = Literal["bays", "fleet", "link", "shift", "driving"]
Patch = list[dict[str, Any]]

# Limits are multiplied by at most this, which is as good as lifting them.
_MOST_FACTOR = 64
_BISECTIONS = 9
_LIMITS: tuple[Limit, ...] = ("bays", "fleet", "link", "shift", "driving")
_BAYS = {"bays": "bay", "alighting_bays": "alighting bay"}
_HOURS: dict[Limit, str] = {"shift": "shift_h", "driving": "max_driving_h"}


def easing_remedies(
    operations: Sequence[Operation],
    deadline_ms: int,
    budget: SearchBudget,
    *,
    has_own_fleet: bool = False,
) -> Iterator[Remedy]:
    """Each kind of limit alone, and all together if none is enough alone.

    The operations differ only in their crowds. With no fleet of its own, a request has all that
    are available.
    """
    task, found = operations[0].task, False
    present = [each for each in _LIMITS if _eased(task, [each], _MOST_FACTOR) != task]
    for done, eased in enumerate([*([each] for each in present), present]):
        if budget.deadline.passed or (done == len(present) and (found or done < 2)):
            return
        budget.report(f"looking for a remedy: {listed(eased)}")
        own = budget.share(min(1, 1 / (len(present) - done + 0.5)))
        if schedules := _least_easing(operations, eased, deadline_ms, own):
            patch: Patch = []
            if message := listed(list(_steps(task, schedules, patch, has_own_fleet=has_own_fleet))):
                found, limit = True, eased[0] if len(eased) == 1 else None
                yield Remedy(
                    limit or "combined",
                    f"{message[0].upper()}{message[1:]}.",
                    patch,
                    smallest=False,
                )


def _least_easing(
    operations: Sequence[Operation], eased: Sequence[Limit], deadline_ms: int, budget: SearchBudget
) -> list[Best] | None:
    """Bisects on a factor by which all such limits grow."""
    too_small, enough, best = 1.0, float(_MOST_FACTOR), None
    factor, seen = enough, [(operations[0].task, list[Best]())]
    for _ in range(_BISECTIONS + 1):
        tasks = [_eased(operation.task, eased, factor) for operation in operations]
        if (found := next((own for task, own in seen if task == tasks[0]), None)) is None:
            tried = [
                Operation(task, each.ways) for task, each in zip(tasks, operations, strict=True)
            ]
            seen.append((tasks[0], found := _in_time(tried, deadline_ms, budget.share(0.3))))
        if found:
            enough, best = factor, found
        else:
            too_small = factor
        if budget.deadline.passed or not best:
            break
        factor = math.sqrt(too_small * enough)
    return best


def _eased(task: ShuttleTask, eased: Collection[Limit], factor: float) -> ShuttleTask:
    def grown(size: int | None, most: int) -> Any:
        return size and int(min(size * factor, most))

    def longer(hours: float | None) -> Any:
        return hours and min(math.ceil(hours * factor * 12) / 12, limits.DELAY_H)  # to 5 minutes

    scenario, fleet = task.scenario, task.fleet
    nodes, types, links = scenario.nodes, scenario.vehicle_types, scenario.links
    if "bays" in eased:
        nodes = nodes.with_figures(
            {n.id: {f: grown(getattr(n, f), limits.BAYS) for f in _BAYS} for n in nodes.marked}
        )
    if "fleet" in eased:
        fleet = [replace(group, count=grown(group.count, limits.VEHICLES)) for group in fleet]
    if "link" in eased:
        more = np.floor(links.room[:, 0] * (factor - 1))
        links = links.with_columns(capacity=links.column("capacity") + more)
    for name in (_HOURS[limit] for limit in eased if limit in _HOURS):
        types = tuple(replace(bus, **{name: longer(getattr(bus, name))}) for bus in types)
    scenario = replace(scenario, nodes=nodes, vehicle_types=types, links=links)
    return replace(task, scenario=scenario, fleet=fleet)


def _in_time(operations: list[Operation], deadline_ms: int, budget: SearchBudget) -> list[Best]:
    """Empty unless all are."""
    schedules = []
    for operation in operations:
        if operation.unserved_crowds:
            return []
        schedules.append(ShuttleSearch(operation, budget.quiet(), deadline_ms).run(cycles=1))
        if schedules[-1].objective_ms > deadline_ms:
            return []
    return schedules


def _steps(
    task: ShuttleTask, schedules: list[Best], patch: Patch, *, has_own_fleet: bool
) -> Iterator[str]:
    """Each change in words, asking only for what was used. It is added to `patch` as well."""
    scenario, eased = task.scenario, schedules[0].operation.task.scenario
    edits, timetables = (
        RoadEdits(scenario, patch, "/scenario"),
        [audited_timetable(s, 0) for s in schedules],
    )
    for node, wider in zip(scenario.nodes.marked, eased.nodes.marked, strict=True):
        for field, noun in _BAYS.items():
            if (bays := getattr(wider, field)) != getattr(node, field):
                edits.set_node(node, field, bays)
                more = counted(bays - getattr(node, field), noun)
                yield f"add {more} at {node.called!r} ({bays} in all)"
    for index, group in enumerate(task.fleet):
        used = max(sum(v.group == index for v in each.vehicles) for each in timetables)
        if used > group.count:
            at = (
                ("fleet", index, "count")
                if has_own_fleet
                else ("scenario", "vehicle_types", index, "available")
            )
            patch.append({"op": "add", "path": pointer(*at), "value": used})
            more = counted(used - group.count, f"{group.vehicle_type!r} vehicle")
            yield f"add {more} ({used} in all)"
    for index, (bus, freer) in enumerate(
        zip(scenario.vehicle_types, eased.vehicle_types, strict=True)
    ):
        for name in _HOURS.values():
            if (hours := getattr(freer, name)) != getattr(bus, name):
                path = pointer("scenario", "vehicle_types", index, name)
                patch.append({"op": "add", "path": path, "value": hours})
                yield f"raise {name} of {bus.id!r} to {number(hours)}"
    yield from _wider_roads(task, timetables, edits)


def _wider_roads(task: ShuttleTask, timetables: list[Timetable], edits: RoadEdits) -> Iterator[str]:
    uses = ((use.id, use.used.high) for each in timetables for use in each.links)
    most = dict(sorted(uses, key=lambda pair: pair[1]))
    for link in task.scenario.links.named(most):
        if (
            link.capacity is not None
            and (short := most.get(link.id, 0) - task.supply_end(link.room)) > 0
        ):
            edits.raise_capacity(link, capacity := rounded(link.capacity + short))
            sizes = f"from {number(link.capacity)} to {number(capacity)}"
            yield f"raise the capacity of {link.label} {sizes}"
