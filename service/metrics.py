"""Prometheus metrics. They are counted in Redis, so every API process reports the same."""

from collections.abc import Iterator
from itertools import accumulate

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from redis import Redis

from tisem.jobs.statistics import Durations, read_statistics

# The store counts durations by powers of two of a millisecond: 16 ms to 17 minutes are shown.
_POWERS = range(4, 21)


class StoreCollector(Collector):
    def __init__(self, redis: Redis) -> None:
        self._redis = redis

    def collect(self) -> Iterator[Metric]:
        now = read_statistics(self._redis)
        yield GaugeMetricFamily("tisem_queue_depth", "Jobs waiting for a worker.", now.queued)
        yield GaugeMetricFamily("tisem_jobs_running", "Jobs that a worker holds.", now.running)
        yield GaugeMetricFamily("tisem_workers", "Live workers.", now.workers)
        yield CounterMetricFamily("tisem_job_retries", "Attempts that were repeated.", now.retries)
        yield GaugeMetricFamily("tisem_callbacks_owed", "Not yet delivered.", now.callbacks_owed)
        for name, description, labels, counts in (
            ("tisem_jobs_submitted", "Jobs accepted.", ["kind"], now.submitted),
            ("tisem_jobs_ended", "Jobs ended.", ["kind", "outcome"], now.ended),
            ("tisem_callbacks", "Attempts at a callback.", ["outcome"], now.callbacks),
        ):
            counter = CounterMetricFamily(name, description, labels=labels)
            for values, count in sorted(counts.items()):
                counter.add_metric(values, count)
            yield counter
        yield _histogram(
            "tisem_job_wait_seconds", "Time in the queue before an attempt.", now.waits
        )
        yield _histogram("tisem_job_solve_seconds", "Time of a job's last attempt.", now.solves)


def _histogram(name: str, description: str, durations: Durations) -> Metric:
    by_power = durations.by_power_of_two_ms
    up_to = list(accumulate(by_power.get(power, 0) for power in range(_POWERS.stop)))
    buckets = [(str(2**power / 1000), up_to[power]) for power in _POWERS]
    buckets.append(("+Inf", sum(by_power.values())))
    return HistogramMetricFamily(name, description, buckets, durations.sum_ms / 1000)
