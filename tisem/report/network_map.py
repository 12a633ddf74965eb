"""The network map's geometry. Points are complex: x + y·j, in pixels, with y downwards."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

from tisem.report.labels import Label, Labels, text_width_px
from tisem.report.loads import Load
from tisem.schemas.kinds.common.results import Route
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import number

_WIDTH_PX, _MOST_HEIGHT_PX, _MARGIN_PX = 960, 620, 48
# Up to this many used links, each gets a label and an arrow.
_FEW_LINKS = 20
_MOST_LABELS = 60


Line = list[complex]


def _along(line: Line, share: float) -> tuple[complex, complex]:
    """The point at a share of a line's length, and the heading there."""
    left = share * sum(abs(end - start) for start, end in pairwise(line))
    for start, end in pairwise(line):
        if 0 < (length := abs(end - start)) >= left:
            return start + (end - start) * left / length, (end - start) / length
        left -= length
    return line[-1], 0


@dataclass(frozen=True)
class Road:
    line: Line
    width_px: float
    is_bottleneck: bool
    hint: str

    @property
    def middle(self) -> complex:
        return _along(self.line, 0.5)[0]

    @property
    def arrow(self) -> list[complex]:
        (at, heading), size = _along(self.line, 0.72), 5 + self.width_px * 0.7
        return [at + heading * size * corner for corner in (1, -0.6 + 0.85j, -0.6 - 0.85j)]


@dataclass(frozen=True)
class NetworkMap:
    size: complex
    to_scale: bool
    detailed: bool
    unused: list[Line]
    closed: list[complex]
    roads: list[Road]
    junctions: list[complex]
    venues: list[tuple[complex, str]]
    destinations: list[tuple[complex, str]]
    labels: list[Label]
    when: str
    attribution: str | None

    macro: ClassVar = "network"


def network_map(
    routes: Sequence[Route],
    loads: Mapping[str, Load],
    scenario: Scenario,
    when: str,
    closed: Sequence[str] = (),
) -> NetworkMap:
    """`when` ends the legend's "Buses ...", to say what the loads count."""
    from tisem.report.placement import place  # SciPy is slow to load, and a terminal has no map.

    placement = place(scenario, routes, closed)
    loads = {link_id: load for link_id, load in loads.items() if link_id in placement.ends}
    ends, detailed = placement.ends, len(loads) <= _FEW_LINKS
    # Where a crowd has a choice of goals, each goes by its node's own name.
    names = {d.id: d.name or d.id for d in scenario.destinations if not d.to_nodes[1:]}
    places = {node.id: node.name for node in scenario.nodes.marked if node.name}
    venues = dict.fromkeys(ends[route.links[0]][0] for route in routes)
    stations = {
        node: names.get(r.destination, places.get(node, node))
        for r in routes
        for node in ends[r.links[-1]][1:]
    }
    passed = dict.fromkeys(node for link_id in loads for node in ends[link_id])
    # Names go beside the outermost places, so the longest needs room on both sides.
    side_px = max(
        2 * _MARGIN_PX,
        _MARGIN_PX / 3 + min(max(map(text_width_px, stations.values())), _WIDTH_PX / 3),
    )
    frame = complex(
        _WIDTH_PX - 2 * side_px, _MOST_HEIGHT_PX * (0.62 if detailed else 1) - 2 * _MARGIN_PX
    )
    in_view = [placement.positions[node] for node in (*venues, *stations)]
    in_view += [point for link_id in loads for point in placement.line(link_id)]
    size, to_pixel = _view(in_view, frame, to_scale=placement.to_scale)

    def pixel(node: str) -> complex:
        return to_pixel(placement.positions[node])

    lines = {link_id: list(map(to_pixel, placement.line(link_id))) for link_id in ends}
    streets = {link.id: link.name or f"Link {link.id}" for link in scenario.links.named(loads)}
    roads = _roads(loads, lines, streets, detailed)
    venue_marks = [
        (pixel(node), "Venue" if node.startswith("\0") else places.get(node, node))
        for node in venues
    ]
    station_marks = [(pixel(node), name) for node, name in stations.items()]
    return NetworkMap(
        size=size,
        when=when,
        attribution=scenario.attribution,
        to_scale=placement.to_scale,
        detailed=detailed,
        unused=[
            line
            for link_id, line in lines.items()
            if link_id not in loads and any(_within(p, size) for p in line)
        ],
        closed=[_along(lines[link_id], 0.5)[0] for link_id in closed if link_id in lines],
        roads=sorted(roads.values(), key=lambda road: road.is_bottleneck),
        junctions=[pixel(node) for node in passed] if detailed else [],
        venues=venue_marks,
        destinations=station_marks,
        labels=_labels(size, venue_marks + station_marks, list(roads.values()), detailed),
    )


def _within(point: complex, size: complex) -> bool:
    return 0 <= point.real <= size.real and 0 <= point.imag <= size.imag


def _view(
    points: list[complex], frame: complex, *, to_scale: bool
) -> tuple[complex, Callable[[complex], complex]]:
    """The drawing's size, and each position's pixel, so that these points fill the frame."""
    xs, ys = [point.real for point in points], [point.imag for point in points]
    extent = complex(max(xs) - min(xs), max(ys) - min(ys))
    across = frame.real / (extent.real or 1e-9)
    down = frame.imag / (extent.imag or 1e-9)
    # A schematic has no scale to keep, so it may be stretched to fill the width.
    across, down = min(across, down * (1 if to_scale else 1.5)), min(across, down)
    size = complex(_WIDTH_PX, extent.imag * down + 2 * _MARGIN_PX)
    centre = complex(min(xs), min(ys)) + extent / 2

    def pixel(position: complex) -> complex:
        offset = position - centre
        return size / 2 + complex(offset.real * across, -offset.imag * down)

    return size, pixel


def _load_text(load: Load) -> str:
    limit = f" of {number(load.use.limit.low, 0)}" if load.use.limit else ""
    return f"{number(load.use.used.high, 0)}{limit}"


def _roads(
    loads: Mapping[str, Load], lines: Mapping[str, Line], streets: Mapping[str, str], detailed: bool
) -> dict[str, Road]:
    most = max((load.use.used.high for load in loads.values()), default=1)
    sharing = Counter(frozenset(lines[link_id]) for link_id in loads)
    taken_px, roads = dict[tuple[complex, ...], float](), {}
    for link_id, load in loads.items():
        line, width_px = lines[link_id], 1.5 + (11 if detailed else 7) * load.use.used.high / most
        if sharing[frozenset(line)] > 1:  # Each keeps to its own right-hand side.
            inner_px = taken_px.get(tuple(line), 0.5)
            taken_px[tuple(line)] = inner_px + width_px + 1
            line = _beside(line, inner_px + width_px / 2)
        hint = f"{streets[link_id]}: {_load_text(load)}"
        roads[link_id] = Road(line, width_px, load.is_bottleneck, hint)
    return roads


def _beside(line: Line, aside_px: float) -> Line:
    headings = (
        after - before
        for before, after in zip([line[0], *line[:-1]], [*line[1:], line[-1]], strict=True)
    )
    return [
        point + 1j * heading / (abs(heading) or 1) * aside_px
        for point, heading in zip(line, headings, strict=True)
    ]


def _labels(
    size: complex, places: list[tuple[complex, str]], roads: list[Road], detailed: bool
) -> list[Label]:
    labels = Labels(size)
    for at, _ in places:
        labels.keep_clear(at, 7)
    for road in roads:
        if road.is_bottleneck:
            labels.keep_clear(road.middle, 6)
        for step in range(1, 24) if detailed else ():
            labels.keep_clear(_along(road.line, step / 24)[0], road.width_px / 2)
    for at, name in places[:_MOST_LABELS]:
        labels.add(name, at, "place", 12, towards=at - size / 2)
    for road in roads if detailed else ():
        middle, heading = _along(road.line, 0.5)
        labels.add(road.hint, middle, "load", road.width_px / 2 + 9, heading * -1j)
    return labels.placed
