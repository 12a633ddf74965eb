"""Hours, distance, emissions and money, over full trips and empty runs alike."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cache

from tisem.kinds.common.figures import rounded
from tisem.kinds.timetable.figures.breaks import breaks
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.figures.travel_times import LinkIds
from tisem.schemas.kinds.timetable import Vehicle
from tisem.schemas.scenario.records import EmissionCurve
from tisem.shuttles.units import MS_PER_H, to_ms


@dataclass
class RunningCosts:
    km: float = 0
    emission_g: float = 0
    profit: float = 0


def billed_vehicles(replay: Replay) -> list[Vehicle]:
    """Return the vehicles with their shifts, breaks, distances and costs of hire."""
    link_km = cache(lambda link_id: replay.links[link_id].length_km)
    route_km = cache(lambda links: sum(map(link_km, links)))
    vehicles = []
    for duty, route_counts in zip(replay.duties, replay.route_counts, strict=True):
        km = sum(count * route_km(links) for links, count in route_counts.items())
        out_for_ms = to_ms(duty.end_h or 0) - to_ms(duty.start_h or 0)
        cost = duty.bus.cost(out_for_ms / MS_PER_H, km) if duty.trips else 0
        billed = replace(
            duty.vehicle,
            breaks=breaks(replay, duty),
            start_h=duty.start_h,
            end_h=duty.end_h,
            driven_km=rounded(km),
            cost=rounded(cost),
        )
        vehicles.append(billed)
    return vehicles


def running_costs(replay: Replay) -> RunningCosts:
    """Return the whole fleet's totals. Emissions are at the speeds that were last known."""
    task = replay.task
    costs = RunningCosts(profit=_fares(replay) if task.scenario.has_fares else 0)
    passes = _link_passes(replay)
    has_emission_rates = task.scenario.has_emission_rates
    for bus in task.scenario.vehicle_types:
        cost_per_km = task.cost_end(bus.cost_per_km)
        idle_g_per_h = task.cost_end(bus.idle_emission_g_per_h)
        for link_id, count in passes[bus.id].items():
            link = replay.latest_links[link_id]
            costs.km += count * link.length_km
            costs.profit -= count * (link.length_km * cost_per_km + link.tolls.get(bus.id, 0))
            if has_emission_rates:
                rate = bus.emission_g_per_km
                rate = rate.extremes(link.speed_kmh) if isinstance(rate, EmissionCurve) else rate
                idling_g = task.cost_end(link.delay_h) * idle_g_per_h
                costs.emission_g += count * (link.length_km * task.cost_end(rate) + idling_g)
    return costs


def _fares(replay: Replay) -> float:
    total = 0.0
    for vehicle in replay.timetable.vehicles:
        for call in (call for trip in vehicle.trips for call in trip.calls):
            for crowd_id, people in call.on.items():
                total += people * replay.crowds[crowd_id].fares.get(vehicle.vehicle_type, 0)
    return total


def _link_passes(replay: Replay) -> dict[str, dict[str, int]]:
    """Return how often each link is driven, by vehicle type and then by link."""
    routes_by_type = defaultdict[str, Counter[LinkIds]](Counter)
    for duty, route_counts in zip(replay.duties, replay.route_counts, strict=True):
        routes_by_type[duty.bus.id].update(route_counts)
    passes = defaultdict[str, dict[str, int]](lambda: defaultdict(int))
    for bus_id, route_counts in routes_by_type.items():
        own_passes = passes[bus_id]
        for links, count in route_counts.items():
            for link_id in links:
                own_passes[link_id] += count
    return passes
