"""What a report is made of. Each block is drawn by the macro that it names, in blocks.html."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar, NamedTuple, Protocol

from tisem.schemas.clock import Clock
from tisem.schemas.kinds.common.results import Remedy, Route
from tisem.schemas.kinds.kind import Kind

# Something on the map: the links that it runs along, and its properties.
Feature = tuple[list[str], dict[str, Any]]


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    remark: str


@dataclass(frozen=True)
class Headline:
    title: str
    sentence: str
    good: bool
    figures: list[Figure] = field(default_factory=list)


class Block(Protocol):
    macro: ClassVar[str]


@dataclass(frozen=True)
class Table:
    title: str
    labels: list[str]  # headings of the columns of text, which come first
    figures: list[str]  # headings of the columns of numbers
    rows: list[list[str]]
    remark: str = ""
    tick_heading: str = ""  # of a last column of boxes, to tick on paper

    macro: ClassVar = "table"

    def section(self) -> "Section":
        return Section(self.title, [self] if self.rows else [], self.remark)

    def folded(self) -> "Folded":
        """Open at first only if it is short."""
        count = len(self.rows)
        return Folded(f"{self.title} ({count})", [self], is_open=count <= 12)


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]

    macro: ClassVar = "bullets"


@dataclass(frozen=True)
class Remedies:
    """The page puts a button beside each."""

    items: Sequence[Remedy]

    macro: ClassVar = "remedies"


@dataclass(frozen=True)
class Legend:
    keys: Sequence[tuple[str, str]]  # a style in report.css, and what it stands for

    macro: ClassVar = "legend"


@dataclass(frozen=True)
class Section:
    """Left out if it has no blocks."""

    title: str
    blocks: Sequence[Block]
    remark: str = ""

    macro: ClassVar = "section"


@dataclass(frozen=True)
class Folded:
    """Behind a heading that opens it. On paper it is open, unless it `prints_closed`."""

    title: str
    blocks: Sequence[Block]
    is_open: bool = False
    prints_closed: bool = False
    style: str = ""

    macro: ClassVar = "folded"


@dataclass(frozen=True)
class Card:
    """Something to hand to one person, which so has a printed page to itself."""

    title: str
    remark: str
    blocks: Sequence[Block]
    lines: int = 0  # about so many, in print

    macro: ClassVar = "card"

    @property
    def style(self) -> str:
        """To fit its page, a long one takes two columns, and a longer one small print too."""
        return "card" + " columns" * (self.lines > 36) + " small" * (self.lines > 78)


class ScheduledCall(NamedTuple):
    node: str
    start_h: float
    end_h: float
    picks_up: bool
    sets_down: bool


class ScheduledTrip(NamedTuple):
    vehicle: str
    route: Route
    line: str | None
    calls: list[ScheduledCall]


class Measure(NamedTuple):
    """How a batch shows one of a kind's figures."""

    title: str
    scale: float = 1
    decimals: int = 0


@dataclass(frozen=True)
class Report:
    """How one kind's results are shown. Functions take the result, and some the request too."""

    headline: Callable[[Any], Headline]
    terminal_tables: Callable[[Any], list[Table]]
    blocks: Callable[[Any, Any], Sequence[Block]]
    csv_rows: Callable[[Any, Any], Iterable[Sequence[Any]]]
    map_features: Callable[[Any, Any], Iterable[Feature]] | None = None
    call_rows: Callable[[Any, Any], Iterable[Sequence[Any]]] | None = None
    timed_trips: Callable[[Any, Any], tuple[Clock, list[ScheduledTrip]]] | None = None
    measures: Mapping[str, Measure] = field(default_factory=dict)  # the most telling first


class ExportError(ValueError):
    """This result cannot be had in this format. The message says why."""


def report_of(kind: Kind) -> Report:
    """Imported on first use, as drawing needs libraries that take long to load."""
    return import_module(f"tisem.report.kinds.{kind.name}").REPORT
