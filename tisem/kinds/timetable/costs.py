"""Distance, emissions and money, over full trips and empty runs alike."""

from collections import Counter
from dataclasses import dataclass

from tisem.schemas.scenario.records import EmissionCurve
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.schedules.shifts import driven_links


@dataclass
class RunningCosts:
    km: float = 0
    grams: float = 0
    profit: float = 0


def running_costs(schedule: Schedule) -> RunningCosts:
    operation, costs = schedule.operation, RunningCosts()
    task, scenario = operation.task, operation.task.scenario
    rows = zip(schedule.buses.tolist(), schedule.patterns, schedule.loads.tolist(), strict=True)
    for number, pattern, loads in rows if scenario.has_fares else ():
        bus = scenario.vehicle_types[number]
        for (crowd, *_), people in zip(operation.patterns[pattern].loadings, loads, strict=False):
            costs.profit += people * scenario.destinations[crowd].fares[bus.id]
    for (number, link_id), count in _passes(schedule).items():
        bus, link = scenario.vehicle_types[number], operation.ways.links[link_id]
        rate = bus.emission_g_per_km
        rate = rate.extremes(link.speed_kmh) if isinstance(rate, EmissionCurve) else rate
        idling_g = task.cost_end(link.delay_h) * task.cost_end(bus.idle_emission_g_per_h)
        costs.km += count * link.length_km
        costs.grams += count * (link.length_km * task.cost_end(rate) + idling_g)
        costs.profit -= count * (
            link.length_km * task.cost_end(bus.cost_per_km) + link.tolls.get(bus.id, 0)
        )
    return costs


def _passes(schedule: Schedule) -> Counter[tuple[int, str]]:
    """By type and link."""
    buses = schedule.operation.bus_of.tolist()
    drives = Counter((buses[vehicle], links) for vehicle, links in driven_links(schedule))
    passes = Counter[tuple[int, str]]()
    for (bus, link_ids), count in drives.items():
        for link_id in link_ids:
            passes[bus, link_id] += count
    return passes
