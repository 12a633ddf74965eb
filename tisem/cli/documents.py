"""Build a request from files and flags."""

import json
from collections.abc import Sequence
from typing import IO, Any

import click

from tisem.schemas import limits
from tisem.schemas.documents.decoding import decode_json
from tisem.schemas.documents.editing import PointerError, with_value
from tisem.schemas.documents.faults import InvalidInputError

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_READ_IT = "It is a table. Make a scenario of it first, with tisem read."


def read(file: IO[bytes]) -> Any:
    try:
        return decode_json(file.read(), limits.NETWORK_BYTES)
    except InvalidInputError as error:
        detail = str(error).removeprefix("(document): ")
        name = str(getattr(file, "name", "-"))
        detail = _READ_IT if name.lower().endswith(_TABLE_SUFFIXES) else detail
        raise click.ClickException(f"{name}: {detail}") from None


def typed(text: str) -> str:
    """An argument's letters. In an ASCII locale, Python leaves their UTF-8 undecoded."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def pair(text: str) -> tuple[str, str]:
    name, equals, value = typed(text).partition("=")
    if not equals:
        raise click.UsageError(f"Expected NAME=VALUE, not {text!r}.")
    return name, value


def _value(text: str) -> Any:
    """JSON where it is JSON, and otherwise text."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def axis(text: str) -> dict[str, Any]:
    path, listed = pair(text)
    values = _value(f"[{listed}]")
    return {
        "path": path,
        "values": values if isinstance(values, list) else list(map(_value, listed.split(","))),
    }


def edited(document: Any, edits: Sequence[str], under: str = "") -> Any:
    for pointer, text in map(pair, edits):
        try:
            document = with_value(
                document, under + pointer if pointer.startswith("/") else "", _value(text)
            )
        except PointerError as error:
            raise click.UsageError(f"--set {pointer}: {error}") from None
    return document


def request(file: IO[bytes], edits: Sequence[str], from_flags: Sequence[dict[str, Any]]) -> Any:
    """A bare scenario is wrapped. Flags add to what the file has."""
    document = read(file)
    if not isinstance(document, dict):
        return document
    if "vehicle_types" in document:
        document = {"scenario": document}
    for name, value in (member for fields in from_flags for member in fields.items()):
        both_objects = isinstance(value, dict) and isinstance(document.get(name), dict)
        document[name] = document[name] | value if both_objects else value
    return edited(document, edits, under="/scenario")
