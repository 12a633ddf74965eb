"""Prepares a large network in its own process, which can be stopped and frees its memory."""

import gc
import pickle
import subprocess
import sys
from pathlib import Path

from tisem.jobs.networks import Prepared, prepared
from tisem.schemas import limits
from tisem.schemas.documents.decoding import UnreadableError, decode_json
from tisem.schemas.documents.faults import Fault, InvalidInputError

_CUT_IT_DOWN = "Cut it down with tisem import --bbox."


def prepared_apart(upload: Path, *, is_map: bool) -> tuple[Prepared, list[str]]:
    """With the notes of a map's import. Raises InvalidInputError."""
    command = [sys.executable, "-P", "-m", __name__, str(upload), *["map"] * is_map]
    try:
        run = subprocess.run(command, capture_output=True, timeout=limits.NETWORK_READ_S)
    except subprocess.TimeoutExpired:
        raise _refusal(f"The network takes too long to read. {_CUT_IT_DOWN}") from None
    if run.returncode:
        raise _refusal(f"The network could not be read, perhaps for lack of memory. {_CUT_IT_DOWN}")
    network, notes, faults, is_unreadable = pickle.loads(run.stdout)
    if faults:
        raise UnreadableError(faults[0].detail) if is_unreadable else InvalidInputError(faults)
    return network, notes


def _refusal(detail: str) -> InvalidInputError:
    return InvalidInputError([Fault("", detail)])


def _prepare(upload: Path, *, is_map: bool) -> tuple[Prepared, list[str]]:
    if not is_map:
        return prepared(decode_json(upload.read_bytes(), limits.NETWORK_BYTES)), []
    from tisem.network.importing.assembly import read_map
    from tisem.network.importing.notes import Notes
    from tisem.network.importing.records import ImportOptions, NetworkFileError

    try:
        document = read_map(upload, ImportOptions(), notes := Notes())
    except NetworkFileError as error:
        raise _refusal(error.cause) from None
    if (count := len(document["links"])) > limits.LINKS:
        raise _refusal(f"It has {count:,} links; the limit is {limits.LINKS:,}. {_CUT_IT_DOWN}")
    return prepared(document), notes.lines()


def main(upload: str, *flags: str) -> None:
    gc.disable()  # All that is made lives to the end.
    try:
        answer: object = *_prepare(Path(upload), is_map=bool(flags)), [], False
    except InvalidInputError as error:
        answer = None, [], error.faults, isinstance(error, UnreadableError)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
