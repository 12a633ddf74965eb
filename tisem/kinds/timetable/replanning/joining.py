"""The past and the new plan, joined into one night, with its figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from tisem.kinds.timetable.figures import with_figures
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.replanning.radio import Radio, same_card, same_trip
from tisem.kinds.timetable.replanning.situation import Situation
from tisem.kinds.timetable.replanning.standing import Standing
from tisem.kinds.timetable.vehicles import Work, pattern_routes, work_by_vehicle
from tisem.schemas.kinds.common.results import Route
from tisem.schemas.kinds.timetable import Approach, Outcome, RoadNews, Timetable, Trip, Vehicle
from tisem.shuttles.schedules.schedule import Schedule


class Paths:
    """A path keeps its id all night, and a new one gets an id that is free."""

    def __init__(self, known: list[Route]) -> None:
        self.all = list(known)
        self._ids = {(route.destination, *route.links): route.id for route in reversed(known)}
        self._links = {(route.destination, route.id): route.links for route in known}

    def id_of(self, route: Route) -> str:
        if self._links.get((route.destination, route.id)) == route.links:
            return route.id
        if (key := (route.destination, *route.links)) not in self._ids:
            names = (f"{route.id.rpartition('-')[0] or route.id}-{number}" for number in count(1))
            self._ids[key] = next(n for n in names if (route.destination, n) not in self._links)
            self._links[route.destination, self._ids[key]] = route.links
            self.all.append(replace(route, id=self._ids[key]))
        return self._ids[key]

    def are_alike(self, one: Trip, other: Trip) -> bool:
        links, others = (self._links[trip.destination, trip.path] for trip in (one, other))
        return one.destination == other.destination and links == others


def _continued(own: Standing, trips: list[Trip], home: Approach | None, paths: Paths) -> Vehicle:
    """A run that has begun leads on to whatever it does next. What is as printed stays so."""
    if own.runs:
        following = trips[0].approach if trips else home
        run = Approach.of([*own.begun_runs, *([following] if following else [])])
        trips, home = ([replace(trips[0], approach=run), *trips[1:]], home) if trips else ([], run)
    for rank, (printed, trip) in enumerate(zip(own.card, trips, strict=False)):
        if paths.are_alike(printed.trip, trip):
            trips[rank] = trip = replace(trip, path=printed.trip.path)
            is_held = own.is_delayed and not rank
            trips[rank] = printed.trip if same_trip(printed.trip, trip) and not is_held else trip
    new = replace(own.vehicle, trips=[*(each.trip for each in own.kept), *trips], home=home)
    return own.vehicle if same_card(own.vehicle, new) else new


def _vehicles(now: Situation, schedule: Schedule, paths: Paths) -> Iterator[Vehicle]:
    operation, by_group = schedule.operation, dict[int, list[Work]]()
    routes = pattern_routes(operation.ways, operation.task, schedule.patterns.tolist())
    path_ids = {number: paths.id_of(route) for number, route in routes.items()}
    for work in work_by_vehicle(schedule).values():
        patterns = schedule.patterns[work.rows].tolist()
        trips = [replace(t, path=path_ids[n]) for t, n in zip(work.trips, patterns, strict=True)]
        by_group.setdefault(work.group, []).append(work._replace(trips=trips))
    groups = {own.vehicle.id: group for group, own in enumerate(now.in_service)}
    for own in now.standings:
        (work,) = by_group.pop(groups.get(own.vehicle.id, -1), [Work(0, range(0), [], None)])
        yield _continued(own, work.trips, work.home, paths)
    taken, numbers = {own.vehicle.id for own in now.standings}, Counter[str]()
    for group, works in sorted(by_group.items()):
        bus = operation.task.fleet[group].vehicle_type
        for work in sorted(works, key=lambda work: work.trips[0].board_h):
            numbers[bus] = next(n for n in count(numbers[bus] + 1) if f"{bus}-{n}" not in taken)
            yield Vehicle(f"{bus}-{numbers[bus]}", bus, group - len(groups), work.trips, work.home)


def joined(now: Situation, schedule: Schedule | None) -> tuple[Timetable, Replay]:
    """Return the whole timetable, with no proof and no warnings, and its replay.

    With no schedule, every card stays.
    """
    previous, task, paths = now.previous, now.task, Paths(now.previous.paths)
    vehicles = list(_vehicles(now, schedule, paths)) if schedule else previous.vehicles
    timetable = replace(
        previous,
        name=task.scenario.name,
        objective=task.objective,
        vehicles=vehicles,
        paths=paths.all,
        people=dict(task.people),
        fleet=list(task.fleet),
        start_time=now.start_time,
        time_zone=now.time_zone,
        roads=list(map(RoadNews.of, task.road_states)),
        arrivals={name: list(map(list, curve)) for name, curve in task.curves.items()},
        now_h=now.now_h,
        stranded=now.stranded,
        before=Outcome(
            previous.last_departure_h,
            previous.last_arrival_h,
            previous.mean_wait_h,
            previous.broken,
        ),
    )
    replay = Replay(task, timetable)
    old = {each.id: each for each in previous.vehicles}
    radio = Radio(task.scenario, timetable)
    changed = [
        new
        for new in vehicles
        if not (was := old.get(new.id))
        or (was.trips, was.home, was.out_h) != (new.trips, new.home, new.out_h)
    ]
    return replace(
        with_figures(replay),
        changed_vehicles=[each.id for each in changed],
        radio={each.id: radio.sentence(old.get(each.id), each) for each in changed},
        bound_h=None,
        gap=None,
        bottleneck=None,
        promises_cost_h=None,
        reason=None,
        remedies=[],
        warnings=[],
    ), replay
