"""Take jobs from the queue and see each through to an end, or back into the queue."""

import json
import logging
import time
import uuid
from collections.abc import Callable
from functools import partial
from queue import LifoQueue
from threading import Event
from typing import TypeVar

from redis import Redis, RedisError

from tisem.jobs.documents import Documents, NoSuchJobError
from tisem.jobs.leases import Answer, Lease, Leases, Standing
from tisem.jobs.networks import Networks, NoSuchNetworkError
from tisem.runtime import logs
from tisem.runtime.exits import how_it_ended
from tisem.runtime.settings import Settings
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.job import JobError
from tisem.worker.protocol import Ending
from tisem.worker.slot import Slot
from tisem.worker.waiting_room import WaitingRoom

log = logging.getLogger(__name__)
Value = TypeVar("Value")

# Each beat renews the lease, publishes progress, and learns of a stop or a cancellation.
_BEAT_S = 0.4
_RETRY_S, _PAUSE_S = 0.25, 0.01
_LOOK_S, _URGENT_LOOK_S = 0.5, 0.1
# A solve keeps its own time limit. This far past it, the best answer that it has left is taken.
_LATE_FACTOR, _LATE_S = 1.1, 2
# With none, it has hung once it is this far past.
_OVERDUE_FACTOR, _OVERDUE_S = 1.5, 30


class Runner:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self.stopping = Event()
        self._leases, self._documents = Leases(redis, settings), Documents(redis)
        self._networks = Networks(redis)
        self.waiting_room = WaitingRoom(self._leases)
        self._settings, self._beat_s = settings, min(_BEAT_S, settings.lease_s / 4)
        self._slots = [Slot() for _ in range(settings.concurrency + settings.urgent_slots)]
        self._ordinary, self._urgent = LifoQueue[Slot](), LifoQueue[Slot]()
        for number, slot in enumerate(self._slots):
            (self._ordinary if number < settings.concurrency else self._urgent).put(slot)

    def work(self, *, urgent_only: bool = False) -> None:
        """Run queued jobs in one slot until there are none."""
        free = self._urgent if urgent_only else self._ordinary
        slot = free.get()
        try:
            while self._warmed(slot) and (lease := self._claim(urgent_only)):
                with logs.about_job(lease.job_id, lease.request_id):
                    self._run(lease, slot)
        except RedisError:
            log.warning("Stopping while Redis is away. Any lease held will expire by itself.")
        finally:
            free.put(slot)

    def look_for_work(self, *, urgent_only: bool) -> None:
        """Needs no ticket, so jobs run while Celery's connection is stale or Redis is full."""
        while not self.stopping.wait(_URGENT_LOOK_S if urgent_only else _LOOK_S):
            try:
                if self._leases.has_work(urgent_only=urgent_only):
                    self.work(urgent_only=urgent_only)
            except RedisError:
                continue  # The upkeep reports it.
            except Exception:
                log.exception("A job could not be run. Its lease will expire.")

    def compile_engine(self) -> None:
        """Compile the shuttle engine and look after the jobs that wait for it, until stopping."""
        self.waiting_room.attend_until(self.stopping, self._beat_s)

    def close(self) -> None:
        self.waiting_room.close()
        for slot in self._slots:
            slot.close()

    def _warmed(self, slot: Slot) -> bool:
        """A job is left to other workers until this slot can start on it. False if stopping."""
        while not slot.is_warm(_RETRY_S) and not self.stopping.wait(_PAUSE_S):
            pass
        return not self.stopping.is_set()

    def _claim(self, urgent_only: bool) -> Lease | None:
        token = uuid.uuid4().hex
        left = self.waiting_room.kinds_left_to_others
        return self._patiently(
            lambda: self._leases.claim(token, urgent_only=urgent_only, except_kinds=left)
        )

    def _patiently(self, step: Callable[[], Value]) -> Value:
        """Repeat a step until Redis is back. A finished result is worth waiting to store."""
        while True:
            try:
                return step()
            except RedisError:
                if self.stopping.wait(_RETRY_S):
                    return step()

    def _run(self, lease: Lease, slot: Slot) -> None:
        log.info("Job started", extra=logs.fields(kind=lease.kind, attempt=lease.attempt))
        started_s = time.monotonic()
        try:
            outcome, settle = self._attempt(lease, slot)
            slot.reset()
            message = "Job settled" if self._patiently(settle) else "Job was no longer ours"
            seconds = round(time.monotonic() - started_s, 3)
            log.info(message, extra=logs.fields(outcome=outcome, seconds=seconds))
        finally:
            slot.reset()

    def _input(self, job_id: str) -> tuple[bytes, bytes]:
        network = self._documents.network(job_id)
        return self._documents.input(job_id), self._networks.checked(*network) if network else b""

    def _attempt(self, lease: Lease, slot: Slot) -> tuple[str, Callable[[], bool]]:
        """What came of the solve, and the step that records it."""
        leases = self._leases
        try:
            slot.begin(lease.kind, *self._patiently(lambda: self._input(lease.job_id)))
        except (NoSuchJobError, NoSuchNetworkError):
            return "removed", lambda: False
        except OSError:
            log.exception("The solve could not be started")
            return "not_started", lambda: leases.retry(lease, "its solve could not be started")
        overdue_s = time.monotonic() + lease.time_limit_s * _OVERDUE_FACTOR + _OVERDUE_S
        late_s = time.monotonic() + lease.time_limit_s * _LATE_FACTOR + _LATE_S
        is_wrapping_up = False
        while (ending := slot.ending(self._beat_s)) is None:
            # A job that is wrapping up is moments from its answer, which a new start would lose.
            if self.stopping.is_set() and not is_wrapping_up:
                break
            standing = self._renew(lease, slot)
            if standing == Standing.LOST:
                return "stopped", lambda: False
            if standing == Standing.ASKED_TO_STOP and not is_wrapping_up:
                is_wrapping_up = True
                slot.wrap_up()
                late_s = min(late_s, time.monotonic() + _LATE_S)
            if time.monotonic() > late_s and (early := slot.workspace.read("early")):
                summary, result = early.split(b"\n", 1)
                return "late", partial(leases.succeed, lease, _answer(result, summary))
            if time.monotonic() > overdue_s:
                return "overdue", lambda: leases.retry(lease, "it ran far past its time limit")
        if ending is None or (self.stopping.is_set() and ending != Ending.ANSWERED):
            return "handed_back", lambda: leases.hand_back(lease)
        return ending.name.lower(), self._settlement(lease, slot, ending)

    def _renew(self, lease: Lease, slot: Slot) -> Standing:
        try:
            return self._leases.renew(lease, slot.workspace.read("progress"))
        except RedisError:
            return Standing.HELD  # Solve on. The token decides whether the result counts.

    def _settlement(self, lease: Lease, slot: Slot, ending: Ending) -> Callable[[], bool]:
        leases, read = self._leases, slot.workspace.read
        if ending == Ending.ANSWERED:
            return partial(leases.succeed, lease, _answer(read("result"), read("summary")))
        if ending == Ending.NEEDS_ENGINE:
            return partial(self.waiting_room.admit, lease)
        if ending in (Ending.INVALID_INPUT, Ending.OUT_OF_MEMORY):
            error = (
                load(JobError, json.loads(read("error")))
                if ending == Ending.INVALID_INPUT
                else self._too_large()
            )
            return lambda: leases.fail(lease, error)
        cause = {
            Ending.SOLVER_FAILED: f"the solver failed ({read('error').decode().rstrip('.')})",
            Ending.INTERNAL_ERROR: "it met a fault in TISEM, which is in the worker's log",
            Ending.DIED: _cause_of_death(slot),
        }[ending]
        return lambda: leases.retry(lease, cause)

    def _too_large(self) -> JobError:
        detail = (
            f"The solve needs more than its {self._settings.solve_memory_mb} MB of memory. Use "
            "fewer paths, levels or vehicle types, or raise TISEM_SOLVE_MEMORY_MB on the workers."
        )
        return JobError("out_of_memory", detail, [])


def _cause_of_death(slot: Slot) -> str:
    exit_code = slot.exit_code()
    return "its process died" if exit_code is None else f"its process {how_it_ended(exit_code)}"


def _answer(result: bytes, summary: bytes) -> Answer:
    return Answer(result, json.loads(summary)["status"] if summary else "succeeded", summary)
