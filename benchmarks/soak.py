"""500 jobs on three workers, while workers, the API and Redis are killed at random."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from tests.scenarios import two_roads
from tools.rig import Rig, until

JOBS = 500


def soak(folder):
    with Rig(folder, lease_s=2, max_attempts=10, api_processes=1) as rig:
        starters = [rig.start_redis, rig.start_api, *[rig.start_worker] * 3]
        parts, rng, kills = [start() for start in starters], random.Random(1), Counter()
        with ThreadPoolExecutor(16) as pool:
            plans = [pool.submit(partial(run_job, rig, people)) for people in range(1, JOBS + 1)]
            order = []
            while wait(plans, timeout=rng.uniform(1, 3)).not_done:
                order = order or rng.sample(range(len(parts)), len(parts))
                victim = order.pop()
                parts[victim].kill()
                parts[victim].wait()
                kills[starters[victim].__name__.removeprefix("start_")] += 1
                parts[victim] = starters[victim]()
        yield "kills", ", ".join(f"{count} {part}" for part, count in sorted(kills.items())), ""
        counts = {
            "right answers": sum(plan.result() for plan in plans),
            "jobs stored": len(list(rig.client.jobs())),
            "endings counted": int(rig.metric("tisem_jobs_ended")),
        }
        yield from (
            (f"{name} / submitted", str(n), f"{n / JOBS:.2f}") for name, n in counts.items()
        )
        for part in reversed(parts):
            part.terminate()
            part.wait(60)
        until(lambda: not rig.processes())
        yield (
            "processes and files left",
            str(len([*rig.processes(), *rig.scratch.glob("tisem-*")])),
            "",
        )
        if set(counts.values()) != {JOBS}:
            raise SystemExit("A job was lost, repeated or answered wrongly.")


def run_job(rig, people):
    scenario = two_roads(**{"/destinations/0/demand/0/people": people})
    job = rig.client.wait(rig.client.submit("plan", scenario).id, 120)
    return rig.client.result(job).total_time_h.high == -(-people // 10) * 10
