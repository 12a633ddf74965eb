"""Distance, emissions and money, over full trips and empty runs alike."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tisem.schemas.scenario.records import EmissionCurve
from tisem.shuttles.operation import Operation
from tisem.shuttles.scheduling import TimedTrip
from tisem.shuttles.ways import Way


@dataclass
class RunningCosts:
    km: float = 0
    grams: float = 0
    profit: float = 0
    required_profit: float = 0


def running_costs(operation: Operation, trips: Sequence[TimedTrip]) -> RunningCosts:
    """A return that the map does not show is taken to be the trip's own road again."""
    task, scenario, costs = operation.task, operation.task.scenario, RunningCosts()
    drives, last_way = Counter[tuple[int, tuple[str, ...]]](), dict[int, Way]()
    for trip in trips:
        number, route = (
            operation.groups[operation.group_of[trip.vehicle]].bus,
            operation.routes[trip.route],
        )
        bus = scenario.vehicle_types[number]
        is_unmapped = trip.approach.duration_ms and not trip.approach.links
        drives[number, last_way[trip.vehicle].links if is_unmapped else trip.approach.links] += 1
        drives[number, route.way.links] += 1
        last_way[trip.vehicle] = route.way
        costs.profit += trip.passengers * scenario.destinations[route.crowd].fares.get(bus.id, 0)
        costs.required_profit += task.cost_end(bus.min_profit)
    for (number, link_ids), count in drives.items():
        bus = scenario.vehicle_types[number]
        for link in map(operation.ways.links.__getitem__, link_ids):
            rate = bus.emission_g_per_km
            rate = rate.extremes(link.speed_kmh) if isinstance(rate, EmissionCurve) else rate
            idling_g = task.cost_end(link.delay_h) * task.cost_end(bus.idle_emission_g_per_h)
            costs.km += count * link.length_km
            costs.grams += count * (link.length_km * task.cost_end(rate) + idling_g)
            costs.profit -= count * (
                link.length_km * task.cost_end(bus.cost_per_km) + link.tolls.get(bus.id, 0)
            )
    return costs
