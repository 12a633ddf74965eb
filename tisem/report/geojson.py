"""Routes and link loads as an RFC 7946 feature collection."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from schemas.analyses import Dispatch
from schemas.plan import Plan
from schemas.requests import Request
from schemas.results import Result
from schemas.scenario import Scenario
from tisem.report.loads import link_loads


class ExportError(ValueError):
    """This result cannot be had in this format. The message says why."""


def render_geojson(result: Result, request: Request) -> str:
    if not isinstance(result, Plan | Dispatch):
        raise ExportError("Only a plan or a dispatch has routes to export as GeoJSON.")
    collection = {
        "type": "FeatureCollection",
        "features": list(_features(result, request.scenario)),
    }
    return json.dumps(collection, ensure_ascii=False)


def _features(result: Plan | Dispatch, scenario: Scenario) -> Iterator[dict[str, Any]]:
    links = {link.id: link for link in scenario.links}
    positions = {node.id: [node.lon, node.lat] for node in scenario.nodes if node.lon is not None}

    def feature(link_ids: list[str], **properties: Any) -> dict[str, Any]:
        for link in map(links.__getitem__, link_ids):
            if link.from_node not in positions or link.to_node not in positions:
                raise ExportError(
                    f"GeoJSON needs coordinates, and link {link.id!r} has none. Give links a "
                    "from_node and a to_node, and list those in nodes with lon and lat."
                )
        nodes = [links[link_ids[0]].from_node, *(links[link_id].to_node for link_id in link_ids)]
        line = [positions[str(node)] for node in nodes]
        return {"type": "Feature", "geometry": _geometry(line), "properties": properties}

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
