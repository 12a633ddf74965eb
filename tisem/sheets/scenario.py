"""From the tables' records to a scenario. Each part remembers the row that it came from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tisem.schemas.documents.faults import pointer
from tisem.schemas.scenario import demand
from tisem.schemas.scenario.parts import Landmark
from tisem.schemas.scenario.schema import DEFAULT_LEVEL_COUNT
from tisem.sheets.tables import Findings, Record

Part = dict[str, Any]

_LEVEL_FIELDS = ("level", "people", "probability")
_ONLY_LEVEL = "expected"
_UNNAMED_CROWD = "crowd"
_SAME_PLACE_DEGREES = 0.003


def _key(text: Any) -> str:
    return " ".join(str(text).casefold().split())


def _by_id_or_name(parts: Iterable[Part]) -> dict[str, Part]:
    parts = list(parts)
    named = {_key(part["name"]): part for part in parts if part.get("name")}
    return named | {_key(part.get("id")): part for part in parts}


class Builder:
    """A table replaces the scenario's own list, but places are added to theirs.

    A row starts from the part that has its id, or its name, so a blank cell changes nothing.
    """

    def __init__(self, into: Mapping[str, Any], landmarks: Sequence[Landmark], findings: Findings):
        self.scenario, self._findings, self._landmarks = dict(into), findings, defaultdict(list)
        for each in landmarks:
            if each.name and len(each.lines[0]) == 1:
                self._landmarks[_key(each.name)].append(each)
        self.rows: dict[str, Record] = {}  # by pointer
        self._places, self._nodes = self._own("places"), self._own("nodes")
        self._stops = _by_id_or_name([*self._nodes, *self._places])

    def _own(self, member: str) -> list[Part]:
        parts = self.scenario.get(member)
        return [dict(p) for p in parts if isinstance(p, dict)] if isinstance(parts, list) else []

    def _refuse(self, record: Record, name: str | None, cause: str) -> None:
        self._findings.faults.append(record.fault(name, cause))

    def _grouped(self, records: Iterable[Record], *keys: str) -> dict[str, list[Record]]:
        groups = defaultdict(list)
        for record in records:
            if name := next(filter(None, map(record.values.get, keys)), None):
                groups[name].append(record)
            else:
                self._refuse(record, "id", "It has no id. Fill in every row, and merge no cells.")
        return groups

    def _merged(self, records: list[Record], *own_in_each_row: str) -> Part:
        merged = Part()
        for record in records:
            for name, value in record.values.items():
                if name not in own_in_each_row and merged.setdefault(name, value) != value:
                    self._refuse(
                        record, name, f"Row {records[0].number} has the same id, and another value."
                    )
        return merged

    def _replace(self, member: str, parts: Sequence[tuple[Record, Part]]) -> None:
        self.scenario[member] = [part for _, part in parts]
        self.rows |= {pointer(member, n): record for n, (record, _) in enumerate(parts)}

    def add_places(self, records: Iterable[Record]) -> None:
        for name, (record, *again) in self._grouped(records, "id", "name").items():
            values = record.values
            for other in again:
                self._refuse(other, None, f"{name!r} is repeated from row {record.number}.")
            known = self._stops.get(_key(name)) or self._stops.get(_key(values.get("name", name)))
            if known is None:
                self._places.append(known := {"id": name})
            known |= {field: value for field, value in values.items() if field != "id"}
            self._stops |= dict.fromkeys(map(_key, (name, known.get("name", name))), known)
            self._remember(known, record)
            if not known.keys() & {"lon", "lat"} and not any(known is n for n in self._nodes):
                known |= self._position_of(known.get("name", name), record)

    def _remember(self, stop: Part, record: Record) -> None:
        for member, parts in ("places", self._places), ("nodes", self._nodes):
            if (
                index := next((n for n in reversed(range(len(parts))) if parts[n] is stop), None)
            ) is not None:
                self.scenario[member], self.rows[pointer(member, index)] = parts, record
                return

    def _position_of(self, name: str, record: Record) -> Part:
        found = [complex(*each.lines[0][0]) for each in self._landmarks.get(_key(name), ())]
        if any(abs(point - found[0]) > _SAME_PLACE_DEGREES for point in found):
            self._refuse(
                record, None, f"The map has several places called {name!r}. Give lon and lat."
            )
        return {"lon": found[0].real, "lat": found[0].imag} if found else {}

    def _stop(self, name: str, record: Record) -> str:
        """The id of a place or a node. A name that is only on the map becomes a place."""
        if _key(name) not in self._stops and (at := self._position_of(name, record)):
            self._places.append(place := {"id": name, "name": name, **at})
            self._stops[_key(name)] = place
            self._remember(place, record)
        return str(self._stops.get(_key(name), {"id": name})["id"])

    def _with_stops(self, part: Part, record: Record) -> Part:
        one, many = ("depot", "from_node", "to_node"), ("to_nodes", "stops")
        part = part | {name: self._stop(part[name], record) for name in one if name in part}
        return part | {
            name: [self._stop(s, record) for s in part[name]] for name in many if name in part
        }

    def add_vehicles(self, records: Iterable[Record]) -> None:
        old = _by_id_or_name(self._own("vehicle_types"))
        rows = (record for own in self._grouped(records, "id").values() for record in own)
        self._replace(
            "vehicle_types",
            [(r, old.get(_key(r.values["id"]), {}) | self._with_stops(r.values, r)) for r in rows],
        )

    def add_lines(self, records: Iterable[Record]) -> None:
        lines = []
        for name, own in self._grouped(records, "id", "name").items():
            stops = [record.values["stop"] for record in own if "stop" in record.values]
            line = {"id": name, **({"stops": stops} if stops else {}), **self._merged(own, "stop")}
            lines.append((own[0], self._with_stops(line, own[0])))
        self._replace("lines", lines)

    def add_crowds(self, records: Iterable[Record]) -> None:
        old, crowds = _by_id_or_name(self._own("destinations")), []
        for index, (name, own) in enumerate(
            self._grouped(records, "id", "name", "to_node").items()
        ):
            given = self._with_stops(self._merged(own, *_LEVEL_FIELDS), own[0])
            crowd = {"id": name, **old.get(_key(name), {}), **given}
            for kept, other in ("to_node", "to_nodes"), ("to_nodes", "to_node"):
                if kept in given and other not in given:
                    crowd.pop(other, None)
            if levels := [r for r in own if not r.values.keys().isdisjoint(_LEVEL_FIELDS)]:
                alone = {"level": _ONLY_LEVEL, "probability": 1} if not levels[1:] else {}
                crowd["demand"] = [
                    alone | {f: r.values[f] for f in _LEVEL_FIELDS if f in r.values} for r in levels
                ]
                self.rows |= {
                    pointer("destinations", index, "demand", n): r for n, r in enumerate(levels)
                }
            crowds.append((own[0], crowd))
        self._replace("destinations", crowds)

    def add_attendance(self, records: Iterable[Record]) -> None:
        crowds = self.scenario["destinations"] = self._own("destinations")
        known, counts, firsts = _by_id_or_name(crowds), defaultdict(list), dict[str, Record]()
        for record in records:
            for column, people in record.values.items():
                if column.startswith("people"):
                    name = column.partition("/")[2] or record.values.get("crowd", "")
                    counts[name].append(people)
                    firsts.setdefault(name, record)
        histories = defaultdict[int, list[float]](list)
        for name, own in counts.items():
            if crowd := self._crowd_for(name, known, firsts[name]):
                histories[crowds.index(crowd)] += own
                self.rows[pointer("destinations", crowds.index(crowd), "demand")] = firsts[name]
        levels = min([DEFAULT_LEVEL_COUNT, *map(len, histories.values())])
        for index, history in histories.items():
            crowds[index]["demand"] = {"history": history, "levels": levels}

    def _crowd_for(self, name: str, known: dict[str, Part], record: Record) -> Part | None:
        crowds = self.scenario["destinations"]
        if not known:
            crowds.append({"id": name or _UNNAMED_CROWD})
            return crowds[-1]
        unsized = [crowd for crowd in crowds if "demand" not in crowd] or crowds
        if crowd := known.get(_key(name)) if name else unsized[0] if not unsized[1:] else None:
            return crowd
        cause = (
            f"There is no crowd {name!r}." if name else "Say whose count it is, in a column crowd."
        )
        self._refuse(record, "crowd", cause)
        return None

    def even_out_levels(self) -> None:
        """Every crowd needs the same levels, so one that has just `people` has so many at each."""
        crowds = [
            crowd for crowd in self.scenario.get("destinations") or () if isinstance(crowd, dict)
        ]
        richest = max(map(_levels, crowds), key=len, default=[])
        for crowd in crowds if richest[1:] else ():
            if [name for name, _ in _levels(crowd)] == [_ONLY_LEVEL]:
                (only,) = crowd["demand"]
                crowd["demand"] = [only | {"level": name, "probability": p} for name, p in richest]


def _levels(crowd: Part) -> list[tuple[Any, Any]]:
    """Each one's name and probability."""
    given = crowd.get("demand")
    if isinstance(given, dict) and type(count := given.get("levels", DEFAULT_LEVEL_COUNT)) is int:
        size = len(given["history"]) if isinstance(given.get("history"), list) else count
        levels = demand.from_history([0] * size, count) if 0 < count <= size < 10**6 else []
        return [(each.level, each.probability) for each in levels]
    rows = given if isinstance(given, list) else ()
    return [(row.get("level"), row.get("probability")) for row in rows if isinstance(row, dict)]
