"""Whether Redis can store a job, and whether it is set up to keep one."""

import logging
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError
from redis.exceptions import (
    AuthenticationError,
    NoPermissionError,
    OutOfMemoryError,
    ReadOnlyError,
    ResponseError,
)

from tisem.jobs.scripts import NotReplicatedError

log = logging.getLogger(__name__)

_OLDEST_REDIS = 7  # whose scripts can declare that they may run on a full server
_CAUSES = {
    OutOfMemoryError: "The job store is full. Remove old jobs, or try again later.",
    ReadOnlyError: "The job store is a read-only replica. TISEM_REDIS_URL must reach the primary.",
    AuthenticationError: "The job store refused the user or password in TISEM_REDIS_URL.",
    NoPermissionError: "The job store's user may not run a command or use a key that TISEM needs.",
    NotReplicatedError: "The job store's replica has not confirmed the change. Try again shortly.",
}


def cause_of(error: RedisError, redis: Redis) -> str:
    """In words for a client, which give away no address or secret."""
    for kind, cause in _CAUSES.items():
        if isinstance(error, kind):
            return cause
    if isinstance(error, ResponseError):
        with suppress(RedisError):
            info: Any = redis.info()
            if _is_too_old(info):
                return _too_old(info)
        return "The job store refuses to write. The log has its reason."
    return "The job store is unavailable. Try again shortly."


def _is_too_old(info: dict[str, Any]) -> bool:
    return int(str(info.get("redis_version", _OLDEST_REDIS)).split(".")[0]) < _OLDEST_REDIS


def _too_old(info: dict[str, Any]) -> str:
    return f"The job store is Redis {info['redis_version']}. TISEM needs {_OLDEST_REDIS} or later."


def warn_if_unsafe(redis: Redis) -> None:
    """Say at start-up if Redis could lose jobs. INFO works where hosted services forbid CONFIG."""
    try:
        info: Any = redis.info()
    except RedisError as error:
        log.warning("Redis cannot be reached yet, so its settings were not checked: %s", error)
        return
    if _is_too_old(info):
        log.warning(_too_old(info))
    if info.get("maxmemory_policy", "noeviction") != "noeviction":
        log.warning("Redis may evict jobs. Set maxmemory-policy to noeviction.")
    if not info.get("aof_enabled"):
        log.warning("Redis does not persist jobs as they arrive. Set appendonly to yes.")
    elif _setting(redis, "appendfsync") not in ("always", None):
        log.warning("Redis may lose the last jobs in a power cut. Set appendfsync to always.")


def _setting(redis: Redis, name: str) -> str | None:
    try:
        found: Any = redis.config_get(name)
    except RedisError:
        return None
    return found.get(name)
