"""Small random changes to one or two duties."""

from collections import defaultdict
from collections.abc import Callable
from random import Random

from tisem.shuttles.operation import Duties, Operation

# Two vehicles, each with its new duty, and whether any lane's seats may have changed. A move of one
# vehicle names it twice.
Move = tuple[int, list[int], int, list[int], bool]

# How often the second trip is one that ends where the first, or the one before it, does. Vehicles
# that pass the same place can trade work there at no cost in empty running.
_MEETING_CHANCE = 0.7


class Moves:
    """Each move takes two vehicles, each with its duty and a position in that."""

    def __init__(self, operation: Operation, rng: Random) -> None:
        self._bus_of, self._random = operation.bus_of, rng.random
        self._routes = sorted({route for _, route in operation.usable})
        self._routes_of: dict[int, list[int]] = defaultdict(list)
        self._route_to: dict[tuple[int, str | None], int] = {}
        for number in self._routes:
            route = operation.routes[number]
            self._routes_of[route.crowd].append(number)
            self._route_to.setdefault((route.crowd, route.goal), number)
        self._crowd_of = [route.crowd for route in operation.routes]
        self._goal_of = [route.goal for route in operation.routes]
        self._ending_at: dict[str | None, list[tuple[int, int]]] = {}

        kinds: list[Callable[..., Move | None]] = [self._relocate, self._swap] * 2
        kinds += [self._swap_tails, self._swap_stretches] * 2
        if len(self._routes) > len(self._routes_of):
            kinds += [self._reroute]
        if len(self._route_to) > len(self._routes_of):
            kinds += [self._swap_goals, self._swap_crowds] * 2
        kinds += [self._resize] * min(2, len({bus.seats for bus in operation.bus_of}))
        self._kinds = kinds

    def look_at(self, duties: Duties) -> None:
        """Note where trips end. It only guides the choice of moves, so it may go stale."""
        self._ending_at = defaultdict(list)
        for vehicle, duty in enumerate(duties):
            for position, route in enumerate(duty):
                self._ending_at[self._goal_of[route]].append((vehicle, position))

    def propose(self, duties: Duties, a: int) -> Move | None:
        """A change to vehicle `a`, which has a trip, and often to another."""
        random, own = self._random, duties[a]
        at, chance = int(random() * len(own)), random()
        before = chance < _MEETING_CHANCE / 2 and at > 0
        if chance < _MEETING_CHANCE and (met := self._ending_at[self._goal_of[own[at - before]]]):
            b, to = met[int(random() * len(met))]
            to += before
        else:
            b = int(random() * len(duties))
            to = int(random() * (len(duties[b]) + 1))
        return self._kinds[int(random() * len(self._kinds))](a, own, at, b, duties[b], to)

    def _pick(self, routes: list[int]) -> int:
        return routes[int(self._random() * len(routes))]

    def _relocate(
        self, a: int, own: list[int], at: int, b: int, other: list[int], to: int
    ) -> Move | None:
        rest, to = own[:at] + own[at + 1 :], to + (self._random() < 0.4)
        if a == b:
            rest.insert(to, own[at])
            return None if rest == own else (a, rest, a, rest, False)
        return (
            a,
            rest,
            b,
            [*other[:to], own[at], *other[to:]],
            self._bus_of[a] is not self._bus_of[b],
        )

    def _swap(
        self, a: int, own: list[int], at: int, b: int, other: list[int], to: int
    ) -> Move | None:
        if to >= len(other) or own[at] == other[to]:
            return None
        own = own[:]
        other = own if a == b else other[:]
        own[at], other[to] = other[to], own[at]
        return a, own, b, other, self._bus_of[a] is not self._bus_of[b]

    def _swap_tails(
        self, a: int, own: list[int], at: int, b: int, other: list[int], to: int
    ) -> Move | None:
        if a == b:
            return self._relocate(a, own, at, a, own, int(self._random() * len(own)))
        if self._random() < 0.5:
            at, to = at + 1, to + 1
        if own[at:] == other[to:]:
            return None
        return (
            a,
            own[:at] + other[to:],
            b,
            other[:to] + own[at:],
            self._bus_of[a] is not self._bus_of[b],
        )

    def _swap_stretches(
        self, a: int, own: list[int], at: int, b: int, other: list[int], to: int
    ) -> Move | None:
        random = self._random
        if a == b:
            return self._relocate(a, own, at, a, own, int(random() * len(own)))
        own_end, other_end = at + 1 + int(random() * 3), to + int(random() * 4)
        if own[at:own_end] == other[to:other_end]:
            return None
        mine = own[:at] + other[to:other_end] + own[own_end:]
        theirs = other[:to] + own[at:own_end] + other[other_end:]
        return a, mine, b, theirs, self._bus_of[a] is not self._bus_of[b]

    def _swap_goals(
        self, a: int, own: list[int], at: int, b: int, other: list[int], to: int
    ) -> Move | None:
        return self._crossed(a, own, at, b, other, to, keeps_crowd=True)

    def _swap_crowds(
        self, a: int, own: list[int], at: int, b: int, other: list[int], to: int
    ) -> Move | None:
        return self._crossed(a, own, at, b, other, to, keeps_crowd=False)

    def _crossed(
        self,
        a: int,
        own: list[int],
        at: int,
        b: int,
        other: list[int],
        to: int,
        *,
        keeps_crowd: bool,
    ) -> Move | None:
        """Each of two crowds goes to the other's goal."""
        if to >= len(other) or self._goal_of[own[at]] == self._goal_of[other[to]]:
            to -= 1
            if not 0 <= to < len(other):
                return None
        first, second = own[at], other[to]
        mine = self._route_to.get((self._crowd_of[first], self._goal_of[second]))
        theirs = self._route_to.get((self._crowd_of[second], self._goal_of[first]))
        if mine is None or theirs is None or mine in (first, second):
            return None
        own = own[:]
        other = own if a == b else other[:]
        own[at], other[to] = (mine, theirs) if keeps_crowd else (theirs, mine)
        return a, own, b, other, True

    def _reroute(self, a: int, own: list[int], at: int, *_: object) -> Move | None:
        duty = own[:]
        duty[at] = self._pick(self._routes_of[self._crowd_of[own[at]]])
        return None if duty == own else (a, duty, a, duty, True)

    def _resize(self, a: int, own: list[int], at: int, b: int, other: list[int], to: int) -> Move:
        """Add a trip, drop one, or give it to another crowd."""
        chance = self._random()
        if chance < 0.3:
            duty = [*other[:to], self._pick(self._routes), *other[to:]]
            return b, duty, b, duty, True
        duty = own[:at] + [self._pick(self._routes)] * (chance > 0.55) + own[at + 1 :]
        return a, duty, a, duty, True
