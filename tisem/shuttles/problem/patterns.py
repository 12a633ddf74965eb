"""Stop patterns, and the places between which vehicles run empty."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Ints
from tisem.schemas.documents.intervals import Interval
from tisem.shuttles.engine.tables.arrays import NONE

# What trips have in common if a vehicle that makes both keeps to one line.
LineKey = str | frozenset[str | None]


@dataclass(frozen=True)
class Way:
    """The links of a drive. A way with none is no drive, or a return that the map does not show."""

    links: tuple[str, ...]
    duration_ms: int
    entries_ms: tuple[int, ...] = ()  # when each link is entered, from setting off
    roads: tuple[str, ...] = ()  # the links whose room they take, as a copy takes its original's
    road_rows: Ints = field(default_factory=lambda: np.zeros(0, int), compare=False)

    def entry_ms(self, link_id: str) -> int:
        """Return how long after setting off a road is first entered, or NONE if it is not."""
        return self.entries_ms[self.roads.index(link_id)] if link_id in self.roads else NONE


class Venue(NamedTuple):
    """A node, told apart by whatever else decides who may board there, and how fast."""

    node: str | None
    boarding_h: Interval | None = None  # the crowd's own
    line: LineKey | None = None  # where vehicles keep to one


class Stand(NamedTuple):
    """Where a vehicle is when it is free. With no node and no return, it can be at any venue."""

    node: str | None
    # The node that it gets back to off the map, and how many milliseconds that takes.
    returns: tuple[str | None, int] | None = None
    is_given: bool = False  # by `return_h`, after which it goes to no other venue
    line: LineKey | None = None


class Loading(NamedTuple):
    """One crowd's part of a pattern: the calls at which it gets on and off."""

    crowd: int
    on: int = 0
    off: int = 1
    most: int | None = None  # where crowds share a vehicle


@dataclass(frozen=True)
class Pattern:
    """A trip's calls and legs. A *plain* one has two calls, and one crowd in all the seats."""

    path_id: str
    nodes: tuple[str | None, ...]
    legs: tuple[Way, ...]
    loadings: tuple[Loading, ...]  # in the order of boarding
    line: str | None
    venue: int
    stand: int

    @property
    def crowd(self) -> int:
        return self.loadings[0].crowd

    @cached_property
    def links(self) -> tuple[str, ...]:
        return tuple(link_id for leg in self.legs for link_id in leg.links)

    @cached_property
    def roads(self) -> tuple[str, ...]:
        return tuple(link_id for leg in self.legs for link_id in leg.roads)


def line_key(line: str | None, nodes: tuple[str | None, ...]) -> LineKey:
    return line or frozenset(nodes)


class Run(NamedTuple):
    """An empty run, as an index into `Ways.run_ms`."""

    size_class: int
    stand: int
    goal: int
