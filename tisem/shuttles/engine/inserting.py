"""The cheapest way to give some of a party a ride: on a trip that there is, or on a new one."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.chance import uniform
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tours import Tour, Tours, Town, ends_a_trip, open_halt, reckon
from tisem.shuttles.units import NEVER

_OVERLOOKED = 0.02  # the chance that a way is passed over, which varies what is rebuilt


class Offer:
    """Rows are those of the tour as it stands. A new halt goes ahead of its row."""

    vehicle: int
    on: int
    off: int
    is_new_on: bool
    is_new_off: bool
    goal: int
    people: int
    cost: float


class Need:
    party: int
    people: int
    split_ms: float  # charged for leaving some behind
    limit_ms: int
    overrun_weight: float


class Insertion(NamedTuple):
    need: Table[Need]
    offers: Table[Offer]  # the best, and the one that is being tried
    room: Ints  # by stop
    stops: Ints  # of the trip that is being tried
    rng: Ints


@compiled
def tour_cost(tour: Tour, need: Need, more_ms: int) -> float:
    overrun_ms = max(0, tour.finish_ms + more_ms - need.limit_ms) if tour.halts or more_ms else 0
    overwork_ms = max(tour.overwork_ms, tour.busy_ms + more_ms - tour.shift_ms)
    return tour.busy_ms + more_ms + need.overrun_weight * (overrun_ms + 3.0 * overwork_ms)


@compiled
def line_of(town: Town, stops: Ints, count: int) -> int:
    """The first that has these among its stops, in order, or NONE."""
    for line in range(len(town.first_line_stop) - 1):
        found = 0
        for row in range(town.first_line_stop[line], town.first_line_stop[line + 1]):
            found += found < count and town.line_stops[row] == stops[found]
        if found == count:
            return line
    return NONE


@compiled
def _stop_at(town: Town, tours: Tours, vehicle: int, row: int) -> int:
    """Before its first halt is where a tour starts, and after its last is anywhere."""
    position = row - vehicle * tours.size
    if position < 0:
        return tours.vehicles[vehicle].start
    return tours.halts[row].stop if position < tours.vehicles[vehicle].halts else town.anywhere


@compiled
def _longer_ms(town: Town, tours: Tours, offer: Offer, party: int) -> int:
    bus, here = tours.vehicles[offer.vehicle].bus, town.parties[party].stop
    on_ms, off_ms = town.boarding_ms[bus, party], town.alighting_ms[bus, party]
    on_ms = on_ms if offer.is_new_on else max(0, on_ms - tours.halts[offer.on].on_ms)
    off_ms = off_ms if offer.is_new_off else max(0, off_ms - tours.halts[offer.off].off_ms)
    longer_ms, travel_ms = on_ms + off_ms, town.travel_ms
    if offer.is_new_on:
        before = _stop_at(town, tours, offer.vehicle, offer.on - 1)
        after = _stop_at(town, tours, offer.vehicle, offer.on)
        longer_ms += (
            travel_ms[bus, before, here]
            + travel_ms[bus, here, after]
            - travel_ms[bus, before, after]
        )
    if offer.is_new_off:
        follows_on = offer.is_new_on and offer.on == offer.off
        before = here if follows_on else _stop_at(town, tours, offer.vehicle, offer.off - 1)
        after = _stop_at(town, tours, offer.vehicle, offer.off)
        longer_ms += travel_ms[bus, before, offer.goal] + travel_ms[bus, offer.goal, after]
        longer_ms -= travel_ms[bus, before, after]
    return longer_ms


@compiled
def _is_allowed(town: Town, tours: Tours, insertion: Insertion, first: int, end: int) -> bool:
    """The calls that the trip in those rows would have."""
    offer, count = insertion.offers[1], 0
    for row in range(first, end + 1):
        if offer.is_new_on and row == offer.on:
            insertion.stops[count], count = town.parties[insertion.need[0].party].stop, count + 1
        if offer.is_new_off and row == offer.off:
            insertion.stops[count], count = offer.goal, count + 1
        if row < end:
            insertion.stops[count], count = tours.halts[row].stop, count + 1
    return count <= town.most_calls or line_of(town, insertion.stops, count) != NONE


@compiled
def _consider(
    town: Town, tours: Tours, insertion: Insertion, places: int, first: int, end: int
) -> None:
    """The offer that is being tried. With no rows from `first` to `end`, it mixes nothing."""
    need, offer = insertion.need[0], insertion.offers[1]
    offer.people = min(places, need.people, insertion.room[offer.goal])
    if offer.people <= 0:
        return
    tour, left = tours.vehicles[offer.vehicle], need.people - offer.people
    offer.cost = tour_cost(tour, need, _longer_ms(town, tours, offer, need.party)) - tour_cost(
        tour, need, 0
    )
    offer.cost += need.split_ms + left * town.parties[need.party].ms_per_person if left else 0.0
    is_cheaper = offer.cost < insertion.offers[0].cost and uniform(insertion.rng) > _OVERLOOKED
    if is_cheaper and (first == end or _is_allowed(town, tours, insertion, first, end)):
        insertion.offers[0] = offer


@compiled
def _free_places(town: Town, tours: Tours, bus: int, party: int, row: int) -> int:
    halt = tours.halts[row]
    return town.places[bus, party] - (
        halt.wheeled if town.parties[party].is_wheeled else halt.seated
    )


@compiled
def _try_joining(town: Town, tours: Tours, insertion: Insertion, first: int, end: int) -> None:
    offer, number, halts = insertion.offers[1], insertion.need[0].party, tours.halts
    party, bus = town.parties[number], tours.vehicles[offer.vehicle].bus
    may_grow = end - first < town.most_calls or len(town.line_stops) > 0
    for on in range(first, end):
        offer.on, offer.is_new_on = on, halts[on].stop != party.stop or on == end - 1
        if offer.is_new_on and (
            not may_grow
            or halts[on].stop == party.stop
            or (on > first and halts[on - 1].stop == party.stop)
        ):
            continue
        places = town.places[bus, number]
        for off in range(on + (not offer.is_new_on), end + 1):
            if off > first:
                places = min(places, _free_places(town, tours, bus, number, off - 1))
            for goal in range(
                party.first_goal, party.end_goal if off > first and places > 0 else 0
            ):
                offer.off, offer.goal = off, town.goals[goal]
                offer.is_new_off = off == end or halts[off].stop != offer.goal
                if not offer.is_new_off or (may_grow and halts[off - 1].stop != offer.goal):
                    _consider(town, tours, insertion, places, first, end)


@compiled
def _try_tour(town: Town, tours: Tours, insertion: Insertion, vehicle: int) -> None:
    offer, number, base = insertion.offers[1], insertion.need[0].party, vehicle * tours.size
    party, tour, offer.vehicle = town.parties[number], tours.vehicles[vehicle], vehicle
    for row in range(base, base + tour.halts):
        tours.halts[row].note = 0
    # A trip that has some of the party already can only take more of it on the same ride.
    for row in range(base, base + tour.rides):
        ride, places = tours.rides[row], town.places[tour.bus, number]
        if ride.party == number:
            offer.on, offer.off, offer.goal = ride.on, ride.off, tours.halts[ride.off].stop
            offer.is_new_on = offer.is_new_off = False
            for leg in range(ride.on, ride.off):
                places = min(places, _free_places(town, tours, tour.bus, number, leg))
            tours.halts[tours.halts[ride.on].first].note = 1
            _consider(town, tours, insertion, places, 0, 0)
    for row in range(base, base + tour.halts + 1):
        if row == base or ends_a_trip(tours.halts[row - 1]):
            for goal in range(party.first_goal, party.end_goal):
                offer.on, offer.off, offer.goal = row, row, town.goals[goal]
                offer.is_new_on = offer.is_new_off = True
                _consider(town, tours, insertion, town.places[tour.bus, number], 0, 0)
            if row > base and not tours.halts[tours.halts[row - 1].first].note:
                _try_joining(town, tours, insertion, tours.halts[row - 1].first, row)


@compiled
def find_offer(town: Town, tours: Tours, insertion: Insertion) -> bool:
    """Leaves the best in the first of `offers`, if there is any."""
    insertion.offers[0].cost = NEVER / 2
    for vehicle in range(len(tours.vehicles)):
        tour = tours.vehicles[vehicle]
        has_rows = max(tour.halts + 2, tour.rides + 1) <= tours.size
        if has_rows and town.places[tour.bus, insertion.need[0].party]:
            _try_tour(town, tours, insertion, vehicle)
    return insertion.offers[0].cost < NEVER / 2


@compiled
def take_offer(town: Town, tours: Tours, insertion: Insertion) -> None:
    offer, need = insertion.offers[0], insertion.need[0]
    tour, base = tours.vehicles[offer.vehicle], offer.vehicle * tours.size
    if offer.is_new_off:
        open_halt(tours, offer.vehicle, offer.off, offer.goal)
    if offer.is_new_on:
        open_halt(tours, offer.vehicle, offer.on, town.parties[need.party].stop)
    on, off, row = offer.on, offer.off + offer.is_new_on, base
    while row < base + tour.rides and not (
        tours.rides[row].party == need.party and tours.rides[row].on == on
    ):
        row += 1
    ride = tours.rides[row]
    if row == base + tour.rides:
        ride.party, ride.on, ride.off, ride.people, tour.rides = (
            need.party,
            on,
            off,
            0,
            tour.rides + 1,
        )
    ride.people += offer.people
    need.people -= offer.people
    insertion.room[offer.goal] -= offer.people
    reckon(town, tours, offer.vehicle)
