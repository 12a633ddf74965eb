"""Who boards each trip, as a schedule runs."""

from collections.abc import Sequence

from tisem.shuttles.operation import Duties, Operation


class Kerb:
    """Spare seats go on a lane's last trips, so that people leave soonest.

    For a crowd that is still arriving they go on its first trips, so that vehicles wait least.
    """

    def __init__(self, operation: Operation, duties: Duties, passengers: Sequence[int]) -> None:
        self._operation, self._lane_of = operation, operation.lane_of
        self._waiting, self._gone = list(passengers), [0] * len(operation.people)
        self._seats, self._trips = [0] * len(passengers), [0] * len(passengers)
        self._is_arriving = [bool(operation.egress_ms[crowd]) for crowd, _ in operation.lanes]
        for bus, duty in zip(operation.bus_of, duties, strict=True):
            for lane in map(self._lane_of.__getitem__, duty):
                self._seats[lane] += bus.seats
                self._trips[lane] += 1

    def _load(self, lane: int, seats: int) -> int:
        if self._is_arriving[lane]:
            return max(1, self._waiting[lane] - self._seats[lane] + seats)
        return min(seats, self._waiting[lane] - self._trips[lane] + 1)

    def ready_ms(self, route: int, seats: int) -> int:
        """When enough people have reached the kerb for this trip to leave."""
        lane, operation = self._lane_of[route], self._operation
        if not self._is_arriving[lane]:
            return 0
        crowd = operation.lanes[lane][0]
        gone = min(self._gone[crowd] + self._load(lane, seats), operation.people[crowd])
        return -(-operation.egress_ms[crowd] * gone // operation.people[crowd])

    def board(self, route: int, seats: int) -> int:
        lane = self._lane_of[route]
        load = self._load(lane, seats)
        self._waiting[lane] -= load
        self._trips[lane] -= 1
        if self._is_arriving[lane]:
            self._seats[lane] -= seats
            self._gone[self._operation.lanes[lane][0]] += load
        return load
