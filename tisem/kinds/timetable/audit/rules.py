"""The rules of docs/timetables.md. Each yields a sentence for every breach."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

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
        if not vehicle.trips:
            yield f"{vehicle.id} makes no trip"
    if len({vehicle.id for vehicle in vehicles}) < len(vehicles):
        yield "two vehicles have one id"


def everybody_is_carried(night: Night) -> Iterator[str]:
    for crowd, people in night.task.people.items():
        if (gone := sum(count for _, count in night.departures[crowd])) != people:
            yield f"{gone} of {people} people are carried to {crowd!r}"


def loads_fit(night: Night) -> Iterator[str]:
    for each in night.journeys:
        if not 0 < each.trip.passengers <= night.task.supply_end(each.bus.passengers):
            yield f"{each.name} carries {each.trip.passengers}"


def trips_end_at_a_goal(night: Night) -> Iterator[str]:
    for each in night.journeys:
        if each.goal and each.crowd.to_nodes and each.goal not in each.crowd.to_nodes:
            yield f"{each.name} ends at {each.goal!r}"


def trips_take_their_time(night: Night) -> Iterator[str]:
    for each in night.journeys:
        trip = each.trip
        if trip.depart_h < trip.board_h + night.task.cost_end(each.bus.boarding_h) - SLACK_H:
            yield f"{each.name} boards too fast"
        arrive_h = trip.depart_h + night.drive_h(each.path.links)
        if abs(arrive_h - trip.arrive_h) > SLACK_H:
            yield f"{each.name} arrives at {arrive_h:.6f} h"


def vehicles_reach_their_venues(night: Night) -> Iterator[str]:
    for each in night.journeys:
        node, at_h, before = each.free_at, each.free_h, each.before
        if run := each.trip.approach:
            if run.leave_h < at_h - SLACK_H or (before and before.path.return_h):
                yield f"{each.name} cannot make its empty run"
            node = night.links[run.links[-1]].to_node
            at_h = run.leave_h + night.drive_h(tuple(run.links))
        elif before and each.returns_off_the_map:
            given_h, node = before.path.return_h, before.venue
            at_h += night.task.cost_end(given_h) if given_h else night.drive_h(before.path.links)
        if (node != each.venue and (before or node)) or each.trip.board_h < at_h - SLACK_H:
            yield f"{each.name} is not at its venue"


def returns_are_assumed_only_with_no_way_back(night: Night) -> Iterator[str]:
    assumed = {
        (each.free_at, each.before.venue): each.name
        for each in night.journeys
        if each.before and each.returns_off_the_map and not each.before.path.return_h
    }
    onward = defaultdict(list)
    for link in night.links.values() if assumed else ():
        if link.from_node and link.to_node:
            onward[link.from_node].append(link.to_node)
    for (start, venue), name in assumed.items():
        reached, frontier = set[str](), [start or ""]
        while frontier:
            for node in set(onward[frontier.pop()]) - reached:
                reached.add(node)
                frontier += [node] * (node not in night.nodes or night.nodes[node].through)
        if venue in reached:
            yield f"{name} returns off the map, though there is a way back"


def routes_can_be_driven(night: Night) -> Iterator[str]:
    for start, link_ids in {(drive.start, drive.links) for drive in night.drives}:
        links = [night.links[link_id] for link_id in link_ids]
        if start and links[0].from_node not in (None, start):
            yield f"{links[0].label} does not start at {start!r}"
        for link, following in pairwise(links):
            ends, node = (link.to_node, following.from_node), night.nodes.get(link.to_node)
            if (all(ends) and ends[0] != ends[1]) or (node and not node.through):
                yield f"nothing can drive from {link.label} into {following.label}"


def no_turn_is_banned(night: Night) -> Iterator[str]:
    for link_ids in {drive.links for drive in night.drives if not drive.is_given}:
        for turn in night.task.scenario.banned_turns.intersection(pairwise(link_ids)):
            yield "the turn from link {!r} into link {!r} is banned".format(*turn)


def nobody_leaves_before_the_kerb(night: Night) -> Iterator[str]:
    for crowd, people in night.task.people.items():
        gone, egress_h = 0, night.task.cost_end(night.crowds[crowd].egress_h)
        for depart_h, passengers in night.departures[crowd]:
            gone += passengers
            if depart_h < egress_h * gone / max(people, 1) - SLACK_H:
                yield f"people leave for {crowd!r} before they reach the kerb"


def bays_suffice(night: Night) -> Iterator[str]:
    in_bay = defaultdict(list)
    for each in night.journeys:
        in_bay[each.venue].append((each.trip.board_h, each.trip.depart_h, 1))
    for venue, spans in in_bay.items():
        node = night.nodes.get(venue)
        if node and node.bays and most_at_once(*np.transpose(spans)) > node.bays:
            yield f"{venue!r} has too few bays"


def shelters_suffice(night: Night) -> Iterator[str]:
    sheltered = Counter[str | None]()
    for each in night.journeys:
        sheltered[each.goal] += each.trip.passengers
    for goal, people in sheltered.items():
        room = night.nodes[goal].shelter_capacity if goal in night.nodes else None
        if people > (math.inf if room is None else room):
            yield f"{goal!r} has too few places"


def roads_have_room(night: Night) -> Iterator[str]:
    for link in map(night.links.__getitem__, night.entries):
        room = night.task.supply_end(link.room)
        if room < math.inf and night.busiest_window(link.id) > room + 1e-6:
            yield f"{link.label} has too little room"


RULES = (
    vehicles_exist,
    everybody_is_carried,
    loads_fit,
    trips_end_at_a_goal,
    trips_take_their_time,
    vehicles_reach_their_venues,
    returns_are_assumed_only_with_no_way_back,
    routes_can_be_driven,
    no_turn_is_banned,
    nobody_leaves_before_the_kerb,
    bays_suffice,
    shelters_suffice,
    roads_have_room,
)
