"""A route as a driver needs it: turn by turn, with a small map."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

from tisem.report.geojson import Lines
from tisem.schemas.scenario.parts import Link
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.segments import offsets_m
from tisem.schemas.wording import number

# A piece of road that is shorter, and has no name, is part of a junction.
_LEAST_UNNAMED_KM = 0.08
_HEADING_OVER_M = 20
_TURN_DEGREES = 55
_TURNS = ((25, "Straight on"), (_TURN_DEGREES, "Bear {}"), (140, "{}"), (170, "Sharp {}"))
_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)
_MAP_PX, _MARGIN_PX, _MARK_PX = 260 + 130j, 12, 11

Line = list[complex]  # metres east and north


@dataclass(frozen=True)
class Directions:
    title: str
    steps: list[str]
    line: Line  # in pixels, and empty if the roads are on no map
    marks: list[tuple[int, complex]]  # where steps begin, with their numbers

    macro: ClassVar = "directions"
    size_px: ClassVar = _MAP_PX


@dataclass
class _Stretch:
    link: Link  # its first
    km: float
    line: Line
    turn: float | None  # into it, in degrees to the left


class Navigator:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._lines = scenario, Lines(scenario)

    def directions(self, title: str, link_ids: Sequence[str]) -> Directions:
        links = [self._scenario.links.by_id[link_id] for link_id in link_ids]
        points = [[complex(*point) for point in self._lines.along([m.id])] for m in links]
        origin = points[0][0] if all(own[1:] for own in points) else None
        lines = [
            [] if origin is None else [complex(offsets_m(origin, p, origin.imag)) for p in own]
            for own in points
        ]
        stretches = self._stretches([m for m in zip(links, lines, strict=True) if m[0].length_km])
        steps = [
            f"{_words(each, before)}, {_distance(each.km)}"
            for before, each in pairwise([None, *stretches])
            if each
        ]
        whole = [point for line in lines for point in line]
        marks = [each.line[0] for each in stretches if each.line]
        return Directions(title, steps, *_drawn(whole, marks))

    def _stretches(self, driven: list[tuple[Link, Line]]) -> list[_Stretch]:
        pieces = list[_Stretch]()
        for link, line in driven:
            turn = _turn(pieces[-1].line, line) if pieces else None
            if pieces and self._goes_on(pieces[-1].link, link, turn):
                pieces[-1].km, pieces[-1].line = (
                    pieces[-1].km + link.length_km,
                    pieces[-1].line + line,
                )
            else:
                pieces.append(_Stretch(link, link.length_km, line, turn))
        stretches = pieces[:1]
        for piece in pieces[1:]:
            last, turn = stretches[-1], _turn(stretches[-1].line, piece.line)
            is_junction = piece.line and not piece.link.name and piece.km < _LEAST_UNNAMED_KM
            if is_junction and piece is not pieces[-1]:
                last.km += piece.km
            elif self._goes_on(last.link, piece.link, turn) or _runs_on(piece.link, turn):
                last.km, last.line = last.km + piece.km, last.line + piece.line
            else:
                stretches.append(_Stretch(piece.link, piece.km, piece.line, turn))
        return stretches

    def _goes_on(self, street: Link, link: Link, turn: float | None) -> bool:
        """A bend is no turn where there is no other way to go."""
        if street.name != link.name or (turn is None and not link.name):
            return False
        return turn is None or abs(turn) < _TURN_DEGREES or self._ways_from(link) < 3

    def _ways_from(self, link: Link) -> int:
        links = self._scenario.links
        starts, ends = links.ends
        junction = starts[links.row_of[link.id]]
        return len({*ends[starts == junction].tolist(), *starts[ends == junction].tolist()})


def _runs_on(link: Link, turn: float | None) -> bool:
    return not link.name and turn is not None and abs(turn) < _TURNS[0][0]


def _heading(line: Line) -> complex:
    """From its first point."""
    away = (point - line[0] for point in line)
    return next((step for step in away if abs(step) >= _HEADING_OVER_M), line[-1] - line[0])


def _turn(before: Line, after: Line) -> float | None:
    if not (before and after):
        return None
    return math.degrees(cmath.phase(_heading(after) * -_heading(before[::-1]).conjugate()))


def _words(stretch: _Stretch, before: _Stretch | None) -> str:
    link = stretch.link
    street = link.name or ("a road with no name" if stretch.line else link.id)
    street = f"road {street}" if street.isdecimal() and link.name else street
    if not before:
        if not stretch.line:
            return f"Take {street}"
        eighths = round(cmath.phase(_heading(stretch.line)) / math.tau * 8)
        return f"Go {_COMPASS[eighths % 8]} on {street}"
    if stretch.turn is None:
        return f"Then {street}"
    how = next((words for most, words in _TURNS if abs(stretch.turn) < most), "Turn round")
    into = "to stay on" if link.name and link.name == before.link.name else "into"
    return f"{how.format('left' if stretch.turn > 0 else 'right').capitalize()} {into} {street}"


def _distance(km: float) -> str:
    return f"{max(10, round(km * 100) * 10)} m" if km < 0.995 else f"{number(km, 1)} km"


def _drawn(line: Line, marks: Line) -> tuple[Line, list[tuple[int, complex]]]:
    """North is up."""
    if not line:
        return [], []
    xs, ys = [point.real for point in line], [point.imag for point in line]
    middle = complex(min(xs) + max(xs), min(ys) + max(ys)) / 2
    room = _MAP_PX - _MARGIN_PX * (2 + 2j)
    scale = min(room.real / (1 + max(xs) - min(xs)), room.imag / (1 + max(ys) - min(ys)))

    def pixel(point: complex) -> complex:
        return (point - middle).conjugate() * scale + _MAP_PX / 2

    kept = [pixel(line[0])]
    for at in map(pixel, line):
        kept += [at] * (abs(at - kept[-1]) >= 1.5)
    shown = list[tuple[int, complex]]()
    for step, at in enumerate(map(pixel, marks), 1):
        if all(abs(at - other) >= _MARK_PX for _, other in shown):
            shown.append((step, at))
    return [*kept, pixel(line[-1])], shown
