"""Each crowd's departures in order, and the service that they give it."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.kerb import kerb_ms, people_by
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.units import MS_PER_H, NEVER

# What is charged, as if it were waiting, for a person left behind and for a trip with nobody on it.
_LEFT_BEHIND_MS, _EMPTY_TRIP_MS = 2 * MS_PER_H, 10 * MS_PER_H


class Departure:
    crowd: int
    at_ms: int
    arrive_ms: int
    seats: int
    most: int  # that it takes: in a night that has been simulated, its load
    trip: int
    # How many had come by then, and how many so long before that they should have left.
    came: int
    overdue: int


class Service:
    first_departure: int
    end_departure: int
    end_row: int  # up to which there is room for more
    waiting_ms: float  # the sum of people's departure times
    broken_ms: int  # the sum of how far each promise is broken
    strain_ms: int  # the same for every departure that breaks one, which gives a search more to see


class Lineup(NamedTuple):
    services: Table[Service]  # by crowd
    departures: Table[Departure]


@compiled
def make_room(lineup: Lineup) -> None:
    """Empties it. Each service's `end_row` must say how many departures are expected."""
    services, spare, first = lineup.services, len(lineup.departures), 0
    for crowd in range(len(services)):
        spare -= services[crowd].end_row
    for crowd in range(len(services)):
        service = services[crowd]
        service.first_departure = service.end_departure = first
        first = service.end_row = first + service.end_row + spare // len(services)


@compiled
def line_up(problem: Problem, lineup: Lineup, departure: Departure) -> None:
    """A copy of it. There must be room."""
    crowd, service = problem.crowds[departure.crowd], lineup.services[departure.crowd]
    rows, place = lineup.departures, service.end_departure
    departure.came, departure.overdue = people_by(problem.points, crowd, departure.at_ms), 0
    if crowd.most_wait_ms < NEVER:
        long_ago_ms = departure.at_ms - crowd.most_wait_ms - 1
        departure.overdue = people_by(problem.points, crowd, long_ago_ms)
    while place > service.first_departure and rows[place - 1].at_ms > departure.at_ms:
        rows[place], place = rows[place - 1], place - 1
    rows[place] = departure
    service.end_departure += 1


@compiled
def are_alike(one: Departure, other: Departure) -> bool:
    same_times = one.at_ms == other.at_ms and one.arrive_ms == other.arrive_ms
    return same_times and one.crowd == other.crowd and one.most == other.most


@compiled
def withdraw(lineup: Lineup, departure: Departure) -> None:
    service, rows = lineup.services[departure.crowd], lineup.departures
    place = service.end_departure = service.end_departure - 1
    while place > service.first_departure and not are_alike(rows[place], departure):
        place -= 1
    for row in range(place, service.end_departure):
        rows[row] = rows[row + 1]


@compiled
def judge(problem: Problem, lineup: Lineup, number: int) -> None:
    """Fills in a crowd's service, if each departure takes all that it can."""
    crowd, service = problem.crowds[number], lineup.services[number]
    gone = wait_ms = headway_ms = arrival_ms = strain_ms = 0
    waiting_ms, before_ms = 0.0, crowd.before_ms
    for row in range(service.first_departure, service.end_departure):
        departure = lineup.departures[row]
        at_ms, load = departure.at_ms, min(departure.most, departure.came - gone)
        if load <= 0:
            waiting_ms += _EMPTY_TRIP_MS
            continue
        if gone < departure.overdue or at_ms - before_ms > crowd.most_headway_ms:
            came_ms = kerb_ms(problem.points, crowd, gone + 1)
            over_ms = max(0, at_ms - came_ms - crowd.most_wait_ms)
            gap_ms = max(0, at_ms - max(came_ms, before_ms) - crowd.most_headway_ms)
            wait_ms, headway_ms = max(wait_ms, over_ms), max(headway_ms, gap_ms)
            strain_ms += over_ms + gap_ms
        late_ms = max(0, departure.arrive_ms - crowd.arrive_by_ms)
        strain_ms += late_ms + max(0, at_ms - crowd.leave_by_ms)
        arrival_ms, waiting_ms = max(arrival_ms, late_ms), waiting_ms + float(at_ms) * load
        gone, before_ms = gone + load, at_ms
    if gone < crowd.people:
        last_ms = max(before_ms, problem.points[crowd.end_point - 1].at_ms)
        waiting_ms += float(crowd.people - gone) * (last_ms + _LEFT_BEHIND_MS)
        strain_ms += _LEFT_BEHIND_MS
    service.waiting_ms, service.strain_ms = waiting_ms, strain_ms
    service.broken_ms = wait_ms + headway_ms + arrival_ms + max(0, before_ms - crowd.leave_by_ms)
