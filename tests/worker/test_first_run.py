"""A worker with no compiled engine runs what it can, and holds the jobs that must wait."""

import signal
import time

import pytest

from benchmarks.shuttles.make_event import make_event
from tests.engine_caches import PERCENT, compile_under_way, compilers, empty_cache
from tests.scenarios import two_roads
from tools.rig import until

pytestmark = pytest.mark.long


def submit_stadium(rig):
    request = make_event("stadium", 1)
    request["scenario"]["options"] = {"time_limit_s": 1}
    return rig.client.submit("timetable", request).id


def waiting_job(rig):
    job_id = submit_stadium(rig)
    until(lambda: (now := rig.client.job(job_id).progress) and now.done == PERCENT)
    return job_id


def has_engine(process):
    return any("llvmlite" in mapping.path for mapping in process.memory_maps())


def test_a_waiting_job_says_why_lets_a_plan_pass_and_then_has_its_whole_time(rig):
    with compile_under_way(empty_cache(rig)):
        job_id = waiting_job(rig.start_all())
        assert rig.client.solve(two_roads()).status == "optimal"
        time.sleep(4)  # This outlasts its lease, its time limit and the runner's late timer.
        progress = rig.client.job(job_id).progress
        assert (progress.phase, progress.total) == (
            "waiting for the shuttle engine to compile",
            100,
        )
        assert not any(map(has_engine, rig.hosts()))
        assert not compilers(rig)
    job = rig.client.wait(job_id, 60)
    assert (job.state, job.attempts) == ("succeeded", 1)
    assert "overran" not in [warning.code for warning in rig.client.result(job).warnings]
    assert rig.metric("tisem_job_retries_total") == 0
    assert has_engine(min(rig.hosts(), key=lambda process: process.create_time()))


def test_a_waiting_job_can_be_stopped_cancelled_or_handed_back(rig):
    with compile_under_way(empty_cache(rig)):
        rig.start_all()
        stopped, cancelled, left = (waiting_job(rig) for _ in range(3))
        rig.client.stop(stopped)
        rig.client.cancel(cancelled)
        assert rig.client.wait(stopped, 30).state == "cancelled"
        rig.worker.terminate()
        rig.worker.wait(60)
        assert rig.client.job(cancelled).state == "cancelled"
        assert (rig.client.job(left).state, rig.client.job(left).attempts) == ("queued", 0)


def test_the_compile_has_low_priority_and_ends_with_its_worker(rig):
    folder = empty_cache(rig)
    rig.start_redis()
    worker = rig.start_worker()
    assert until(lambda: compilers(rig))[0].nice() >= 10
    worker.kill()
    until(lambda: not compilers(rig))
    assert folder.read() is None


def test_a_failed_compile_is_logged_and_costs_a_waiting_job_an_attempt(rig):
    folder = empty_cache(rig)
    rig.configure(max_attempts=1)
    with folder.locked(lambda _: None) as publish:
        publish(PERCENT)
        job_id = waiting_job(rig.start_all())
    until(lambda: compilers(rig))[0].kill()
    assert "could not be compiled" in rig.client.wait(job_id, 60).error.detail
    errors = [line["message"] for line in rig.log_lines() if line["level"] == "error"]
    assert "killed by SIGKILL" in errors[0]
    assert rig.client.solve(two_roads()).status == "optimal"
    assert not [each for each in rig.processes() if "tisem.worker.compiler" in each.cmdline()]


def test_a_worker_with_no_engine_leaves_timetables_to_one_that_has_it(rig):
    usual_environment = dict(rig.environment)
    with compile_under_way(empty_cache(rig)):
        waiting = waiting_job(rig.start_all())
        rig.environment = usual_environment
        ready_worker = rig.start_worker()
        job = rig.client.wait(waiting, 60)
        assert (job.state, job.attempts) == ("succeeded", 1)
        for job_id in [submit_stadium(rig) for _ in range(3)]:
            assert rig.client.wait(job_id, 60).state == "succeeded"
        assert [line.get("outcome") for line in rig.log_lines()].count("needs_engine") == 1

        # Once the ready worker has fallen silent, a job waits for the other one's compile again.
        ready_worker.send_signal(signal.SIGSTOP)
        try:
            left = submit_stadium(rig)
            assert rig.client.solve(two_roads()).status == "optimal"
            until(lambda: (now := rig.client.job(left).progress) and now.done == PERCENT)
        finally:
            ready_worker.send_signal(signal.SIGCONT)
        assert rig.client.wait(left, 60).state == "succeeded"
