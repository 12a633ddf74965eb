import json

import jsonpatch
import pytest
import requests

import tisem
from tests.maps import grid_xml, on_map, place
from tests.scenarios import changed, road, two_roads
from tisem import Client
from tools.rig import TISEM, until

ROADS = {"links": [road("a", "b"), road("b", "a")]}
PLACES = [place("venue", 0.1, 0, bays=1), place("station", 0.7, 0.4)]


def on_stored(name, **more):
    ends = {"from_node": "a", "to_node": "b", "paths": None}
    (crowd,) = two_roads()["destinations"]
    return two_roads() | {"network": name, "links": None, "destinations": [crowd | ends], **more}


def faults_of(call, *arguments):
    with pytest.raises(tisem.InvalidInputError) as refusal:
        call(*arguments)
    return [(fault.pointer, fault.detail) for fault in refusal.value.faults]


def test_from_a_map_file_to_every_kind_of_job(service, tmp_path):
    (tmp_path / "town.osm").write_text(grid_xml(5))
    command = [TISEM, "import", tmp_path / "town.osm", "--store", "Köln 1", "--server", service.url]
    assert service.start(*command).wait() == 0
    client, scenario = service.client, on_map({"network": "Köln 1"}, PLACES)
    plan = client.wait(client.submit("plan", scenario).id)
    assert client.result(plan).paths[0].length_km == pytest.approx(1, abs=1e-3)
    assert client.request(plan.id) == scenario
    assert "© OpenStreetMap contributors" in client.export(plan.id, "html").decode()
    assert "OpenStreetMap" in json.loads(client.export(plan.id, "geojson"))["attribution"]
    earlier = {"plan_job": plan.id}
    assert client.evaluate({**earlier, "samples": 1}).violations == []
    assert client.dispatch({**earlier, "people": {"crowd": 120}}).stranded == {"crowd": 0}
    assert len(client.timetable(earlier).vehicles) == 4
    assert client.size({**earlier, "within_h": 5}).expected_cost == (1, 1)
    sweep = client.sweep({**earlier, "vary": [{"path": "/places/1/lat", "values": [0, 0.001]}]})
    assert [point.status for point in sweep.points] == ["optimal"] * 2
    assert client.timetable({"plan_job": sweep.points[0].job}).paths[0].length_km == pytest.approx(
        0.6, abs=1e-3
    )


@pytest.mark.long
def test_a_job_keeps_its_network_which_is_stored_once_and_goes_with_its_last_user(rig):
    rig.start_redis(), rig.start_api()
    client = rig.client
    assert rig.request("PUT", "/v1/networks/n", json=ROADS).status_code == 201
    jobs = [client.submit("plan", on_stored("n")) for _ in range(3)]
    assert len(rig.redis.keys("tisem:network:*")) == 1
    slower = changed(ROADS, {"/links/0/length_km": 20})
    assert rig.request("PUT", "/v1/networks/n", json=slower).status_code == 200
    assert client.network("n") == slower
    client.delete_network("n")
    assert client.networks() == []

    rig.start_worker()
    assert client.result(client.wait(jobs[0].id)).total_time_h == (100, 100)
    later = client.submit("dispatch", {"plan_job": jobs[0].id, "people": {"town": 100}})
    for job in jobs:
        client.delete(job.id)
    assert client.result(client.wait(later.id)).time_h == 100
    assert rig.get(f"/v1/jobs/{later.id}/network").json() == ROADS
    client.delete(later.id)
    until(lambda: rig.redis.keys("tisem:network*") == [])


@pytest.mark.long
def test_a_network_belongs_to_its_key_and_a_key_has_a_limit(rig):
    rig.configure(api_keys="one,two")
    rig.start_redis(), rig.start_api()
    one, two = Client(rig.url, "one"), Client(rig.url, "two")
    for number in range(50):
        one.store_network(f"town {number}", ROADS)
    with pytest.raises(tisem.ServiceError, match="may store 50 networks"):
        one.store_network("one more", ROADS)
    assert one.store_network("town 1", ROADS).links == 2
    assert two.networks() == []
    assert faults_of(two.submit, "plan", on_stored("town 1")) == [
        ("/network", "Unknown stored network 'town 1'.")
    ]


def test_given_links_replace_stored_ones_and_a_remedy_can_add_them(service):
    client = service.client
    client.store_network("narrow", changed(ROADS, {"/links/0/capacity": 7}))
    assert client.solve(on_stored("narrow", links=[road("a", "b", 30)])).total_time_h == (300, 300)
    remedies = {r.limit: r for r in client.solve(on_stored("narrow")).remedies}
    assert (
        client.solve(jsonpatch.apply_patch(on_stored("narrow"), remedies["link"].patch)).status
        == "optimal"
    )


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a:b", {"json": ROADS}, "A network's name has up to 100"),
        ("n", {"json": {"links": [road("a", "b")] * 2}}, "'ab' is repeated"),
        ("n", {"json": ROADS | {"banned_turns": [["ab", "zz"]]}}, "Unknown link 'zz'"),
        (
            "n",
            {"data": b"<osm", "headers": {"Content-Type": "application/octet-stream"}},
            "cannot be read",
        ),
    ],
)
def test_a_faulty_network_is_refused_with_its_cause(service, name, options, cause):
    reply = service.request("PUT", f"/v1/networks/{name}", **options)
    assert reply.status_code == 422 and cause in reply.json()["detail"]


def test_with_no_server_a_name_is_refused():
    ((pointer, detail),) = faults_of(tisem.solve, on_stored("n"))
    assert pointer == "/network" and detail.startswith("Only a server")


def test_a_number_that_is_not_json_in_a_member_that_is_not_read_is_refused(service):
    closures = {"features": [], "feed_info": float("nan")}
    request = {"scenario": on_stored(None, **ROADS), "closures": closures}
    assert faults_of(service.client.submit, "timetable", request) == [
        ("", "NaN and Infinity are not JSON.")
    ]


def test_capacities_are_scaled_to_the_scenarios_window(service):
    service.client.store_network("hourly", changed(ROADS, {"/links/0/capacity": 5, "/window_h": 1}))
    plans = [service.client.solve(on_stored("hourly", window_h=hours)) for hours in (1, 2)]
    assert [plan.status for plan in plans] == ["infeasible", "optimal"]


def test_a_large_network_is_prepared_apart_and_comes_back_as_it_was_sent(service):
    links = [road(f"n{n}", f"n{n + 1}", 0.01, id=f"link {n}") for n in range(12_000)]
    assert service.client.store_network("long", {"links": links}).links == len(links)
    assert requests.get(f"{service.url}/v1/networks/long").json() == service.client.network("long")
    assert service.client.network("long") == {"links": links}
    links[-1]["length_km"] = -1
    with pytest.raises(tisem.InvalidInputError, match="/links/11999/length_km"):
        service.client.store_network("long", {"links": links})
