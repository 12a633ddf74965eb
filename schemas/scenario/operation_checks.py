"""Checks on what only shuttles use: when people come, promises, depots and lines."""

from collections.abc import Iterator
from itertools import pairwise

from tisem.schemas.documents.faults import Fault, pointer, unknown
from tisem.schemas.documents.fields import Fields, loaded_members
from tisem.schemas.scenario.connectivity import Connectivity

_WHOLE_SHARE = 1 - 1e-9


def operation_faults(scenario: Fields, network: Connectivity) -> Iterator[Fault]:
    types = [bus["id"] for _, bus in loaded_members(scenario, "vehicle_types") if "id" in bus]
    for index, crowd in loaded_members(scenario, "destinations"):
        at = pointer("destinations", index)
        yield from (curve_faults := list(_curve_faults(at, crowd)))
        if not curve_faults:
            yield from _early_promises(at, crowd)
        for rank, bus in enumerate(crowd.get("vehicle_types") or ()):
            if bus is not None and bus not in types:
                yield Fault(f"{at}/vehicle_types/{rank}", unknown("vehicle type", bus, types))
    for index, bus in loaded_members(scenario, "vehicle_types"):
        if "depot" in bus and bus["depot"] not in network.nodes:
            yield _unknown_node(pointer("vehicle_types", index, "depot"), bus["depot"], network)
    for index, line in loaded_members(scenario, "lines"):
        yield from _stop_faults(pointer("lines", index, "stops"), line.get("stops") or [], network)


def _unknown_node(at: str, node: str, network: Connectivity) -> Fault:
    return Fault(at, f"{unknown('node', node, network.nodes)} No link starts or ends there.")


def _stop_faults(at: str, stops: list[str | None], network: Connectivity) -> Iterator[Fault]:
    for rank, (before, stop) in enumerate(pairwise([None, *stops])):
        if stop and stop not in network.nodes:
            yield _unknown_node(f"{at}/{rank}", stop, network)
        elif stop and before and before in network.nodes and not network.leads(before, stop):
            yield Fault(f"{at}/{rank}", f"No road leads from stop {before!r} to stop {stop!r}.")


def _points(crowd: Fields) -> list[list[float]]:
    """None unless all have loaded."""
    points = crowd.get("arrivals") or []
    return points if all(point and None not in point for point in points) else []


def _curve_faults(at: str, crowd: Fields) -> Iterator[Fault]:
    for name in ("ready_h", "egress_h"):
        if name in crowd and "arrivals" in crowd:
            yield Fault(f"{at}/arrivals", f"Give either arrivals or {name}, not both.")
    points = _points(crowd)
    for rank, ((before_h, before), (hours, share)) in enumerate(pairwise([[0.0, 0.0], *points])):
        here = f"{at}/arrivals/{rank}"
        if hours < before_h:
            yield Fault(here, f"The hours go back, from {before_h:g} to {hours:g}.")
        if share > 1:
            yield Fault(here, f"A share is from 0 to 1, not {share:g}.")
        elif share < before <= 1:
            detail = "Give the share that has come by then, in all."
            yield Fault(here, f"The share falls, from {before:g} to {share:g}. {detail}")
        elif rank == len(points) - 1 and share < _WHOLE_SHARE:
            yield Fault(here, f"The last share must be 1, not {share:g}.")


def _early_promises(at: str, crowd: Fields) -> Iterator[Fault]:
    """At the low end of `egress_h`, as a request may ask for that."""
    all_there_h = crowd.get("ready_h", 0) + crowd.get("egress_h", [0])[0]
    all_there_h = next((h for h, share in _points(crowd) if share >= _WHOLE_SHARE), all_there_h)
    for name in ("leave_by_h", "arrive_by_h"):
        if crowd.get(name, all_there_h) < all_there_h:
            detail = (
                f"{crowd[name]:g} h is before the crowd is all at the kerb, at {all_there_h:g} h."
            )
            yield Fault(f"{at}/{name}", detail)
