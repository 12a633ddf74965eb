"""The network map's geometry. Points are complex: x + y·j, in pixels, with y downwards."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from schemas.analyses import Dispatch
from schemas.plan import Plan
from schemas.scenario import Scenario
from tisem.report.labels import Label, Labels, text_width_px
from tisem.report.loads import Load, link_loads
from tisem.report.placement import Placement, place
from tisem.wording import number

_WIDTH_PX, _MOST_HEIGHT_PX, _MARGIN_PX = 960, 620, 48
# Up to this many used links, each gets a label and an arrow.
_FEW_LINKS = 20
_MOST_LABELS = 60


@dataclass(frozen=True)
class Road:
    start: complex
    end: complex
    width_px: float
    is_bottleneck: bool
    hint: str

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2

    @property
    def heading(self) -> complex:
        return (self.end - self.start) / (abs(self.end - self.start) or 1)

    @property
    def arrow(self) -> list[complex]:
        at, size = self.start + 0.72 * (self.end - self.start), 5 + self.width_px * 0.7
        return [at + self.heading * size * corner for corner in (1, -0.6 + 0.85j, -0.6 - 0.85j)]


@dataclass(frozen=True)
class NetworkMap:
    size: complex
    to_scale: bool
    detailed: bool
    unused: list[tuple[complex, complex]]
    closed: list[complex]
    roads: list[Road]
    junctions: list[complex]
    venues: list[tuple[complex, str]]
    destinations: list[tuple[complex, str]]
    labels: list[Label]


def network_map(
    result: Plan | Dispatch, scenario: Scenario, closed: Iterable[str] = ()
) -> NetworkMap:
    placement, loads = place(scenario, result.paths), link_loads(result)
    ends, detailed = placement.ends, len(loads) <= _FEW_LINKS
    names = {each.id: each.name or each.id for each in scenario.destinations}
    venues = dict.fromkeys(ends[route.links[0]][0] for route in result.paths)
    stations = {ends[route.links[-1]][1]: names[route.destination] for route in result.paths}
    passed = dict.fromkeys(node for link_id in loads for node in ends[link_id])
    # Names go beside the outermost places, so the longest needs room on both sides.
    side_px = max(
        2 * _MARGIN_PX,
        _MARGIN_PX / 3 + min(max(map(text_width_px, stations.values())), _WIDTH_PX / 3),
    )
    frame = complex(
        _WIDTH_PX - 2 * side_px, _MOST_HEIGHT_PX * (0.62 if detailed else 1) - 2 * _MARGIN_PX
    )
    size, pixel = _view(placement, [*venues, *stations, *passed], frame)

    roads = _roads(
        loads,
        {link_id: (pixel(ends[link_id][0]), pixel(ends[link_id][1])) for link_id in loads},
        detailed,
    )
    lines = {link_id: (pixel(start), pixel(end)) for link_id, (start, end) in ends.items()}
    venue_marks = [(pixel(node), "Venue" if node.startswith("\0") else node) for node in venues]
    station_marks = [(pixel(node), name) for node, name in stations.items()]
    return NetworkMap(
        size=size,
        to_scale=placement.to_scale,
        detailed=detailed,
        unused=[
            line
            for link_id, line in lines.items()
            if link_id not in loads and any(_within(p, size) for p in line)
        ],
        closed=[
            (lines[link_id][0] + lines[link_id][1]) / 2 for link_id in closed if link_id in lines
        ],
        roads=sorted(roads.values(), key=lambda road: road.is_bottleneck),
        junctions=[pixel(node) for node in passed] if detailed else [],
        venues=venue_marks,
        destinations=station_marks,
        labels=_labels(size, venue_marks + station_marks, roads, loads if detailed else {}),
    )


def _within(point: complex, size: complex) -> bool:
    return 0 <= point.real <= size.real and 0 <= point.imag <= size.imag


def _view(
    placement: Placement, nodes: list[str], frame: complex
) -> tuple[complex, Callable[[str], complex]]:
    """The drawing's size, and each node's pixel, so that these nodes fill the frame."""
    xs, ys = zip(
        *((p.real, p.imag) for p in map(placement.positions.__getitem__, nodes)), strict=True
    )
    extent = complex(max(xs) - min(xs), max(ys) - min(ys))
    across = frame.real / (extent.real or 1e-9)
    down = frame.imag / (extent.imag or 1e-9)
    # A schematic has no scale to keep, so it may be stretched to fill the width.
    across, down = min(across, down * (1 if placement.to_scale else 1.5)), min(across, down)
    size = complex(_WIDTH_PX, extent.imag * down + 2 * _MARGIN_PX)
    centre = complex(min(xs), min(ys)) + extent / 2

    def pixel(node: str) -> complex:
        offset = placement.positions[node] - centre
        return size / 2 + complex(offset.real * across, -offset.imag * down)

    return size, pixel


def _load_text(load: Load) -> str:
    limit = f" of {number(load.use.limit.low, 0)}" if load.use.limit else ""
    return f"{number(load.use.used.high, 0)}{limit}"


def _roads(
    loads: Mapping[str, Load], lines: Mapping[str, tuple[complex, complex]], detailed: bool
) -> dict[str, Road]:
    most = max((load.use.used.high for load in loads.values()), default=1)
    sharing, taken_px, roads = Counter(map(frozenset, lines.values())), dict[object, float](), {}
    for link_id, load in loads.items():
        (start, end), width_px = (
            lines[link_id],
            1.5 + (11 if detailed else 7) * load.use.used.high / most,
        )
        if sharing[frozenset(lines[link_id])] > 1:  # Each keeps to its own right-hand side.
            inner_px = taken_px.get(lines[link_id], 0.5)
            taken_px[lines[link_id]] = inner_px + width_px + 1
            aside = 1j * (end - start) / (abs(end - start) or 1) * (inner_px + width_px / 2)
            start, end = start + aside, end + aside
        roads[link_id] = Road(
            start, end, width_px, load.is_bottleneck, f"Link {link_id}: {_load_text(load)}"
        )
    return roads


def _labels(
    size: complex,
    places: list[tuple[complex, str]],
    roads: Mapping[str, Road],
    loads: Mapping[str, Load],
) -> list[Label]:
    labels = Labels(size)
    for at, _ in places:
        labels.keep_clear(at, 7)
    for link_id, road in roads.items():
        if road.is_bottleneck:
            labels.keep_clear(road.middle, 6)
        for step in range(1, 24) if link_id in loads else ():
            labels.keep_clear(road.start + (road.end - road.start) * step / 24, road.width_px / 2)
    for at, name in places[:_MOST_LABELS]:
        labels.add(name, at, "place", 12, towards=at - size / 2)
    for link_id, load in loads.items():
        road = roads[link_id]
        labels.add(
            f"Link {link_id}: {_load_text(load)}",
            road.middle,
            "load",
            road.width_px / 2 + 9,
            road.heading * -1j,
        )
    return labels.placed
