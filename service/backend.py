"""What the routes work with, made once for each process."""

from threading import BoundedSemaphore

from flask import current_app

from tisem.jobs.connection import connect
from tisem.jobs.documents import Documents
from tisem.jobs.networks import Networks
from tisem.jobs.store import JobStore
from tisem.jobs.tickets import Tickets
from tisem.runtime.settings import Settings

# A long poll holds a thread. Some threads are kept from them, so that other requests get through.
THREADS = 128
LONG_POLLS = 96


class Backend:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.redis = settings, connect(settings)
        self.jobs, self.documents = JobStore(self.redis, settings), Documents(self.redis)
        self.networks, self.tickets = Networks(self.redis), Tickets(self.redis, settings)
        self.long_polls = BoundedSemaphore(LONG_POLLS)


def backend() -> Backend:
    return current_app.extensions["tisem"]
