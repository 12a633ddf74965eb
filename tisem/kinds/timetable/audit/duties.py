"""The rules of one vehicle's night. Each yields a sentence for every breach."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from tisem.kinds.timetable.audit.night import SLACK_H, Duty, Night


def calls_agree_with_their_trips(night: Night) -> Iterator[str]:
    for each in night.journeys:
        trip, first, last = each.trip, each.trip.calls[0], each.trip.calls[-1]
        boarded = sum(people for call in trip.calls for people in call.on.values())
        told = trip.board_h, trip.depart_h, trip.arrive_h, trip.passengers
        if (
            told != (first.start_h, first.end_h, last.start_h, boarded)
            or trip.destination not in first.on
        ):
            yield f"{each.name} is not as its calls say"
        for leg, call in zip(each.legs, trip.calls[1:], strict=True):
            if not leg.links or night.links[leg.links[-1]].to_node not in (None, call.node):
                yield f"the path of {each.name} does not lead to {call.node!r}"


def calls_are_allowed(night: Night) -> Iterator[str]:
    scenario = night.task.scenario
    lines, most = {line.id: line for line in scenario.lines}, scenario.options.max_stops
    for each in night.journeys:
        line, calls = each.trip.line, each.trip.calls
        if line and not (line in lines and lines[line].runs(*(call.node for call in calls))):
            yield f"{each.name} does not follow line {line!r}"
        is_mixed = len({crowd for call in calls for crowd in call.on}) > 1
        if not line and (len(calls) > (most or 2) or (is_mixed and not most)):
            yield f"{each.name} may not make such calls"


def vehicles_keep_to_a_line(night: Night) -> Iterator[str]:
    for vehicle in night.timetable.vehicles if night.task.scenario.options.keep_to_line else ():
        if len({t.line or frozenset(call.node for call in t.calls) for t in vehicle.trips}) > 1:
            yield f"{vehicle.id} changes line"


def people_ride_where_they_wish(night: Night) -> Iterator[str]:
    for each in night.journeys:
        for call in each.trip.calls:
            for crowd in map(night.crowds.__getitem__, call.on):
                if crowd.from_node not in (None, call.node):
                    yield f"{each.name} picks {crowd.id!r} up at {call.node!r}"
            for crowd in map(night.crowds.__getitem__, call.off):
                if call.node and crowd.to_nodes and call.node not in crowd.to_nodes:
                    yield f"{each.name} sets {crowd.id!r} down at {call.node!r}"


def loads_fit(night: Night) -> Iterator[str]:
    for each in night.journeys:
        aboard = Counter[str]()
        for call in each.trip.calls:
            aboard.subtract(call.off)
            counts = [*call.on.values(), *call.off.values()]
            if min(counts, default=0) < 1 or min(aboard.values(), default=0) < 0:
                yield f"{each.name} calls for nobody"
            aboard.update(call.on)
            for crowd in map(night.crowds.__getitem__, call.on):
                alike = (
                    n for c, n in aboard.items() if night.crowds[c].wheelchair == crowd.wheelchair
                )
                if (people := sum(alike)) > night.task.places(each.bus, crowd):
                    yield f"{each.name} carries {people}"
        if +aboard:
            yield f"{each.name} ends with people aboard"


def trips_take_their_time(night: Night) -> Iterator[str]:
    task, crowd = night.task, night.crowds.__getitem__
    for each in night.journeys:
        for call in each.trip.calls:
            dwell_h = task.alighting_h(each.bus, map(crowd, call.off))
            dwell_h += task.boarding_h(each.bus, map(crowd, call.on))
            if call.end_h < call.start_h + dwell_h - SLACK_H:
                yield f"{each.name} makes too short a call at {call.node!r}"
        for leg, call in zip(each.legs, each.trip.calls[1:], strict=True):
            may_queue = call.on or getattr(night.nodes.get(call.node), "alighting_bays", None)
            early_h = leg.end_h - call.start_h
            if early_h > night.slack_h or (early_h < -night.slack_h and not may_queue):
                yield f"{each.name} arrives at {leg.end_h:.6f} h"


def vehicles_reach_their_venues(night: Night) -> Iterator[str]:
    for each in night.journeys:
        node, at_h, before = each.free_at, each.free_h, each.before
        if run := each.approach:
            if run.leave_h < at_h - SLACK_H or (before and before.path.return_h):
                yield f"{each.name} cannot make its empty run"
            node, at_h = night.links[run.links[-1]].to_node, run.end_h
        elif before and each.returns_off_the_map:
            node, at_h = before.venue, at_h + night.return_h(before)
        if (node != each.venue and (before or node)) or each.trip.board_h < at_h - night.slack_h:
            yield f"{each.name} is not at its venue"


def vehicles_go_home(night: Night) -> Iterator[str]:
    for vehicle, bus, (*_, last), home in night.duties:
        node, call = night.links[(home or last.path).links[-1]].to_node, last.trip.calls[-1]
        if bus.depot not in (None, node) or (home and home.leave_h < call.end_h - SLACK_H):
            yield f"{vehicle.id} does not get back to its depot"


def shifts_are_kept(night: Night) -> Iterator[str]:
    for duty in night.duties:
        if duty.end_h - duty.start_h > (duty.bus.shift_h or math.inf) + night.slack_h:
            yield f"{duty.vehicle.id} is out for {duty.end_h - duty.start_h:.4f} h"


def _work(night: Night, duty: Duty) -> Iterator[tuple[float, float, float]]:
    """From when and until when a driver is not resting, and how much of that is driving."""
    for each in duty.journeys:
        if run := each.approach:
            yield run.leave_h, run.end_h, run.end_h - run.leave_h
        elif each.before and each.returns_off_the_map:
            yield (
                each.free_h,
                each.free_h + night.return_h(each.before),
                night.return_h(each.before),
            )
        yield (
            each.trip.board_h,
            each.trip.calls[-1].end_h,
            sum(d.end_h - d.leave_h for d in each.legs),
        )
    if home := duty.home:
        yield home.leave_h, home.end_h, home.end_h - home.leave_h


def drivers_rest(night: Night) -> Iterator[str]:
    """In the very breaks that are listed."""
    for duty in night.duties:
        most_h, break_h, driven_h, free_h = duty.bus.max_driving_h, duty.bus.break_h, 0.0, 0.0
        for from_h, until_h, driving_h in _work(night, duty) if most_h and break_h else ():
            for rest in duty.vehicle.breaks:
                is_here = free_h - night.slack_h <= rest.start_h and rest.end_h <= from_h + SLACK_H
                driven_h *= not (is_here and rest.end_h - rest.start_h >= (break_h or 0) - SLACK_H)
            if (driven_h := driven_h + driving_h) > (most_h or 0) + 5 * night.slack_h:
                yield f"{duty.vehicle.id} has driven for {driven_h:.4f} h with no break"
            free_h = until_h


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
    for start, link_ids in {(drive.start, drive.links) for drive in night.drives if drive.links}:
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


def closed_roads_are_empty(night: Night) -> Iterator[str]:
    roads, slack_h = night.roads, night.slack_h
    for drive in night.drives if any(c.closed for c in night.task.all_road_changes) else ():
        spans_h = pairwise(roads.times_h(drive.links, drive.leave_h))
        for link_id, (enter_h, exit_h) in zip(drive.links, spans_h, strict=True):
            for change in roads.changes(link_id):
                if (
                    change.closed
                    and enter_h + slack_h < change.until_h
                    and change.from_h < exit_h - slack_h
                ):
                    yield f"{night.links[link_id].label} is closed at {enter_h:.4f} h"


DUTY_RULES = (
    calls_agree_with_their_trips,
    calls_are_allowed,
    vehicles_keep_to_a_line,
    people_ride_where_they_wish,
    loads_fit,
    trips_take_their_time,
    vehicles_reach_their_venues,
    vehicles_go_home,
    shifts_are_kept,
    drivers_rest,
    returns_are_assumed_only_with_no_way_back,
    routes_can_be_driven,
    no_turn_is_banned,
    closed_roads_are_empty,
)
