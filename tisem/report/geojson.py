"""Routes and link loads as an RFC 7946 feature collection."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from schemas.analyses import Dispatch
from schemas.plan import Plan
from schemas.requests import DispatchRequest, PlanRequest, Request
from schemas.results import Result
from schemas.scenario import Scenario
from tisem.report.loads import link_loads


class ExportError(ValueError):
    """This result cannot be had in this format. The message says why."""


def check_geojson(request: Request) -> None:
    """Raises ExportError unless every route's ends are on Earth. It needs no result."""
    if not isinstance(request, PlanRequest | DispatchRequest):
        raise ExportError("Only a plan or a dispatch has routes to export as GeoJSON.")
    scenario = request.scenario
    links, nodes = {link.id: link for link in scenario.links}, {n.id: n for n in scenario.nodes}
    for each in scenario.destinations:
        ends = [each.from_node, each.to_node] if each.finds_paths else []
        for link in (links[link_id] for path in each.paths for link_id in path.links):
            if not (link.from_node and link.to_node):
                raise ExportError(
                    f"GeoJSON needs coordinates, and {link.label} has none. Give links a "
                    "from_node and a to_node, and list those in nodes with lon and lat."
                )
        for path in each.paths:
            ends += [links[path.links[0]].from_node, links[path.links[-1]].to_node]
        for name in ends:
            node = nodes.get(str(name))
            if node and node.lon is None and node.x is not None:
                raise ExportError(
                    "GeoJSON needs coordinates on Earth. The nodes have x and y but no lon and "
                    "lat: import the network again with --crs, as in --crs EPSG:32633."
                )
            if node is None or node.lon is None:
                raise ExportError(
                    f"GeoJSON needs coordinates, and node {name!r} has none. "
                    "List it in nodes with lon and lat."
                )


def render_geojson(result: Result, request: Request) -> str:
    check_geojson(request)
    assert isinstance(result, Plan | Dispatch)
    collection = {
        "type": "FeatureCollection",
        "features": list(_features(result, request.scenario)),
    }
    return json.dumps(collection, ensure_ascii=False)


def _features(result: Plan | Dispatch, scenario: Scenario) -> Iterator[dict[str, Any]]:
    links = {link.id: link for link in scenario.links}
    positions: dict[str | None, list[Any]] = {
        node.id: [(node.lon, node.lat)] for node in scenario.nodes if node.lon is not None
    }

    def feature(link_ids: list[str], **properties: Any) -> dict[str, Any]:
        """A node on the way that has no position is passed over."""
        line = list(positions.get(links[link_ids[0]].from_node, ()))
        for link in map(links.__getitem__, link_ids):
            line += [*link.geometry, *positions.get(link.to_node, ())]
        geometry = _geometry(line) if line[1:] else None
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    committed, most = _vehicles_by_route(result)
    for route in result.paths:
        key = route.destination, route.id
        yield feature(
            route.links,
            kind="route",
            destination=route.destination,
            path=route.id,
            length_km=route.length_km,
            trip_h_low=route.trip_h.low,
            trip_h_high=route.trip_h.high,
            committed=committed[key],
            most_vehicles=max(most[key].values(), default=0),
        )
    for link_id, load in link_loads(result).items():
        yield feature(
            [link_id],
            kind="link",
            link=link_id,
            name=links[link_id].name,
            level=load.level,
            used_low=load.use.used.low,
            used_high=load.use.used.high,
            room=load.use.limit.low if load.use.limit else None,
            share_used=load.share,
            bottleneck=load.is_bottleneck,
        )


def _vehicles_by_route(
    result: Plan | Dispatch,
) -> tuple[dict[Any, float], dict[Any, dict[str, float]]]:
    """Committed vehicles, and all vehicles by level."""
    committed: dict[Any, float] = defaultdict(int)
    totals: dict[Any, dict[str, float]] = defaultdict(lambda: defaultdict(int))
    if isinstance(result, Dispatch):
        for order in result.orders:
            committed[order.destination, order.path] += order.committed
            totals[order.destination, order.path][""] += order.committed + order.extra
        return committed, totals
    for row in result.allocations:
        committed[row.destination, row.path] += row.preallocated
        for level, total in row.total.items():
            totals[row.destination, row.path][level] += total.high
    return committed, totals


def _geometry(line: list[Any]) -> dict[str, Any]:
    """A line that crosses the antimeridian is cut there, as section 3.1.9 asks."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = 180 if lon > 0 else -180
            across = next_lon + 2 * edge - lon
            at_lat = lat + (next_lat - lat) * (edge - lon) / across if across else lat
            parts[-1].append([edge, at_lat])
            parts.append([[-edge, at_lat]])
        parts[-1].append([next_lon, next_lat])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
