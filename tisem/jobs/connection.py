"""Where Redis is, read once from the settings for both the store and Celery."""

import logging
import ssl
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from redis import Redis, RedisError, Sentinel
from redis.backoff import NoBackoff
from redis.retry import Retry

from tisem.runtime.settings import Settings, SettingsError

log = logging.getLogger(__name__)

# Short, and with no retries, so that a frozen Redis costs a client a quick 503.
TIMEOUTS = {"socket_timeout": 1.0, "socket_connect_timeout": 1.0}
_MOST_CONNECTIONS = 1_000  # The default pool is smaller than the API has threads.
_DEFAULT_PORTS = {"redis": 6379, "rediss": 6379, "sentinel": 26379, "sentinels": 26379}
_EXPECTED = (
    "TISEM_REDIS_URL must look like redis://[[user]:password@]host[:port][/db], with rediss:// for "
    "TLS, or sentinel:// or sentinels:// and a comma-separated list of hosts. "
    "Percent-encode a password that holds /, ?, # or @."
)


@dataclass(frozen=True)
class Address:
    hosts: list[tuple[str, int]]
    database: int
    username: str | None
    password: str | None = field(repr=False)
    through_sentinel: bool
    tls: dict[str, Any]  # empty without TLS

    @classmethod
    def of(cls, settings: Settings) -> "Address":
        try:
            url = urlsplit(settings.redis_url)
            places = [urlsplit(f"//{place}") for place in url.netloc.rpartition("@")[2].split(",")]
            hosts = [(p.hostname or "", p.port or _DEFAULT_PORTS[url.scheme]) for p in places]
            database = int(url.path.strip("/") or 0)
        except (KeyError, ValueError):
            raise SettingsError(_EXPECTED) from None
        sentinel = url.scheme.startswith("sentinel")
        if (
            url.query
            or url.fragment
            or not all(host for host, _ in hosts)
            or (hosts[1:] and not sentinel)
        ):
            raise SettingsError(_EXPECTED)
        tls = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_ca_certs": settings.redis_ca_file or None}
        username, password = (unquote(part or "") or None for part in (url.username, url.password))
        secure = url.scheme in ("rediss", "sentinels")
        return cls(hosts, database, username, password, sentinel, tls if secure else {})

    @property
    def broker_url(self) -> str:
        scheme = "sentinel" if self.through_sentinel else "redis"
        user, password = (quote(part or "", safe="") for part in (self.username, self.password))
        login = f"{user}:{password}@" if password else ""
        places = (
            f"[{host}]:{port}" if ":" in host else f"{host}:{port}" for host, port in self.hosts
        )
        return ";".join(f"{scheme}://{login}{place}/{self.database}" for place in places)

    def sentinel_options(self, settings: Settings) -> dict[str, Any]:
        # Several sentinels may have to be tried within one request's time.
        timeouts = {name: seconds / 2 for name, seconds in TIMEOUTS.items()}
        password = settings.redis_sentinel_password or None
        return {**_client_options(self), **timeouts, "password": password}


def _client_options(address: Address) -> dict[str, Any]:
    return {**TIMEOUTS, **address.tls, "ssl": bool(address.tls), "retry": Retry(NoBackoff(), 0)}


def connect(settings: Settings) -> Redis:
    """A client that connects on first use, and again after any failure."""
    address = Address.of(settings)
    login = {"db": address.database, "username": address.username, "password": address.password}
    options = {**_client_options(address), **login, "max_connections": _MOST_CONNECTIONS}
    if not address.through_sentinel:
        return Redis(*address.hosts[0], **options)
    sentinels = Sentinel(address.hosts, sentinel_kwargs=address.sentinel_options(settings))
    return sentinels.master_for(settings.redis_sentinel_master, **options)


def warn_if_unsafe(redis: Redis) -> None:
    """Say at start-up if Redis could lose jobs. INFO works where hosted services forbid CONFIG."""
    try:
        info: Any = redis.info()
    except RedisError as error:
        log.warning("Redis cannot be reached yet, so its settings were not checked: %s", error)
        return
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
