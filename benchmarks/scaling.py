"""How the shuttle engine copes with ten times the people and vehicles."""

import numpy as np

from benchmarks.measuring import seconds
from benchmarks.shuttles.make_event import make_event
from benchmarks.timetables import checked_run
from tisem.core.deadline import Deadline
from tisem.schemas.kinds.table import KINDS
from tisem.shuttles.engine import loading
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.tables.randomness import seeded
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.rosters import nearest_shelters
from tisem.shuttles.schedules.scheduling import Scheduler
from tisem.shuttles.search.annealing_tables import new_annealer
from tisem.shuttles.search.construction import greedy_rosters

ROUNDS = 7  # One timing of the larger case can be nearly twice another.


def larger_coast(times):
    request = make_event("coast", 1)
    scenario = request["scenario"]
    for level in (level for crowd in scenario["destinations"] for level in crowd["demand"]):
        level["people"] = [times * people for people in level["people"]]
    for part in (*scenario["vehicle_types"], *scenario["nodes"]):
        part |= {
            name: times * part[name]
            for name in part.keys() & {"available", "bays", "shelter_capacity"}
        }
    return request


def array_bytes(value):
    if isinstance(value, tuple):
        return sum(map(array_bytes, value))
    return value.nbytes if isinstance(value, np.ndarray) else 0


def cost_of_a_move(request):
    """Return the seconds per annealing move, simulations included, and the engine's bytes."""
    task = KINDS["timetable"].load(request).task
    operation = Operation(task, Ways(task, Deadline.after(60)))
    packed = Scheduler(operation).packed
    start = next(greedy_rosters(packed, nearest_shelters(operation)))
    annealer = new_annealer(packed, start, seeded(0))
    settings = annealer.settings[0]
    status = annealer.status[0]
    settings.temperature_ms = settings.least_seat_price_ms = status.seat_price_ms = 120_000
    settings.limit_step_ms = 60_000
    status.batch = settings.least_batch
    annealer.weights[0].overrun = 4
    taken_s = seconds(lambda: ENGINE.anneal(packed.problem, annealer, 50_000_000))
    return taken_s / status.moves, array_bytes((packed.problem, annealer))


def median_costs(*requests):
    """Return each request's median seconds per move, and its bytes. The requests take turns."""
    rounds = [[cost_of_a_move(request) for request in requests] for _ in range(ROUNDS)]
    return np.median(rounds, axis=0)


def scale(folder):
    loading.load()
    (small_s, small), (large_s, large) = median_costs(larger_coast(1), larger_coast(10))
    yield (
        "a move, coast × 10 / coast",
        f"{1e6 * large_s:.1f} µs against {1e6 * small_s:.1f}",
        f"{large_s / small_s:.1f}",
    )
    yield (
        "its arrays",
        f"{large / 2**20:.1f} MB against {small / 2**20:.1f}",
        f"{large / small:.1f}",
    )
    ours, minutes = checked_run(larger_coast(10), folder, 30)
    found = f"{minutes:.0f} min, gap {ours.output['gap']:.1%}"
    measured = f"{ours.seconds:.1f} s; {found}; {ours.peak_mb:.0f} MB"
    yield "coast × 10 / its limit of 30 s", measured, f"{ours.seconds / 30:.2f}"
