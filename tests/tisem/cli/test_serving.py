"""`tisem serve`, and Redis behind TLS or Sentinel."""

import shutil
import subprocess

import psutil
import pytest

from tests.scenarios import two_roads
from tisem.cli.embedded_store import free_port
from tools.rig import REDIS_SERVER, TISEM, until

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


def test_sentinel(rig):
    port, configuration = free_port(), rig.folder / "sentinel.conf"
    configuration.write_text(
        f"bind 127.0.0.1\nport {port}\nsentinel monitor mymaster 127.0.0.1 {rig.redis_port} 1\n"
    )
    rig.start(REDIS_SERVER, configuration, "--sentinel")
    rig.configure(redis_url=f"sentinel://127.0.0.1:{port}/0")
    assert (
        rig.start_all().client.wait(rig.client.submit("plan", two_roads()).id, 40).state
        == "succeeded"
    )


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs a Redis that is built with TLS")
def test_tls(rig):
    port, key, certificate = free_port(), rig.folder / "key.pem", rig.folder / "certificate.pem"
    names = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *names]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    rig.start("redis-server", "--bind", "127.0.0.1", "--port", 0, "--tls-port", port, *tls)
    rig.configure(redis_url=f"rediss://127.0.0.1:{port}", redis_ca_file=certificate)
    rig.start_api(), rig.start_worker()
    assert rig.client.wait(rig.client.submit("plan", two_roads()).id, 40).state == "succeeded"
