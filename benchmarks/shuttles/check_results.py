"""Put whole results, as JSON, through the independent checker. Each function lists the faults."""

import math
from copy import deepcopy

from benchmarks.shuttles.check_timetable import check
from benchmarks.sizings import request_behind

NO_ANSWER = ("infeasible", "no_plan_found")
# What a replanned timetable may warn of instead of keeping, and the checker's word for that fault.
WORD_BY_WARNING = {"no_way_home": "depot", "shift_overrun": "shift"}


def timetable_faults(request, timetable):
    """Check a fresh timetable. A result with none must say why."""
    if timetable["status"] in NO_ANSWER:
        return _refusal_faults(timetable, "vehicles")
    return check(request, timetable)


def sizing_faults(request, sizing):
    """Check that each level's timetable is valid and on time, with just the vehicles hired."""
    if sizing["status"] in NO_ANSWER:
        return _refusal_faults(sizing, "levels")
    faults = []
    asked = [each["level"] for each in request["scenario"]["destinations"][0]["demand"]]
    if [each["level"] for each in sizing["levels"]] != asked:
        faults.append("a level has no timetable")
    figure = "last_arrival_h" if sizing["objective"] == "last_arrival" else "last_departure_h"
    for level in sizing["levels"]:
        name = level["level"]
        timetable = level["timetable"]
        faults += check(request_behind(request, level), timetable)
        if timetable["broken"] or timetable[figure] > (sizing["within_h"] or math.inf) + 1e-6:
            faults.append(f"level {name} is late")
        extras = [by_level[name][1] for by_level in sizing["extra"].values()]
        if [group["count"] for group in level["fleet"]] != [*sizing["committed"].values(), *extras]:
            faults.append(f"level {name} has other vehicles than those hired")
    return faults


def replan_faults(request, timetable):
    """Check a replanned timetable whose roads are still those of the request.

    The checker knows of no news. So it is given the crowds and the fleet as they turned out, and
    faults that the result owns up to are passed over. It cannot follow an empty run that pauses.
    """
    if timetable["status"] in NO_ANSWER:
        return _refusal_faults(timetable, "vehicles")
    if _has_pauses(timetable):
        return []
    whole = deepcopy(request) | {"people": timetable["people"], "fleet": timetable["fleet"]}
    for crowd in whole["scenario"]["destinations"]:
        if crowd["id"] in timetable["arrivals"]:
            crowd["arrivals"] = timetable["arrivals"][crowd["id"]]
    return [fault for fault in check(whole, timetable) if not _is_told(fault, timetable)]


def _refusal_faults(result, answer_field):
    if result["reason"] and not result[answer_field]:
        return []
    return [f"the status is {result['status']}, with {answer_field} or with no reason"]


def _has_pauses(timetable):
    runs = [vehicle["home"] for vehicle in timetable["vehicles"]]
    runs += [trip["approach"] for vehicle in timetable["vehicles"] for trip in vehicle["trips"]]
    return any(run and run["pauses"] for run in runs)


def _is_told(fault, timetable):
    name = fault.split()[0]
    out = [vehicle["id"] for vehicle in timetable["vehicles"] if vehicle["out_h"] is not None]
    words = ["depot"] if name in out else []
    for warning in timetable["warnings"]:
        if warning["code"] in WORD_BY_WARNING and name in warning["message"]:
            words.append(WORD_BY_WARNING[warning["code"]])
    return any(word in fault for word in words)
