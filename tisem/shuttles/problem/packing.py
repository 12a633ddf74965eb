"""An operation as the engine's tables, with the roads whose room is being watched."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from tisem.shuttles.engine.arrays import NONE, offsets, table
from tisem.shuttles.engine.problem import (
    Bus,
    Call,
    Crossing,
    Crowd,
    Flow,
    Leg,
    Pattern,
    Point,
    Problem,
    Road,
    Roads,
    Stop,
    Vehicle,
)
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Run, Way
from tisem.shuttles.tuning import TUNING


class Packed:
    """`legs` has the way of each of the engine's legs. The first are the patterns', in order."""

    def __init__(self, operation: Operation, watched: Sequence[str], runs: Collection[Run]) -> None:
        """Of the empty runs, only these keep to the room of the watched links."""
        self.operation, self.watched = operation, list(watched)
        self.legs = [pattern.way for pattern in operation.patterns]
        # Bays for every vehicle at once are as good as no limit.
        can_queue = (operation.bays < len(operation.bus_of)) & operation.boarding_ms.any()
        self.bays = operation.bays * can_queue
        first_bay, vehicles = offsets(self.bays), operation.group_of
        self.problem = Problem(
            buses=table(
                Bus,
                len(operation.seats),
                seats=operation.seats,
                pce=operation.pce,
                boarding_ms=operation.boarding_ms,
                alighting_ms=operation.alighting_ms,
                gauge=operation.gauge_of,
            ),
            vehicles=table(
                Vehicle,
                len(vehicles),
                bus=operation.bus_of,
                stand=operation.group_stand[vehicles],
                ready_ms=operation.group_ready_ms[vehicles],
            ),
            **self._patterns(),
            stops=table(Stop, len(self.bays), first_bay=first_bay[:-1], end_bay=first_bay[1:]),
            **self._crowds(),
            shelter_room=operation.shelter_room,
            roads=self._roads(runs),
            trip_ms=operation.trip_ms,
            counted_ms=operation.counted_ms,
            counts_arrival=operation.counts_arrival,
            has_waits=bool(self.bays.any() or operation.egress_ms.any() or watched),
        )

    def _patterns(self) -> dict[str, Any]:
        operation, numbers = self.operation, np.arange(len(self.operation.patterns))
        calls = table(Call, 2 * len(numbers), stop=NONE, leg=NONE)
        calls["boards"][::2], calls["leg"][::2] = True, numbers
        calls["stop"][::2] = np.where(self.bays[operation.venue_of], operation.venue_of, NONE)
        patterns = table(
            Pattern,
            len(numbers),
            first_call=2 * numbers,
            end_call=2 * numbers + 2,
            crowd=operation.crowd_of,
            flow=operation.flow_of,
            venue=operation.venue_of,
            stand=operation.stand_of,
        )
        return {"patterns": patterns, "calls": calls}

    def _crowds(self) -> dict[str, Any]:
        operation, count = self.operation, len(self.operation.people)
        ranges: dict[str, Any] = {}
        for name, owners in (
            ("point", np.repeat(np.arange(count), 2)),
            ("flow", operation.flow_crowd),
            ("pattern", operation.crowd_of),
        ):
            first = np.searchsorted(owners, np.arange(count + 1))
            ranges |= {f"first_{name}": first[:-1], f"end_{name}": first[1:]}
        points = table(Point, 2 * count)
        points["at_ms"][1::2], points["people"][1::2] = operation.egress_ms, operation.people
        crowd, shelter = operation.flow_crowd, operation.flow_shelter
        return {
            "crowds": table(Crowd, count, people=operation.people, **ranges),
            "points": points,
            "flows": table(Flow, len(crowd), crowd=crowd, shelter=shelter),
        }

    def _roads(self, runs: Collection[Run]) -> Roads:
        operation, ways = self.operation, self.operation.ways
        road_of = {link_id: road for road, link_id in enumerate(self.watched)}
        empty_leg, has_alternative = np.full(ways.empty_ms.shape, NONE), [False] * len(self.legs)
        for run in runs:
            if not road_of.keys().isdisjoint(ways.empty_runs(run)[0].links):
                choices = ways.empty_runs(run, TUNING.empty_runs_tried)
                empty_leg[run] = len(self.legs)
                self.legs += choices
                has_alternative += [*[True] * (len(choices) - 1), False]
        by_leg = [_crossings(way, road_of) if road_of else [] for way in self.legs]
        first = offsets([len(crossings) for crossings in by_leg])
        self.most_entries = 1 + max(len(each) - len(dict(each)) for each in by_leg)  # into one road
        road, after_ms = np.reshape([each for crossings in by_leg for each in crossings], (-1, 2)).T
        return Roads(
            legs=table(
                Leg,
                len(self.legs),
                duration_ms=[way.duration_ms for way in self.legs],
                first_crossing=first[:-1],
                end_crossing=first[1:],
                has_alternative=has_alternative,
            ),
            crossings=table(Crossing, len(road), road=road, after_ms=after_ms),
            watched=table(Road, len(road_of), room=[operation.road_room[m] for m in road_of]),
            empty_ms=ways.empty_ms,
            empty_leg=empty_leg,
            window_ms=operation.window_ms,
        )


def _crossings(way: Way, road_of: dict[str, int]) -> list[tuple[int, int]]:
    entries = zip(way.links, way.entries_ms, strict=True)
    return [(road_of[link_id], after_ms) for link_id, after_ms in entries if link_id in road_of]
