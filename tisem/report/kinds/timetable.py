"""A timetable: when the crowd is gone, what holds it up, and a run card for each driver."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from tisem.report.charts import BOTTOM_PX, LEFT_PX, RIGHT_PX, TOP_PX, Chart, axis
from tisem.report.clock import Clock, duration
from tisem.report.gantt import Span, gantt
from tisem.report.geojson import link_features, route_feature
from tisem.report.loads import link_loads
from tisem.report.network_map import network_map
from tisem.report.parts import (
    Block,
    Card,
    Feature,
    Figure,
    Folded,
    Headline,
    Legend,
    Measure,
    Report,
    ScheduledTrip,
    Section,
    Table,
)
from tisem.report.spreadsheet import reason_rows
from tisem.report.tables import routes_table, streets, vehicles_figure
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import Objective, ShuttleTask
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest, Trip, Vehicle
from tisem.schemas.wording import counted, number, percent

_MOST_BAY_CHARTS = 4
_MOST_POINTS_ON_A_CURVE = 400
_BOTTLENECK_NAMES = {
    "fleet": "Vehicles",
    "bays": "Bays",
    "link": "Road room",
    "egress": "The walk to the kerb",
    "shelter": "Shelter places",
}


def _trips(timetable: Timetable) -> list[Trip]:
    return [trip for vehicle in timetable.vehicles for trip in vehicle.trips]


def _headline(timetable: Timetable) -> Headline:
    if timetable.last_departure_h is None:
        title = "No timetable exists" if timetable.status == "infeasible" else "No timetable found"
        return Headline(title, timetable.reason or "", good=False)
    clock, people = Clock(timetable.start_time), sum(timetable.people.values())
    if not people:
        return Headline("Timetable", "There is nobody to carry.", good=True)

    def moment(label: str, hours: float | None, remark: str) -> Figure:
        if clock.start:
            return Figure(label, clock.dated(hours or 0), f"after {duration(hours or 0)}; {remark}")
        return Figure(label, duration(hours or 0), remark)

    def proof(objective: Objective, otherwise: str) -> str:
        if timetable.objective != objective:
            return otherwise
        if timetable.gap is None:
            return "with no proof"
        if not timetable.gap:
            return "proved the earliest possible"
        return f"optimality gap {percent(max(timetable.gap, 0.001))}"

    figures = [
        moment(
            "Clearance time",
            timetable.last_departure_h,
            proof("last_departure", "the last departure"),
        ),
        moment("90% have left", timetable.departed_90_h, f"of {number(people)} people"),
        Figure("Mean wait", duration(timetable.mean_wait_h or 0), "at the kerb"),
        moment(
            "Last arrival", timetable.last_arrival_h, proof("last_arrival", "everyone is there")
        ),
    ]
    if bottleneck := timetable.bottleneck:
        figures.insert(
            3,
            Figure(
                "Bottleneck",
                _BOTTLENECK_NAMES.get(bottleneck.limit, bottleneck.limit),
                bottleneck.message.rstrip("."),
            ),
        )
    sentence = (
        f"The last of {counted(people, 'person', 'people')} leaves "
        f"{clock.when(timetable.last_departure_h)}, with "
        f"{counted(len(timetable.vehicles), 'vehicle')} making "
        f"{counted(len(_trips(timetable)), 'trip')}."
    )
    if (extras := timetable.extras_called) is not None:
        figures.append(vehicles_figure("Extras to call", extras))
        called = counted(sum(extras.values()), "extra") if any(extras.values()) else "no extras"
        sentence = f"Call {called}. {sentence}"
    return Headline("Timetable", sentence, good=True, figures=figures)


def _by_route(timetable: Timetable) -> dict[tuple[str, str], list[Trip]]:
    trips = defaultdict(list)
    for trip in sorted(_trips(timetable), key=lambda trip: trip.depart_h):
        trips[trip.destination, trip.path].append(trip)
    return dict(sorted(trips.items()))


def _services(timetable: Timetable) -> Table:
    clock = Clock(timetable.start_time)
    rows = [
        [
            *key,
            number(sum(trip.passengers for trip in trips)),
            number(len(trips)),
            *map(clock.dated, (trips[0].depart_h, trips[-1].depart_h, trips[-1].arrive_h)),
        ]
        for key, trips in _by_route(timetable).items()
    ]
    headings = ["People", "Trips", "First leaves", "Last leaves", "Last arrives"]
    return Table("By destination", ["Destination", "Route"], headings, rows)


def _time_chart(
    title: str, series: Sequence[list[tuple[float, float]]], timetable: Timetable, top: float
) -> Chart:
    clock = Clock(timetable.start_time)
    x, x_ticks = clock.axis(timetable.last_arrival_h or 0, LEFT_PX, RIGHT_PX - 12)
    y, y_ticks = axis([0, max(top, 5)], BOTTOM_PX, TOP_PX)
    curves = [[(x(hours), y(value)) for hours, value in points] for points in series]
    return Chart(title, clock.axis_title, x_ticks, y_ticks, curves=curves)


def _steps(changes: Iterable[tuple[float, float]], end_h: float) -> list[tuple[float, float]]:
    """The corners of a running total. Changes too close to tell apart are drawn as one."""
    by_moment, grain_h = Counter[int](), max(end_h, 1e-6) / _MOST_POINTS_ON_A_CURVE
    for hours, change in changes:
        by_moment[round(hours / grain_h)] += int(change)
    points, total = [(0.0, 0.0)], 0
    for moment, change in sorted(by_moment.items()):
        points += [(moment * grain_h, total), (moment * grain_h, total := total + change)]
    return [*points, (end_h, total)]


def _clearance(timetable: Timetable) -> Section:
    trips, end_h = _trips(timetable), timetable.last_arrival_h or 0
    left = _steps(((trip.depart_h, trip.passengers) for trip in trips), end_h)
    arrived = _steps(((trip.arrive_h, trip.passengers) for trip in trips), end_h)
    chart = _time_chart("People", [left, arrived], timetable, sum(timetable.people.values()))
    legend = Legend([("series-0", "Have left the venue"), ("series-1", "Have arrived")])
    return Section("Clearance curve", [legend, chart])


class _Details:
    """What a timetable's ids stand for."""

    def __init__(self, timetable: Timetable, task: ShuttleTask) -> None:
        self.timetable, self.task, scenario = timetable, task, task.scenario
        self.links = {link.id: link for link in with_live_links(scenario, task.links).links}
        self.routes = {(route.destination, route.id): route for route in timetable.paths}
        self.crowds = {each.id: each for each in scenario.destinations}

    def venue(self, trip: Trip) -> str:
        first = self.links[self.routes[trip.destination, trip.path].links[0]]
        return self.crowds[trip.destination].from_node or first.from_node or "the venue"

    def goal(self, trip: Trip) -> str:
        crowd, last = (
            self.crowds[trip.destination],
            self.routes[trip.destination, trip.path].links[-1],
        )
        return str(self.links[last].to_node) if crowd.to_nodes[1:] else crowd.name or crowd.id

    def spans(self, vehicle: Vehicle) -> Iterator[Span]:
        task = self.task
        (bus,) = (bus for bus in task.scenario.vehicle_types if bus.id == vehicle.vehicle_type)
        free_h, back_h = self.timetable.fleet[vehicle.group].ready_h, 0.0
        for trip in vehicle.trips:
            if trip.approach:
                free_h = trip.approach.leave_h
                back_h = sum(task.cost_end(self.links[m].trip_h) for m in trip.approach.links)
            yield "empty", free_h, min(free_h + back_h, trip.board_h)
            yield "boarding", trip.board_h, trip.depart_h
            yield "loaded", trip.depart_h, trip.arrive_h
            free_h, back_h = (
                trip.arrive_h + task.cost_end(bus.alighting_h),
                trip.arrive_h - trip.depart_h,
            )
            yield "alighting", trip.arrive_h, free_h
            for path in self.crowds[trip.destination].paths:
                if path.id == trip.path and path.return_h:
                    back_h = task.cost_end(path.return_h)

    def vehicles_section(self) -> Section:
        rows = {vehicle.id: list(self.spans(vehicle)) for vehicle in self.timetable.vehicles}
        keys = [
            ("boarding", "Boarding"),
            ("loaded", "Driving full"),
            ("alighting", "Alighting"),
            ("empty", "Driving empty"),
        ]
        chart = gantt("Each vehicle's time", rows, Clock(self.timetable.start_time))
        return Section("Each vehicle's time", [Legend(keys), chart], "A gap is a wait.")

    def bays_section(self) -> Section:
        bays = {node.id: node.bays for node in self.task.scenario.nodes}
        by_venue, end_h = defaultdict(list), self.timetable.last_arrival_h or 0
        for trip in _trips(self.timetable):
            by_venue[self.venue(trip)].append(trip)
        rows, charts = [], list[Chart]()
        for venue, trips in sorted(by_venue.items(), key=lambda item: -len(item[1])):
            changes = sorted([*((t.board_h, 1) for t in trips), *((t.depart_h, -1) for t in trips)])
            most, count = max(accumulate(change for _, change in changes)), bays.get(venue)
            boarding_h, open_h = sum(t.depart_h - t.board_h for t in trips), changes[-1][0]
            in_use = percent(boarding_h / (count * open_h), 0) if count and open_h else ""
            rows.append([venue, number(count) if count else "no limit", number(most), in_use])
            limit = [[(0.0, float(count)), (end_h, float(count))]] if count else []
            if boarding_h and len(charts) < _MOST_BAY_CHARTS:
                title = f"Vehicles boarding at {venue}" + (
                    f", which has {counted(count, 'bay')}" if count else ""
                )
                charts.append(
                    _time_chart(
                        title, [_steps(changes, end_h), *limit], self.timetable, count or most
                    )
                )
        table = Table("Bays", ["Venue"], ["Bays", "Most at once", "In use until it is clear"], rows)
        return Section("Use of the bays", [table, *charts])

    def run_card(self, vehicle: Vehicle) -> Card:
        time, rows = Clock(self.timetable.start_time).dated, list[list[str]]()
        for trip in vehicle.trips:
            venue, route = self.venue(trip), self.routes[trip.destination, trip.path]
            if trip.approach:
                rows.append(
                    [
                        time(trip.approach.leave_h),
                        f"Drive empty to {venue}",
                        streets(trip.approach.links, self.links),
                    ]
                )
            rows += [
                [time(trip.board_h), f"Board {number(trip.passengers)} at {venue}", ""],
                [
                    time(trip.depart_h),
                    f"Leave for {self.goal(trip)}",
                    streets(route.links, self.links),
                ],
                [time(trip.arrive_h), f"Set down at {self.goal(trip)}", ""],
            ]
        table = Table(
            f"Run card for {vehicle.id}", ["Time", "Do", "Along"], [], rows, tick_heading="Done"
        )
        return Card(
            table.title,
            f"{counted(len(vehicle.trips), 'trip')}. {self.timetable.name or ''}",
            [table],
        )


def _blocks(timetable: Timetable, request: TimetableRequest) -> list[Block]:
    scenario, details = request.scenario, _Details(timetable, request.task)
    if not timetable.vehicles:
        return [routes_table(timetable.paths, scenario).folded()]
    driven = [details.routes[key] for key in _by_route(timetable)]
    closed = [link_id for link_id, live in request.task.links.items() if live.closed]
    closed += timetable.closed_links
    when = f"in the busiest {duration(scenario.window_h)}, full and empty"
    cards = list(map(details.run_card, timetable.vehicles))
    return [
        _clearance(timetable),
        _services(timetable).section(),
        details.vehicles_section(),
        details.bays_section(),
        network_map(driven, link_loads(timetable.links), scenario, when, closed),
        routes_table(driven, scenario).folded(),
        Folded(f"Run cards ({len(cards)}), which print one to a page", cards),
    ]


def _csv_rows(timetable: Timetable, _request: TimetableRequest) -> Iterator[Sequence[Any]]:
    if timetable.last_departure_h is None:
        yield from reason_rows(timetable.status, timetable.reason, [])
        return
    clock, events = Clock(timetable.start_time), ("approach_leave", "board", "depart", "arrive")
    ids = ("vehicle", "vehicle_type", "trip", "destination", "path", "passengers")
    yield (
        *ids,
        *(f"{event}_h" for event in events),
        *(f"{event}_time" for event in events if clock.start),
    )
    for vehicle in timetable.vehicles:
        for rank, trip in enumerate(vehicle.trips, 1):
            hours = (
                trip.approach.leave_h if trip.approach else None,
                trip.board_h,
                trip.depart_h,
                trip.arrive_h,
            )
            moments = (
                None if each is None else clock.moment(each) for each in hours if clock.start
            )
            named = (
                vehicle.id,
                vehicle.vehicle_type,
                rank,
                trip.destination,
                trip.path,
                trip.passengers,
            )
            yield *named, *hours, *(moment and moment.isoformat() for moment in moments)


def _map_features(timetable: Timetable, request: TimetableRequest) -> Iterator[Feature]:
    by_route = _by_route(timetable)
    for route in timetable.paths:
        trips = by_route.get((route.destination, route.id), [])
        yield route_feature(
            route, trips=len(trips), passengers=sum(trip.passengers for trip in trips)
        )
    runs = Counter(tuple(trip.approach.links) for trip in _trips(timetable) if trip.approach)
    for link_ids, count in runs.items():
        yield list(link_ids), {"kind": "empty_run", "trips": count, "links": list(link_ids)}
    yield from link_features(link_loads(timetable.links), request.scenario)


def _timed_trips(timetable: Timetable) -> tuple[Clock, list[ScheduledTrip]]:
    routes = {(route.destination, route.id): route for route in timetable.paths}
    return Clock(timetable.start_time), [
        ScheduledTrip(
            vehicle.id,
            routes[trip.destination, trip.path],
            trip.board_h,
            trip.depart_h,
            trip.arrive_h,
        )
        for vehicle in timetable.vehicles
        for trip in vehicle.trips
    ]


REPORT = Report(
    headline=_headline,
    terminal_tables=lambda timetable: [_services(timetable)],
    blocks=_blocks,
    csv_rows=_csv_rows,
    map_features=_map_features,
    timed_trips=_timed_trips,
    measures={
        "last_departure_h": Measure("Last departure, min", scale=60, decimals=1),
        "last_arrival_h": Measure("Last arrival, min", scale=60, decimals=1),
        "mean_wait_h": Measure("Mean wait, min", scale=60, decimals=1),
    },
)
