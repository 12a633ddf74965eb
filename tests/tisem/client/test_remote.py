import json
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

import tisem
from tests.scenarios import two_roads


@pytest.fixture
def later_server():
    """A client, and the replies by path that its stand-in for a later release gives."""
    replies = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(replies[self.path.partition("?")[0]]).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield tisem.Client(f"http://127.0.0.1:{server.server_port}"), replies
        server.shutdown()


def job(**members):
    blank = dict.fromkeys(tisem.Job.__annotations__)
    ended = {"state": "succeeded", "created_at": "then", "finished_at": "now"}
    return blank | ended | {"id": "1", "attempts": 1, "links": {}, "priority": 7} | members


def test_a_kind_that_it_does_not_know_is_listed_and_its_result_is_plain_data(later_server):
    client, replies = later_server
    replies["/v1/jobs"] = {"jobs": [job(kind="airlift")], "next": None}
    replies["/v1/jobs/1/result"] = {"helicopters": 3}
    (listed,) = client.jobs()
    assert (listed.kind, client.result(listed)) == ("airlift", {"helicopters": 3})


def test_a_limit_status_or_field_that_it_does_not_know_is_read(later_server):
    client, replies = later_server
    plan = tisem.dump(tisem.solve(two_roads(**{"/vehicle_types/0/available": 7})))
    plan["remedies"][0]["limit"], plan["status"], plan["weather"] = "drivers", "doubtful", "fair"
    replies |= {"/v1/jobs/1": job(kind="plan"), "/v1/jobs/1/result": plan}
    read = client.result("1")
    assert (read.status, read.remedies[0].limit) == ("doubtful", "drivers")


def test_an_end_state_that_it_does_not_know_ends_the_wait(later_server):
    client, replies = later_server
    replies["/v1/jobs/1"] = job(kind="plan", state="withdrawn")
    with pytest.raises(tisem.JobFailedError, match="withdrawn"):
        client.result(client.wait("1", timeout_s=5))
