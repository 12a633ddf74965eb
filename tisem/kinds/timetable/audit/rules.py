"""The rules of what vehicles share. Each yields a sentence for every breach."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from tisem.kinds.timetable.audit.night import SLACK_H, Night, most_at_once


def vehicles_exist(night: Night) -> Iterator[str]:
    fleet, vehicles = night.task.fleet, night.timetable.vehicles
    for group, used in Counter(vehicle.group for vehicle in vehicles).items():
        if used > fleet[group].count:
            yield f"group {group} lacks {used} vehicles"
    for vehicle in vehicles:
        if vehicle.vehicle_type != fleet[vehicle.group].vehicle_type:
            yield f"{vehicle.id} is not of its group's type"
        if not vehicle.trips and night.timetable.now_h is None:
            yield f"{vehicle.id} makes no trip"
    if len({vehicle.id for vehicle in vehicles}) < len(vehicles):
        yield "two vehicles have one id"


def everybody_is_carried(night: Night) -> Iterator[str]:
    for crowd, people in night.task.people.items():
        if (gone := sum(load.people for load in night.loads[crowd])) != people:
            yield f"{gone} of {people} people are carried to {crowd!r}"


def nobody_leaves_before_the_kerb(night: Night) -> Iterator[str]:
    for crowd, loads in night.loads.items():
        if any(load.depart_h < load.last_came_h - SLACK_H for load in loads):
            yield f"people leave for {crowd!r} before they reach the kerb"


def nobody_boards_before_their_crowd_is_ready(night: Night) -> Iterator[str]:
    ready_h = {name: night.task.curve(crowd)[0][0] for name, crowd in night.crowds.items()}
    for each in night.journeys:
        if any(call.start_h < ready_h[c] - SLACK_H for call in each.trip.calls for c in call.on):
            yield f"{each.name} boards too soon"


def bays_suffice(night: Night) -> Iterator[str]:
    in_bay = defaultdict(list)
    for call in (call for each in night.journeys for call in each.trip.calls):
        in_bay[call.node, "bays" if call.on else "alighting_bays"].append(
            (call.start_h, call.end_h, 1)
        )
    for (node, field), spans in in_bay.items():
        bays, one_place = getattr(night.nodes.get(node), field, None), np.zeros(len(spans), int)
        if bays and most_at_once(one_place, *np.transpose(spans)).item() > bays:
            yield f"{node!r} has too few {field}"


def shelters_suffice(night: Night) -> Iterator[str]:
    sheltered = Counter[str | None]()
    for call in (call for each in night.journeys for call in each.trip.calls):
        sheltered[call.node] += sum(call.off.values())
    for goal, people in sheltered.items():
        room = night.nodes[goal].shelter_capacity if goal in night.nodes else None
        if people > (math.inf if room is None else room):
            yield f"{goal!r} has too few places"


def roads_have_room(night: Night) -> Iterator[str]:
    for state, roads in enumerate(night.roads):
        if all(roads.links[road_id].capacity is None for road_id in night.driven_roads):
            continue
        for link_id, used in night.busiest_windows(SLACK_H - night.slack_h, state).items():
            if used > night.task.supply_end(roads.links[link_id].room) + 1e-6:
                yield f"{roads.links[link_id].label} has too little room"


SHARED_RULES = (
    vehicles_exist,
    everybody_is_carried,
    nobody_leaves_before_the_kerb,
    nobody_boards_before_their_crowd_is_ready,
    bays_suffice,
    shelters_suffice,
    roads_have_room,
)
