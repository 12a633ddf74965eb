"""What is wrong with a document, and where."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Annotated, Any

from marshmallow.exceptions import SCHEMA

from tisem.schemas import limits

# Comparing a name with every link of a city would turn a refusal into a long wait.
_MOST_NAMES_COMPARED = 100


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a request."""

    pointer: Annotated[str, "RFC 6901 JSON Pointer into the request."]
    detail: str


class InvalidInputError(ValueError):
    """The input cannot be used. `faults` says why, each with its place."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, limits.REPORTED_FAULTS))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(
            f"{fault.pointer or '(document)'}: {fault.detail}" for fault in self.faults
        )

    def under(self, prefix: str) -> "InvalidInputError":
        """The same faults, for a document that is nested at `prefix`."""
        return InvalidInputError(Fault(prefix + f.pointer, f.detail) for f in self.faults)


def refuse_any(faults: Iterable[Fault]) -> None:
    """Raise InvalidInputError unless there are no faults."""
    error = InvalidInputError(faults)
    if error.faults:
        raise error


def pointer(*steps: str | int) -> str:
    """The JSON Pointer made of these keys and indices."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps)


def from_marshmallow(messages: Any, at: str = "") -> Iterator[Fault]:
    """Flatten Marshmallow's tree of messages."""
    if isinstance(messages, dict):
        for key, nested in messages.items():
            yield from from_marshmallow(nested, at if key == SCHEMA else at + pointer(key))
    elif isinstance(messages, list):
        for nested in messages:
            yield from from_marshmallow(nested, at)
    else:
        yield Fault(at, str(messages))


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is unknown, and suggest the nearest known one."""
    name = name[: limits.TEXT_CHARACTERS]
    candidates = {text.lower(): text for text in islice(known, _MOST_NAMES_COMPARED + 1)}
    nearest = []
    if len(candidates) <= _MOST_NAMES_COMPARED:
        nearest = get_close_matches(name.lower(), candidates, n=1)
    hint = f" Did you mean {candidates[nearest[0]]!r}?" if nearest else ""
    return f"Unknown {what} {name!r}.{hint}"


def unknown_keys(
    at: str, what: str, by_id: Mapping[str, Any] | None, known: Collection[str]
) -> Iterator[Fault]:
    for key in by_id or ():
        if known and key not in known:
            yield Fault(at + pointer(key), unknown(what, key, known))
