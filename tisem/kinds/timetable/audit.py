"""Check a timetable against every rule, from its records and the task alone.

It shares no code with `tisem.shuttles`, which made the timetable, and `make lint` keeps it so.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise

from tisem.model.audit import AuditError
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Timetable, Vehicle
from tisem.schemas.scenario.records import Node, Path, VehicleType

# Times are printed to 6 decimals of an hour, and scheduled to the millisecond.
_SLACK_H = 1e-5


def certify(task: ShuttleTask, timetable: Timetable) -> None:
    """The last gate before a timetable leaves the program."""
    if broken := next(broken_rules(task, timetable), None):
        raise AuditError(f"The timetable failed its audit: {broken}.")


def broken_rules(task: ShuttleTask, timetable: Timetable) -> Iterator[str]:
    audit = _Audit(task, timetable)
    for vehicle in timetable.vehicles:
        yield from audit.follow(vehicle)
    yield from audit.totals()


def _most_at_once(spans: Iterable[tuple[float, float, float]]) -> float:
    """Of (from, until, amount) spans."""
    lasting = [span for span in spans if span[1] - span[0] > _SLACK_H]
    starts = [(start + _SLACK_H, amount) for start, _, amount in lasting]
    changes = sorted(starts + [(end, -amount) for _, end, amount in lasting])
    return max(accumulate(amount for _, amount in changes), default=0)


class _Audit:
    def __init__(self, task: ShuttleTask, timetable: Timetable) -> None:
        self._task, self._timetable, scenario = task, timetable, task.scenario
        self._links = {link.id: link for link in with_live_links(scenario, task.links).links}
        self._nodes: dict[str | None, Node] = {node.id: node for node in scenario.nodes}
        self._crowds = {each.id: each for each in scenario.destinations}
        self._buses = {bus.id: bus for bus in scenario.vehicle_types}
        self._paths = {(r.destination, r.id): Path(r.id, tuple(r.links)) for r in timetable.paths}
        self._paths |= {(d.id, path.id): path for d in scenario.destinations for path in d.paths}
        self._link_h = cache(lambda link_id: task.cost_end(self._links[link_id].trip_h))
        self._reachable_from = cache(self._reachable)
        self._on_link: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
        self._in_bay: dict[str | None, list[tuple[float, float, float]]] = defaultdict(list)
        self._departures: dict[str, list[tuple[float, int]]] = defaultdict(list)
        self._sheltered = Counter[str | None]()

    def follow(self, vehicle: Vehicle) -> Iterator[str]:
        group, cost_end = self._task.fleet[vehicle.group], self._task.cost_end
        bus, node, free_h = self._buses[group.vehicle_type], group.node, group.ready_h
        before: tuple[Path, str | None] | None = None  # the last trip's path and venue
        for trip in vehicle.trips:
            name = f"{vehicle.id} at {trip.board_h} h"
            crowd, path = self._crowds[trip.destination], self._paths[trip.destination, trip.path]
            venue = crowd.from_node or self._links[path.links[0]].from_node
            if trip.approach:
                if trip.approach.leave_h < free_h - _SLACK_H or (before and before[0].return_h):
                    yield f"{name} cannot make its empty run"
                yield from self._undrivable(name, trip.approach.links, node, check_turns=True)
                node, free_h = self._drive(trip.approach.links, trip.approach.leave_h, bus)
            elif before and (before[0].return_h or node is None or node != venue):
                if before[0].return_h is None and before[1] in self._reachable_from(node):
                    yield f"{name} returns off the map, though there is a way back"
                own_h = sum(map(self._link_h, before[0].links))
                node, free_h = (
                    before[1],
                    free_h + (cost_end(before[0].return_h) if before[0].return_h else own_h),
                )
            if (node != venue and (before or node)) or trip.board_h < free_h - _SLACK_H:
                yield f"{name} is not at its venue"
            if trip.depart_h < trip.board_h + cost_end(bus.boarding_h) - _SLACK_H:
                yield f"{name} boards too fast"
            if not 0 < trip.passengers <= self._task.supply_end(bus.passengers):
                yield f"{name} carries {trip.passengers}"
            yield from self._undrivable(name, path.links, venue, check_turns=crowd.finds_paths)
            node, arrive_h = self._drive(path.links, trip.depart_h, bus)
            if abs(arrive_h - trip.arrive_h) > _SLACK_H:
                yield f"{name} arrives at {arrive_h:.6f} h"
            if node and crowd.to_nodes and node not in crowd.to_nodes:
                yield f"{name} ends at {node!r}"
            self._in_bay[venue].append((trip.board_h, trip.depart_h, 1))
            self._departures[crowd.id].append((trip.depart_h, trip.passengers))
            only_goal = crowd.to_nodes[0] if len(crowd.to_nodes) == 1 else None
            self._sheltered[node or only_goal] += trip.passengers
            free_h, before = arrive_h + cost_end(bus.alighting_h), (path, venue)

    def _undrivable(
        self, name: str, link_ids: Sequence[str], start: str | None, *, check_turns: bool
    ) -> Iterator[str]:
        links = [self._links[link_id] for link_id in link_ids]
        if start and links[0].from_node not in (None, start):
            yield f"{name} is not at the start of {links[0].label}"
        for link, following in pairwise(links):
            node = self._nodes.get(link.to_node)
            meet = (
                None in (link.to_node, following.from_node) or link.to_node == following.from_node
            )
            is_banned = check_turns and (link.id, following.id) in self._task.scenario.banned_turns
            if not meet or is_banned or (node and not node.through):
                yield f"{name} cannot drive from {link.label} into {following.label}"

    def _drive(
        self, link_ids: Sequence[str], at_h: float, bus: VehicleType
    ) -> tuple[str | None, float]:
        for link_id in link_ids:
            self._on_link[link_id].append((at_h, at_h + self._task.scenario.window_h, bus.pce))
            at_h += self._link_h(link_id)
        return self._links[link_ids[-1]].to_node, at_h

    def _reachable(self, start: str | None) -> set[str | None]:
        onward = defaultdict(list)
        for link in self._links.values():
            if link.from_node and link.to_node:
                onward[link.from_node].append(link.to_node)
        reached, frontier = set[str | None](), [start or ""]
        while frontier:
            for node in set(onward[frontier.pop()]) - reached:
                reached.add(node)
                frontier += [node] * (node not in self._nodes or self._nodes[node].through)
        return reached

    def totals(self) -> Iterator[str]:
        task = self._task
        for group, used in Counter(vehicle.group for vehicle in self._timetable.vehicles).items():
            if used > task.fleet[group].count:
                yield f"group {group} lacks {used} vehicles"
        for crowd, people in task.people.items():
            gone, egress_h = 0, task.cost_end(self._crowds[crowd].egress_h)
            for depart_h, passengers in sorted(self._departures[crowd]):
                gone += passengers
                if depart_h < egress_h * gone / max(people, 1) - _SLACK_H:
                    yield f"people leave for {crowd!r} before they reach the kerb"
            if gone != people:
                yield f"{gone} of {people} people are carried to {crowd!r}"
        for node in self._nodes.values():
            if _most_at_once(self._in_bay[node.id]) > (node.bays or math.inf):
                yield f"{node.id!r} has too few bays"
            if (
                node.shelter_capacity is not None
                and self._sheltered[node.id] > node.shelter_capacity
            ):
                yield f"{node.id!r} has too few places"
        for link_id, spans in self._on_link.items():
            link = self._links[link_id]
            if (
                link.capacity is not None
                and _most_at_once(spans) > task.supply_end(link.room) + 1e-6
            ):
                yield f"{link.label} has too little room"
