"""The rules of one vehicle's night. Each yields a sentence for every breach."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from tisem.kinds.timetable.audit.night import SLACK_H, Night
from tisem.schemas.kinds.timetable import Call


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
        aboard = defaultdict[str, int](int)
        for call in each.trip.calls:
            for name, people in call.off.items():
                aboard[name] -= people
                if people < 1 or aboard[name] < 0:
                    yield f"{each.name} calls for nobody"
            for name, people in call.on.items():
                aboard[name] += people
                if people < 1:
                    yield f"{each.name} calls for nobody"
            if not (call.on or call.off):
                yield f"{each.name} calls for nobody"
            for crowd in map(night.crowds.__getitem__, call.on):
                alike = (
                    n for c, n in aboard.items() if night.crowds[c].wheelchair == crowd.wheelchair
                )
                if (people := sum(alike)) > night.task.places(each.bus, crowd):
                    yield f"{each.name} carries {people}"
        if max(aboard.values(), default=0) > 0:
            yield f"{each.name} ends with people aboard"


def trips_take_their_time(night: Night) -> Iterator[str]:
    @cache
    def dwell_h(bus_id: str, off: tuple[str, ...], on: tuple[str, ...]) -> float:
        bus = night.buses[bus_id]
        alighting_h = night.task.alighting_h(bus, map(night.crowds.__getitem__, off))
        return alighting_h + night.task.boarding_h(bus, map(night.crowds.__getitem__, on))

    def may_queue(call: Call) -> bool:
        return bool(call.on or getattr(night.nodes.get(call.node), "alighting_bays", None))

    for each in night.journeys:
        for call in each.trip.calls:
            needed_h = dwell_h(each.bus.id, tuple(call.off), tuple(call.on))
            if call.end_h < call.start_h + needed_h - SLACK_H:
                yield f"{each.name} makes too short a call at {call.node!r}"
        for leg, call in zip(each.legs, each.trip.calls[1:], strict=True):
            early_h = leg.end_h - call.start_h
            if early_h > night.slack_h or (early_h < -night.slack_h and not may_queue(call)):
                yield f"{each.name} arrives at {leg.end_h:.6f} h"


def vehicles_reach_their_venues(night: Night) -> Iterator[str]:
    for each in night.journeys:
        node, at_h, before = each.free_at, each.free_h, each.before
        if before and before.path.return_h and each.approach:
            was_homeward = each.approach[0].leave_h < (night.timetable.now_h or 0)
            yield from [f"{each.name} is to return in return_h"] * (not was_homeward)
        for run in each.approach:
            if run.leave_h < at_h - (SLACK_H if run is each.approach[0] else night.slack_h):
                yield f"{each.name} cannot make its empty run"
            node, at_h = night.links[run.links[-1]].to_node, run.end_h
        if before and each.returns_off_the_map:
            node, at_h = before.venue, at_h + night.return_h(before)
        if (node != each.venue and (before or node)) or each.trip.board_h < at_h - night.slack_h:
            yield f"{each.name} is not at its venue"


def vehicles_go_home(night: Night) -> Iterator[str]:
    """One that can only go home, and cannot, draws a warning instead. So too for its hours."""
    for duty in night.duties:
        free_h = duty.journeys[-1].trip.calls[-1].end_h if duty.journeys else 0
        for run in duty.home:
            if run.leave_h < free_h - night.slack_h:
                yield f"{duty.vehicle.id} sets off for home too soon"
            free_h = run.end_h
        if not (night.is_past(duty) or night.is_home(duty)):
            yield f"{duty.vehicle.id} does not get back to its depot"


def shifts_are_kept(night: Night) -> Iterator[str]:
    for duty in (duty for duty in night.duties if not night.is_past(duty)):
        if duty.out_for_h > (duty.bus.shift_h or math.inf) + night.slack_h:
            yield f"{duty.vehicle.id} is out for {duty.out_for_h:.4f} h"


def drivers_rest(night: Night) -> Iterator[str]:
    """In the very breaks that are listed."""
    for duty in night.duties:
        most_h, break_h, driven_h, free_h = duty.bus.max_driving_h, duty.bus.break_h, 0.0, 0.0
        for from_h, until_h, driving_h, _ in night.spells(duty) if most_h and break_h else ():
            for rest in duty.vehicle.breaks:
                is_here = free_h - night.slack_h <= rest.start_h and rest.end_h <= from_h + SLACK_H
                driven_h *= not (
                    is_here and rest.end_h - rest.start_h >= (break_h or 0) - night.slack_h
                )
            is_unavoidable = not driven_h and night.is_past(duty)
            if (driven_h := driven_h + driving_h) > (
                most_h or 0
            ) + 5 * night.slack_h and not is_unavoidable:
                yield f"{duty.vehicle.id} has driven for {driven_h:.4f} h with no break"
            free_h = until_h


def news_of_vehicles_is_heeded(night: Night) -> Iterator[str]:
    for duty in night.duties:
        vehicle = duty.vehicle
        idle_h = [(delay.from_h - SLACK_H, delay.until_h - SLACK_H) for delay in vehicle.delays]
        idle_h += [] if vehicle.out_h is None else [(vehicle.out_h, math.inf)]
        if any(a <= start_h < b for a, b in idle_h for start_h in duty.starts_h):
            yield f"{vehicle.id} sets to work while it is delayed or out"


def returns_are_assumed_only_with_no_way_back(night: Night) -> Iterator[str]:
    for each in night.journeys:
        is_assumed = each.before and each.returns_off_the_map and not each.before.path.return_h
        if (
            is_assumed
            and each.before
            and night.task.scenario.has_way(each.free_at, each.before.venue)
        ):
            yield f"{each.name} returns off the map, though there is a way back"


def routes_can_be_driven(night: Night) -> Iterator[str]:
    turns = set[tuple[str, str]]()
    for start, link_ids in {(drive.start, drive.links) for drive in night.drives if drive.links}:
        first = night.links[link_ids[0]]
        if start and first.from_node not in (None, start):
            yield f"{first.label} does not start at {start!r}"
        turns.update(pairwise(link_ids))
    for link, following in (map(night.links.__getitem__, turn) for turn in turns):
        ends = (link.to_node, following.from_node)
        node = night.nodes.get(link.to_node)
        if (all(ends) and ends[0] != ends[1]) or (node and not node.through):
            yield f"nothing can drive from {link.label} into {following.label}"


def no_turn_is_banned(night: Night) -> Iterator[str]:
    for link_ids in {drive.links for drive in night.drives if not drive.is_given}:
        for turn in night.task.scenario.banned_turns.made_on(link_ids):
            yield "the turn from link {!r} into link {!r} is banned".format(*turn)


def closed_roads_are_empty(night: Night) -> Iterator[str]:
    for drive in night.drives:
        roads = night.roads[drive.state]
        if roads.has_closures:
            for link_id, exit_h in roads.closed_on(drive.links, drive.leave_h, night.slack_h):
                yield f"{night.links[link_id].label} is closed before {exit_h:.4f} h"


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
    news_of_vehicles_is_heeded,
    returns_are_assumed_only_with_no_way_back,
    routes_can_be_driven,
    no_turn_is_banned,
    closed_roads_are_empty,
)
