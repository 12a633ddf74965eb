"""Redis as operators run it. An accepted job ends, and what cannot be accepted is told why."""

import os
import re
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.scenarios import two_roads
from tisem.cli.embedded_store import free_port
from tisem.jobs.connection import connect
from tisem.jobs.scripts import Scripts
from tisem.runtime.settings import Settings
from tools.receiver import Receiver
from tools.redis_setups import Pair, Relay, WatchedPair, client_on
from tools.rig import until

pytestmark = pytest.mark.long

SWEEP = {"scenario": two_roads(), "vary": [{"path": "/name", "values": ["a", "b"]}]}


def outcome(rig, timeout_s=90):
    return rig.client.wait(rig.client.submit("plan", two_roads()).id, timeout_s)


def why_not_ready(rig):
    reply = rig.get("/readyz")
    assert reply.status_code == 503
    return reply.json()["detail"]


def test_no_accepted_job_is_lost_in_a_planned_failover(rig):
    pair = WatchedPair(rig)
    rig.start_api(), rig.start_worker()
    accepted = [outcome(rig).id]
    # With no pause, as some of the dangerous moments last only a few milliseconds.
    pair.fail_over()
    while len(accepted) < 15 or pair.primary_port != pair.ports[1]:
        if (reply := rig.post("/v1/plans", json=two_roads())).status_code == 202:
            accepted.append(reply.json()["id"])
    new_primary = client_on(pair.ports[1])
    assert new_primary.exists(*(f"tisem:job:{job_id}" for job_id in accepted)) == len(accepted)
    assert {rig.client.wait(job_id, 60).state for job_id in accepted} == {"succeeded"}


def test_an_ending_that_a_failover_undoes_is_told_to_nobody(rig):
    old, new = Pair(rig).ports
    with Relay(old) as address, Receiver(rig) as receiver, ThreadPoolExecutor() as pool:
        rig.configure(redis_url=address.url)
        rig.start_api()
        job = rig.client.submit("plan", two_roads(), callback_url=receiver.url)
        client_on(new).client_pause(60_000, all=False)  # It stays connected, and applies nothing.
        Scripts(client_on(old)).run("stop", job.id, "cancel")
        seen = pool.submit(rig.client.wait, job.id, 90)
        # The client's request and the callback's sender are both waiting for the replica.
        until(lambda: [c["cmd"] for c in client_on(old).client_list()].count("wait") >= 2)
        client_on(new).replicaof("NO", "ONE")
        client_on(new).client_unpause()
        address.target_port = new
        client_on(old).replicaof("127.0.0.1", new)
        rig.start_worker()
        assert seen.result().state == "succeeded"
        assert [event["type"] for event in until(lambda: receiver.calls["/hooks"])] == [
            "job.succeeded"
        ]


def test_a_worker_leaves_a_frozen_primary(rig):
    pair = WatchedPair(rig, down_after_ms=1_000)
    rig.start_api(), rig.start_worker(), outcome(rig)
    pair.processes[pair.ports[0]].send_signal(signal.SIGSTOP)
    until(lambda: pair.primary_port == pair.ports[1])
    assert outcome(rig, timeout_s=30).state == "succeeded"  # Celery by itself takes 42 s.


def test_a_failover_behind_one_address(rig):
    old, new = Pair(rig).ports
    with Relay(old) as address:
        rig.configure(redis_url=address.url)
        rig.start_api(), rig.start_worker(), outcome(rig)
        client_on(new).replicaof("NO", "ONE")
        client_on(old).replicaof("127.0.0.1", new)
        assert "read-only replica" in why_not_ready(rig)
        address.target_port = new
        assert outcome(rig).state == "succeeded"


def test_a_worker_that_starts_on_a_full_redis_works_and_is_quiet(rig):
    rig.start_redis(), rig.start_api()
    job = rig.client.submit("plan", two_roads())
    rig.redis.delete("tisem:tickets")
    rig.redis.config_set("maxmemory", 1)
    assert "full" in why_not_ready(rig)
    lines_before = len(rig.log_lines())
    rig.start_worker()
    assert rig.client.wait(job.id, 90).state == "succeeded"
    assert [line for line in rig.log_lines()[lines_before:] if line["level"] != "info"] == []


@pytest.mark.parametrize(("login", "rule"), [("tisem:secret", ">secret"), ("tisem", "nopass")])
def test_a_user_with_no_channels(rig, login, rule):
    rig.start_redis()
    rig.redis.execute_command("ACL SETUSER", "tisem", "on", rule, "~*", "+@all", "resetchannels")
    rig.redis.execute_command("ACL SETUSER", "default", "off")
    rig.configure(redis_url=f"redis://{login}@127.0.0.1:{rig.redis_port}/0")
    rig.start_api(), rig.start_worker()
    job = rig.client.submit("sweep", SWEEP)
    ended = rig.get(f"/v1/jobs/{job.id}?wait=60").json()
    assert ended["state"] == "succeeded" and ended["expires_at"]
    until(lambda: ("tisem", "brpop") in {(c["user"], c["cmd"]) for c in rig.redis.client_list()})


def test_celerys_own_variables_are_ignored(rig):
    other = f"redis://127.0.0.1:{rig.redis_port}/5"
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        rig.environment[f"CELERY_{name}"] = other
    assert outcome(rig.start_all()).state == "succeeded"
    until(lambda: "brpop" in {client["cmd"] for client in rig.redis.client_list()})
    assert {client["db"] for client in rig.redis.client_list()} == {"0"}


def test_a_large_transfer_may_take_longer_than_the_timeout(rig):
    rig.start_redis()
    content = os.urandom(5_800_000)
    with Relay(rig.redis_port, bytes_per_s=1_250_000) as slow:
        redis = connect(Settings(redis_url=slow.url))
        redis.set("large", content)
        assert redis.get("large") == content


def test_readiness_counts_workers(rig):
    rig.start_redis(), rig.start_api()
    assert "No worker" in rig.get("/readyz").json()["warning"]
    rig.start_worker()
    until(lambda: rig.get("/readyz").json() == {"status": "ok", "workers": 1})


def test_readiness_names_a_redis_that_is_too_old(rig):
    def as_redis_6(chunk):
        """It reports its version, and cannot compile a script's first line."""
        return re.sub(rb"redis_version:\d", b"redis_version:6", chunk).replace(b"#!lua", b"#?lua")

    rig.start_redis()
    with Relay(rig.redis_port, rewrite=as_redis_6) as old:
        rig.configure(redis_url=old.url)
        rig.start_api()
        assert "TISEM needs 7 or later" in why_not_ready(rig)


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs a Redis that is built with TLS")
@pytest.mark.parametrize("asks_for_certificate", ["no", "yes"])
def test_tls(rig, asks_for_certificate):
    port, key, certificate = free_port(), rig.folder / "key.pem", rig.folder / "certificate.pem"
    names = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *names]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-ca-cert-file", certificate]
    tls += ["--tls-auth-clients", asks_for_certificate]
    rig.start("redis-server", "--bind", "127.0.0.1", "--port", 0, "--tls-port", port, *tls)
    rig.configure(redis_url=f"rediss://127.0.0.1:{port}", redis_ca_file=certificate)
    if asks_for_certificate == "yes":
        rig.configure(redis_cert_file=certificate, redis_key_file=key)
    rig.start_api(), rig.start_worker()
    assert outcome(rig).state == "succeeded"


@pytest.mark.skipif(not shutil.which("redis-cli"), reason="needs redis-cli")
def test_a_backup_of_a_running_redis_is_restored_with_its_queued_job(rig):
    store = rig.start_redis("--repl-diskless-sync-delay", 0)
    rig.start_api()
    job, restored = rig.client.submit("plan", two_roads()), rig.folder / "restored"
    restored.mkdir()
    assert (
        rig.start("redis-cli", "-p", rig.redis_port, "--rdb", restored / "dump.rdb").wait(60) == 0
    )
    store.kill(), store.wait()
    store = rig.start_redis("--dir", restored, "--appendonly", "no")
    rig.redis.config_set("appendonly", "yes")
    until(
        lambda: rig.redis.info()["aof_rewrites"] and not rig.redis.info()["aof_rewrite_in_progress"]
    )
    store.kill(), store.wait()
    rig.start_redis("--dir", restored), rig.start_worker()
    assert rig.client.wait(job.id, 90).state == "succeeded"


def test_a_primary_that_sentinel_calls_down_is_still_named(rig):
    """So it is for a moment at the start of every planned failover."""
    pair = WatchedPair(rig, down_after_ms=1_000)
    redis = connect(Settings.from_environment(rig.environment))
    pair.sentinel.sentinel_set("mymaster", "quorum", 2)  # so that no failover follows
    pair.processes[pair.ports[0]].send_signal(signal.SIGSTOP)
    until(lambda: pair.sentinel.sentinel_master("mymaster")["is_sdown"])
    assert redis.connection_pool.get_master_address() == ("127.0.0.1", pair.ports[0])
