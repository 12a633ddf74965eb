"""One signed POST, as in Standard Webhooks, and the rule for where one may go."""

import base64
import hmac
import re
import socket
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from email.utils import mktime_tz, parsedate_tz
from http.client import HTTPConnection, HTTPSConnection
from threading import Timer
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

REPLY_WITHIN_S = 10
LEAST_KEY_BYTES = 24
_DEFAULT_PORTS = {"http": 80, "https": 443}
# What RFC 3986 allows, less the fragment.
_PLAIN_URL = re.compile(r"[A-Za-z0-9\-._~:/?\[\]@!$&'()*+,;=%]+")
# Once decoded, a receiver might read these as a way out of the allowed path.
_WAY_OUT = re.compile(r"[/\\%\x00-\x1f]|^\.\.?\s*(;|$)")


class Place(NamedTuple):
    scheme: str
    host: str
    port: int
    segments: list[str]


class Reply(NamedTuple):
    status: int | str  # or why there was none
    retry_after_s: float = 0


def place_of(url: str) -> Place | None:
    """None unless it is a plain HTTP or HTTPS URL, which every reader would read alike."""
    with suppress(KeyError, ValueError):
        parts = urlsplit(url)
        default_port = _DEFAULT_PORTS[parts.scheme]
        segments = [unquote(segment) for segment in parts.path.rstrip("/").split("/")[1:]]
        is_plain = _PLAIN_URL.fullmatch(url) and "@" not in parts.netloc
        if is_plain and parts.hostname and not any(map(_WAY_OUT.search, segments)):
            port = default_port if parts.port is None else parts.port
            return Place(parts.scheme, parts.hostname, port, segments)
    return None


def is_allowed(url: str, allowed_urls: Iterable[str]) -> bool:
    place = place_of(url)
    return place is not None and any(
        place._replace(segments=place.segments[: len(allowed.segments)]) == allowed
        for allowed in filter(None, map(place_of, allowed_urls))
    )


def post(url: str, message_id: str, body: bytes, keys: Iterable[bytes]) -> Reply:
    """No redirect is followed, no proxy used, and no reply's body read."""
    place, parts, now_s = place_of(url), urlsplit(url), str(int(time.time()))
    assert place is not None
    signed = f"{message_id}.{now_s}.".encode() + body
    signatures = (base64.b64encode(hmac.digest(key, signed, "sha256")).decode() for key in keys)
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "TISEM",
        "webhook-id": message_id,
        "webhook-timestamp": now_s,
        "webhook-signature": " ".join(f"v1,{signature}" for signature in signatures),
    }
    kind = HTTPSConnection if place.scheme == "https" else HTTPConnection
    with closing(kind(place.host, place.port, timeout=REPLY_WITHIN_S)) as connection:
        # The socket's own timeout would let a receiver trickle its reply for ever.
        watchdog = Timer(REPLY_WITHIN_S, _cut_off, [connection])
        watchdog.start()
        try:
            target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            connection.request("POST", target, body, headers)
            response = connection.getresponse()
            return Reply(response.status, pause_asked_s(response.getheader("Retry-After", "")))
        finally:
            watchdog.cancel()


def pause_asked_s(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for no pause."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(retry_after):
            return max(0, mktime_tz(date) - time.time())
    return 0


def _cut_off(connection: HTTPConnection) -> None:
    if open_socket := connection.sock:
        with suppress(OSError):
            open_socket.shutdown(socket.SHUT_RDWR)
