"""What stands between TISEM and Redis in the field: replicas, Sentinel, and a slow network."""

import socket
import time
from contextlib import suppress
from threading import Thread

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tisem.cli.embedded_store import free_port
from tools.rig import REDIS_SERVER, until


def client_on(port, **options):
    return Redis("127.0.0.1", port, socket_timeout=5, retry=Retry(NoBackoff(), 0), **options)


class Pair:
    """A primary and its replica. Each keeps its role and its data when it is started again."""

    def __init__(self, rig):
        self._rig, self.ports, self.processes = rig, (rig.redis_port, free_port()), {}
        for port in self.ports:
            (rig.folder / str(port)).mkdir()
            (rig.folder / str(port) / "redis.conf").write_text(
                f'bind 127.0.0.1\nport {port}\nappendonly yes\nappendfsync always\nsave ""\n'
                "repl-diskless-sync-delay 0\n"
                + (f"replicaof 127.0.0.1 {self.ports[0]}\n" if self.processes else "")
            )
            self.start(port)
        until(lambda: client_on(self.ports[1]).info()["master_link_status"] == "up")

    def start(self, port):
        folder = self._rig.folder / str(port)
        self.processes[port] = self._rig.start(REDIS_SERVER, folder / "redis.conf", cwd=folder)
        until(client_on(port).ping)


class WatchedPair(Pair):
    """With a sentinel, through which the rig's processes then find the primary."""

    def __init__(self, rig, down_after_ms=3_000):
        super().__init__(rig)
        port, configuration = free_port(), rig.folder / "sentinel.conf"
        configuration.write_text(
            f"bind 127.0.0.1\nport {port}\nsentinel monitor mymaster 127.0.0.1 {self.ports[0]} 1\n"
            f"sentinel down-after-milliseconds mymaster {down_after_ms}\n"
        )
        rig.start(REDIS_SERVER, configuration, "--sentinel")
        rig.configure(redis_url=f"sentinel://127.0.0.1:{port}/0")
        self.sentinel = client_on(port)
        until(self.is_ready_to_fail_over)

    @property
    def primary_port(self):
        return self.sentinel.sentinel_master("mymaster")["port"]

    def is_ready_to_fail_over(self):
        return any(
            (replica["flags"], replica["master-link-status"], replica["role-reported"])
            == ("slave", "ok", "slave")
            for replica in self.sentinel.sentinel_slaves("mymaster")
        )

    def fail_over(self):
        self.sentinel.execute_command("SENTINEL FAILOVER", "mymaster")


class Relay:
    """One address before a server. New connections go to `target_port`, which may be changed."""

    def __init__(self, target_port, bytes_per_s=float("inf"), rewrite=lambda chunk: chunk):
        self.target_port, self._bytes_per_s, self._rewrite = target_port, bytes_per_s, rewrite
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}/0"
        Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection(("127.0.0.1", self.target_port))
                for ends in ((near, far), (far, near)):
                    Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, sink):
        with source, suppress(OSError):
            while chunk := source.recv(65_536):
                time.sleep(len(chunk) / self._bytes_per_s)
                sink.sendall(self._rewrite(chunk))
            sink.shutdown(socket.SHUT_WR)
