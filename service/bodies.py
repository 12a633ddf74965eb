"""Request bodies. A large one takes ten times its size in memory, so few are read at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any

from flask import request

from tisem.schemas import limits
from tisem.schemas.documents.decoding import decode_json
from tisem.service.problems import RefusalError

MAP_FILE_TYPE = "application/octet-stream"

_LARGE_BYTES = 2**20
_MOST_LARGE_BYTES_AT_ONCE = 48 * 2**20  # in each process


class _Allowance:
    def __init__(self) -> None:
        self._lock, self._left_bytes = Lock(), _MOST_LARGE_BYTES_AT_ONCE

    @contextmanager
    def taken(self, size_bytes: int) -> Iterator[None]:
        with self._lock:
            if fits := size_bytes <= self._left_bytes:
                self._left_bytes -= size_bytes
        if not fits:
            # A client that is still sending would see a broken connection, and not this reply.
            while request.stream.read(_LARGE_BYTES):
                pass
            raise RefusalError(429, "Other large requests are being read. Send this one again.")
        try:
            yield
        finally:
            with self._lock:
                self._left_bytes += size_bytes


_allowance = _Allowance()


@contextmanager
def json_body() -> Iterator[Any]:
    """The request's document. It counts against the allowance until the block ends."""
    _require_json()
    start = _read(_LARGE_BYTES)
    if len(start) < _LARGE_BYTES:
        yield decode_json(start)
        return
    with _allowance.taken(request.content_length or limits.BODY_BYTES):
        yield decode_json(_whole(start))


def is_large() -> bool:
    return (request.content_length or _LARGE_BYTES) >= _LARGE_BYTES


@contextmanager
def body_on_disk(*, is_json: bool) -> Iterator[Path]:
    """A network. However small, it counts as the largest body, as it grows tenfold when read."""
    if is_json:
        _require_json()
    refusal = RefusalError(
        413,
        f"The network is larger than the limit of {limits.NETWORK_BYTES:,} bytes. "
        "Cut it down with tisem import --bbox.",
    )
    if (request.content_length or 0) > limits.NETWORK_BYTES:
        raise refusal
    request.max_content_length = limits.NETWORK_BYTES + 1
    with _allowance.taken(limits.BODY_BYTES), TemporaryDirectory(prefix="tisem-map-") as folder:
        with (upload := Path(folder, "upload")).open("wb") as file:
            while file.tell() <= limits.NETWORK_BYTES and (
                part := request.stream.read(_LARGE_BYTES)
            ):
                file.write(part)
        if upload.stat().st_size > limits.NETWORK_BYTES:
            raise refusal
        yield upload


def _require_json() -> None:
    # A form cannot send this type, so a page on another origin cannot post without asking first.
    if not request.is_json:
        raise RefusalError(415, "Send the header Content-Type: application/json.")


def _read(size_bytes: int) -> bytes:
    content = b""
    while len(content) < size_bytes and (part := request.stream.read(size_bytes - len(content))):
        content += part
    return content


def _whole(start: bytes) -> bytes:
    raw = start + request.stream.read()
    if len(raw) > limits.BODY_BYTES:  # A chunked body has no length to refuse it by.
        raise RefusalError(
            413, f"The body is larger than the limit of {limits.BODY_BYTES:,} bytes."
        )
    return raw
