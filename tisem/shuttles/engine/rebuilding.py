"""Ruin and recreate: take away the rides of some neighbours, and give them the cheapest again."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.chance import below, tolerated, uniform
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.inserting import Insertion, find_offer, take_offer, tour_cost
from tisem.shuttles.engine.tours import Tours, Town, copy_tour, reckon
from tisem.shuttles.units import NEVER


class Course:
    """The first five are set by the caller."""

    temperature_ms: float
    most_ruined: int  # parties
    whole_trip_chance: float
    split_ms: float
    limit_below_best: float
    best_ms: int
    gains: int


class Loose:
    """Of a party."""

    people: int  # with no ride
    is_ruined: bool
    party: int  # not of this party: the column lists those with people loose
    rank: float


class Rebuilder(NamedTuple):
    course: Table[Course]
    tours: Tours
    kept: Tours
    best: Tours
    insertion: Insertion
    kept_room: Ints
    loose: Table[Loose]
    is_touched: Ints  # by vehicle


@compiled
def rebuild(town: Town, builder: Rebuilder, times: int) -> None:
    tours, need, course = builder.tours, builder.insertion.need[0], builder.course[0]
    for vehicle in range(len(tours.vehicles)):
        reckon(town, tours, vehicle)
        copy_tour(tours, builder.kept, vehicle)
    for _ in range(times):
        for stop in range(len(builder.kept_room)):
            builder.kept_room[stop] = builder.insertion.room[stop]
        change = 0.0 if _recreate(town, builder, _ruin(town, builder)) else float(NEVER) ** 2
        for vehicle in range(len(tours.vehicles)):
            if builder.is_touched[vehicle]:
                change += tour_cost(tours.vehicles[vehicle], need, 0)
                change -= tour_cost(builder.kept.vehicles[vehicle], need, 0)
        _conclude(builder, change <= tolerated(builder.insertion.rng, course.temperature_ms))


@compiled
def _conclude(builder: Rebuilder, is_kept: bool) -> None:
    course, tours, last_ms = builder.course[0], builder.tours, 0
    for vehicle in range(len(tours.vehicles)):
        if builder.is_touched[vehicle] and is_kept:
            copy_tour(tours, builder.kept, vehicle)
        elif builder.is_touched[vehicle]:
            copy_tour(builder.kept, tours, vehicle)
        tour, builder.is_touched[vehicle] = tours.vehicles[vehicle], 0
        last_ms = max(last_ms, (tour.finish_ms + 100 * tour.overwork_ms) * (tour.halts > 0))
    for stop in range(0 if is_kept else len(builder.kept_room)):
        builder.insertion.room[stop] = builder.kept_room[stop]
    if last_ms < course.best_ms:
        course.best_ms, course.gains = last_ms, course.gains + 1
        builder.insertion.need[0].limit_ms = int(last_ms * (1 - course.limit_below_best))
        for vehicle in range(len(tours.vehicles)):
            copy_tour(tours, builder.best, vehicle)


@compiled
def _seed(builder: Rebuilder) -> int:
    """A party, often of the later of some vehicles."""
    tours, rng, pick = builder.tours, builder.insertion.rng, NONE
    for _ in range(1 + below(rng, 2) * below(rng, len(tours.vehicles))):
        vehicle = below(rng, len(tours.vehicles))
        is_later = (
            pick == NONE or tours.vehicles[vehicle].finish_ms > tours.vehicles[pick].finish_ms
        )
        pick = vehicle if tours.vehicles[vehicle].rides and is_later else pick
    if pick == NONE:
        return below(rng, len(builder.loose))
    return tours.rides[pick * tours.size + below(rng, tours.vehicles[pick].rides)].party


@compiled
def _ruin(town: Town, builder: Rebuilder) -> int:
    """Returns how many parties have people loose."""
    tours, course, rng, seed = (
        builder.tours,
        builder.course[0],
        builder.insertion.rng,
        _seed(builder),
    )
    ruined, count = 1 + below(rng, min(course.most_ruined, len(town.parties))), 0
    for rank in range(ruined):
        builder.loose[town.neighbours[seed, rank]].is_ruined = True
    whole_chance = 2 * course.whole_trip_chance * uniform(rng)
    for vehicle in range(len(tours.vehicles)):
        base, row = vehicle * tours.size, vehicle * tours.size
        while row < base + tours.vehicles[vehicle].rides:
            ride = tours.rides[row]
            if (
                builder.loose[ride.party].is_ruined
                and uniform(rng) < town.parties[ride.party].ruin_chance
            ):
                trip = tours.halts[ride.on].first if uniform(rng) < whole_chance else NONE
                count = _take_away(builder, vehicle, row, trip, count)
            else:
                row += 1
        if builder.is_touched[vehicle]:
            reckon(town, tours, vehicle)
    for rank in range(ruined):
        builder.loose[town.neighbours[seed, rank]].is_ruined = False
    return count


@compiled
def _take_away(builder: Rebuilder, vehicle: int, chosen: int, trip: int, count: int) -> int:
    """One ride, and any others of that trip."""
    tours, base, builder.is_touched[vehicle] = builder.tours, vehicle * builder.tours.size, 1
    tour = tours.vehicles[vehicle]
    for row in range(base + tour.rides - 1, base - 1, -1):
        ride = tours.rides[row]
        if row == chosen or tours.halts[ride.on].first == trip:
            if not builder.loose[ride.party].people:
                builder.loose[count].party, count = ride.party, count + 1
            builder.loose[ride.party].people += ride.people
            builder.insertion.room[tours.halts[ride.off].stop] += ride.people
            tour.rides -= 1
            tours.rides[row] = tours.rides[base + tour.rides]
    return count


@compiled
def _recreate(town: Town, builder: Rebuilder, count: int) -> bool:
    """In any order, or the largest or the farthest first. Returns whether all have a ride."""
    loose, need, rng = builder.loose, builder.insertion.need[0], builder.insertion.rng
    order, is_whole = below(rng, 4), True
    for row in range(count):
        people, party = loose[loose[row].party].people, town.parties[loose[row].party]
        size = 1.0 if order == 0 else people if order == 1 else party.ms_per_person * people
        loose[row].rank = (size if order < 3 else party.ms_per_person) * uniform(rng)
    need.split_ms = builder.course[0].split_ms * 2 * uniform(rng)
    for left in range(count, 0, -1):
        pick = 0
        for row in range(left):
            pick = row if loose[row].rank > loose[pick].rank else pick
        need.party = loose[pick].party
        loose[pick].party, loose[pick].rank = loose[left - 1].party, loose[left - 1].rank
        need.people, loose[need.party].people = loose[need.party].people, 0
        while need.people and is_whole:
            is_whole = find_offer(town, builder.tours, builder.insertion)
            if is_whole:
                builder.is_touched[builder.insertion.offers[0].vehicle] = 1
                take_offer(town, builder.tours, builder.insertion)
    return is_whole
