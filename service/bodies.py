"""Request bodies. A large one takes ten times its size in memory, so few are read at once."""

from collections.abc import Iterator
from contextlib import contextmanager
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
    # A form cannot send this type, so a page on another origin cannot post without asking first.
    if not request.is_json:
        raise RefusalError(415, "Send the header Content-Type: application/json.")
    start = _read(_LARGE_BYTES)
    if len(start) < _LARGE_BYTES:
        yield decode_json(start)
        return
    with _allowance.taken(request.content_length or limits.BODY_BYTES):
        yield decode_json(_whole(start))


@contextmanager
def map_file_body() -> Iterator[bytes]:
    """However small, it counts as the largest body: a map grows tenfold as it is read."""
    with _allowance.taken(limits.BODY_BYTES):
        yield _whole(b"")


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
