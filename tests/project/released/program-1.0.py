"""A user's program, as it ran against release 1.0. It must keep running unchanged.

Usage: program-1.0.py URL
"""

import json
import subprocess
import sys
from pathlib import Path

import tisem
from schemas.analyses import Dispatch, Evaluation, Order, Sweep, SweepPoint, Violation
from schemas.faults import Fault, InvalidInputError
from schemas.job import Job, Progress
from schemas.plan import Allocation, Plan, Remedy, Route
from tisem.client import Client, JobFailedError, ServiceError

scenario = {
    "vehicle_types": [{"id": "bus", "available": 12, "passengers": 10, "extra_time_h": 0.5}],
    "links": [{"id": "road", "length_km": 50, "speed_kmh": 50}],
    "destinations": [
        {
            "id": "town",
            "demand": [{"level": "only", "people": 100, "probability": 1}],
            "paths": [{"id": "main", "links": ["road"]}],
        }
    ],
}
client = Client(url=sys.argv[1], api_key=None, retry_for_s=5)
assert (tisem.JobFailedError, tisem.ServiceError) == (JobFailedError, ServiceError)

for calls in (tisem, client):
    seen = []
    plan = calls.solve(scenario=scenario, on_progress=seen.append)
    assert isinstance(plan, Plan) and plan.total_time_h.high == 100
    assert isinstance(plan.allocations[0], Allocation) and isinstance(plan.paths[0], Route)
    assert all(isinstance(step, Progress) for step in seen)

    on_plan = {"scenario": scenario, "allocations": tisem.dump(plan)["allocations"]}
    dispatch = calls.dispatch(request={**on_plan, "people": {"town": 115}})
    assert isinstance(dispatch, Dispatch) and dispatch.orders == [
        Order("town", "main", "bus", 10, 2)
    ]

    evaluation = calls.evaluate({"scenario": scenario, "allocations": [], "samples": 10})
    assert isinstance(evaluation, Evaluation) and isinstance(evaluation.violations[0], Violation)

    vary = [{"path": "/vehicle_types/0/available", "values": [9, 10]}]
    sweep = calls.sweep({"scenario": scenario, "vary": vary})
    assert isinstance(sweep, Sweep) and isinstance(sweep.points[0], SweepPoint)
    assert [point.status for point in sweep.points] == ["infeasible", "optimal"]

    try:
        calls.solve({**scenario, "links": []})
    except InvalidInputError as error:
        assert error.faults[0] == Fault("/links", "Must not be empty.")
    else:
        raise AssertionError("A scenario with no links was accepted.")

job = client.wait(client.submit("plan", scenario, idempotency_key="program-1.0").id, timeout_s=60)
assert isinstance(job, Job) and job.ended and job in client.jobs(state="succeeded", kind="plan")
assert client.request(job.id) == scenario and client.export(job.id, "csv")
assert isinstance(client.result(sweep.points[0].job).remedies[0], Remedy)
assert client.cancel(job.id).state == "succeeded"
client.delete(job.id)

command = [Path(sys.executable).with_name("tisem"), "solve", "-", "--json"]
too_few = ["--set", "/vehicle_types/0/available=9"]
run = subprocess.run([*command, *too_few], input=json.dumps(scenario).encode(), capture_output=True)
assert (run.returncode, json.loads(run.stdout)["status"]) == (3, "infeasible")
assert tisem.example()["destinations"][0]["id"] == "qiaokou"
