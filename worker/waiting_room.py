"""Compiles the shuttle engine in the background, and holds the jobs that need it meanwhile.

A waiting job keeps its lease, so it can show progress and be stopped. It gives up its slot, so the
jobs behind it run. Once the engine is compiled it goes back to its place in the queue, at no cost
in attempts, and its time limit starts afresh.

While another worker has the engine, no job waits here. It goes back at once, and this worker leaves
jobs of its kind in the queue.
"""

import logging
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from threading import Event

from redis import RedisError

from tisem.jobs.leases import Lease, Leases, Standing
from tisem.jobs.records import to_json
from tisem.runtime import logs
from tisem.runtime.exits import how_it_ended
from tisem.runtime.progress import waiting_for_engine
from tisem.worker.compilation import Compilation

log = logging.getLogger(__name__)

_PAUSE_AFTER_FAILURE_S = 10
_JOBS_REMEMBERED = 10_000
_NOT_COMPILED = "the shuttle engine could not be compiled, as the worker's log explains"
_NOT_LOADED = "its worker could not load the compiled shuttle engine, and should be restarted"


class WaitingRoom:
    """Any thread may admit a job. One thread, in `attend_until`, looks after those that wait."""

    def __init__(self, leases: Leases) -> None:
        self.has_engine = False
        self.is_engine_elsewhere = False  # The worker's `Presence` keeps this up to date.
        self._leases = leases
        self._kinds_needing_engine = frozenset[str]()
        self._waiting: list[Lease] = []
        self._ids_that_missed_the_engine = deque[str](maxlen=_JOBS_REMEMBERED)
        self._is_compile_wanted = False
        self._compilation: Compilation | None = None
        self._paused_until_s = 0.0

    @property
    def kinds_left_to_others(self) -> frozenset[str]:
        """Return the kinds of job that this worker should not claim for now."""
        return self._kinds_needing_engine if self._is_relieved else frozenset()

    @property
    def _is_relieved(self) -> bool:
        return self.is_engine_elsewhere and not self.has_engine

    @property
    def _is_compile_due(self) -> bool:
        is_wanted = self._is_compile_wanted or bool(self._waiting)
        return is_wanted and time.monotonic() >= self._paused_until_s

    def admit(self, lease: Lease) -> bool:
        """Take over the lease of a job that needs the engine, and say whether it was still held."""
        if self.has_engine:
            # The first time, the cache may have been damaged. After that, the solver hosts must be
            # running other source than the compiler did, as after an upgrade in place. Without a
            # cost in attempts, the job would go round for ever.
            if lease.job_id in self._ids_that_missed_the_engine:
                return self._leases.retry(lease, _NOT_LOADED)
            self._ids_that_missed_the_engine.append(lease.job_id)
        self.has_engine = False
        self._is_compile_wanted = True
        self._kinds_needing_engine |= {lease.kind}
        self._waiting.append(lease)
        return True

    def attend_until(self, stopping: Event, beat_s: float) -> None:
        """Compile the engine now, and again whenever a job finds it missing."""
        self._start_compiling()
        while not stopping.wait(beat_s):
            self._for_each_job(self._renew)
            if self._compilation:
                self._check(self._compilation)
            elif self._is_compile_due:
                self._start_compiling()
            if self._is_relieved:
                self._for_each_job(self._hand_back)
        if self._compilation:
            self._compilation.close()

    def close(self) -> None:
        """Hand back the jobs that still wait. No other thread may be using the room."""
        self._for_each_job(self._hand_back)

    def _start_compiling(self) -> None:
        try:
            self._compilation = Compilation()
        except OSError as error:
            self._is_compile_wanted = False
            self._fail(f"could not be started ({error.strerror})")

    def _check(self, compilation: Compilation) -> None:
        exit_code = compilation.poll()
        if exit_code is None:
            return
        compilation.close()
        self._compilation = None
        self._is_compile_wanted = False
        if exit_code == 0:
            self.has_engine = True
            self._for_each_job(self._hand_back)
        else:
            self._fail(how_it_ended(exit_code))

    def _fail(self, ending: str) -> None:
        """Charge each waiting job an attempt, so that none waits for ever on a broken compiler."""
        log.error("The shuttle engine was not compiled: its compiler %s", ending)
        self._paused_until_s = time.monotonic() + _PAUSE_AFTER_FAILURE_S
        self._for_each_job(lambda lease: self._retry(lease, _NOT_COMPILED))

    def _for_each_job(self, step: Callable[[Lease], None]) -> None:
        # If Redis is away, the remaining jobs stay here until a later beat.
        with suppress(RedisError):
            for lease in list(self._waiting):
                with logs.about_job(lease.job_id, lease.request_id):
                    step(lease)

    def _renew(self, lease: Lease) -> None:
        progress = waiting_for_engine(self._compilation.percent if self._compilation else 0)
        standing = self._leases.renew(lease, to_json(vars(progress)))
        if standing == Standing.ASKED_TO_STOP:
            self._leases.cancel(lease)  # Like a queued job, it has no answer to keep.
        if standing != Standing.HELD:
            self._waiting.remove(lease)

    def _hand_back(self, lease: Lease) -> None:
        self._leases.hand_back(lease)
        self._waiting.remove(lease)

    def _retry(self, lease: Lease, cause: str) -> None:
        self._leases.retry(lease, cause)
        self._waiting.remove(lease)
