"""Which server is the primary, and how many replicas could take its place."""

import time
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError, ResponseError, Sentinel
from redis.sentinel import SentinelConnectionPool

# While no sentinel answers, the connections in hand are used, and nobody waits to ask again.
_ASK_AGAIN_S = 2
# A replica reports to its primary every second.
_MOST_LAG_S = 2


class PromptSentinel(Sentinel):
    def discover_master(self, service_name: str) -> tuple[str, int]:
        """Names a promoted replica at once, and not only when the failover has ended."""
        listed = super().discover_master(service_name)  # Puts the one that answered first.
        named: Any = self.sentinels[0].sentinel_get_master_addr_by_name(service_name)
        host, port = named or listed
        return host.decode() if isinstance(host, bytes) else host, port


class FollowingPool(SentinelConnectionPool):
    """Asks Sentinel before every command: a demoted primary takes writes for ten seconds more."""

    _quiet_until_s = 0.0

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        primary = self._primary()  # If it has changed, the idle connections are closed.
        connection: Any = super().get_connection(*arguments, **options)
        if primary and (connection.host, connection.port) != primary:
            connection.disconnect()
        return connection

    def _primary(self) -> tuple[str, int] | None:
        if time.monotonic() >= self._quiet_until_s:
            try:
                return self.get_master_address()
            except RedisError:
                self._quiet_until_s = time.monotonic() + _ASK_AGAIN_S
        return None

    def promotable_replicas(self) -> int:
        """Counts one that has just been promoted, which the old primary no longer lists."""
        if time.monotonic() >= self._quiet_until_s:
            with suppress(RedisError):
                listed = self.sentinel_manager.sentinels[0].sentinel_slaves(self.service_name)
                return sum(map(_is_promotable, listed))
        return 0


def _is_promotable(replica: dict[str, Any]) -> bool:
    is_up = not (replica["is_sdown"] or replica["is_disconnected"])
    return is_up and (replica["master-link-status"] == "ok" or "promoted" in replica["flags"])


def healthy_replicas(redis: Redis) -> int:
    pool, keeping_up = redis.connection_pool, 0
    with suppress(ResponseError):  # INFO may be forbidden.
        info: Any = redis.info("replication")
        listed = (
            info[f"slave{n}"] for n in range(info.get("connected_slaves", 0)) if f"slave{n}" in info
        )
        keeping_up = sum(r["state"] == "online" and r["lag"] <= _MOST_LAG_S for r in listed)
    return max(keeping_up, pool.promotable_replicas() if isinstance(pool, FollowingPool) else 0)
