"""The baseline for a county: its last arrival in minutes, by PyVRP.

Usage: python -m benchmarks.shuttles.with_pyvrp REQUEST.json SECONDS

Shelters are reload depots, crowds are split into loads beforehand, and the deadline is bisected.
PyVRP has no limit on the calls of a trip, which is in its favour.
"""

import functools
import json
import sys
from pathlib import Path

import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.shuttles.event import Event

_TRIES, _SECONDS_PER_H = 6, 3600
_LATEST_S = 8 * _SECONDS_PER_H


def loads(event):
    """Each home with some seated people and wheelchairs, few enough for the smallest type."""
    most = {
        kind: min(bus[kind] for bus in event.types.values())
        for kind in ("seats", "wheelchair_places")
    }
    most["wheelchair_places"] = max(bus["wheelchair_places"] for bus in event.types.values())
    homes = {}
    for name, crowd in event.crowds.items():
        homes.setdefault(crowd["from_node"], dict.fromkeys(most, 0))[event.room_kind(name)] = (
            event.people[name]
        )
    most_seats = max(bus["seats"] for bus in event.types.values())
    for home, left in homes.items():
        while any(left.values()):
            seated = min(left["seats"], most_seats)
            chairs = (
                most["wheelchair_places"]
                if seated <= most["seats"]
                else min(b["wheelchair_places"] for b in event.types.values())
            )
            load = [seated, min(left["wheelchair_places"], chairs)]
            left = {
                kind: people - taken
                for (kind, people), taken in zip(left.items(), load, strict=True)
            }
            yield home, load


def model_for(event, drive_s, deadline_s):
    model, (bus, *_) = pyvrp.Model(), event.types.values()
    boarding_s, alighting_s = (
        round(bus[f] * _SECONDS_PER_H) for f in ("boarding_h", "alighting_h")
    )
    shelters, visits = event.ends(next(iter(event.crowds))), list(loads(event))
    nodes = [
        *shelters,
        *(group["node"] for group in event.fleet),
        *(home for home, _ in visits),
        None,
    ]
    at = {node: model.add_location(0, 0) for node in dict.fromkeys(nodes)}
    reloads = [model.add_depot(at[node], service_duration=alighting_s) for node in shelters]
    end = model.add_depot(at[None])  # the nearest shelter
    for group in event.fleet:
        own = event.types[group["vehicle_type"]]
        model.add_vehicle_type(
            group["count"],
            [own["seats"], own["wheelchair_places"]],
            start_depot=model.add_depot(at[group["node"]]),
            end_depot=end,
            tw_early=round(group["ready_h"] * _SECONDS_PER_H),
            tw_late=deadline_s,
            reload_depots=reloads,
        )
    for home, load in visits:
        model.add_client(at[home], pickup=load, service_duration=boarding_s)
    for start in at:
        for goal in at:
            seconds = (
                0
                if start is None
                else min(drive_s(start, n) for n in ([goal] if goal else shelters))
            )
            model.add_edge(at[start], at[goal], distance=seconds, duration=seconds)
    return model


def last_arrival_min(request, seconds):
    event, too_soon_s, best_s = Event(request), 0.4 * _LATEST_S, 0.8 * _LATEST_S
    fastest = functools.cache(event.fastest)
    drive_s = functools.cache(lambda a, b: round(event.hours(fastest(a)[b]) * _SECONDS_PER_H))
    for _ in range(_TRIES):
        deadline_s = round((too_soon_s + best_s) / 2)
        found = model_for(event, drive_s, deadline_s).solve(
            MaxRuntime(seconds / _TRIES), display=False
        )
        if found.is_feasible():
            best_s = max(route.end_time() for route in found.best.routes())
        else:
            too_soon_s = deadline_s
    return best_s / 60


if __name__ == "__main__":
    print(last_arrival_min(json.loads(Path(sys.argv[1]).read_text()), float(sys.argv[2])))
