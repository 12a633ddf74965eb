"""The night so far with the news taken in, and the task that is left."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from tisem.core.deadline import Deadline
from tisem.kinds.timetable.figures.duties import SAME_MOMENT_H
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.figures.travel_times import TravelTimes
from tisem.kinds.timetable.replanning.positions import Locator
from tisem.kinds.timetable.replanning.queues import corrected, of_the_rest
from tisem.kinds.timetable.replanning.roads import hindrance, roads_now
from tisem.kinds.timetable.replanning.standing import Standing, booked
from tisem.kinds.timetable.replanning.stranded import stranded_by, warning_of
from tisem.schemas.clock import Clock, duration
from tisem.schemas.kinds.common.past import Past
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import News, TimetableRequest
from tisem.schemas.scenario.records import Notice
from tisem.schemas.wording import listed
from tisem.shuttles.problem.routing import Routing

_NOTICED_H = 1 / 3600


class Situation:
    """`task` is the whole night's, as it is now known."""

    def __init__(
        self, request: TimetableRequest, news: News, replay: Replay, deadline: Deadline
    ) -> None:
        self.previous, self.now_h, self.warnings = news.previous, news.now_h, list[Notice]()
        self.start_time = request.start_time.isoformat() if request.start_time else None
        self.time_zone = request.time_zone
        self.replay = replay  # of the previous timetable
        self.standings = [Standing(replay, duty, news.now_h) for duty in replay.duties]
        self.kept_calls = [c for own in self.standings for j in own.kept for c in j.trip.calls]
        self.carried = sum((Counter(call.on) for call in self.kept_calls), Counter[str]())
        self.task = replace(replay.task, fleet=[*replay.task.fleet, *news.more_fleet])
        self.stranded = list(news.previous.stranded)
        self._take_counts(news)
        self._take_roads(request)
        self._take_vehicles(news, deadline)

    @property
    def has_news(self) -> bool:
        is_changed = any(own.vehicle != own.duty.vehicle for own in self.standings)
        return (
            is_changed
            or self.task != self.replay.task
            or self.task.objective != self.previous.objective
        )

    def _take_counts(self, news: News) -> None:
        people, curves = dict(self.task.people), dict(self.task.curves)
        for name, remaining in news.remaining.items():
            if (total := self.carried[name] + remaining) != people[name]:
                curve = self.task.curve(self.replay.crowds[name])
                curves[name] = corrected(
                    curve, people[name], self.carried[name], remaining, self.now_h
                )
                people[name] = total
        self.task = replace(self.task, people=people, curves=curves)

    def _take_roads(self, request: TimetableRequest) -> None:
        states = self.task.road_states
        self.roads, self.live = roads_now(request, states[-1], self.now_h)
        self.warnings += self.live.warnings
        if self.roads[1:] == states[-1][1:]:
            return
        earlier = [state for state in states if state.from_h < self.now_h]
        self.task = self.task.on_roads(*earlier, self.roads)
        roads = TravelTimes(self.task.on_roads(self.roads))
        for own in (own for own in self.standings if own.vehicle.out_h is None):
            self.warnings += self._hindered(own, roads)

    def _hindered(self, own: Standing, roads: TravelTimes) -> Iterator[Notice]:
        """A slower road delays it. What a closed one does cannot be known."""
        late_h, closed = 0.0, list[str]()
        for drive in (drive for drive in own.drives if drive.end_h > self.now_h + SAME_MOMENT_H):
            end_h, ahead = hindrance(drive, roads, self.now_h)
            late_h, closed = late_h + max(0, end_h - drive.end_h), closed + ahead
        what = f"the empty run of {own.vehicle.id}"
        if own.kept and not own.runs:
            at = Clock.of(self).time(own.kept[-1].trip.board_h)
            what = f"the {at} trip of {own.vehicle.id}"
        if late_h > _NOTICED_H:
            own.keep_busy(own.due_h + late_h)
            message = f"Slower roads hold up {what} by {duration(late_h)}, which is allowed for."
            yield Notice("kept_trip_affected", message)
        if closed:
            streets = listed([roads.links[link_id].label for link_id in dict.fromkeys(closed)], 3)
            message = (
                f"{what[0].upper()}{what[1:]} has begun, and is to take {streets}, now closed."
            )
            yield Notice(
                "kept_trip_affected", f"{message} Give the driver a way round, and us its delay."
            )

    def _take_vehicles(self, news: News, deadline: Deadline) -> None:
        routing = cache(lambda: Routing(self.task.on_roads(self.roads), deadline))
        locator = Locator(self.replay, routing)
        for own in self.standings:
            if not (told := news.vehicles.get(name := own.vehicle.id)):
                continue
            if own.vehicle.out_h is not None:
                message = f"{name} is out, and stays so. To bring it back, add it to more_fleet."
                self.warnings += [Notice("vehicle_is_out", message)] * (not told.out)
            elif told.out:
                self.stranded += stranded_by(own, told, locator)
                own.vehicle = replace(own.vehicle, out_h=self.now_h)
            elif told.lon is not None:
                self.warnings += locator.take(own, told)
            elif told.delay_h:
                own.delay(told.delay_h)
        self.warnings[:0] = [warning_of(each, self.task.scenario) for each in self.stranded]

    @property
    def in_service(self) -> list[Standing]:
        return [own for own in self.standings if own.vehicle.out_h is None]

    def rest(self) -> ShuttleTask:
        """Its first groups are the vehicles in service, and the fleet's spare ones follow."""
        task, scenario = self.task.on_roads(self.roads), self.task.scenario
        used, known = (
            Counter(own.vehicle.group for own in self.standings),
            [own.for_the_search() for own in self.in_service],
        )
        out = [own for own in self.standings if own.vehicle.out_h is not None]
        spare = [replace(group, count=group.count - used[n]) for n, group in enumerate(task.fleet)]
        sheltered, left_h = Counter[str | None](), dict[str, float]()
        for call in self.kept_calls:
            sheltered[call.node] += sum(call.off.values())
            left_h |= {name: max(call.end_h, left_h.get(name, 0)) for name in call.on}
        places = {
            node.id: {"shelter_capacity": node.shelter_capacity - sheltered[node.id]}
            for node in scenario.nodes.marked
            if node.shelter_capacity
        }
        return replace(
            task,
            scenario=replace(scenario, nodes=scenario.nodes.with_figures(places)),
            people={name: people - self.carried[name] for name, people in task.people.items()},
            fleet=[*(group for group, _ in known), *spare],
            curves={
                name: of_the_rest(task.curve(crowd), task.people[name], self.carried[name])
                for name, crowd in self.replay.crowds.items()
            },
            past=Past(
                self.now_h,
                dict(enumerate(whereabouts for _, whereabouts in known)),
                left_h,
                [booked(call) for call in self.kept_calls if call.end_h > self.now_h],
                self._recent_entries(),
                [(own.duty.bus.id, trip) for own in out for trip in own.printed_card],
            ),
        )

    def _recent_entries(self) -> dict[str, list[tuple[float, float]]]:
        entries, since_h = defaultdict(list), self.now_h - self.task.scenario.window_h
        recent = ((own, d) for own in self.standings for d in own.drives if d.end_h > since_h)
        for own, drive in recent:
            times_h = drive.roads.times_h(drive.links, drive.leave_h)
            for link_id, at_h in zip(drive.links, times_h, strict=False):
                if at_h > since_h and self.replay.links[link_id].capacity is not None:
                    road_id = self.task.scenario.links.road_id(link_id)
                    entries[road_id].append((at_h, own.duty.bus.pce))
        return entries
