"""What the store has counted."""

from dataclasses import dataclass
from typing import Any

from redis import Redis

from tisem.jobs.records import QUEUE_KEY


@dataclass(frozen=True)
class Durations:
    by_power_of_two_ms: dict[int, int]
    sum_ms: int


@dataclass(frozen=True)
class Statistics:
    queued: int
    running: int
    workers: int
    retries: int
    callbacks_owed: int
    callbacks: dict[tuple[str, ...], int]  # by (outcome,)
    submitted: dict[tuple[str, ...], int]  # by (kind,)
    ended: dict[tuple[str, ...], int]  # by (kind, outcome)
    waits: Durations
    solves: Durations


def read_statistics(redis: Redis) -> Statistics:
    # Not a transaction, which a full Redis would refuse.
    reads: Any = redis.pipeline(transaction=False)
    reads.zcard(QUEUE_KEY).zcard("tisem:leases").zcard("tisem:callbacks").time()
    reads.zrange("tisem:workers", 0, -1, withscores=True).hgetall("tisem:counters")
    queued, running, owed, (now_s, now_us), workers, stored = reads.execute()
    counters = {tuple(name.decode().split(":")): int(count) for name, count in stored.items()}

    def under(*prefix: str) -> dict[tuple[str, ...], int]:
        return {
            k[len(prefix) :]: count for k, count in counters.items() if k[: len(prefix)] == prefix
        }

    def durations(name: str) -> Durations:
        buckets = {int(power): count for (power,), count in under(name, "bucket").items()}
        return Durations(buckets, counters.get((name, "sum_ms"), 0))

    return Statistics(
        queued=queued,
        running=running,
        workers=sum(alive_until_ms > now_s * 1000 + now_us / 1000 for _, alive_until_ms in workers),
        retries=counters.get(("retries",), 0),
        callbacks_owed=owed,
        callbacks=under("callbacks"),
        submitted=under("submitted"),
        ended=under("ended"),
        waits=durations("wait"),
        solves=durations("solve"),
    )
