"""Leases on real Redis, with no worker. Time passes by moving the stored deadlines."""

import pytest

from tests.scenarios import two_roads
from tisem.jobs.leases import Answer, Leases, Standing
from tisem.jobs.store import JobStore
from tisem.jobs.submission import Submission
from tisem.runtime.settings import Settings
from tisem.schemas.kinds.table import KINDS


@pytest.fixture
def store(rig):
    rig.start_redis()
    return JobStore(rig.redis, Settings())


@pytest.fixture
def leases(rig, store):
    submit(store)
    return Leases(rig.redis, Settings())


def submit(store, key=None):
    plan = KINDS["plan"]
    return store.submit(Submission(plan, "a", two_roads(), key), plan.load(two_roads()))


def expire(rig, lease):
    rig.redis.zadd("tisem:leases", {lease.job_id: 1})


def test_a_renewal_keeps_the_job_from_the_reaper(rig, leases):
    expire(rig, lease := leases.claim("first"))
    assert leases.renew(lease) == Standing.HELD
    assert leases.reap(60) == []


def test_only_the_latest_holder_can_end_a_job(rig, leases):
    expire(rig, old := leases.claim("first"))
    assert leases.reap(60) == [old.job_id]
    new, answer = leases.claim("second"), Answer(b"{}", "optimal")
    assert (leases.renew(old), leases.succeed(old, answer)) == (Standing.LOST, False)
    assert leases.succeed(new, answer)


def test_after_an_outage_workers_get_time_to_renew(rig, leases):
    expire(rig, leases.claim("first"))
    rig.redis.hset("tisem:reaper", "last_ms", 1)
    assert leases.reap(60) == []


def test_removing_a_job_frees_its_idempotency_key(rig, store):
    first = submit(store, "once")
    store.remove("a", first.id)
    assert rig.redis.keys("tisem:idempotency:*") == []
    assert submit(store, "once").id != first.id
