"""A user's program, as it ran against release a07ecbc. It must keep running unchanged.

Usage: program-a07ecbc.py URL
"""

import json
import subprocess
import sys
from pathlib import Path

import tisem

client = tisem.Client(sys.argv[1])
scenario = tisem.example("shuttle")

for calls in (tisem, client):
    timetable = calls.timetable({"scenario": scenario, "level": "low", "end": "upper"})
    assert isinstance(timetable, tisem.Timetable) and timetable.status == "optimal"
    assert (timetable.last_departure_h, timetable.bound_h, timetable.gap) == (0.65, 0.65, 0)
    assert isinstance(timetable.bottleneck, tisem.Bottleneck)
    assert isinstance(timetable.vehicles[0], tisem.Vehicle)
    first, second = timetable.vehicles[0].trips
    assert isinstance(first, tisem.Trip) and isinstance(second.approach, tisem.Approach)
    assert (first.destination, first.passengers, first.depart_h) == ("station", 50, 0.05)

    fleet = [{"vehicle_type": "bus", "count": 20, "node": "gate", "ready_h": 0.5}]
    late = calls.timetable({"scenario": scenario, "people": {"station": 1000}, "fleet": fleet})
    assert isinstance(late.fleet[0], tisem.FleetGroup) and late.last_departure_h == 0.55

scenario["vehicle_types"][0]["available"] = 20
job = client.wait(client.submit("sizing", {"scenario": scenario, "within_h": 1.85}).id)
sizing = client.result(job)
assert isinstance(sizing, tisem.Sizing) and sizing.committed == {"bus": 7}
assert isinstance(sizing.levels[0], tisem.SizedLevel) and sizing.expected_cost == (980, 980)
assert isinstance(sizing.frontier[0], tisem.FrontierPoint)
night = client.timetable({"sizing_job": job.id, "people": {"station": 1700}})
assert night.extras_called == {"bus": 2}
assert client.stop(job.id).state == "succeeded"

bays = [{"path": "/nodes/0/bays", "values": [1, 2]}]
sweep = client.sweep({"scenario": scenario, "timetable": {}, "vary": bays})
assert client.result(sweep.points[0].job).last_departure_h == 2

ends = [{"id": "a", "lon": 0, "lat": 0}, {"id": "b", "lon": 0.01, "lat": 0}]
links = [
    {"id": start + end, "from_node": start, "to_node": end, "length_km": 1.1, "speed_kmh": 22}
    for start, end in ("ab", "ba")
]
network = client.store_network("released", {"nodes": ends, "links": links})
assert isinstance(network, tisem.Network) and network in client.networks()
crowd = scenario["destinations"][0] | {"from_node": "arena", "to_node": "b"}
on_map = {
    "network": "released",
    "places": [{"id": "arena", "lon": 0.005, "lat": 0.0001, "bays": 2}],
    "vehicle_types": scenario["vehicle_types"],
    "destinations": [crowd],
}
job = client.wait(client.submit("timetable", {"scenario": on_map}).id)
assert all(client.export(job.id, form) for form in ("html", "csv", "geojson", "gtfs"))
client.delete_network("released")

command = [Path(sys.executable).with_name("tisem"), "size", "-", "--json", "--within-h", "0.01"]
run = subprocess.run(command, input=json.dumps(scenario).encode(), capture_output=True)
assert (run.returncode, json.loads(run.stdout)["status"]) == (3, "infeasible")
