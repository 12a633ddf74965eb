"""Which server is the primary, and how many replicas could take its place."""

import time
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError, ResponseError, Sentinel
from redis.sentinel import MasterNotFoundError, SentinelConnectionPool

# While no sentinel answers, what they last said holds, and nobody waits to ask again.
_ASK_AGAIN_S = 2
# A replica reports to its primary, and answers Sentinel, every second.
_MOST_SILENCE_S = 3


class PromptSentinel(Sentinel):
    def discover_master(self, service_name: str) -> tuple[str, int]:
        """Names a promoted replica at once, and not only when the failover has ended."""
        # This puts first a sentinel that sees a live primary. As a failover starts, none does.
        with suppress(MasterNotFoundError):
            super().discover_master(service_name)
        for sentinel in list(self.sentinels):
            with suppress(RedisError):
                named: Any = sentinel.sentinel_get_master_addr_by_name(service_name)
                if named:
                    host, port = named
                    return host.decode() if isinstance(host, bytes) else host, port
        raise MasterNotFoundError(f"No sentinel names a primary for {service_name!r}.")


class FollowingPool(SentinelConnectionPool):
    """Asks Sentinel before every command: a demoted primary takes writes for ten seconds more."""

    _quiet_until_s, _promotable = 0.0, 0

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        if time.monotonic() >= self._quiet_until_s:
            try:
                self.get_master_address()  # If it has changed, the idle connections are closed.
            except MasterNotFoundError:
                self._quiet_until_s = time.monotonic() + _ASK_AGAIN_S
        connection: Any = super().get_connection(*arguments, **options)
        if (connection.host, connection.port) != self.master_address:
            connection.disconnect()
        return connection

    def promotable_replicas(self) -> int:
        """Counts one that has just been promoted, which the old primary no longer lists."""
        if time.monotonic() >= self._quiet_until_s:
            with suppress(RedisError):
                listed = self.sentinel_manager.sentinels[0].sentinel_slaves(self.service_name)
                self._promotable = sum(map(_is_promotable, listed))
        return self._promotable


def _is_promotable(replica: dict[str, Any]) -> bool:
    # Not by the flag `disconnected`, which a promotion itself raises for a moment.
    is_up = not replica["is_sdown"] and replica["last-ok-ping-reply"] <= 1000 * _MOST_SILENCE_S
    return is_up and (replica["master-link-status"] == "ok" or "promoted" in replica["flags"])


def healthy_replicas(redis: Redis) -> int:
    pool, keeping_up = redis.connection_pool, 0
    with suppress(ResponseError):  # INFO may be forbidden.
        info: Any = redis.info("replication")
        listed = (
            info[f"slave{n}"] for n in range(info.get("connected_slaves", 0)) if f"slave{n}" in info
        )
        keeping_up = sum(r["state"] == "online" and r["lag"] < _MOST_SILENCE_S for r in listed)
    return max(keeping_up, pool.promotable_replicas() if isinstance(pool, FollowingPool) else 0)
