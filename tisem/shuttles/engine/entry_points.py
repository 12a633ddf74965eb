"""The functions of the engine that Python calls."""

from tisem.shuttles.engine import (
    annealing,
    driving,
    greedy,
    holds,
    negotiating,
    pricing,
    rebuilding,
    seating,
    simulation,
)


class Engine:
    """Each entry point is plain Python until `loading` replaces it with its machine code."""

    def __init__(self) -> None:
        self.simulate = simulation.simulate
        self.hold_back = holds.hold_back
        self.time_legs = driving.time_legs
        self.time_runs = driving.time_runs
        self.seat_everyone = seating.seat_everyone
        self.marshal_trips = greedy.marshal_trips
        self.anneal = annealing.anneal
        self.rebuild = rebuilding.rebuild
        self.spread_vehicles = pricing.spread_vehicles
        self.draw_paths = pricing.draw_paths
        self.negotiate = negotiating.negotiate


ENGINE = Engine()
