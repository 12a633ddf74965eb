"""What `tisem api` runs: the Flask app under gunicorn."""

import logging
from threading import Event, Thread
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from tisem.jobs.connection import connect
from tisem.jobs.readiness import warn_if_unsafe
from tisem.jobs.upkeep import keep_up_until
from tisem.runtime import logs
from tisem.runtime.settings import Settings
from tisem.runtime.tuning import collect_garbage_seldom
from tisem.service.app import create_app
from tisem.service.backend import THREADS


class _OurLogs(Logger):
    def setup(self, cfg: Any) -> None:
        self.error_log.propagate = True
        self.error_log.setLevel(logging.WARNING)


class _Server(BaseApplication):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": self._settings.address,
            "workers": self._settings.api_processes,
            "worker_class": "gthread",
            "threads": THREADS,
            "preload_app": True,
            "limit_request_line": 8_190,  # The longest callback URL must fit, percent-encoded.
            "keepalive": self._settings.keep_alive_s,
            "post_worker_init": lambda _worker: self._start_upkeep(),
            # Long polls would hold up a stop, and their clients simply ask again.
            "graceful_timeout": 2,
            # Its default path is shared, so a second service on the machine would collide.
            "control_socket_disable": True,
            "logger_class": _OurLogs,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def _start_upkeep(self) -> None:
        terms = (Event(), connect(self._settings), self._settings)
        Thread(target=keep_up_until, args=terms, daemon=True).start()

    def load(self) -> Flask:
        return create_app(self._settings)


def main() -> None:
    settings = Settings.from_environment()
    settings.check_exposure()
    logs.configure(settings)
    collect_garbage_seldom()
    with connect(settings) as redis:
        warn_if_unsafe(redis)
    logging.getLogger("service").info("Listening at http://%s", settings.address)
    _Server(settings).run()


main()
