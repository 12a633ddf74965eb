"""A dispatch: the orders, with boxes to tick as vehicles are sent."""

from collections import Counter
from collections.abc import Iterator

from tisem.report.bars import limit_rows, limits_section
from tisem.report.geojson import link_features, route_feature
from tisem.report.loads import link_loads
from tisem.report.network_map import network_map
from tisem.report.parts import Block, Feature, Figure, Headline, Report, Table
from tisem.report.spreadsheet import record_rows
from tisem.report.tables import routes_table, vehicles_figure
from tisem.schemas.kinds.dispatch import Dispatch, DispatchRequest, Order
from tisem.schemas.wording import counted, number


def _headline(dispatch: Dispatch) -> Headline:
    committed, extra = Counter[str](), Counter[str]()
    for order in dispatch.orders:
        committed[order.vehicle_type] += order.committed
        extra[order.vehicle_type] += order.extra
    people, stranded = sum(dispatch.people.values()), sum(dispatch.stranded.values())
    outcome = (
        f"There is no seat for {counted(stranded, 'person', 'people')}."
        if stranded
        else "Everyone gets a seat."
    )
    return Headline(
        "Dispatch",
        f"Send {counted(committed.total() + extra.total(), 'vehicle')}. {outcome}",
        good=not stranded,
        figures=[
            vehicles_figure("Already committed", committed),
            vehicles_figure("Call from reserve", extra),
            Figure("People carried", number(people - stranded), f"of {number(people)} counted"),
            Figure(
                "Total travel time",
                f"{number(dispatch.time_h, 0)} h",
                "seat-hours, at worst",
            ),
        ],
    )


def _orders(dispatch: Dispatch) -> Table:
    rows = [
        [
            each.destination,
            each.path,
            each.vehicle_type,
            *map(number, (each.committed, each.extra, each.committed + each.extra)),
        ]
        for each in dispatch.orders
    ]
    return Table(
        "Orders",
        ["Destination", "Route", "Type"],
        ["Committed", "Extra", "Send"],
        rows,
        tick_heading="Sent",
    )


def _moves(dispatch: Dispatch) -> Table:
    rows = [
        [
            each.destination,
            each.vehicle_type,
            each.from_path,
            each.to_path or "(not sent)",
            number(each.vehicles),
        ]
        for each in dispatch.moves
    ]
    return Table(
        "Committed vehicles that move",
        ["Destination", "Type", "From route", "To route"],
        ["Vehicles"],
        rows,
    )


def _crowds(dispatch: Dispatch) -> Table:
    rows = [
        [name, number(people), number(dispatch.stranded[name])]
        for name, people in dispatch.people.items()
    ]
    return Table("People", ["Destination"], ["Counted", "With no seat"], rows)


def _tables(dispatch: Dispatch) -> list[Table]:
    return [_orders(dispatch), _moves(dispatch), _crowds(dispatch)]


def _blocks(dispatch: Dispatch, request: DispatchRequest) -> list[Block]:
    scenario, loads = request.scenario, link_loads(dispatch.links)
    closed = [link_id for link_id, live in request.links.items() if live.closed]
    closed += dispatch.closed_links
    return [
        *(table.section() for table in _tables(dispatch)),
        network_map(dispatch.paths, loads, scenario, "sent", closed),
        limits_section(["Used"], limit_rows([(dispatch.fleets, dispatch.links)], loads, scenario)),
        routes_table(dispatch.paths, scenario).folded(),
    ]


def _map_features(dispatch: Dispatch, request: DispatchRequest) -> Iterator[Feature]:
    committed, sent = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for order in dispatch.orders:
        committed[order.destination, order.path] += order.committed
        sent[order.destination, order.path] += order.committed + order.extra
    for route in dispatch.paths:
        key = route.destination, route.id
        yield route_feature(route, committed=committed[key], most_vehicles=sent[key])
    yield from link_features(link_loads(dispatch.links), request.scenario)


REPORT = Report(
    headline=_headline,
    terminal_tables=_tables,
    blocks=_blocks,
    csv_rows=lambda dispatch, _: record_rows(Order, dispatch.orders),
    map_features=_map_features,
)
