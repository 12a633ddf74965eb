"""How much road space the vehicles take on each link, in its busiest window."""

import math
from collections import defaultdict

import numpy as np

from tisem.core.arrays import Floats
from tisem.kinds.common.figures import interval
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.figures.travel_times import LinkIds, TravelTimes
from tisem.schemas.kinds.common.results import Use


def link_uses(replay: Replay) -> list[Use]:
    """Return the use of each link that is driven. A link's copies count as that link."""
    task = replay.task
    # Entries that are a whole window apart, but for rounding, do not share one.
    window_h = task.scenario.window_h - replay.drive_slack_h / 2
    uses = []
    for road_id, (entries_h, pces) in _entries(replay).items():
        peak = _busiest_window(np.concatenate(entries_h), np.concatenate(pces), window_h)
        room = task.supply_end(replay.latest_links[road_id].room)
        uses.append(Use(road_id, interval([peak]), interval([room]) if room < math.inf else None))
    return uses


def _entries(replay: Replay) -> dict[str, tuple[list[Floats], list[Floats]]]:
    """Return when each road is entered and with what road space, as one array for each route."""
    drives = defaultdict[tuple[LinkIds, TravelTimes], list[tuple[float, float]]](list)
    for duty in replay.duties:
        pce = duty.bus.pce
        for links, leave_h, _, roads in duty.drives():
            drives[links, roads].append((leave_h, pce))
    road_id_of = replay.task.scenario.links.road_id
    by_road = defaultdict[str, tuple[list[Floats], list[Floats]]](lambda: ([], []))
    for (links, roads), own in drives.items():
        route_pces = np.array([pce for _, pce in own], float)
        by_link_h = roads.entries_h(links, [leave_h for leave_h, _ in own])
        for link_id, link_entries_h in zip(links, by_link_h, strict=True):
            entries_h, pces = by_road[road_id_of(link_id)]
            entries_h.append(link_entries_h)
            pces.append(route_pces)
    return by_road


def _busiest_window(entries_h: Floats, pces: Floats, window_h: float) -> float:
    order = entries_h.argsort()
    entries_h = entries_h[order]
    entered = np.zeros(len(order) + 1)
    pces[order].cumsum(out=entered[1:])
    first_in_window = entries_h.searchsorted(entries_h - window_h, side="right")
    return float((entered[1:] - entered[first_in_window]).max())
