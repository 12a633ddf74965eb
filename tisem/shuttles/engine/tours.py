"""Duties as calls and rides, in which the calls of a trip can be chosen one by one.

A trip ends wherever its vehicle drives on empty. Times are the plain sum of drives and calls, so a
tour is only a proposal: its trips become patterns, which the simulation then times.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import IntCube, IntMatrix, Ints, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.units import NEVER


class Party:
    """A crowd. Its stop and goals index `travel_ms`."""

    stop: int
    first_goal: int
    end_goal: int
    is_wheeled: bool
    ready_ms: int
    ms_per_person: float  # about what it takes to move one
    ruin_chance: float  # for each of its rides


class Town(NamedTuple):
    parties: Table[Party]
    goals: Ints
    neighbours: IntMatrix  # [party, rank], itself first
    travel_ms: IntCube  # [bus, from, to]. The last stop stands for anywhere, and is no way off
    places: IntMatrix  # these three are [bus, party]
    boarding_ms: IntMatrix
    alighting_ms: IntMatrix
    first_line_stop: Ints
    line_stops: Ints
    most_calls: int  # off a line. With 0, such a trip is plain
    counts_arrival: bool
    anywhere: int


class Halt:
    stop: int
    seated: int  # these two are aboard as it leaves
    wheeled: int
    on_ms: int
    off_ms: int
    ready_ms: int
    first: int  # the halt at which its trip begins
    note: int  # for one step's own use


class Ride:
    party: int
    on: int
    off: int
    people: int


class Tour:
    bus: int
    start: int
    home: int
    ready_ms: int
    shift_ms: int
    halts: int
    rides: int
    finish_ms: int
    busy_ms: int
    overwork_ms: int


class Tours(NamedTuple):
    """Each vehicle has `size` rows of halts and of rides, from `vehicle × size` on."""

    vehicles: Table[Tour]
    halts: Table[Halt]
    rides: Table[Ride]
    size: int


@compiled
def copy_tour(source: Tours, target: Tours, vehicle: int) -> None:
    target.vehicles[vehicle], base = source.vehicles[vehicle], vehicle * source.size
    for row in range(base, base + source.vehicles[vehicle].halts):
        target.halts[row] = source.halts[row]
    for row in range(base, base + source.vehicles[vehicle].rides):
        target.rides[row] = source.rides[row]


@compiled
def ends_a_trip(halt: Halt) -> bool:
    return not (halt.seated or halt.wheeled)


@compiled
def open_halt(tours: Tours, vehicle: int, row: int, stop: int) -> None:
    """A new one, ahead of the one in that row."""
    tour, base = tours.vehicles[vehicle], vehicle * tours.size
    for later in range(base + tour.halts, row, -1):
        tours.halts[later] = tours.halts[later - 1]
    tours.halts[row].stop, tour.halts = stop, tour.halts + 1
    for number in range(base, base + tour.rides):
        ride = tours.rides[number]
        ride.on, ride.off = ride.on + (ride.on >= row), ride.off + (ride.off >= row)


@compiled
def _drop_idle_halts(tours: Tours, vehicle: int) -> None:
    """Two in a row at one stop, on one trip, become one."""
    tour, halts, base = tours.vehicles[vehicle], tours.halts, vehicle * tours.size
    for row in range(base, base + tour.halts):
        halts[row].note = halts[row].first = 0
    for number in range(base, base + tour.rides):
        ride = tours.rides[number]
        halts[ride.on].note = halts[ride.off].note = 1
        halts[ride.on].first += 1
        halts[ride.off].first -= 1
    end, aboard = base, 0
    for row in range(base, base + tour.halts):
        if halts[row].note and not (aboard and halts[end - 1].stop == halts[row].stop):
            halts[end].stop, end = halts[row].stop, end + 1
        aboard, halts[row].note = aboard + halts[row].first, end - 1
    for number in range(base, base + tour.rides):
        ride = tours.rides[number]
        ride.on, ride.off = halts[ride.on].note, halts[ride.off].note
    tour.halts = end - base


@compiled
def reckon(town: Town, tours: Tours, vehicle: int) -> None:
    """Works out a tour's halts and times from its rides."""
    _drop_idle_halts(tours, vehicle)
    tour, halts, base = tours.vehicles[vehicle], tours.halts, vehicle * tours.size
    for row in range(base, base + tour.halts):
        halt = halts[row]
        halt.seated = halt.wheeled = halt.on_ms = halt.off_ms = halt.ready_ms = 0
    for number in range(base, base + tour.rides):
        ride = tours.rides[number]
        party, on, off = town.parties[ride.party], halts[ride.on], halts[ride.off]
        on.on_ms = max(on.on_ms, town.boarding_ms[tour.bus, ride.party])
        off.off_ms = max(off.off_ms, town.alighting_ms[tour.bus, ride.party])
        on.ready_ms = max(on.ready_ms, party.ready_ms)
        for row in range(ride.on, ride.off):
            halts[row].wheeled += ride.people * party.is_wheeled
            halts[row].seated += ride.people * (not party.is_wheeled)
    at_ms, stop, first, tour.finish_ms = tour.ready_ms, tour.start, base, tour.ready_ms
    for row in range(base, base + tour.halts):
        halt = halts[row]
        start_ms = max(at_ms + town.travel_ms[tour.bus, stop, halt.stop], halt.ready_ms)
        at_ms, stop, halt.first = min(start_ms + halt.off_ms + halt.on_ms, NEVER), halt.stop, first
        if ends_a_trip(halt):
            first = row + 1
        if town.counts_arrival or not ends_a_trip(halt):
            tour.finish_ms = start_ms if town.counts_arrival else at_ms
    tour.busy_ms = at_ms - tour.ready_ms
    home_ms = town.travel_ms[tour.bus, stop, tour.home] if tour.halts else 0
    tour.overwork_ms = max(0, tour.busy_ms + home_ms - tour.shift_ms)
