"""Leases on real Redis, with no worker. Time passes by moving the stored deadlines."""

import pytest

import tisem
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


def test_a_claim_passes_over_the_kinds_that_it_leaves_to_others(leases, store):
    evaluation = KINDS["evaluation"]
    request = evaluation.example(tisem.example("wuhan"))
    store.submit(Submission(evaluation, "a", request, None), evaluation.load(request))
    assert leases.claim("first", except_kinds=["plan", "evaluation"]) is None
    assert leases.claim("second", except_kinds=["plan"]).kind == "evaluation"
    assert leases.claim("third").kind == "plan"


def test_a_worker_learns_of_an_engine_only_while_another_live_worker_has_it(leases):
    assert not leases.announce("ready", 60, has_engine=True)
    assert leases.announce("new", 60)
    assert not leases.announce("ready", 60)  # Its cache has been lost.
    leases.announce("ready", 60, has_engine=True)
    leases.announce("ready", 0, has_engine=True)
    assert not leases.announce("new", 60)
