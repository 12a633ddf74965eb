"""What any release stored must open, whole, in every later one."""

import base64
import json
from pathlib import Path

import pytest

from tests.scenarios import two_roads


@pytest.mark.long
@pytest.mark.parametrize(
    "fixture", sorted(Path(__file__).parent.glob("format-*.json")), ids=lambda path: path.stem
)
def test_a_stored_format_opens_and_its_queued_job_runs(rig, fixture):
    rig.start_redis()
    stored = json.loads(fixture.read_text())
    for key, (kind, value) in stored.items():
        if kind == "hash":
            rig.redis.hset(key, mapping={k: base64.b64decode(v) for k, v in value.items()})
        else:
            (rig.redis.zadd if kind == "zset" else rig.redis.set)(key, value)
    rig.start_api(), rig.start_worker()
    jobs = [rig.client.wait(job.id, 60) for job in rig.client.jobs()]
    assert [job.state for job in jobs] == ["succeeded"] * sum(
        key.startswith("tisem:job:") for key in stored
    )
    for job in jobs:
        assert rig.client.result(job) and rig.client.request(job.id)
        assert b"Made by TISEM" in rig.client.export(job.id, "html")
    assert rig.client.submit("plan", two_roads(), "kept").id == jobs[-1].id
    assert rig.client.result(jobs[-1]).total_time_h == (100, 100)
    for job in jobs:
        if job.kind == "timetable" and not rig.client.request(job.id).get("vary"):
            before = rig.client.result(job)
            assert rig.client.plan_again(job.id, {"now_h": 0.5}).changed_vehicles == []
            news = {"now_h": 0.5, "vehicles": {"bus-1": {"out": True}}}
            assert rig.client.plan_again(job.id, news).last_departure_h > before.last_departure_h
