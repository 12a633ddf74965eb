"""How long urgent work, and a second key, wait behind a full queue."""

from datetime import datetime

import tisem
from tests.scenarios import two_roads
from tisem import Client
from tools.rig import Rig, until


def waited_s(job):
    created, started = map(datetime.fromisoformat, (job.created_at, job.started_at))
    return (started - created).total_seconds()


def waits(folder):
    with Rig(folder, api_keys="first,second", urgent_slots=1) as rig:
        rig.start_all()
        first, second = Client(rig.url, "first"), Client(rig.url, "second")
        plan_job = second.wait(second.submit("plan", two_roads()).id).id
        for _ in range(200):
            first.submit("plan", tisem.example())
        until(lambda: rig.metric("tisem_jobs_running") == 1)
        dispatch = {"plan_job": plan_job, "people": {"town": 95}}
        worst_s = max(
            waited_s(second.wait(second.submit("dispatch", dispatch).id)) for _ in range(10)
        )
        yield "a dispatch's longest wait of 10 / 1 s", f"{worst_s:.2f} s", f"{worst_s:.2f}"
        overtakers = []
        for _ in range(10):
            job = second.wait(second.submit("plan", two_roads()).id)
            starts = (other.started_at for other in first.jobs() if other.started_at)
            overtakers.append(sum(job.created_at < start < job.started_at for start in starts))
        yield "most jobs of the first key that start before the second's", str(max(overtakers)), ""
