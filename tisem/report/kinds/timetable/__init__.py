"""A timetable: its promises, when the crowd is gone, and a card for each driver."""

from tisem.report.kinds.timetable import changes, crowds, duties, exports
from tisem.report.kinds.timetable.cards import run_cards, stop_sheets
from tisem.report.kinds.timetable.details import Details, by_route
from tisem.report.kinds.timetable.headline import headline
from tisem.report.loads import link_loads
from tisem.report.network_map import network_map
from tisem.report.parts import Block, Folded, Measure, Report
from tisem.report.tables import remedies_section, remedies_table, routes_table
from tisem.schemas.clock import duration
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest


def _blocks(timetable: Timetable, request: TimetableRequest) -> list[Block]:
    scenario, details = request.scenario, Details(timetable, request.task)
    if not timetable.vehicles:
        return [
            remedies_section(timetable.remedies),
            routes_table(timetable.paths, scenario).folded(),
        ]
    driven = [details.routes[key] for key in by_route(timetable)]
    task = request.task.on_roads(timetable.roads[-1].state) if timetable.roads else request.task
    closed = [link_id for link_id, live in task.links.items() if live.closed]
    closed += [m for change in task.all_road_changes if change.closed for m in change.links]
    when = f"in the busiest {duration(scenario.window_h)}, full and empty"
    cards = run_cards(details)
    changed = [cards.pop(name) for name in timetable.changed_vehicles if name in cards]
    is_again, sheets = bool(timetable.before), list(stop_sheets(details))
    others = (
        "Cards that stay as they are ({})"
        if is_again
        else "Run cards ({}), which print one to a page"
    )
    return [
        changes.radio_table(timetable).section(),
        *([Folded(f"Changed cards ({len(changed)})", changed, style="changed")] if changed else []),
        crowds.promises_table(details).section(),
        remedies_section(timetable.remedies),
        crowds.clearance_section(details),
        crowds.service_table(timetable).section(),
        crowds.queues_section(details),
        duties.vehicles_section(details),
        duties.bays_section(details),
        network_map(
            driven, link_loads(timetable.links), scenario, when, closed + timetable.closed_links
        ),
        routes_table(driven, scenario).folded(),
        Folded(others.format(len(cards)), list(cards.values()), prints_closed=is_again),
        Folded(f"Sheets for the marshals ({len(sheets)})", sheets, prints_closed=is_again),
    ]


REPORT = Report(
    headline=headline,
    terminal_tables=lambda timetable: [
        changes.radio_table(timetable),
        crowds.service_table(timetable),
        remedies_table(timetable.remedies),
    ],
    blocks=_blocks,
    csv_rows=exports.trip_rows,
    call_rows=exports.call_rows,
    map_features=exports.map_features,
    timed_trips=exports.timed_trips,
    measures={
        "last_departure_h": Measure("Last departure, min", scale=60, decimals=1),
        "last_arrival_h": Measure("Last arrival, min", scale=60, decimals=1),
        "mean_wait_h": Measure("Mean wait, min", scale=60, decimals=1),
    },
)
