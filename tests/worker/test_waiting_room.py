"""The waiting room on real Redis, with no worker around it."""

from tests.scenarios import two_roads
from tisem.jobs.leases import Leases
from tisem.jobs.store import JobStore
from tisem.jobs.submission import Submission
from tisem.runtime.settings import Settings
from tisem.schemas.kinds.table import KINDS
from tisem.worker.waiting_room import WaitingRoom


def test_a_job_that_misses_a_compiled_engine_twice_loses_an_attempt(rig):
    rig.start_redis()
    plan = KINDS["plan"]
    submission = Submission(plan, "a", two_roads(), None)
    JobStore(rig.redis, Settings()).submit(submission, plan.load(two_roads()))
    leases = Leases(rig.redis, Settings())
    room = WaitingRoom(leases)
    attempts = []
    for number, has_engine in enumerate([False, False, True, True, True]):
        room.has_engine = has_engine
        lease = leases.claim(f"token-{number}")
        attempts.append(lease.attempt)
        room.admit(lease)
        room.close()
    assert attempts == [1, 1, 1, 1, 2]
