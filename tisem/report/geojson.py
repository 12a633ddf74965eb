"""Routes and link loads as an RFC 7946 feature collection."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from tisem.report.loads import Load
from tisem.report.parts import ExportError, Feature, Report
from tisem.schemas.kinds.common.results import Route
from tisem.schemas.kinds.kind import Request
from tisem.schemas.scenario.parts import Point
from tisem.schemas.scenario.records import Scenario


def check_coordinates(scenario: Scenario) -> None:
    """Raises ExportError unless every route's ends are on Earth. It needs no result."""
    links, nodes = scenario.links.by_id, scenario.nodes.by_id
    for each in scenario.destinations:
        ends = [each.from_node, *each.to_nodes] if each.finds_paths else []
        for link in (links[link_id] for path in each.paths for link_id in path.links):
            if not (link.from_node and link.to_node):
                raise ExportError(
                    f"This export needs coordinates, and {link.label} has none. Give links a "
                    "from_node and a to_node, and list those in nodes with lon and lat."
                )
        for path in each.paths:
            ends += [links[path.links[0]].from_node, links[path.links[-1]].to_node]
        for name in ends:
            node = nodes.get(str(name))
            if node and node.lon is None and node.x is not None:
                raise ExportError(
                    "This export needs coordinates on Earth. The nodes have x and y but no lon and "
                    "lat: import the network again with --crs, as in --crs EPSG:32633."
                )
            if node is None or node.lon is None:
                raise ExportError(
                    f"This export needs coordinates, and node {name!r} has none. "
                    "List it in nodes with lon and lat."
                )


def render(report: Report, result: Any, request: Request) -> bytes:
    assert report.map_features is not None
    lines = Lines(request.scenario)
    features = [
        {"type": "Feature", "geometry": _geometry(lines.along(link_ids)), "properties": properties}
        for link_ids, properties in report.map_features(result, request)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    if attribution := request.scenario.attribution:
        collection["attribution"] = attribution
    return json.dumps(collection, ensure_ascii=False).encode()


class Lines:
    def __init__(self, scenario: Scenario) -> None:
        self._links, self._nodes = scenario.links.by_id, scenario.nodes.by_id

    def along(self, link_ids: Sequence[str]) -> list[Point]:
        """Longitude and latitude. A node on the way that has no position is passed over."""
        line = self._position(self._links[link_ids[0]].from_node)
        for link in map(self._links.__getitem__, link_ids):
            line += [*link.geometry, *self._position(link.to_node)]
        return line

    def _position(self, node_id: str | None) -> list[Point]:
        node = self._nodes.get(node_id)
        return [(node.lon, node.lat or 0)] if node and node.lon is not None else []


def route_feature(route: Route, **more: Any) -> Feature:
    return route.links, {
        "kind": "route",
        "destination": route.destination,
        "path": route.id,
        "length_km": route.length_km,
        "trip_h_low": route.trip_h.low,
        "trip_h_high": route.trip_h.high,
        **more,
    }


def link_features(loads: Mapping[str, Load], scenario: Scenario) -> Iterator[Feature]:
    for link_id, load in loads.items():
        properties = {
            "kind": "link",
            "link": link_id,
            "name": scenario.links.by_id[link_id].name,
            "level": load.level,
            "used_low": load.use.used.low,
            "used_high": load.use.used.high,
            "room": load.use.limit.low if load.use.limit else None,
            "share_used": load.share,
            "bottleneck": load.is_bottleneck,
        }
        yield [link_id], properties


def _geometry(line: list[Any]) -> dict[str, Any] | None:
    """A line that crosses the antimeridian is cut there, as section 3.1.9 asks."""
    if len(line) < 2:
        return None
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
