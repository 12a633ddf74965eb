"""The one place where bytes become a JSON document, for the API and the command line alike."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer, refuse_any

_LONGEST_WHOLE_NUMBER_DIGITS = 100


class UnreadableError(InvalidInputError):
    """The bytes are not JSON that can be read at all."""

    def __init__(self, detail: str) -> None:
        super().__init__([Fault("", detail)])


class _ObjectWithRepeats(dict[str, Any]):
    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated_keys = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]


def decode_json(raw: bytes, most_bytes: int = limits.BODY_BYTES) -> Any:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(raw) > most_bytes:
        raise UnreadableError(f"The document is larger than the limit of {most_bytes} bytes.")
    text = _decode_text(raw)
    if not text.strip():
        raise UnreadableError("The document is empty.")
    with_repeats: list[_ObjectWithRepeats] = []

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) == len(pairs):
            return members
        with_repeats.append(_ObjectWithRepeats(pairs))
        return with_repeats[-1]

    try:
        document = json.loads(text, object_pairs_hook=as_object, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "it is cut off" if cut_off else error.msg.removesuffix(" at")
        raise UnreadableError(
            f"Not valid JSON: {cause} at line {error.lineno}, column {error.colno}."
        ) from None
    except RecursionError:
        raise _too_deep() from None
    _check_depth(document)
    if with_repeats:
        refuse_any(_repeated_keys(document, ()))
    return document


def _decode_text(raw: bytes) -> str:
    try:
        return raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        raise UnreadableError(
            f"Byte {error.start} is not valid {error.encoding.upper()}. Save the document as UTF-8."
        ) from None


def _whole_number(digits: str) -> float:
    # Python refuses to parse a very long integer. As a float it reaches its field's range check.
    return int(digits) if len(digits) <= _LONGEST_WHOLE_NUMBER_DIGITS else float(digits)


def _too_deep() -> UnreadableError:
    return UnreadableError(f"Nesting is deeper than the limit of {limits.NESTING_DEPTH} levels.")


def _check_depth(document: Any) -> None:
    level: list[Any] = [[document]]
    for _ in range(limits.NESTING_DEPTH + 1):
        level = [
            member.values() if isinstance(member, dict) else member
            for members in level
            for member in members
            if type(member) in (dict, list, _ObjectWithRepeats)
        ]
    if level:
        raise _too_deep()


def _repeated_keys(value: Any, steps: tuple[str | int, ...]) -> Iterator[Fault]:
    if isinstance(value, _ObjectWithRepeats):
        for key in value.repeated_keys:
            yield Fault(pointer(*steps, key), f"The key {key!r} is repeated in its object.")
    if isinstance(value, dict | list):
        for step, member in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(member, dict | list):
                yield from _repeated_keys(member, (*steps, step))
