"""A link's shape: from well-known text to the points between its two nodes."""

import math
import re

from tisem.network.importing.records import Point

_LINE = re.compile(r"(?:srid=\d+;)?\s*(?:multi)?linestring\s*(?:zm|z|m)?\s*\((.*)\)", re.I | re.S)
# About a metre. A point so near to a node is that node.
_SAME_PLACE_DEGREES = 1e-5


def parse_line(text: str) -> list[Point] | None:
    """None unless it is a LINESTRING, or a MULTILINESTRING, of finite points."""
    if not (found := _LINE.fullmatch(text)):
        return None
    try:
        points = [
            (float(x), float(y))
            for x, y, *_ in (pair.strip("() \t\n").split() for pair in found[1].split(","))
        ]
    except ValueError:
        return None
    return points if all(math.isfinite(x + y) for x, y in points) else None


def between(start: Point, end: Point, shape: list[Point]) -> list[Point]:
    """The shape from `start` to `end`, without them. Opposite links often share one shape."""
    first, last = shape[0], shape[-1]
    if math.dist(start, last) + math.dist(end, first) < math.dist(start, first) + math.dist(
        end, last
    ):
        shape = shape[::-1]
    at_start = math.dist(start, shape[0]) < _SAME_PLACE_DEGREES
    at_end = math.dist(end, shape[-1]) < _SAME_PLACE_DEGREES
    return shape[at_start : len(shape) - at_end]
