"""What has changed on a driver's card, as one sentence."""

from itertools import groupby

from tisem.schemas.clock import Clock
from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import counted, listed
from tisem.shuttles.engine.simulation.cards import SAME_TIME_MS
from tisem.shuttles.units import MS_PER_H

_MOST_TRIPS_READ = 4


def _at_one_time(one_h: float, other_h: float) -> bool:
    return abs(one_h - other_h) * MS_PER_H <= SAME_TIME_MS + 1


def _same_run(one: Approach | None, other: Approach | None) -> bool:
    if not (one and other):
        return one is other
    return len(one.parts) == len(other.parts) and all(
        a.links == b.links and _at_one_time(a.leave_h, b.leave_h)
        for a, b in zip(one.parts, other.parts, strict=True)
    )


def _same_calls(one: Trip, other: Trip) -> bool:
    """Whoever rides, and by whichever road."""
    return (one.destination, len(one.calls)) == (other.destination, len(other.calls)) and all(
        a.node == b.node and _at_one_time(a.start_h, b.start_h) and _at_one_time(a.end_h, b.end_h)
        for a, b in zip(one.calls, other.calls, strict=True)
    )


def _same_loads(one: Trip, other: Trip) -> bool:
    return all((a.on, a.off) == (b.on, b.off) for a, b in zip(one.calls, other.calls, strict=True))


def same_trip(one: Trip, other: Trip) -> bool:
    is_alike = one.path == other.path and _same_calls(one, other) and _same_loads(one, other)
    return is_alike and _same_run(one.approach, other.approach)


def same_card(one: Vehicle, other: Vehicle) -> bool:
    trips = len(one.trips) == len(other.trips) and all(map(same_trip, one.trips, other.trips))
    return trips and _same_run(one.home, other.home)


class Radio:
    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        self._scenario, self._time = scenario, Clock.of(timetable).time
        self._routes = {(route.destination, route.id): route.links for route in timetable.paths}

    def sentence(self, old: Vehicle | None, new: Vehicle) -> str:
        return f"{new.id}, {self._orders(old, new)}."

    def _orders(self, old: Vehicle | None, new: Vehicle) -> str:
        if new.out_h is not None:
            return "you are out of service: make no more trips"
        before = old.trips if old else []
        pairs = list(zip(before, new.trips, strict=False))
        same = next((n for n, pair in enumerate(pairs) if not _same_calls(*pair)), len(pairs))
        dropped, added = before[same:], new.trips[same:]
        if not (dropped or added):
            return f"your trips stay as they are, but {self._lesser_change(pairs, old, new)}"
        if not added:
            trips = (
                f"trips from {self._time(dropped[0].board_h)} on are"
                if dropped[1:]
                else f"{self._time(dropped[0].board_h)} trip is"
            )
            return f"your {trips} cancelled"
        if dropped:
            which = "trips from" if dropped[1:] else "trip at"
            lead = f"in place of your {which} {self._time(dropped[0].board_h)},"
        else:
            lead = (
                f"after your {self._time(before[-1].board_h)} trip, also"
                if before
                else "you are needed:"
            )
        return f"{lead} board {self._trips(added)}{self._detour(dropped, added)}"

    def _trips(self, trips: list[Trip]) -> str:
        def ends(trip: Trip) -> str:
            first, *between, last = (self._scenario.place_name(c.node, "") for c in trip.calls)
            goal = last or self._scenario.crowd_name(trip.destination)
            return f"at {first or 'the venue'} for {goal}" + f" by {listed(between)}" * bool(
                between
            )

        parts = [
            f"{where} at {listed([self._time(trip.board_h) for trip in own])}"
            for where, own in groupby(trips[:_MOST_TRIPS_READ], ends)
        ]
        if more := trips[_MOST_TRIPS_READ:]:
            parts.append(f"make {counted(len(more), 'more trip')} from your new card")
        return ", then ".join(parts)

    def _detour(self, dropped: list[Trip], added: list[Trip]) -> str:
        """Where the first new trip goes to the same place by another road."""
        new = added[0]
        for old in dropped:
            if [c.node for c in old.calls] == [
                c.node for c in new.calls
            ] and old.destination == new.destination:
                links, before = (self._routes[trip.destination, trip.path] for trip in (new, old))
                streets = self._new_streets(links, before)
                return f", going by {streets}" * bool(streets)
        return ""

    def _new_streets(self, links: list[str], before: list[str]) -> str:
        new = [link_id for link_id in links if link_id not in before]
        named = [name for link_id in new if (name := self._scenario.links.by_id[link_id].name)]
        return listed(list(dict.fromkeys(named or new)), 3)

    def _lesser_change(
        self, pairs: list[tuple[Trip, Trip]], old: Vehicle | None, new: Vehicle
    ) -> str:
        for was, trip in pairs:
            at = self._time(trip.board_h)
            if detour := self._detour([was], [trip]):
                return f"your {at} trip is{detour.removeprefix(',')}"
            if trip.approach and not _same_run(was.approach, trip.approach):
                return f"for your {at} trip, {self._run(was.approach, trip.approach)}"
        if new.home and not _same_run(home := old.home if old else None, new.home):
            return f"to go back, {self._run(home, new.home)}"
        for was, trip in (pair for pair in pairs if not _same_loads(*pair)):
            people = counted(trip.passengers, "person", "people")
            at = self._time(trip.board_h)
            return f"expect {people} at {at}, where your card has {was.passengers}"
        return "see your new card"

    def _run(self, was: Approach | None, run: Approach) -> str:
        streets = self._new_streets(run.links, was.links if was else [])
        return f"set off at {self._time(run.parts[-1].leave_h)}" + f" by {streets}" * bool(streets)
