"""The shuttle engine beside that of an earlier release, each on one core, and how it scales."""

import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measuring import run, saved, seconds
from benchmarks.shuttles.make_event import make_event
from benchmarks.shuttles.make_operation import make_operation
from benchmarks.timetables import checked_run, described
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
from tisem.solvers.deadline import Deadline

RELEASE = "a07ecbc"
TIME_LIMITS_S = {"stadium": 30, "plain match": 30, "festival": 60, "coast": 60}


def plain_match(seed):
    """Less the fields that the release lacks. Its times are not round."""
    request = make_operation("match", seed)
    scenario = request["scenario"]
    newer = (
        "road_changes",
        "arrivals",
        "max_headway_h",
        "alighting_bays",
        "hire_cost_per_h",
        "min_hire_h",
    )
    for part in (
        scenario,
        *scenario["destinations"],
        *scenario["nodes"],
        *scenario["vehicle_types"],
    ):
        for name in newer:
            part.pop(name, None)
    return request


def against_release(folder):
    """The new engine has a tenth of the time."""
    root = Path(__file__).parent.parent
    subprocess.run(["git", "archive", "-o", folder / "release.tar", RELEASE], cwd=root, check=True)
    with tarfile.open(folder / "release.tar") as archive:
        archive.extractall(folder / "release", filter="tar")
    program = (
        f"import sys; sys.path[0] = {str(folder / 'release')!r}; import tisem.cli as c; c.main()"
    )
    for name, time_limit_s in TIME_LIMITS_S.items():
        for seed in (1, 2, 3):
            request = plain_match(seed) if name == "plain match" else make_event(name, seed)
            request["scenario"]["options"] = {"time_limit_s": time_limit_s}
            words = (
                sys.executable,
                "-c",
                program,
                "timetable",
                saved(request, folder / "old.json"),
                "--json",
            )
            with ThreadPoolExecutor() as pool:
                old = pool.submit(run, *words, core=1)
                ours, minutes = checked_run(request, folder, time_limit_s / 10)
            old_min = 60 * old.result().output[f"{request['objective']}_h"]
            yield (
                f"{name} {seed} / {RELEASE}",
                described(ours, minutes, old_min),
                f"{minutes / old_min:.3f}",
            )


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
    """In seconds, with its share of the simulations, and the bytes of all the engine's arrays."""
    task = KINDS["timetable"].load(request).task
    packed = Scheduler(operation := Operation(task, Ways(task, Deadline.after(60)))).packed
    annealer = new_annealer(
        packed, next(greedy_rosters(packed, nearest_shelters(operation))), seeded(0)
    )
    control, state = annealer.settings[0], annealer.status[0]
    control.temperature_ms = control.least_seat_price_ms = state.seat_price_ms = 120_000
    state.batch, control.limit_step_ms, annealer.weights[0].overrun = (
        control.least_batch,
        60_000,
        4,
    )
    taken_s = seconds(lambda: ENGINE.anneal(packed.problem, annealer, 50_000_000))
    return taken_s / state.moves, array_bytes((packed.problem, annealer))


def scale(folder):
    loading.load()
    (small_s, small), (large_s, large) = (cost_of_a_move(larger_coast(times)) for times in (1, 10))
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
