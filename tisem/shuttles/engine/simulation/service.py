"""Each crowd's departures in order, and how well they keep its promises."""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import Table
from tisem.shuttles.engine.tables.problem import Problem, Visit
from tisem.shuttles.engine.timing.arrivals import kerb_ms, people_by
from tisem.shuttles.units import MS_PER_H, NEVER

# These are charged as if they were waiting, to steer a search away from them.
_LEFT_BEHIND_MS = 2 * MS_PER_H  # for each person
_EMPTY_TRIP_MS = 10 * MS_PER_H


class Departure:
    crowd: int
    at_ms: int
    arrive_ms: int
    seats: int
    most: int  # people that it takes. After a simulation, this is its load
    trip: int
    came: int  # people who had reached the kerb by then
    overdue: int  # people who came so long before that they should have left


class Service:
    """One crowd's part of the board, and what its departures come to."""

    first_departure: int
    end_departure: int
    end_row: int  # up to which there is room for more
    waiting_ms: float  # the sum of people's departure times
    broken_ms: int  # the sum of how far each promise is broken
    strain_ms: int  # the same for every departure that breaks one, which gives a search more to see


class DepartureBoard(NamedTuple):
    services: Table[Service]  # by crowd
    departures: Table[Departure]


@compiled
def describe_departure(
    problem: Problem,
    bus: int,
    row: int,
    visits: Table[Visit],
    call_to_visit: int,
    departure: Departure,
) -> None:
    """Fill in the departure of one loading. A call's visit is `call_to_visit` rows after it."""
    loading = problem.loadings[row]
    departure.crowd = loading.crowd
    departure.at_ms = visits[loading.boarding_call + call_to_visit].end_ms
    departure.arrive_ms = visits[loading.alighting_call + call_to_visit].start_ms
    departure.seats = departure.most = problem.seats[bus, row]


@compiled
def clear_board(board: DepartureBoard) -> None:
    """Share out the board's rows. Each service's `end_row` must say how many it expects."""
    services = board.services
    spare = len(board.departures)
    for crowd in range(len(services)):
        spare -= services[crowd].end_row
    first = 0
    for crowd in range(len(services)):
        service = services[crowd]
        service.first_departure = service.end_departure = first
        first = service.end_row = first + service.end_row + spare // len(services)


@compiled
def add_departure(problem: Problem, board: DepartureBoard, departure: Departure) -> None:
    """Put a copy of a departure among its crowd's, in the order of time. There must be room."""
    crowd = problem.crowds[departure.crowd]
    departure.came = people_by(problem.points, crowd, departure.at_ms)
    departure.overdue = 0
    if crowd.most_wait_ms < NEVER:
        long_ago_ms = departure.at_ms - crowd.most_wait_ms - 1
        departure.overdue = people_by(problem.points, crowd, long_ago_ms)
    service = board.services[departure.crowd]
    rows = board.departures
    place = service.end_departure
    while place > service.first_departure and rows[place - 1].at_ms > departure.at_ms:
        rows[place] = rows[place - 1]
        place -= 1
    rows[place] = departure
    service.end_departure += 1


@compiled
def are_alike(one: Departure, other: Departure) -> bool:
    same_times = one.at_ms == other.at_ms and one.arrive_ms == other.arrive_ms
    return same_times and one.crowd == other.crowd and one.most == other.most


@compiled
def remove_departure(board: DepartureBoard, departure: Departure) -> None:
    """Take one that is like this departure off the board. There must be one."""
    service = board.services[departure.crowd]
    rows = board.departures
    service.end_departure -= 1
    place = service.end_departure
    while place > service.first_departure and not are_alike(rows[place], departure):
        place -= 1
    for row in range(place, service.end_departure):
        rows[row] = rows[row + 1]


@compiled
def assess_service(problem: Problem, board: DepartureBoard, number: int) -> None:
    """Fill in a crowd's waits and broken promises, if each departure takes all that it can."""
    crowd = problem.crowds[number]
    service = board.services[number]
    gone = worst_wait_ms = worst_headway_ms = worst_arrival_ms = strain_ms = 0
    waiting_ms = 0.0
    before_ms = crowd.before_ms
    for row in range(service.first_departure, service.end_departure):
        departure = board.departures[row]
        at_ms = departure.at_ms
        load = min(departure.most, departure.came - gone)
        if load <= 0:
            waiting_ms += _EMPTY_TRIP_MS
            continue
        if gone < departure.overdue or at_ms - before_ms > crowd.most_headway_ms:
            came_ms = kerb_ms(problem.points, crowd, gone + 1)
            over_wait_ms = max(0, at_ms - came_ms - crowd.most_wait_ms)
            over_headway_ms = max(0, at_ms - max(came_ms, before_ms) - crowd.most_headway_ms)
            worst_wait_ms = max(worst_wait_ms, over_wait_ms)
            worst_headway_ms = max(worst_headway_ms, over_headway_ms)
            strain_ms += over_wait_ms + over_headway_ms
        late_ms = max(0, departure.arrive_ms - crowd.arrive_by_ms)
        worst_arrival_ms = max(worst_arrival_ms, late_ms)
        strain_ms += late_ms + max(0, at_ms - crowd.leave_by_ms)
        waiting_ms += float(at_ms) * load
        gone += load
        before_ms = at_ms
    if gone < crowd.people:
        last_ms = max(before_ms, problem.points[crowd.end_point - 1].at_ms)
        waiting_ms += float(crowd.people - gone) * (last_ms + _LEFT_BEHIND_MS)
        strain_ms += _LEFT_BEHIND_MS
    late_leaving_ms = max(0, before_ms - crowd.leave_by_ms)
    service.waiting_ms = waiting_ms
    service.strain_ms = strain_ms
    service.broken_ms = worst_wait_ms + worst_headway_ms + worst_arrival_ms + late_leaving_ms
