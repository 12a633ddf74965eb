import pytest

import tisem
from tests.scenarios import two_roads
from tools.receiver import SECRET, Receiver
from tools.rig import until

pytestmark = pytest.mark.long


@pytest.fixture
def receiver(rig):
    with Receiver(rig) as listening:
        yield listening


def submit(rig, url, kind="plan", document=None):
    return rig.client.submit(kind, document or two_roads(), callback_url=url).id


def test_each_ending_is_posted_signed_and_a_slow_receiver_holds_up_no_other(rig, receiver):
    (rig.folder / "crash").touch()
    rig.gate_cbc().start_redis(), rig.start_api()
    for _ in range(20):
        rig.client.cancel(submit(rig, f"{receiver.url}/slow"))
    until(lambda: len(receiver.calls["/hooks/slow"]) == 20)
    rig.client.delete(submit(rig, f"{receiver.url}/a?token=1"))
    assert until(lambda: receiver.calls["/hooks/a?token=1"])[0]["type"] == "job.cancelled"
    assert rig.metric('tisem_callbacks_total{outcome="retried"}') == 0  # All 20 are still waiting.

    rig.start_worker()
    submit(rig, f"{receiver.url}/b")
    assert (
        until(lambda: receiver.calls["/hooks/b"])[0]["data"]["error"]["code"]
        == "attempts_exhausted"
    )
    (rig.folder / "crash").unlink()
    sweep = {"scenario": two_roads(), "vary": [{"path": "/name", "values": ["a", "b"]}]}
    job_id = submit(rig, receiver.url, "sweep", sweep)
    (event,) = until(lambda: receiver.calls["/hooks"])
    job = rig.get(f"/v1/jobs/{job_id}").json()
    assert (event["type"], event["timestamp"], event["data"]) == (
        "job.succeeded",
        job["finished_at"],
        job,
    )


def test_a_redirect_is_a_failure_and_the_retry_outlives_every_process(rig, receiver):
    receiver.statuses["/hooks"] = [307]
    parts = [rig.start_redis(), rig.start_api()]
    rig.client.cancel(submit(rig, receiver.url))
    until(lambda: rig.metric('tisem_callbacks_total{outcome="retried"}') == 1)
    for part in reversed(parts):
        part.terminate(), part.wait(60)
    rig.start_redis(), rig.start_api()
    until(lambda: rig.metric("tisem_callbacks_owed") == 0)
    first, second = receiver.calls["/hooks"]
    assert first == second and not receiver.calls["/hooks/elsewhere"]


def test_a_url_outside_the_list_is_refused(rig, receiver):
    rig.start_redis(), rig.start_api()
    with pytest.raises(tisem.InvalidInputError, match="callback_url"):
        submit(rig, f"{receiver.url}/../admin")
    assert list(rig.client.jobs()) == []


def test_either_of_two_secrets_verifies_and_a_short_one_is_warned_of(rig, receiver):
    short = "whsec_dG9vIHNob3J0"
    rig.configure(webhook_secret=f"{SECRET}, {short}")
    rig.start_redis(), rig.start_api()
    for receiver.secret, path in ((SECRET, "/old"), (short, "/new")):
        rig.client.cancel(submit(rig, receiver.url + path))
        assert until(lambda path=path: receiver.calls["/hooks" + path])
    log = (rig.folder / "log").read_text()
    assert "under 24 bytes" in log and short[6:] not in log


@pytest.mark.parametrize(
    ("asked", "pause_s"), [("600", 600), ("9" * 400, 86_400)], ids=["ten minutes", "for ever"]
)
def test_the_next_call_waits_as_long_as_the_receiver_asks_up_to_a_day(
    rig, receiver, asked, pause_s
):
    receiver.statuses["/hooks"], receiver.retry_after = [429], asked
    rig.start_redis(), rig.start_api()
    job_id = rig.client.cancel(submit(rig, receiver.url)).id
    until(lambda: rig.metric('tisem_callbacks_total{outcome="retried"}') == 1)
    due_in_s = rig.redis.zscore("tisem:callbacks", job_id) / 1000 - rig.redis.time()[0]
    assert 0.9 * pause_s < due_in_s < 1.2 * pause_s
    assert "under 24 bytes" not in (rig.folder / "log").read_text()
