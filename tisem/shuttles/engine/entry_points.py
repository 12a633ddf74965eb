"""The functions of the engine that Python calls."""

from tisem.shuttles.engine.annealing.search import anneal
from tisem.shuttles.engine.greedy import construct
from tisem.shuttles.engine.lagrangian.heuristic import reroute_vehicles
from tisem.shuttles.engine.lagrangian.pricing import draw_paths, spread_vehicles
from tisem.shuttles.engine.multi_stop.search import ruin_and_recreate
from tisem.shuttles.engine.simulation.holds import hold_back
from tisem.shuttles.engine.simulation.seating import seat_everyone
from tisem.shuttles.engine.simulation.simulate import simulate
from tisem.shuttles.engine.timing.drives import time_empty_runs, time_legs


class Engine:
    """Each entry point is plain Python until `loading` replaces it with its machine code."""

    def __init__(self) -> None:
        self.time_legs = time_legs
        self.time_empty_runs = time_empty_runs
        self.simulate = simulate
        self.hold_back = hold_back
        self.seat_everyone = seat_everyone
        self.construct = construct
        self.anneal = anneal
        self.ruin_and_recreate = ruin_and_recreate
        self.spread_vehicles = spread_vehicles
        self.draw_paths = draw_paths
        self.reroute_vehicles = reroute_vehicles


ENGINE = Engine()
