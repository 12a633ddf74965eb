"""Stop keeps the best answer, wherever it is asked for."""

import json
import os
import signal

import pytest

import tisem
from benchmarks.make_scenario import make_scenario
from benchmarks.shuttles.check_timetable import check
from benchmarks.shuttles.make_event import make_event
from tools.rig import TISEM, until

pytestmark = pytest.mark.long

# Neither is ever proved, so only a stop can end it before a test gives up.
ENDLESS = {"time_limit_s": 3_000, "gap": 0}


def endless_timetable():
    request = make_event("festival", 1)
    request["scenario"]["options"] = ENDLESS
    return request


def test_a_stopped_plan_succeeds_with_its_true_gap(service):
    client = service.client
    job = client.submit("plan", make_scenario("city", 1) | {"options": ENDLESS})
    until(lambda: (now := client.job(job.id).progress) and now.best_h)
    assert client.stop(job.id).state == "running"
    plan = client.result(client.wait(job.id, 90))
    assert plan.status == "feasible" and 0 < max(plan.gap) <= 1


def test_a_job_that_overruns_gives_the_best_that_it_had(rig):
    request = endless_timetable()
    request["scenario"]["options"] = {"time_limit_s": 8, "gap": 0}
    job = rig.start_all().client.submit("timetable", request)
    until(lambda: list(rig.scratch.rglob("early")))
    max(rig.hosts(), key=lambda process: process.create_time()).suspend()
    job = rig.client.wait(job.id, 30)
    timetable = rig.client.result(job)
    assert (job.state, job.attempts, timetable.warnings[0].code) == ("succeeded", 1, "overran")
    assert check(request, tisem.dump(timetable)) == []


@pytest.mark.parametrize("on_server", [False, True])
def test_ctrl_c_prints_the_best_timetable(rig, on_server):
    request, file = endless_timetable(), rig.folder / "request.json"
    file.write_text(json.dumps(request))
    where = ["--server", rig.start_all().url] if on_server else []
    command = rig.start(TISEM, "timetable", file, "--json", *where)
    until(lambda: any(each.cpu_times().user > 5 for each in rig.processes()))  # It is searching.
    os.killpg(command.pid, signal.SIGINT)  # as a terminal does
    assert command.wait(90) == 0
    (line,) = [line for line in (rig.folder / "out").read_text().splitlines() if line[:1] == "{"]
    assert check(request, json.loads(line)) == [] and json.loads(line)["status"] == "feasible"
