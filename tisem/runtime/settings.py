"""The TISEM_* environment variables. docs/operations.md leads to each."""

import base64
import ipaddress
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any
from urllib.parse import unquote, urlsplit

from tisem.runtime.errors import SettingsError
from tisem.runtime.webhooks import place_of

_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_LOG_LEVELS = ("debug", "info", "warning", "error")
_LARGEST_NUMBER = 1e9
_MAY_BE_ZERO = ("TISEM_URGENT_SLOTS",)
_SECRET_PREFIX = "whsec_"


@dataclass(frozen=True)
class Settings:
    redis_url: str = field(default="redis://127.0.0.1:6379/0", repr=False)
    redis_ca_file: str = ""
    redis_cert_file: str = ""
    redis_key_file: str = ""
    redis_sentinel_master: str = "mymaster"
    redis_sentinel_password: str = field(default="", repr=False)

    host: str = "127.0.0.1"
    port: int = 8000
    url_prefix: str = ""
    # Longer than load balancers keep an idle connection, or they would reuse one as it closes.
    keep_alive_s: int = 75
    api_processes: int = 2
    api_keys: tuple[str, ...] = field(default=(), repr=False)
    allow_anonymous: bool = False
    allowed_hosts: tuple[str, ...] = ()
    queue_limit: int = 1_000
    retention_s: float = 7 * 86_400

    callback_urls: tuple[str, ...] = ()
    webhook_secret: str = field(default="", repr=False)

    concurrency: int = 1
    urgent_slots: int = 1
    # Long enough to ride out a stall, short enough that a dead worker's job is soon taken up.
    lease_s: float = 15
    max_attempts: int = 3
    solve_memory_mb: int = 8_192

    log_level: str = "info"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        given = {
            setting.name: _parsed(variable(setting.name), text, setting.type)
            for setting in fields(cls)
            if (text := environment.get(variable(setting.name), "").strip())
            # Kubernetes gives every pod this variable, where a Service is named tisem.
            and not (setting.name == "port" and text.startswith("tcp://"))
        }
        settings = cls(**given | {"url_prefix": given.get("url_prefix", "").rstrip("/")})
        if settings.log_level.lower() not in _LOG_LEVELS:
            raise SettingsError(f"TISEM_LOG_LEVEL must be one of {', '.join(_LOG_LEVELS)}.")
        if settings.port > 65_535:
            raise SettingsError("TISEM_PORT must be at most 65535.")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", settings.url_prefix, re.ASCII):
            raise SettingsError("TISEM_URL_PREFIX must be a plain path, such as /tisem.")
        settings._check_callbacks()
        return settings

    def _check_callbacks(self) -> None:
        if not all(map(place_of, self.callback_urls)):
            raise SettingsError(
                "TISEM_CALLBACK_URLS must list http:// or https:// URLs, with no user or fragment."
            )
        if (self.callback_urls or self.webhook_secret) and not all(self.webhook_keys or [b""]):
            raise SettingsError(
                f"Callbacks need TISEM_WEBHOOK_SECRET: {_SECRET_PREFIX} and then base64, such as "
                "`openssl rand -base64 32` prints. Put a comma between two secrets."
            )

    @property
    def _webhook_secrets(self) -> list[str]:
        return self.webhook_secret.replace(",", " ").split()

    @property
    def webhook_keys(self) -> list[bytes]:
        """Each signs every callback. That of a secret which cannot be read is empty."""
        return list(map(_key_of, self._webhook_secrets))

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def check_exposure(self) -> None:
        """Refuse to let the network in with no keys, unless that was asked for."""
        if not (self.api_keys or self.allow_anonymous or is_loopback(self.host)):
            raise SettingsError(
                f"Listening on {self.host} would let anyone on the network use the service. "
                "Set TISEM_API_KEYS, or TISEM_ALLOW_ANONYMOUS=true."
            )

    @property
    def secrets(self) -> list[str]:
        """What must never reach a log."""
        try:
            password = urlsplit(self.redis_url).password or ""
        except ValueError:
            password = self.redis_url
        known = {*self.api_keys, password, unquote(password), self.redis_sentinel_password}
        known.update(secret.removeprefix(_SECRET_PREFIX) for secret in self._webhook_secrets)
        return sorted(known - {""}, key=len, reverse=True)


def _key_of(secret: str) -> bytes:
    before, _, encoded = secret.partition(_SECRET_PREFIX)
    with suppress(ValueError):
        if not before:
            return base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    return b""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def variable(setting: str) -> str:
    return f"TISEM_{setting.upper()}"


def _parsed(name: str, text: str, kind: Any) -> Any:
    if kind is str:
        return text
    if kind is bool:
        if text.lower() not in _FLAGS:
            raise SettingsError(f"{name} must be true or false, not {text!r}.")
        return _FLAGS[text.lower()]
    if kind in (int, float):
        return 0 if text == "0" and name in _MAY_BE_ZERO else _positive(name, text, kind)
    if entries := tuple(filter(None, map(str.strip, text.split(",")))):
        return entries
    raise SettingsError(f"{name} is set, but lists nothing.")


def _positive(name: str, text: str, kind: Any) -> float:
    try:
        if 0 < (value := kind(text)) <= _LARGEST_NUMBER:
            return value
    except ValueError:
        pass
    expected = "whole number" if kind is int else "number"
    raise SettingsError(f"{name} must be a positive {expected}, not {text!r}.")
