"""A schedule's work, given to the vehicles of another fleet."""

from collections import defaultdict

from tisem.shuttles.best import Best
from tisem.shuttles.operation import Operation
from tisem.shuttles.scheduling import Roster


def carried_over(best: Best, operation: Operation) -> list[Roster]:
    """As it ran, and with no wait but those that must be. Empty if the fleet lacks a vehicle.

    The operation has the same crowds and ways. A duty may go to any vehicle of its type and place
    that is ready no later.
    """
    before, schedule = best.scheduler.operation, best.schedule
    assert schedule is not None
    boardings_ms, spare = defaultdict(list), defaultdict(list)
    for board_ms, vehicle, _, _ in schedule.boardings:
        boardings_ms[vehicle].append(board_ms)
    for vehicle, group in enumerate(map(operation.groups.__getitem__, operation.group_of)):
        spare[group.bus, group.place].append((-group.ready_ms, vehicle))
    for vehicles in spare.values():
        vehicles.sort()
    duties, holds_ms = [list[int]() for _ in operation.group_of], {}
    for vehicle in sorted(boardings_ms, key=lambda v: before.groups[before.group_of[v]].ready_ms):
        group = before.groups[before.group_of[vehicle]]
        vehicles = spare[group.bus, group.place]
        if not vehicles or -vehicles[-1][0] > group.ready_ms:
            return []
        _, successor = vehicles.pop()
        duties[successor], holds_ms[successor] = (
            schedule.roster.duties[vehicle],
            boardings_ms[vehicle],
        )
    passengers = schedule.roster.passengers
    return [Roster(duties, passengers), Roster(duties, passengers, holds_ms)]
