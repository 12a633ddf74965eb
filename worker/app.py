"""The one place where Celery, the runner and the upkeep are wired together."""

import time
import warnings
from threading import Thread
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import ResponseError

from tisem.jobs.connection import connect
from tisem.jobs.leases import Leases
from tisem.jobs.readiness import warn_if_unsafe
from tisem.jobs.tickets import TASK, celery_app
from tisem.jobs.upkeep import keep_up_until
from tisem.runtime import logs
from tisem.runtime.settings import Settings
from tisem.worker.presence import Presence
from tisem.worker.runner import Runner

# Celery asks for the next ticket only when its event loop turns, and a thread that ends a task does
# not turn it.
_LOOP_TURN_S = 0.02
_RECONNECT_S, _AFTER_REFUSAL_S = 0.5, 2


class _PromptConsumer(Consumer):
    def ensure_connected(self, conn: Any) -> Any:
        """Try for ever, twice a second. Celery would back off to 30 s, while jobs wait."""
        pauses_s = {
            "interval_start": _RECONNECT_S,
            "interval_step": 0,
            "interval_max": _RECONNECT_S,
        }
        return conn.ensure_connection(callback=maybe_shutdown, **pauses_s)

    def on_connection_error_after_connected(self, exc: Exception) -> None:
        """A replica accepts the connection and refuses the first command, again and again."""
        super().on_connection_error_after_connected(exc)
        time.sleep(_AFTER_REFUSAL_S if isinstance(exc, ResponseError) else 0)


class _KeepTurning(bootsteps.StartStopStep):
    requires = ("celery.worker.consumer.tasks:Tasks",)

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(_LOOP_TURN_S, lambda: None)

    def stop(self, consumer: Any) -> None:
        if timer := getattr(self, "_timer", None):
            timer.cancel()


def run_worker(settings: Settings) -> int:
    """Work until SIGTERM or SIGINT, and return the exit status."""
    logs.configure(settings)
    # Celery warns root of pickled messages. Ours are empty, and it is told to accept only JSON.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    redis = connect(settings)
    warn_if_unsafe(redis)
    runner = Runner(redis, settings)
    presence = Presence(Leases(redis, settings), runner.waiting_room)
    threads = [Thread(target=keep_up_until, args=(runner.stopping, redis, settings, presence.keep))]
    threads.append(Thread(target=runner.compile_engine))
    for urgent_only in [False] * settings.concurrency + [True] * settings.urgent_slots:
        threads.append(Thread(target=runner.look_for_work, kwargs={"urgent_only": urgent_only}))

    app = celery_app(settings, socket_timeout=5, socket_connect_timeout=2, socket_keepalive=True)
    app.conf.update(
        accept_content=["json"],
        broker_channel_error_retry=True,
        # No ticket is acknowledged late, so this cancels nothing. Without it, Celery warns.
        worker_cancel_long_running_tasks_on_connection_loss=True,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )

    @app.task(name=TASK)
    def work() -> None:
        runner.work()

    app.steps["consumer"].add(_KeepTurning)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # Ours stays.
    signals.worker_shutting_down.connect(lambda **_: runner.stopping.set(), weak=False)

    # Threads, because a task only waits: the solving is done in the slots' processes.
    worker = app.Worker(
        pool="threads",
        consumer_cls=_PromptConsumer,
        concurrency=settings.concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    for thread in threads:
        thread.start()
    try:
        worker.start()
    finally:
        runner.stopping.set()
        for thread in threads:
            thread.join()
        presence.end()
        runner.close()
    return worker.exitcode or 0
