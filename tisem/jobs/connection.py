"""Where Redis is, read once from the settings for both the store and Celery."""

import ssl
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tisem.jobs.failover import FollowingPool, PromptSentinel
from tisem.runtime.errors import SettingsError
from tisem.runtime.settings import Settings

# Short, and with no retries, so that a frozen Redis costs a client a quick 503.
TIMEOUTS = {"socket_timeout": 1.0, "socket_connect_timeout": 1.0}
# A large command gets as much longer as it would take at 1 Mbit/s.
_SLOWEST_BYTES_PER_S = 125_000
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
        username, password = (unquote(part or "") or None for part in (url.username, url.password))
        secure = url.scheme in ("rediss", "sentinels")
        return cls(
            hosts, database, username, password, sentinel, _tls_options(settings) if secure else {}
        )

    @property
    def broker_url(self) -> str:
        scheme = "sentinel" if self.through_sentinel else "redis"
        user, password = (quote(part or "", safe="") for part in (self.username, self.password))
        login = f"{user}:{password}@" if user or password else ""
        places = (
            f"[{host}]:{port}" if ":" in host else f"{host}:{port}" for host, port in self.hosts
        )
        return ";".join(f"{scheme}://{login}{place}/{self.database}" for place in places)

    def sentinel_options(self, settings: Settings) -> dict[str, Any]:
        # Several sentinels may have to be tried within one request's time.
        timeouts = {name: seconds / 2 for name, seconds in TIMEOUTS.items()}
        password = settings.redis_sentinel_password or None
        return {**_client_options(self), **timeouts, "password": password}


def _tls_options(settings: Settings) -> dict[str, Any]:
    ca_file, cert_file, key_file = (
        name or None
        for name in (settings.redis_ca_file, settings.redis_cert_file, settings.redis_key_file)
    )
    try:
        if cert_file or key_file:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(cert_file or "", key_file, "")
    except OSError as error:
        raise SettingsError(
            "TISEM_REDIS_CERT_FILE and TISEM_REDIS_KEY_FILE must be a PEM certificate and its key, "
            f"with no passphrase: {error.strerror}."
        ) from None
    return {
        "ssl_cert_reqs": ssl.CERT_REQUIRED,
        "ssl_ca_certs": ca_file,
        "ssl_certfile": cert_file,
        "ssl_keyfile": key_file,
    }


class _TimedBySize:
    """A mixin for connections. The time-out covers a whole send, and what buffers still hold."""

    def send_packed_command(self: Any, command: Any, check_health: bool = True) -> None:
        if not self._sock:
            self.connect()
        size_bytes = sum(map(len, command))
        self._sock.settimeout(self.socket_timeout + size_bytes / _SLOWEST_BYTES_PER_S)
        super().send_packed_command(command, check_health)  # type: ignore[misc]


def _client_options(address: Address) -> dict[str, Any]:
    return {**TIMEOUTS, **address.tls, "ssl": bool(address.tls), "retry": Retry(NoBackoff(), 0)}


def connect(settings: Settings) -> Redis:
    """A client that connects on first use, and again after any failure."""
    address = Address.of(settings)
    login = {"db": address.database, "username": address.username, "password": address.password}
    options = {**_client_options(address), **login, "max_connections": _MOST_CONNECTIONS}
    if address.through_sentinel:
        sentinels = PromptSentinel(
            address.hosts, sentinel_kwargs=address.sentinel_options(settings)
        )
        redis = sentinels.master_for(
            settings.redis_sentinel_master, connection_pool_class=FollowingPool, **options
        )
    else:
        redis = Redis(*address.hosts[0], **options)
    pool = redis.connection_pool
    pool.connection_class = type("Connection", (_TimedBySize, pool.connection_class), {})
    return redis
