"""Real Redis, API and worker processes on loopback, for tests and benchmarks."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tisem import Client
from tisem.cli.embedded_store import free_port, server_binary
from tisem.runtime.lifetime import dies_with_parent
from tisem.solvers.cbc import executable

TISEM = str(Path(sys.executable).with_name("tisem"))
REDIS_SERVER = os.environ.get("TEST_REDIS_SERVER") or server_binary()

# Real CBC, behind a gate that holds a solve for as long as a test needs, or makes it crash.
_GATED_CBC = """#!/bin/sh
if [ "$1" != -quit ]; then
  [ -e '{folder}/crash' ] && kill -KILL $$
  while [ -e '{folder}/hold' ]; do sleep 0.05; done
fi
exec '{cbc}' "$@"
"""


def until(condition, timeout_s=60):
    """The condition's first true value. The time-out only keeps a failure from hanging."""
    give_up_s = time.monotonic() + timeout_s
    while True:
        with suppress(requests.RequestException, RedisError, psutil.Error):
            if value := condition():
                return value
        if time.monotonic() > give_up_s:
            raise TimeoutError(f"Gave up waiting for {condition}")
        time.sleep(0.02)


class Rig:
    """Leaving the `with` block kills whatever it started."""

    def __init__(self, folder, **settings):
        self.folder, self.scratch = Path(folder), Path(folder) / "tmp"
        self.scratch.mkdir(parents=True)
        self.port, self.redis_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.redis = Redis(port=self.redis_port, socket_timeout=5, retry=Retry(NoBackoff(), 0))
        self.client = Client(self.url)
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("TISEM_")}
        if engine_cache := os.environ.get("TISEM_ENGINE_CACHE"):
            self.environment["TISEM_ENGINE_CACHE"] = engine_cache
        self.environment["TMPDIR"] = str(self.scratch)
        self.configure(
            **{
                "redis_url": f"redis://127.0.0.1:{self.redis_port}/0",
                "port": self.port,
                "cbc": executable(),
                "urgent_slots": 0,  # Each costs a second or two to start.
                **settings,
            }
        )
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            process.kill()
            process.wait()
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()

    def configure(self, **settings):
        self.environment |= {f"TISEM_{k.upper()}": str(value) for k, value in settings.items()}

    def start(self, *command, cwd=None):
        with (self.folder / "log").open("ab") as log, (self.folder / "out").open("ab") as out:
            process = subprocess.Popen(
                list(map(str, command)),
                env=self.environment,
                cwd=cwd or self.folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=log,
                start_new_session=True,
                preexec_fn=dies_with_parent(signal.SIGTERM),
            )
        self._started.append(process)
        return process

    def start_redis(self, *options, ready=None):
        durable = ["--appendonly", "yes", "--appendfsync", "always", "--save", ""]
        place = ["--bind", "127.0.0.1", "--port", self.redis_port]
        process = self.start(REDIS_SERVER, *place, *durable, *options)
        until(ready or self.redis.ping)
        return process

    def start_api(self):
        process = self.start(TISEM, "api")
        until(lambda: self.get("/healthz").ok)
        return process

    def start_worker(self, *options):
        return self.start(TISEM, "worker", *options)

    def start_all(self):
        self.store, self.worker, self.api = (
            self.start_redis(),
            self.start_worker(),
            self.start_api(),
        )
        return self

    def gate_cbc(self):
        script = self.folder / "gated-cbc"
        script.write_text(_GATED_CBC.format(folder=self.folder, cbc=executable()))
        script.chmod(0o755)
        self.configure(cbc=script)
        return self

    def processes(self):
        """Every live process that this rig started, or that those did. TMPDIR marks them."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("TMPDIR", "").startswith(str(self.scratch)):
                    found.append(process)
        return found

    def solvers(self):
        return [process for process in self.processes() if "model.lp" in process.cmdline()]

    def hosts(self):
        """The workers' solver hosts, and the solves that they have forked."""
        return [each for each in self.processes() if "tisem.worker.host" in each.cmdline()]

    def log_lines(self):
        return [json.loads(line) for line in (self.folder / "log").read_text().splitlines()]

    def request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, self.url + path, timeout=90, **options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, **options):
        return self.request("POST", path, **options)

    def metric(self, prefix):
        """The sum of the samples whose line starts so."""
        lines = self.get("/metrics").text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(prefix))
