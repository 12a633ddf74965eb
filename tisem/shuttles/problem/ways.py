"""Where vehicles can drive: each crowd's stop patterns, and the empty runs between them."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Ints, Mask
from tisem.core.deadline import Deadline
from tisem.network.routes import routes_per_goal
from tisem.schemas.kinds.common.past import Whereabouts
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import Destination, Path
from tisem.shuttles.problem.patterns import Loading, Pattern, Run, Stand, Venue, Way, line_key
from tisem.shuttles.problem.routing import Links, Routing
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER, to_ms


class MultiStopTrip(NamedTuple):
    """The calls and loadings of a pattern that is not plain, before it has a number."""

    nodes: tuple[str, ...]
    loadings: tuple[Loading, ...]
    line: str | None
    size_class: int
    # The links of each leg that does not take the fastest way, with the leg's rank in the trip.
    detours: tuple[tuple[int, Links], ...] = ()


class Ways:
    """A task's patterns and empty runs.

    Tasks that differ only in their crowds, vehicles' numbers or limits can share them.
    """

    def __init__(self, task: ShuttleTask, deadline: Deadline) -> None:
        self._task = task
        self.routing = Routing(task, deadline)
        scenario = task.scenario
        self.links = self.routing.links
        self.size_class_of = self.routing.size_class_of
        self._venues: dict[Venue, int] = {}
        self._stands: dict[Stand, int] = {}
        self.patterns = [
            pattern
            for crowd, each in enumerate(scenario.destinations)
            for path in each.paths or self._found_paths(each)
            for pattern in self._plain_patterns(crowd, each, path)
        ]
        self.plain_count = len(self.patterns)
        self.multi_stop_numbers: dict[MultiStopTrip, int] = {}
        self.depots = list(dict.fromkeys(bus.depot for bus in scenario.vehicle_types if bus.depot))
        starts = [*(group.node for group in task.fleet), *self.depots]
        self.stand_at = {node: self._stand(Stand(node)) for node in starts}
        self.stand_after_trip = {  # by group
            group: self._stand(self._stand_after(own, task.fleet[group].node))
            for group, own in (task.past.vehicles if task.past else {}).items()
            if own.last_trip
        }
        self._other_goals: list[str] = []
        self._list_places()

    def _list_places(self) -> None:
        self.venues = list(self._venues)
        self.stands = list(self._stands)
        self.goals = [*(venue.node for venue in self.venues), *self.depots, *self._other_goals]
        self._runs: dict[tuple[Run, int], list[Way]] = {}
        for name in ("run_ms", "empty_ms", "takes_no_road"):
            vars(self).pop(name, None)

    def with_runs_between(self, nodes: Iterable[str]) -> "Ways":
        """Return a copy in which each of these nodes is in `stand_at`, and among the goals."""
        more = copy(self)
        more._stands = dict(self._stands)
        more.stand_at = self.stand_at | {node: more._stand(Stand(node)) for node in nodes}
        more._other_goals = [node for node in more.stand_at if node and node not in self.goals]
        more._list_places()
        return more

    def with_multi_stop_trips(self, trips: Iterable[MultiStopTrip]) -> "Ways":
        """Return a copy with a pattern for each new trip. The other patterns keep their numbers."""
        more = copy(self)
        more._venues = dict(self._venues)
        more._stands = dict(self._stands)
        more.patterns = list(self.patterns)
        more.multi_stop_numbers = dict(self.multi_stop_numbers)
        for trip in trips:
            if trip in more.multi_stop_numbers:
                continue
            more.multi_stop_numbers[trip] = len(more.patterns)
            nodes, loadings, line, size_class, detours = trip
            found = [self.routing.fastest(size_class, *ends) for ends in pairwise(nodes)]
            for rank, links in detours:
                found[rank] = links
            name = f"{line or 'round'}-{len(more.patterns) - self.plain_count + 1}"
            legs = tuple(map(self.routing.way, found))
            more.patterns.append(more._pattern(name, nodes, legs, loadings, line, Stand(nodes[-1])))
        more._list_places()
        return more

    def _found_paths(self, each: Destination) -> list[Path]:
        wanted = routes_per_goal(each, self._task.scenario.options)
        routing = self.routing
        start = each.from_node
        found = dict[tuple[str, ...], None]()
        for goal in each.to_nodes:
            ways = [
                w
                for size_class in routing.size_classes
                for w in routing.worth_trying(size_class, start, goal, wanted)
            ]
            found |= dict.fromkeys(ways or [routing.least_blocked(start, goal)])
        found |= dict.fromkeys(self._printed_routes.get(each.id, ()))
        return [Path(f"route-{number}", links) for number, links in enumerate(found, 1)]

    @cached_property
    def _printed_routes(self) -> dict[str | None, list[tuple[str, ...]]]:
        """Return the routes of the plain trips on drivers' cards, by crowd."""
        routes = defaultdict(list)
        for own in self._task.past.vehicles.values() if self._task.past else ():
            for trip in own.card:
                routes[trip.sole_crowd].append(trip.links)
        return routes

    def _stand_after(self, own: Whereabouts, node: str | None) -> Stand:
        """Return a vehicle's stand after its last trip, with any line or return that binds it."""
        trip = own.last_trip
        scenario = self._task.scenario
        assert trip is not None
        stand = Stand(node)
        nodes = tuple(call.node for call in trip.calls)
        if trip.sole_crowd and not own.has_run_on:
            crowd = next(each for each in scenario.destinations if each.id == trip.sole_crowd)
            given = (path for path in crowd.paths if path.links == trip.links)
            stand = self._stand_after_path(nodes[0], next(given, Path("", trip.links)))
        return stand._replace(
            line=line_key(trip.line, nodes) if scenario.options.keep_to_line else None
        )

    def _stand_after_path(self, start: str | None, path: Path) -> Stand:
        goal = self.links[path.links[-1]].to_node
        if path.return_h is not None:
            return Stand(goal, (start, to_ms(self._task.cost_end(path.return_h))), is_given=True)
        if not self.routing.has_way(goal, start):
            return Stand(goal, (start, self.routing.way(path.links).duration_ms))
        return Stand(goal)

    def _stand(self, stand: Stand) -> int:
        return self._stands.setdefault(stand, len(self._stands))

    def _plain_patterns(self, crowd: int, each: Destination, path: Path) -> list[Pattern]:
        start = each.from_node or self.links[path.links[0]].from_node
        goal = self.links[path.links[-1]].to_node
        way = self.routing.way(path.links)
        stand = self._stand_after_path(start, path)
        if goal is None and len(each.to_nodes) == 1:
            goal = each.to_nodes[0]
        return [
            self._pattern(path.id, (start, goal), (way,), (Loading(crowd),), line, stand)
            for line in self._lines_between(start, goal)
        ]

    def _lines_between(self, start: str | None, goal: str | None) -> list[str | None]:
        """List the lines that a trip may count as being on. None stands for no line.

        The choice matters only where vehicles keep to one. A vehicle on no line may then also carry
        people back between the same two places.
        """
        scenario = self._task.scenario
        lines: list[str | None] = [line.id for line in scenario.lines if line.runs(start, goal)]
        if not (lines and scenario.options.keep_to_line):
            return lines[:1] or [None]
        has_crowd_back = any(
            each.from_node in (goal, None) and (start in each.to_nodes or not each.to_nodes)
            for each in scenario.destinations
        )
        return [*lines, None] if has_crowd_back else lines

    def _pattern(
        self,
        name: str,
        nodes: tuple[str | None, ...],
        legs: tuple[Way, ...],
        loadings: tuple[Loading, ...],
        line: str | None,
        stand: Stand,
    ) -> Pattern:
        scenario = self._task.scenario
        kept_to = line_key(line, nodes) if scenario.options.keep_to_line else None
        venue = Venue(nodes[0], scenario.destinations[loadings[0].crowd].boarding_h, kept_to)
        number = self._venues.setdefault(venue, len(self._venues))
        return Pattern(
            name, nodes, legs, loadings, line, number, self._stand(stand._replace(line=kept_to))
        )

    @cached_property
    def run_ms(self) -> Ints:
        """Return the time of the fastest empty run, or NEVER, by size class, stand and goal."""
        routing = self.routing
        venues = len(self.venues)
        run_ms = np.full((len(routing.size_classes), len(self.stands), len(self.goals)), NEVER)
        for number, stand in enumerate(self.stands):
            runs_ms = run_ms[:, number]
            if stand.node is not None:
                runs_ms[:] = [
                    routing.times_ms(g, stand.node, self.goals) for g in routing.size_classes
                ]
            if stand.is_given or stand.node is None:
                runs_ms[:, :venues] = NEVER if stand.returns else 0
            if stand.returns:
                is_back = [venue.node == stand.returns[0] for venue in self.venues]
                runs_ms[:, np.flatnonzero(is_back)] = stand.returns[1]
            if stand.line is not None:
                runs_ms[:, np.flatnonzero([v.line != stand.line for v in self.venues])] = NEVER
        return run_ms

    @cached_property
    def empty_ms(self) -> Ints:
        """Return the part of `run_ms` whose goals are venues."""
        return self.run_ms[:, :, : len(self.venues)]

    @cached_property
    def takes_no_road(self) -> Mask:
        """Say, by stand and goal, whether the vehicle is there already or returns off the map."""
        goals = np.array(self.goals, object)
        is_venue = np.arange(len(self.goals)) < len(self.venues)
        return np.array(
            [
                (goals == stand.node)
                | (stand.node is None)
                | (is_venue & (goals == stand.returns[0]) if stand.returns else False)
                for stand in self.stands
            ]
        )

    @property
    def runs_worth_tracing(self) -> list[Run]:
        """Return every possible empty run, or none if there are too many to trace at once."""
        is_few = self.run_ms.size <= TUNING.most_runs_traced_at_once
        return list(map(Run._make, np.argwhere(self.run_ms < NEVER).tolist())) if is_few else []

    def empty_runs(self, run: Run, wanted: int = 1) -> list[Way]:
        """Return ways for an empty run, the fastest first. The run must be possible."""
        if (run, wanted) not in self._runs:
            if self.takes_no_road[run.stand, run.goal]:
                self._runs[run, wanted] = [Way((), int(self.run_ms[run]))]
            else:
                ends = self.stands[run.stand].node, self.goals[run.goal]
                found = self.routing.worth_trying(run.size_class, *ends, wanted)
                self._runs[run, wanted] = list(map(self.routing.way, found))
        return self._runs[run, wanted]

    def forced_entry_ms(self, run: Run, link_id: str) -> int | None:
        """Return how soon an empty run enters a link, or None if it can avoid the link."""
        fastest = self.empty_runs(run)[0]
        ends = (self.stands[run.stand].node, self.goals[run.goal])
        if link_id not in fastest.roads or self.routing.can_avoid(run.size_class, *ends, link_id):
            return None
        return fastest.entry_ms(link_id)
