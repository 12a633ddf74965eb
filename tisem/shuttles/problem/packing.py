"""An operation as the engine's tables, with the roads whose room is being watched."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from tisem.core.arrays import Ints
from tisem.shuttles.engine.tables.arrays import NONE, offsets, table
from tisem.shuttles.engine.tables.problem import (
    ANY_ROAD,
    NO_ROAD,
    Booking,
    Bus,
    Call,
    Crossing,
    Flow,
    Ledger,
    Leg,
    Loading,
    Objective,
    Pattern,
    Problem,
    Road,
    Roads,
    Stop,
    Stretch,
    Traffic,
    Vehicle,
)
from tisem.shuttles.problem.cards import Cards
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Run, Way, line_key
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import MS_PER_H, NEVER, to_ms


class Packed:
    """An operation as the engine's tables.

    `legs` has the way of each of the engine's legs. The first are the patterns', in order.
    """

    def __init__(self, operation: Operation, watched: Sequence[str], runs: Collection[Run]) -> None:
        """Pack the tables. Only the empty runs in `runs` know of watched links and road changes."""
        self.operation = operation
        self.watched = list(watched)
        self.legs = [leg for pattern in operation.patterns for leg in pattern.legs]
        self.cards = Cards(operation)
        first_slot, slots = self.cards.slots()
        calls = self._calls(first_slot)
        is_ready_late = operation.crowds.all_there_ms.any()
        self.problem = Problem(
            **self._fleet(),
            **calls,
            **self._loadings(),
            **self._crowds(),
            patterns=self._patterns(),
            shelter_room=operation.shelter_room,
            roads=self._roads(runs),
            earlier=self.cards.earlier(slots, calls["most_calls"]),
            trip_ms=np.ascontiguousarray(operation.trip_ms),
            venues=len(operation.ways.venues),
            objective=int(Objective[operation.task.objective.upper()]),
            has_waits=bool(
                (self.bays.any() or is_ready_late or watched or operation.has_changes)
                or (operation.has_hours or operation.crowds.has_promises or operation.task.past)
            ),
            has_promises=operation.crowds.has_promises,
        )

    def is_detour(self, leg: int) -> bool:
        """Say whether a leg is an alternative to the fastest way between the same two places."""
        return leg > 0 and bool(self.problem.roads.legs[leg - 1].has_alternative)

    def _fleet(self) -> dict[str, Any]:
        operation = self.operation
        types = self.operation.task.scenario.vehicle_types
        links = [operation.ways.links[link_id] for leg in self.legs[:100] for link_id in leg.links]
        km_per_ms = sum(m.length_km for m in links) / (
            1 + sum(w.duration_ms for w in self.legs[:100])
        )
        buses = table(
            Bus,
            len(types),
            pce=operation.pce,
            size_class=operation.size_class_of,
            depot=operation.depot_of,
            shift_ms=operation.shift_ms,
            most_driving_ms=operation.most_driving_ms,
            break_ms=operation.break_ms,
            takes_breaks=operation.most_driving_ms < NEVER,
            sets_off_late=[bool(bus.depot or bus.shift_h or bus.hire_cost_per_h) for bus in types],
            least_hire_ms=[to_ms(bus.min_hire_h) for bus in types],
            cost_per_ms=[bus.hire_cost_per_h / MS_PER_H for bus in types],
            cost_per_driving_ms=[bus.hire_cost_per_km * km_per_ms for bus in types],
        )
        vehicles = table(
            Vehicle,
            len(operation.group_of),
            bus=operation.bus_of,
            stand=operation.group_stand[operation.group_of],
            **self.cards.vehicle_columns(),
        )
        return {"buses": buses, "vehicles": vehicles}

    def _patterns(self) -> Any:
        operation = self.operation
        patterns = self.operation.patterns
        lines = dict[object, int]()
        first_call = offsets([len(pattern.nodes) for pattern in patterns])
        first_loading = offsets([len(pattern.loadings) for pattern in patterns])
        stands = operation.ways.stands
        return table(
            Pattern,
            len(patterns),
            first_call=first_call[:-1],
            end_call=first_call[1:],
            first_loading=first_loading[:-1],
            end_loading=first_loading[1:],
            venue=operation.venue_of,
            stand=operation.stand_of,
            line=[lines.setdefault(line_key(p.line, p.nodes), len(lines)) for p in patterns],
            drive_ms=operation.drive_ms,
            return_ms=[(stands[pattern.stand].returns or (None, 0))[1] for pattern in patterns],
        )

    def _calls(self, first_slot: Ints) -> dict[str, Any]:
        operation = self.operation
        patterns = self.operation.patterns
        plain = slice(operation.ways.plain_count)
        ends_ms = (
            operation.boarding_ms[:, operation.venue_of[plain]],
            operation.alighting_ms[:, plain],
        )
        dwell_ms = np.hstack(
            [
                np.stack(ends_ms, axis=2).reshape(len(operation.pce), -1),
                *map(operation.dwell_ms, patterns[plain.stop :]),
            ]
        )
        # Bays for every vehicle at once are as good as no limit.
        can_queue = (operation.bays < len(operation.bus_of) + np.diff(first_slot)) & dwell_ms.any()
        self.bays = operation.bays * can_queue
        stop = np.concatenate(operation.stops_of)
        first_bay = offsets(self.bays)
        is_last = np.array([call == len(p.legs) for p in patterns for call in range(len(p.nodes))])
        boarding_crowds = [
            [each.crowd for each in pattern.loadings if each.on == call]
            for pattern in patterns
            for call in range(len(pattern.nodes))
        ]
        first_loading = offsets([len(crowds) for crowds in boarding_crowds])
        ready_ms = operation.crowds.ready_ms.tolist()
        drive_ms = np.zeros(len(stop), int)
        drive_ms[~is_last] = [leg.duration_ms for pattern in patterns for leg in pattern.legs]
        return {
            "calls": table(
                Call,
                len(stop),
                stop=np.where(np.append(can_queue, False)[stop], stop, NONE),
                first_loading=first_loading[:-1],
                end_loading=first_loading[1:],
                ready_ms=[max((ready_ms[n] for n in own), default=0) for own in boarding_crowds],
                leg=np.where(is_last, NO_ROAD, offsets(~is_last)[:-1]),
                drive_ms=drive_ms,
            ),
            "stops": table(
                Stop,
                len(self.bays),
                first_bay=first_bay[:-1],
                end_bay=first_bay[1:],
                first_slot=first_slot[:-1],
                end_slot=first_slot[1:],
            ),
            "dwell_ms": np.ascontiguousarray(dwell_ms),
            "most_calls": max(len(pattern.nodes) for pattern in patterns),
        }

    def _loadings(self) -> dict[str, Any]:
        operation = self.operation
        patterns = self.operation.patterns
        first_calls = offsets([len(pattern.nodes) for pattern in patterns]).tolist()
        crowd, boarding_call, alighting_call, most = np.transpose(
            [
                (each.crowd, first + each.on, first + each.off, each.most or NEVER)
                for first, pattern in zip(first_calls, patterns, strict=False)
                for each in pattern.loadings
            ]
        )
        flow = np.concatenate(operation.flows_of)
        return {
            "loadings": table(
                Loading,
                len(crowd),
                crowd=crowd,
                flow=flow,
                boarding_call=boarding_call,
                alighting_call=alighting_call,
            ),
            "seats": np.ascontiguousarray(np.minimum(operation.places[:, crowd], most)),
            "most_loadings": max(len(pattern.loadings) for pattern in patterns),
        }

    def _crowds(self) -> dict[str, Any]:
        operation = self.operation
        crowds = np.asarray(self.operation.crowds.rows).copy()
        plain = operation.crowd_of[: operation.ways.plain_count]
        for name, owners in (("flow", operation.flow_crowd), ("pattern", plain)):
            first = np.searchsorted(owners, np.arange(len(crowds) + 1))
            crowds[f"first_{name}"] = first[:-1]
            crowds[f"end_{name}"] = first[1:]
        crowd = operation.flow_crowd
        shelter = operation.flow_shelter
        flows = table(Flow, len(crowd), crowd=crowd, shelter=shelter)
        return {"crowds": crowds, "points": operation.crowds.points, "flows": flows}

    def _roads(self, runs: Collection[Run]) -> Roads:
        operation = self.operation
        ways = self.operation.ways
        changes = self.operation.ways.routing.changes
        road_of = {link_id: road for road, link_id in enumerate(self.watched)}
        empty_leg = np.full(ways.run_ms.shape, ANY_ROAD)
        has_alternative = [False] * len(self.legs)
        empty_leg[:, ways.takes_no_road] = NO_ROAD
        for run in runs:
            fastest = ways.empty_runs(run)[0]
            if changes.met_by(fastest.links) or not road_of.keys().isdisjoint(fastest.roads):
                choices = ways.empty_runs(run, TUNING.empty_runs_tried if road_of else 1)
                empty_leg[run] = len(self.legs)
                self.legs += choices
                has_alternative += [*[True] * (len(choices) - 1), False]
        crossings = [_crossings(way, road_of) if road_of else [] for way in self.legs]
        self.most_entries = 1 + max(len(each) - len(dict(each)) for each in crossings)  # of a road
        stretches = [
            changes.stretches(way.links, [*way.entries_ms, way.duration_ms]) if changes.all else []
            for way in self.legs
        ]
        first_crossing, crossing_rows = _flat(Crossing, crossings, "road", "after_ms")
        first_stretch, stretch_rows = _flat(Stretch, stretches, "duration_ms", "first_period")
        entries = [
            sorted((to_ms(h), pce) for h, pce in operation.past.entries.get(m, ())) for m in road_of
        ]
        first_entry, entry_rows = _flat(Booking, entries, "at_ms", "pce")
        return Roads(
            legs=table(
                Leg,
                len(self.legs),
                duration_ms=[way.duration_ms for way in self.legs],
                first_stretch=first_stretch[:-1],
                end_stretch=first_stretch[1:],
                first_crossing=first_crossing[:-1],
                end_crossing=first_crossing[1:],
                has_alternative=has_alternative,
            ),
            stretches=stretch_rows,
            periods=changes.periods(),
            crossings=crossing_rows,
            watched=table(
                Road,
                len(road_of),
                room=[operation.road_room[m] for m in road_of],
                first_entry=first_entry[:-1],
                end_entry=first_entry[1:],
            ),
            entries=entry_rows,
            empty_ms=ways.run_ms,
            empty_leg=empty_leg,
            no_traffic=Traffic(table(Ledger, 0), table(Booking, 0)),
            window_ms=operation.window_ms,
            has_changes=operation.has_changes,
        )


def _flat(
    row: type, by_owner: Sequence[Sequence[tuple[int, float]]], *names: str
) -> tuple[Any, Any]:
    """Return where each owner's rows begin, and the table of them all."""
    values = np.reshape([each for own in by_owner for each in own], (-1, len(names))).T
    rows = table(row, values.shape[1], **dict(zip(names, values, strict=True)))
    return offsets(list(map(len, by_owner))), rows


def _crossings(way: Way, road_of: dict[str, int]) -> list[tuple[int, int]]:
    entries = zip(way.roads, way.entries_ms, strict=True)
    return [(road_of[link_id], after_ms) for link_id, after_ms in entries if link_id in road_of]
