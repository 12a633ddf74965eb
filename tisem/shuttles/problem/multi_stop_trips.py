"""Multi-stop trips that need no search: along each line, and for crowds that go the same way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Loading
from tisem.shuttles.problem.routing import Links
from tisem.shuttles.problem.ways import MultiStopTrip
from tisem.shuttles.units import NEVER

Journey = tuple[int, int, int]  # a crowd, and where among some stops it gets on and off


def listed_multi_stop_trips(operation: Operation) -> Iterator[MultiStopTrip]:
    """Yield a trip for each line or pair of places, wave of crowds and type, if crowds share it.

    A trip that meets a road change comes a second time, by a detour.
    """
    scenario = operation.task.scenario
    sharing = defaultdict(list)
    crowds = {
        number: each
        for number, each in enumerate(scenario.destinations)
        if each.finds_paths and operation.people[number]
    }
    for line in scenario.lines:
        journeys = []
        for number, each in crowds.items():
            on = (
                line.stops.index(each.from_node)
                if each.from_node in line.stops
                else len(line.stops)
            )
            offs = [n for n, stop in enumerate(line.stops) if n > on and stop in each.to_nodes]
            journeys += [(number, on, off) for off in offs[:1]]
        yield from _trips_along(operation, line.stops, journeys, line.id)
    for number, each in crowds.items() if scenario.options.max_stops else ():
        sharing[each.from_node, each.to_nodes[0]].append((number, 0, 1))
    for (start, goal), journeys in sharing.items():
        line_id = next((line.id for line in scenario.lines if line.runs(start, goal)), None)
        yield from _trips_along(operation, (str(start), goal), journeys, line_id)


def _waves(operation: Operation, journeys: list[Journey]) -> Iterator[list[Journey]]:
    """Group journeys into waves, whose crowds are at the kerb at the same time."""
    crowds = operation.crowds
    wave = list[Journey]()
    until_ms = 0
    for journey in sorted(journeys, key=lambda journey: crowds.ready_ms[journey[0]]):
        if wave and crowds.ready_ms[journey[0]] > until_ms:
            yield wave
            wave = []
        wave.append(journey)
        soon_ms = crowds.all_there_ms[journey[0]] + operation.drive_ms.mean()
        until_ms = max(until_ms, soon_ms)
    yield wave


def _trips_along(
    operation: Operation, stops: Sequence[str], journeys: list[Journey], line: str | None
) -> Iterator[MultiStopTrip]:
    for wave in _waves(operation, journeys):
        for bus in np.unique(operation.bus_of).tolist():
            own = sorted((j for j in wave if operation.places[bus, j[0]]), key=lambda j: j[1:])
            calls = sorted({call for _, *ends in own for call in ends})
            nodes = tuple(stops[call] for call in calls)
            size_class = int(operation.size_class_of[bus])
            legs_ms = [
                operation.ways.routing.times_ms(size_class, a, [b]) for a, b in pairwise(nodes)
            ]
            shares = _seat_shares(operation, bus, own, len(stops))
            if len(own) > 1 and min(shares) and all(0 < ms < NEVER for ms in legs_ms):
                loadings = (
                    Loading(crowd, calls.index(on), calls.index(off), most)
                    for (crowd, on, off), most in zip(own, shares, strict=True)
                )
                trip = MultiStopTrip(nodes, tuple(loadings), line, size_class)
                yield trip
                if detours := _round_all_changes(operation, trip):
                    yield trip._replace(detours=detours)


def _round_all_changes(operation: Operation, trip: MultiStopTrip) -> tuple[tuple[int, Links], ...]:
    """Return a detour for each of a trip's legs that meets a road change, and can go round it."""
    detours = []
    for rank, ends in enumerate(pairwise(trip.nodes)):
        _, *others = operation.ways.routing.worth_trying(trip.size_class, *ends, 1)
        if others:
            detours.append((rank, others[-1]))
    return tuple(detours)


def _seat_shares(operation: Operation, bus: int, journeys: list[Journey], stops: int) -> list[int]:
    """Share a vehicle's places among journeys by their crowds' sizes, as the legs allow."""
    crowds = operation.task.scenario.destinations
    riding = np.zeros((2, 2, stops), int)
    for crowd, on, off in journeys:
        riding[:, int(crowds[crowd].wheelchair), on:off] += [[operation.people[crowd]], [1]]
    shares = []
    for crowd, on, off in journeys:
        people, sharers = riding[:, int(crowds[crowd].wheelchair), on:off]
        own = operation.people[crowd]
        places = operation.places[bus, crowd]
        fair = np.where(people <= places, own, 1 + (places - sharers) * own // people)
        shares.append(int(fair.min()) * bool(places >= sharers.max()))
    return shares
