"""Whatever dies, an accepted job ends, once. CBC is held at a gate while the fault strikes."""

import mmap
import signal
import sys

import pytest

from benchmarks.make_scenario import make_scenario
from tests.scenarios import two_roads
from tests.shuttles import shuttle
from tisem.jobs.leases import Answer, Leases
from tisem.jobs.store import JobStore
from tisem.jobs.submission import Submission
from tisem.jobs.tickets import TICKETS_KEY
from tisem.runtime.settings import Settings
from tisem.schemas.kinds.table import KINDS
from tisem.worker.solving import is_out_of_memory
from tools.rig import until

pytestmark = pytest.mark.long

SWEEP = {"scenario": two_roads(), "vary": [{"path": "/name", "values": ["a", "b", "c"]}]}


def held(rig, kind="plan", document=None):
    (rig.folder / "hold").touch()
    job = rig.gate_cbc().start_all().client.submit(kind, document or two_roads())
    until(rig.solvers)
    return job.id


def released(rig, job_id):
    (rig.folder / "hold").unlink(missing_ok=True)
    job = rig.client.wait(job_id, 60)
    return job.state, job.attempts


def retries_logged(rig):
    warnings = [line for line in rig.log_lines() if line["level"] == "warning" and "cause" in line]
    return [(line["job_id"], line["attempt"], line["cause"]) for line in warnings]


def stored_only(rig):
    """What an API that crashes between storing and publishing leaves behind."""
    store, scenario = JobStore(rig.redis, Settings()), two_roads()
    return store.submit(
        Submission(KINDS["plan"], "anyone", scenario), KINDS["plan"].load(scenario)
    ).id


def test_a_killed_worker_leaves_nothing_and_another_takes_its_job(rig):
    job_id = held(rig)
    rig.worker.kill()
    until(lambda: not rig.solvers() and not list(rig.scratch.glob("tisem-*")))
    rig.start_worker()
    assert released(rig, job_id) == ("succeeded", 2)
    assert retries_logged(rig) == [(job_id, 1, "its worker stopped answering")]
    assert rig.metric("tisem_job_retries_total") == 1


@pytest.mark.parametrize("victim", [max, min], ids=["the solve", "its host"])
def test_a_crash_is_logged_with_its_signal_and_counted(rig, victim):
    job_id = held(rig)
    victim(rig.hosts(), key=lambda process: process.create_time()).send_signal(signal.SIGSEGV)
    assert released(rig, job_id) == ("succeeded", 2)
    cause = "its process was killed by SIGSEGV (a segmentation fault)"
    assert retries_logged(rig) == [(job_id, 1, cause)]
    assert rig.metric("tisem_job_retries_total") == 1


def test_a_killed_solver_costs_one_attempt(rig):
    job_id = held(rig)
    min(until(rig.solvers), key=lambda process: process.create_time()).kill()
    assert released(rig, job_id) == ("succeeded", 2)


def test_redis_killed_mid_job(rig):
    job_id = held(rig)
    rig.store.kill()
    rig.store.wait()
    reply = rig.get(f"/v1/jobs/{job_id}")
    assert (reply.status_code, reply.headers["Retry-After"]) == (503, "2")
    rig.start_redis()
    assert released(rig, job_id)[0] == "succeeded"
    assert rig.client.solve(two_roads()).status == "optimal"


def test_a_frozen_or_full_redis_gives_503_until_it_recovers(rig):
    rig.start_all()
    rig.store.send_signal(signal.SIGSTOP)
    assert rig.post("/v1/plans", json=two_roads()).status_code == 503
    rig.store.send_signal(signal.SIGCONT)
    rig.redis.config_set("maxmemory", 1)
    assert "full" in rig.post("/v1/plans", json=two_roads()).json()["detail"]
    rig.redis.config_set("maxmemory", 0)
    assert rig.client.solve(two_roads()).status == "optimal"


def test_a_paused_worker_that_wakes_cannot_finish_twice(rig):
    job_id = held(rig)
    rig.worker.send_signal(signal.SIGSTOP)
    rig.start_worker()
    assert released(rig, job_id) == ("succeeded", 2)
    result = rig.client.export(job_id, "json")
    rig.worker.send_signal(signal.SIGCONT)
    until(lambda: "no longer ours" in (rig.folder / "log").read_text())
    assert (rig.client.export(job_id, "json"), rig.metric("tisem_jobs_ended")) == (result, 1)


def test_a_lost_message_is_sent_again(rig):
    rig.start_redis(), rig.start_api()
    job = rig.client.submit("plan", two_roads())
    assert rig.redis.delete(TICKETS_KEY) == 1
    rig.start_worker()
    assert released(rig, job.id) == ("succeeded", 1)


def test_a_job_that_was_stored_but_never_published_is_run(rig):
    assert released(rig, stored_only(rig.start_all())) == ("succeeded", 1)


def test_a_job_that_always_crashes_fails_after_three_attempts(rig):
    (rig.folder / "crash").touch()
    job = rig.gate_cbc().start_all().client.submit("plan", two_roads())
    assert released(rig, job.id) == ("failed", 3)
    assert rig.client.job(job.id).error.code == "attempts_exhausted"


def test_sigterm_hands_the_job_back_at_no_cost(rig):
    job_id = held(rig)
    rig.worker.terminate()
    rig.worker.wait(60)
    assert (rig.client.job(job_id).state, rig.client.job(job_id).attempts) == ("queued", 0)


def test_cancel_stops_the_solver_and_reaches_every_point_of_a_sweep(rig):
    rig.client.cancel(held(rig, "sweep", SWEEP))
    until(lambda: not rig.solvers())
    assert [job.state for job in rig.client.jobs()] == ["cancelled"] * 4


def test_a_sweep_survives_its_worker(rig):
    job_id = held(rig, "sweep", SWEEP)
    rig.worker.kill()
    rig.start_worker()
    assert released(rig, job_id)[0] == "succeeded"
    assert [point.status for point in rig.client.result(job_id).points] == ["optimal"] * 3


@pytest.mark.parametrize("winner", ["cancelled", "succeeded"])
def test_of_cancel_and_finish_the_first_stands(rig, winner):
    rig.start_redis()
    job_id, store, leases = (
        stored_only(rig),
        JobStore(rig.redis, Settings()),
        Leases(rig.redis, Settings()),
    )
    lease = leases.claim("token")
    steps = [
        lambda: store.cancel("anyone", job_id),
        lambda: leases.succeed(lease, Answer(b"{}", "optimal")),
    ]
    for step in steps if winner == "cancelled" else reversed(steps):
        step()
    assert store.get("anyone", job_id).state == winner
    assert rig.redis.hexists(f"tisem:job:{job_id}", "result") == (winner == "succeeded")


def test_a_solve_past_its_memory_cap_fails_alone(rig):
    rig.configure(solve_memory_mb=1)
    job = rig.start_all().client.wait(rig.client.submit("plan", make_scenario("metro", 1)).id, 60)
    assert (job.state, job.error.code, rig.worker.poll()) == ("failed", "out_of_memory", None)


def test_with_no_worker_left_a_job_goes_back_to_the_queue(rig):
    job_id = held(rig)
    rig.worker.kill()
    job = until(lambda: (now := rig.client.job(job_id)).state == "queued" and now)
    assert (job.progress, job.attempts) == (None, 1)


def test_an_urgent_job_starts_while_every_ordinary_slot_is_busy(rig):
    rig.configure(urgent_slots=1)
    held(rig)
    plan = rig.client.submit("plan", two_roads())
    urgent = rig.client.submit("timetable", shuttle(people={"station": 100}))
    until(lambda: rig.client.job(urgent.id).started_at)
    assert rig.client.job(plan.id).state == "queued"


def test_a_mapping_that_the_cap_refuses_is_out_of_memory():
    with pytest.raises(OSError, match="allocate") as refusal:
        mmap.mmap(-1, 2**60)
    assert is_out_of_memory(refusal.value) and not is_out_of_memory(FileNotFoundError())


WORKER_THAT_NEVER_LOOKS = """
from tisem.runtime.settings import Settings
from tisem.worker.app import Runner, run_worker

Runner.look_for_work = lambda self, urgent_only: None
run_worker(Settings.from_environment())
"""


def test_a_ticket_alone_starts_a_job(rig):
    rig.start_redis(), rig.start_api()
    rig.start(sys.executable, "-c", WORKER_THAT_NEVER_LOOKS)
    for _ in range(2):
        assert rig.client.wait(rig.client.submit("plan", two_roads()).id, 60).state == "succeeded"
