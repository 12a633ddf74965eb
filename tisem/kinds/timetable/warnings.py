"""What a timetable assumed, and the limits that it does not try to keep."""

from collections.abc import Iterator, Sequence

from tisem.kinds.timetable.costs import RunningCosts
from tisem.schemas.scenario.records import Notice
from tisem.schemas.wording import listed, number
from tisem.shuttles.operation import Operation
from tisem.shuttles.scheduling import TimedTrip
from tisem.shuttles.ways import NEVER, LoadedRoute


def timetable_warnings(
    operation: Operation, trips: Sequence[TimedTrip], costs: RunningCosts
) -> Iterator[Notice]:
    task, scenario = operation.task, operation.task.scenario
    used = {operation.groups[operation.group_of[trip.vehicle]].bus for trip in trips}
    buses = [scenario.vehicle_types[number] for number in sorted(used)]
    for name, verb in (("boarding_h", "fill"), ("alighting_h", "empty")):
        if instant := [repr(bus.id) for bus in buses if getattr(bus, name) is None]:
            yield Notice(
                f"no_{name.removesuffix('_h')}_time",
                f"Vehicles of type {listed(instant)} are taken to {verb} in no time, which makes "
                f"the timetable too tight to keep. Give them {name}.",
            )
    yield from _unmapped_returns(operation, trips)
    if stuck := [
        str(n)
        for n, group in enumerate(operation.groups)
        if group.count and min(group.arrival_ms) >= NEVER
    ]:
        yield Notice(
            "group_cut_off", f"No open road leads to a venue from fleet group {listed(stuck)}."
        )
    if scenario.has_fares and costs.profit < costs.required_profit:
        short = number(costs.required_profit - costs.profit)
        yield Notice(
            "profit_limit_given_up", f"The profit limit is given up: profit is {short} short."
        )
    if (
        scenario.emission_cap_g
        and (over_g := costs.grams - task.supply_end(scenario.emission_cap_g)) > 0
    ):
        message = f"The emission limit is given up: {number(over_g, 0)} g over the cap."
        yield Notice("emission_limit_given_up", message)


def _unmapped_returns(operation: Operation, trips: Sequence[TimedTrip]) -> Iterator[Notice]:
    last_route, returned_from = dict[int, LoadedRoute](), list[LoadedRoute]()
    for trip in trips:
        before = last_route.get(trip.vehicle)
        returns = before and operation.ways.places[before.place].returns
        if before and returns and returns[0] == operation.venue_of[trip.route]:
            returned_from.append(before)
        last_route[trip.vehicle] = operation.routes[trip.route]
    for is_given, code, how in (
        (
            False,
            "return_assumed",
            "The scenario has no way back from {}, so the return is taken to last as long as the "
            "trip. Add the roads back, or give return_h.",
        ),
        (
            True,
            "return_unmapped",
            "Vehicles return from {} in return_h, on no road of the scenario, so no road room "
            "is counted for it.",
        ),
    ):
        crowds = {
            r.crowd for r in returned_from if operation.ways.places[r.place].is_given == is_given
        }
        if names := [
            repr(operation.task.scenario.destinations[crowd].id) for crowd in sorted(crowds)
        ]:
            yield Notice(code, how.format(listed(names)))
