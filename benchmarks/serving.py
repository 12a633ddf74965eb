"""What the service adds to a solve, and how it scales."""

import json
from functools import partial

import tisem
from benchmarks.make_scenario import make_scenario
from benchmarks.measuring import compared, in_turns
from tests.scenarios import two_roads
from tisem.jobs.store import JobStore
from tisem.jobs.submission import Submission
from tisem.runtime.settings import Settings
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.loading import load_scenario
from tools.rig import Rig, until


def ratios(folder):
    yield from latency_and_throughput(folder)
    yield from many_jobs(folder)
    documents = [make_scenario(size, 1) for size in ("region", "city")]
    times_s = in_turns(3, *(partial(load_scenario, document) for document in documents))
    per_mb = (s / len(json.dumps(each)) * 1e6 for s, each in zip(times_s, documents, strict=True))
    yield compared("validation per MB, region / city", *per_mb)


def latency_and_throughput(folder):
    with Rig(folder / "warm") as rig:
        client, wuhan = rig.start_all().client, tisem.example()

        def batch():
            for job in [client.submit("plan", wuhan) for _ in range(20)]:
                client.wait(job.id)

        times_s = in_turns(15, lambda: client.solve(wuhan), lambda: tisem.solve(wuhan))
        yield compared("Wuhan, service / in place", *times_s)
        (one_s,) = in_turns(3, batch)
        rig.start_worker()
        until(lambda: rig.metric("tisem_workers") == 2)
        yield compared("20 jobs, one worker / two", one_s, *in_turns(3, batch))


def many_jobs(folder):
    with Rig(folder / "many") as many, Rig(folder / "few") as few:
        polls = {many: filled(many, 100_000), few: filled(few, 100)}
        for case, path in (("poll", "/v1/jobs/{}"), ("list", "/v1/jobs")):
            reads = (partial(rig.get, path.format(job_id)) for rig, job_id in polls.items())
            yield compared(f"{case}, 100,000 jobs / 100", *in_turns(200, *reads))


def filled(rig, count):
    """Stores that many jobs, as sweeps of 99 points, and returns the id of one."""
    rig.start_redis("--appendonly", "no"), rig.start_api()
    store = JobStore(rig.redis, Settings(queue_limit=count))
    sweep = {"scenario": two_roads(), "vary": [{"path": "/name", "values": ["a"] * 99}]}
    submission, request = Submission(KINDS["sweep"], "anyone", sweep), KINDS["sweep"].load(sweep)
    return [store.submit(submission, request).id for _ in range(count // 100)][-1]
