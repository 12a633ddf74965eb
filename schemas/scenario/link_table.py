"""Links as rows of numbers. A job drives few of a city's, so records are made on demand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isnan, nan
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from tisem.schemas.documents.fields import Fields
from tisem.schemas.documents.intervals import ZERO, Interval
from tisem.schemas.scenario.parts import Link

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Value = TypeVar("Value")
Mask = NDArray[np.bool_]

NONE = -1
# The columns. The first four number an entry of `junctions` or `texts`, the next two of `points`.
_START, _END, _NAME, _COPY_OF, _FIRST_POINT, _END_POINT, _NO_STOPPING = range(7)
COLUMNS: dict[str, int | slice] = {
    "length_km": 7,
    "capacity": 8,  # NaN for no limit
    "speed_kmh": slice(9, 11),
    "background_traffic": slice(11, 13),
    "signal_delay_h": slice(13, 15),
    "toll_delay_h": slice(15, 17),
}
_WIDTH = 17
_RARE = ("tolls", "part_of")


@dataclass(frozen=True, eq=False, repr=False)
class Links(Sequence[Link]):
    ids: list[str]
    rows: Floats
    junctions: list[str]  # the ids of the nodes at their ends
    texts: list[str]
    points: Floats  # lon and lat
    rare: Mapping[str, Fields]  # by link: the fields that have no column
    _made: dict[str, Link] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, links: Iterable[Fields]) -> "Links":
        """From the members of each, checked."""
        junctions, texts = dict[str, int](), dict[str, int]()
        ids, numbers, points, rare = [], list[float](), list[Any](), {}

        def entry(text: str | None, known: dict[str, int]) -> int:
            return NONE if text is None else known.setdefault(text, len(known))

        for link in links:
            given, first = link.get, len(points)
            ids.append(link["id"])
            points += given("geometry", ())
            numbers += (
                entry(given("from_node"), junctions),
                entry(given("to_node"), junctions),
                entry(given("name"), texts),
                entry(given("copy_of"), texts),
                first,
                len(points),
                given("no_stopping", False),
                link["length_km"],
                nan if given("capacity") is None else link["capacity"],
                *link["speed_kmh"],
                *given("background_traffic", ZERO),
                *given("signal_delay_h", ZERO),
                *given("toll_delay_h", ZERO),
            )
            if given("tolls") or given("part_of"):
                rare[link["id"]] = {name: link[name] for name in _RARE if given(name)}
        rows, shapes = np.array(numbers, float).reshape(-1, _WIDTH), np.array(points, float)
        return cls(ids, rows, list(junctions), list(texts), shapes.reshape(-1, 2), rare)

    def __len__(self) -> int:
        return len(self.ids)

    @overload
    def __getitem__(self, row: int) -> Link: ...
    @overload
    def __getitem__(self, row: slice) -> list[Link]: ...
    def __getitem__(self, row: int | slice) -> Link | list[Link]:
        if isinstance(row, slice):
            return list(map(self.__getitem__, range(len(self))[row]))
        return self._made.get(self.ids[row]) or self._make(row)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Links) and self.ids is other.ids:
            return self is other or np.array_equal(self.rows, other.rows, equal_nan=True)
        return isinstance(other, Sequence) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    def _make(self, row: int) -> Link:
        numbers, link_id = self.rows[row].tolist(), self.ids[row]
        start, end, name, copy_of, first, last, no_stopping = map(int, numbers[: _NO_STOPPING + 1])
        own: dict[str, Any] = {
            key: Interval(*numbers[at]) if isinstance(at, slice) else numbers[at]
            for key, at in COLUMNS.items()
        }
        own["capacity"] = None if isnan(own["capacity"]) else own["capacity"]
        self._made[link_id] = Link(
            link_id,
            from_node=None if start == NONE else self.junctions[start],
            to_node=None if end == NONE else self.junctions[end],
            name=None if name == NONE else self.texts[name],
            copy_of=None if copy_of == NONE else self.texts[copy_of],
            geometry=tuple(map(tuple, self.points[first:last].tolist())),
            no_stopping=bool(no_stopping),
            **own,
            **self.rare.get(link_id, {}),
        )
        return self._made[link_id]

    @cached_property
    def row_of(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self)), strict=True))

    @cached_property
    def junction_of(self) -> dict[str, int]:
        return dict(zip(self.junctions, range(len(self.junctions)), strict=True))

    @cached_property
    def by_id(self) -> Mapping[str, Link]:
        return _ById(self)

    def named(self, link_ids: Iterable[str]) -> list[Link]:
        """Each once, in the order of the table."""
        return [self[row] for row in sorted(set(map(self.row_of.__getitem__, link_ids)))]

    def column(self, name: str) -> Floats:
        """An interval has two."""
        return self.rows[:, COLUMNS[name]]

    @cached_property
    def ends(self) -> Ints:
        """Two rows: the junction at which each starts, and where it ends, or NONE."""
        return self.rows[:, _START : _END + 1].T.astype(int, order="C")

    @property
    def shapes(self) -> Ints:
        """Two rows: where the points of each begin, and end."""
        return self.rows[:, _FIRST_POINT : _END_POINT + 1].T.astype(int)

    @property
    def may_stop(self) -> Mask:
        return self.rows[:, _NO_STOPPING] == 0

    @cached_property
    def trip_h(self) -> Floats:
        delay_h = self.column("signal_delay_h") + self.column("toll_delay_h")
        return self.column("length_km")[:, None] / self.column("speed_kmh")[:, ::-1] + delay_h

    @cached_property
    def room(self) -> Floats:
        capacity = np.nan_to_num(self.column("capacity"), nan=np.inf)
        return np.maximum(0, capacity[:, None] - self.column("background_traffic")[:, ::-1])

    @property
    def are_certain(self) -> bool:
        """Whether each interval is one number."""
        intervals = (self.rows[:, at] for at in COLUMNS.values() if isinstance(at, slice))
        return not any(np.diff(ends).any() for ends in intervals)

    @cached_property
    def examples(self) -> list[Link]:
        """Whatever field any link has, one of these has too."""
        has = [np.nan_to_num(self.column(name), nan=NONE) for name in COLUMNS]
        rows = {int(own.reshape(len(self), -1).max(axis=1).argmax()) for own in has if len(self)}
        tolled = [link_id for link_id, rare in self.rare.items() if "tolls" in rare]
        return [*map(self.__getitem__, rows), *self.named(tolled[:1])]

    @cached_property
    def copies(self) -> dict[str, str]:
        """For each copy, and each part of one, the id of the link that it copies."""
        rows = np.flatnonzero(self.rows[:, _COPY_OF] != NONE)
        texts = map(self.texts.__getitem__, self.rows[rows, _COPY_OF].astype(int).tolist())
        return dict(zip(map(self.ids.__getitem__, rows.tolist()), texts, strict=True))

    @cached_property
    def parts_of(self) -> dict[str, list[str]]:
        """For each link that a place has cut, its parts in order."""
        parts = defaultdict(list)
        for link_id, rare in self.rare.items():
            if whole := rare.get("part_of"):
                parts[whole.id].append(link_id)
        return dict(parts)

    def road_id(self, link_id: str) -> str:
        """Of the link whose room it takes: its own, unless it is a copy."""
        if link_id not in self.copies:
            return link_id
        road_id = "".join(self.by_id[link_id].stretch)
        return road_id if road_id in self.row_of else link_id

    @cached_property
    def _copies_of(self) -> dict[str, list[str]]:
        copies = defaultdict(list)
        for copy, original in self.copies.items():
            copies[original].append(copy)
        return dict(copies)

    def meant_by(self, link_id: str) -> list[str]:
        """What is said of a link holds for its parts and its copies too."""
        link = self.by_id[self.parts_of.get(link_id, [link_id])[0]]
        road = link.whole_road
        kin = self.named([*self.parts_of.get(road, [road]), *self._copies_of.get(road, ())])
        return [each.id for each in kin if link_id in self.parts_of or each.stretch == link.stretch]

    def on_roads(self, by_link: Mapping[str, float]) -> Floats:
        """By row: each figure for that link and its copies, and 0 for all others."""
        figures = np.zeros(len(self))
        for link_id, figure in by_link.items():
            figures[[self.row_of[each] for each in self.meant_by(link_id)]] = figure
        return figures

    def with_rows(self, rows: Floats) -> "Links":
        """With other figures. The ends must be the same."""
        new = replace(self, rows=rows)
        vars(new).update({name: getattr(self, name) for name in ("row_of", "ends", "copies")})
        return new

    def with_figures(self, by_link: Mapping[str, Fields]) -> "Links":
        if not by_link:
            return self
        rows = self.rows.copy()
        for link_id, figures in by_link.items():
            for name, value in figures.items():
                rows[self.row_of[link_id], COLUMNS[name]] = value
        return self.with_rows(rows)

    def with_columns(self, **columns: Floats) -> "Links":
        rows = self.rows.copy()
        for name, values in columns.items():
            rows[:, COLUMNS[name]] = values
        return self.with_rows(rows)

    def with_links(self, new: "Links", in_place_of: Sequence[str]) -> tuple["Links", Ints]:
        """And, rising, the row that each takes the place of. Any that replaces none comes last."""
        junction_of, rows = dict(self.junction_of), new.rows.copy()
        numbers = [junction_of.setdefault(node, len(junction_of)) for node in new.junctions]
        rows[:, _START : _END + 1] = np.array([*numbers, NONE])[new.ends.T]
        texts = rows[:, _NAME : _COPY_OF + 1]
        texts[texts != NONE] += len(self.texts)
        rows[:, _FIRST_POINT : _END_POINT + 1] += len(self.points)
        places = np.array([self.row_of.get(link_id, len(self)) for link_id in in_place_of], int)
        stays = np.append(~np.isin(np.arange(len(self)), places), np.ones(len(new), bool))
        places = np.append(np.arange(len(self)), places)
        order = np.flatnonzero(stays)[np.argsort(places[stays], kind="stable")]
        gone = set(in_place_of)
        merged = Links(
            list(map([*self.ids, *new.ids].__getitem__, order.tolist())),
            np.concatenate([self.rows, rows])[order],
            list(junction_of),
            [*self.texts, *new.texts],
            np.concatenate([self.points, new.points]),
            {**{m: rare for m, rare in self.rare.items() if m not in gone}, **new.rare},
        )
        return merged, places[order]

    def with_true_copies(self) -> "Links":
        """Each copy takes all the fields of its original."""
        pairs = [pair for pair in self.copies.items() if pair[1] in self.row_of]
        if not pairs:
            return self
        copies, originals = np.array([list(map(self.row_of.get, pair)) for pair in pairs]).T
        rows, rare = self.rows.copy(), {m: r for m, r in self.rare.items() if m not in self.copies}
        rows[copies], rows[copies, _COPY_OF] = rows[originals], self.rows[copies, _COPY_OF]
        rare |= {copy: rare[original] for copy, original in pairs if original in rare}
        return replace(self, rows=rows, rare=rare)


class ByLinkId(Mapping[str, Value]):
    """Something of each link, which a subclass looks up when it is asked for."""

    def __init__(self, links: Links) -> None:
        self._links = links

    def __contains__(self, link_id: object) -> bool:
        return link_id in self._links.row_of

    def __iter__(self) -> Iterator[str]:
        return iter(self._links.ids)

    def __len__(self) -> int:
        return len(self._links)


class _ById(ByLinkId[Link]):
    def __getitem__(self, link_id: str) -> Link:
        return self._links._made.get(link_id) or self._links[self._links.row_of[link_id]]
