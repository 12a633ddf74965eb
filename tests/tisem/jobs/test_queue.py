"""Whose job is next."""

import uuid

import pytest

from tests.scenarios import two_roads
from tests.shuttles import shuttle
from tisem.jobs.leases import Leases
from tisem.jobs.store import JobStore, QueueFullError
from tisem.jobs.submission import Submission
from tisem.runtime.settings import Settings
from tisem.schemas.kinds.table import KINDS

REQUESTS = {
    "plan": two_roads(),
    "timetable": shuttle(people={"station": 100}),  # urgent, as the people are counted
    "sweep": {"scenario": two_roads(), "vary": [{"path": "/name", "values": ["a", "b"]}]},
}


class Queue:
    def __init__(self, redis):
        settings = Settings(queue_limit=4)
        self._redis, self._leases = redis, Leases(redis, settings)
        self.store = JobStore(redis, settings)

    def submit(self, owner, *kinds):
        for kind in kinds:
            submission = Submission(KINDS[kind], owner, REQUESTS[kind])
            job = self.store.submit(submission, KINDS[kind].load(REQUESTS[kind]))
        return job

    def take(self, most=99, **options):
        taken = []
        while len(taken) < most and (lease := self._leases.claim(uuid.uuid4().hex, **options)):
            owner = self._redis.hget(f"tisem:job:{lease.job_id}", "owner").decode()
            taken.append(f"{owner} {lease.kind}")
        return taken


@pytest.fixture
def queue(rig):
    rig.start_redis()
    return Queue(rig.redis)


def test_keys_take_turns_even_a_sweep_against_plans(queue):
    queue.submit("a", *["plan"] * 4), queue.take(1), queue.submit("b", "sweep")
    assert queue.take() == ["b plan", "a plan", "b plan", "a plan", "a plan"]


def test_urgent_jobs_come_first_but_cannot_shut_another_key_out(queue):
    queue.submit("a", "plan", "plan"), queue.take(1)
    queue.submit("b", "plan", "timetable", "timetable")
    assert queue.take() == ["b timetable", "a plan", "b timetable", "b plan"]


def test_an_urgent_slot_takes_nothing_else(queue):
    queue.submit("a", "plan", "timetable", "sweep")
    assert queue.take(urgent_only=True) == ["a timetable"]


def test_each_key_has_its_own_limit(queue):
    queue.submit("a", *["plan"] * 4)
    with pytest.raises(QueueFullError):
        queue.submit("a", "plan")
    assert (queue.submit("b", "plan").state, queue.submit("a", "timetable").state) == (
        "queued",
    ) * 2


def test_stop_cancels_what_has_not_started(queue):
    sweep = queue.submit("a", "sweep")
    queue.take(1)
    assert queue.store.stop("a", sweep.id).state == "running"
    assert sorted(job.state for job in queue.store.page("a", 9, kind="plan").jobs) == [
        "cancelled",
        "running",
    ]
    assert queue.store.stop("a", queue.submit("a", "plan").id).state == "cancelled"
