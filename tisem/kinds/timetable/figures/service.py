"""When people are moved, what each crowd gets, and the promises that are broken."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tisem.core.arrays import Ints
from tisem.kinds.timetable.figures.duties import SAME_MOMENT_H
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import BrokenPromise, CrowdService, Timetable
from tisem.schemas.scenario.records import Destination
from tisem.shuttles.problem.crowds import Crowds
from tisem.shuttles.units import MS_PER_H, hours, to_ms

Departure = tuple[float, int]  # its hour, and the people of one crowd who leave


class Service:
    """The figures about people. They are reckoned in whole milliseconds, as in the search."""

    def __init__(self, task: ShuttleTask, timetable: Timetable) -> None:
        self._task = task
        self._kerb = Crowds(task)
        self._departures = defaultdict[str, list[Departure]](list)
        self._last_arrival_h = defaultdict[str, float](float)
        self._read_calls(timetable)

        all_departures = [each for own in self._departures.values() for each in own]
        depart_ms, people = _in_order(all_departures)
        nine_in_ten_ms = depart_ms[10 * people.cumsum() >= 9 * people.sum()]
        came_ms = self._kerb.rows.people @ self._kerb.rows.mean_kerb_ms
        waiting_ms = depart_ms @ people.astype(float) - came_ms
        self.last_departure_h = hours(depart_ms.max(initial=0))
        self.last_arrival_h = max(self._last_arrival_h.values(), default=0.0)
        self.departed_90_h = hours(nine_in_ten_ms[0]) if all_departures else 0
        self.mean_wait_h = hours(waiting_ms / max(people.sum(), 1))
        self.crowds = list(map(self._crowd_service, task.scenario.destinations))
        # Trips that are kept from an earlier timetable may have been rounded when it was printed.
        slack_ms = 0 if timetable.now_h is None else to_ms(SAME_MOMENT_H / 2)
        self.broken = list(self._broken_promises(slack_ms))

    def _read_calls(self, timetable: Timetable) -> None:
        trips = (trip for vehicle in timetable.vehicles for trip in vehicle.trips)
        for call in (call for trip in trips for call in trip.calls):
            for crowd_id, people in call.on.items():
                self._departures[crowd_id].append((call.end_h, people))
            for crowd_id in call.off:
                self._last_arrival_h[crowd_id] = max(self._last_arrival_h[crowd_id], call.start_h)

    def _crowd_service(self, crowd: Destination) -> CrowdService:
        if crowd.id not in self._departures:
            return CrowdService(crowd.id, 0, 0, name=crowd.name)
        number = self._kerb.number_of[crowd.id]
        depart_ms, people = _in_order(self._departures[crowd.id])
        longest = self._kerb.longest(number, depart_ms, people)
        mean_depart_ms = np.average(depart_ms, weights=people)
        return CrowdService(
            crowd.id,
            people=int(people.sum()),
            trips=len(people),
            first_departure_h=hours(depart_ms[0]),
            last_departure_h=hours(depart_ms[-1]),
            last_arrival_h=self._last_arrival_h[crowd.id],
            mean_wait_h=hours(mean_depart_ms - self._kerb.rows.mean_kerb_ms[number]),
            longest_wait_h=hours(longest.wait_ms),
            longest_headway_h=hours(longest.headway_ms),
            name=crowd.name,
        )

    def _broken_promises(self, slack_ms: int) -> Iterator[BrokenPromise]:
        for crowd, service in zip(self._task.scenario.destinations, self.crowds, strict=True):
            for promise, promised_h in crowd.promises.items():
                given_h = service.against(promise)
                if to_ms(given_h) > to_ms(promised_h) + slack_ms:
                    yield BrokenPromise(crowd.id, promise, round(given_h - round(promised_h, 7), 7))


def _in_order(departures: list[Departure]) -> tuple[Ints, Ints]:
    """Return the departures' times in milliseconds, earliest first, and their people."""
    depart_h, people = np.reshape(sorted(departures), (-1, 2)).T
    return np.rint(depart_h * MS_PER_H).astype(int), people.astype(int)
