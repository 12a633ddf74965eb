import json
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest

import tisem
from tests.scenarios import two_roads
from tools.rig import until

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ({"data": {"a": 1}}, 415, "Content-Type"),
        ({"data": '{"name": "cu', "headers": JSON}, 400, "cut off"),
        ({"data": b" " * (2**25 + 1), "headers": JSON}, 413, "limit"),
        ({"json": two_roads(**{"/links/1/speed_kmh": 0})}, 422, "/links/1/speed_kmh"),
        ({"json": two_roads(), "headers": {"Origin": "http://other.test"}}, 403, "other origins"),
        ({"json": two_roads(), "headers": {"Host": "rebound.test"}}, 403, "TISEM_ALLOWED_HOSTS"),
    ],
    ids=range(6),
)
def test_a_refusal_is_a_problem_document_with_its_cause(service, options, status, cause):
    reply = service.post("/v1/plans", **options)
    assert (reply.status_code, reply.headers["Content-Type"]) == (
        status,
        "application/problem+json",
    )
    assert cause in reply.json()["detail"]


def test_concurrent_repeats_make_one_job_and_another_body_is_refused(service):
    with ThreadPoolExecutor(8) as pool:
        jobs = pool.map(lambda _: service.client.submit("plan", two_roads(), "key").id, range(16))
    assert len(set(jobs)) == 1
    with pytest.raises(tisem.InvalidInputError, match="another request"):
        service.client.submit("plan", two_roads(**{"/name": "other"}), "key")


@pytest.mark.long
def test_the_queue_is_paged_limited_and_puts_dispatches_first(rig):
    rig.configure(queue_limit=3)
    rig.start_redis(), rig.start_api()
    assert rig.post("/v1/plans?validate_only=true", json=two_roads()).json()["valid"]
    plans = [rig.client.submit("plan", two_roads()).id for _ in range(3)]
    first = rig.get("/v1/jobs?limit=2").json()
    rest = rig.get(f"/v1/jobs?cursor={first['next']}").json()
    assert [job["id"] for job in first["jobs"] + rest["jobs"]] == plans[::-1]
    assert rig.post("/v1/plans", json=two_roads()).status_code == 429
    assert rig.get(f"/v1/jobs/{plans[0]}/result").status_code == 409
    urgent = rig.client.submit(
        "dispatch", {"scenario": two_roads(), "allocations": [], "people": {"town": 9}}
    )
    assert rig.metric("tisem_queue_depth") == 4
    rig.start_worker()
    assert rig.client.wait(urgent.id, 60).started_at < rig.client.wait(plans[0], 60).started_at


@pytest.mark.long
def test_long_polls_leave_threads_for_other_requests(rig):
    rig.configure(api_processes=1)
    rig.start_redis(), rig.start_api()
    job = rig.client.submit("plan", two_roads())
    with ThreadPoolExecutor(140) as pool:
        polls = [pool.submit(rig.get, f"/v1/jobs/{job.id}?wait=60") for _ in range(140)]
        until(lambda: sum(poll.done() for poll in polls) == 140 - 96)
        rig.client.cancel(job.id)
    assert [poll.result().json()["state"] for poll in polls].count("cancelled") == 96


def test_a_key_sees_only_its_own_jobs_and_no_secret_is_logged(rig):
    rig.configure(
        api_keys="first-secret,second-secret",
        redis_url=f"redis://:redis-secret@127.0.0.1:{rig.redis_port}",
    )
    rig.start_redis("--requirepass", "redis-secret", ready=lambda: True)
    rig.start_api(), rig.start_worker()
    mine, theirs = (tisem.Client(rig.url, f"{name}-secret") for name in ("first", "second"))
    job = mine.wait(mine.submit("plan", two_roads()).id, 60)
    assert (rig.get("/v1/jobs").status_code, list(theirs.jobs())) == (401, [])
    with pytest.raises(tisem.ServiceError, match="no such job"):
        theirs.job(job.id)
    assert any(line.get("job_id") == job.id and line["request_id"] for line in rig.log_lines())
    assert "-secret" not in json.dumps(rig.log_lines())


@pytest.mark.long
def test_ended_jobs_expire_and_an_unsafe_redis_is_warned_of(rig):
    rig.configure(retention_s=0.5)
    rig.start_redis("--appendonly", "no", "--maxmemory-policy", "allkeys-lru")
    rig.start_api(), rig.start_worker()
    job = rig.client.submit("plan", two_roads())
    until(lambda: rig.get(f"/v1/jobs/{job.id}").status_code == 404)
    assert not rig.redis.keys("tisem:index:*")
    log = (rig.folder / "log").read_text()
    assert "may evict" in log
    assert "does not persist" in log


def test_with_no_callback_urls_set_a_callback_is_refused(service):
    reply = service.post(f"/v1/plans?callback_url={service.url}/hook", json=two_roads())
    assert reply.status_code == 422 and "TISEM_CALLBACK_URLS" in reply.json()["detail"]


@pytest.mark.long
def test_large_bodies_beyond_the_allowance_are_refused_at_once(rig):
    rig.configure(api_processes=1)
    rig.start_redis(), rig.start_api()
    body = json.dumps(two_roads()).encode().ljust(30 * 2**20)
    options = {"data": body, "headers": {"Content-Type": "application/json"}}
    slow = HTTPConnection("127.0.0.1", rig.port)
    slow.request(
        "POST", "/v1/plans", body[:-1], {**options["headers"], "Content-Length": len(body)}
    )
    refusal = rig.post("/v1/plans", **options)
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "5")
    assert rig.post("/v1/plans", json=two_roads()).status_code == 202
    slow.send(b" ")
    assert slow.getresponse().status == rig.post("/v1/plans", **options).status_code == 202
