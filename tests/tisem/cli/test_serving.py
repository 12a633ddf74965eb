"""`tisem serve`, `tisem api` and `tisem repair`."""

import shutil
import time
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from tests.scenarios import two_roads
from tisem.cli.embedded_store import free_port
from tools.rig import TISEM, until

pytestmark = pytest.mark.long


def test_serve_restarts_its_parts_stops_cleanly_and_finds_its_jobs_again(rig):
    rig.configure(redis_url="")
    serve = rig.start(TISEM, "serve", "--workers", 1)
    job = rig.client.wait(rig.client.submit("plan", two_roads()).id, 60)
    for part in psutil.Process(serve.pid).children():
        part.kill()
    assert rig.client.solve(two_roads()).status == "optimal"
    serve.terminate()
    assert serve.wait(60) == 0
    until(lambda: not rig.processes())
    rig.start(TISEM, "serve", "--workers", 0)
    assert rig.client.result(job.id).total_time_h == (100, 100)


def test_listening_beyond_loopback_needs_keys_or_an_opt_in(rig):
    assert rig.start(TISEM, "api", "--host", "0.0.0.0").wait(60) == 1
    assert "TISEM_API_KEYS" in (rig.folder / "log").read_text()


def test_a_taken_port_and_an_ignored_folder_are_said(rig):
    rig.start_redis(), rig.start_api()
    assert rig.start(TISEM, "api").wait(60) == 1
    rig.start(TISEM, "serve", "--port", free_port(), "--workers", 0, "--data-dir", "unused")
    log = rig.folder / "log"
    until(lambda: "--data-dir is ignored" in log.read_text())
    assert f"Cannot listen on 127.0.0.1:{rig.port}: Address already in use" in log.read_text()


def test_a_copy_of_the_folder_is_a_backup_and_a_damaged_one_is_mended(rig):
    rig.configure(redis_url="")
    serve = rig.start(TISEM, "serve", "--workers", 0)
    job = rig.client.submit("plan", two_roads())
    serve.terminate(), serve.wait(60)
    copy = shutil.copytree(rig.folder / "tisem-data", rig.folder / "copy")
    with next(copy.glob("appendonlydir/*.incr.aof")).open("ab") as journal:
        journal.write(bytes(4_096))
    assert rig.start(TISEM, "serve", "--data-dir", "copy").wait(60) == 1
    assert "Mend it with: tisem repair --data-dir copy" in (rig.folder / "log").read_text()
    assert rig.start(TISEM, "repair", "--data-dir", "copy").wait(60) == 0
    assert "cutting 4,096 bytes" in (rig.folder / "out").read_text()
    rig.start(TISEM, "serve", "--workers", 1, "--data-dir", "copy")
    assert rig.client.wait(job.id, 60).state == "succeeded"


def test_behind_a_proxy_with_a_prefix_that_keeps_connections(rig):
    rig.configure(url_prefix="/tisem/")
    rig.start_redis(), rig.start_api()
    for path in ("/tisem/v1/plans", "/v1/plans"):
        reply = rig.post(path, json=two_roads())
        assert reply.headers["Location"] == f"/tisem/v1/jobs/{reply.json()['id']}"
    assert rig.get("/tisem").url == f"{rig.url}/tisem/"
    assert rig.get("/tisem/openapi.json").json()["servers"] == [{"url": "/tisem"}]
    with closing(HTTPConnection("127.0.0.1", rig.port)) as connection:
        for pause_s in (5, 0):  # gunicorn by itself closes it after 2 s
            connection.request("GET", "/healthz")
            assert connection.getresponse().read()
            time.sleep(pause_s)
