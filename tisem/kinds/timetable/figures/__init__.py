"""Every figure that a timetable shows, worked out from its vehicles' records and the task.

Fresh and replanned timetables get their figures here alike. The audit works them out again with
code of its own, and `make lint` keeps the two apart.
"""

from dataclasses import replace

from tisem.kinds.common.figures import rounded
from tisem.kinds.timetable.figures.costs import billed_vehicles, running_costs
from tisem.kinds.timetable.figures.link_use import link_uses
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.figures.service import Service
from tisem.schemas.kinds.timetable import Timetable


def with_figures(replay: Replay) -> Timetable:
    """Return the timetable with its figures, and the status `late` or `feasible`."""
    scenario = replay.task.scenario
    service = Service(replay.task, replay.timetable)
    vehicles = billed_vehicles(replay)
    costs = running_costs(replay)
    return replace(
        replay.timetable,
        status="late" if service.broken else "feasible",
        last_departure_h=service.last_departure_h,
        last_arrival_h=service.last_arrival_h,
        departed_90_h=service.departed_90_h,
        mean_wait_h=service.mean_wait_h,
        crowds=service.crowds,
        broken=service.broken,
        vehicles=vehicles,
        cost=rounded(sum(vehicle.cost or 0 for vehicle in vehicles)),
        links=link_uses(replay),
        driven_km=rounded(costs.km),
        emission_g=rounded(costs.emission_g) if scenario.has_emission_rates else None,
        profit=rounded(costs.profit) if scenario.has_fares else None,
    )
