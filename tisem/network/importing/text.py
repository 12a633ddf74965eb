"""Bytes to text and text to numbers, as spreadsheets the world over save them."""

import json
import math
import re
from collections.abc import Iterable
from pathlib import Path

from tisem.network.importing.notes import Notes
from tisem.network.importing.records import NetworkFileError
from tisem.schemas import limits

_NOTHING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_TRUE = {"true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero"}
_FALSE = {"false", "f", "no", "n", "0", "falsch", "faux", "falso"}
_UNDECODED = re.compile("[\ud800-\udfff]")
_SAVED_AS_FLOAT = re.compile(r"(-?\d+)[.,]0{1,2}")
_GROUP_MARKS = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_QUANTITY = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*(\D*)")
_COULD_BE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def read_text(path: Path, encoding: str | None) -> str:
    """Bytes of an unknown code page are kept as surrogates: they matter only in an id."""
    raw = path.read_bytes()
    detected = json.detect_encoding(raw)  # It reads a byte-order mark, or UTF-16's zero bytes.
    try:
        if detected == "utf-8" and not encoding:
            text = raw.decode("utf-8", "surrogateescape")
        else:
            text = raw.decode(encoding if encoding and detected == "utf-8" else detected)
    except LookupError:
        raise NetworkFileError("--encoding", f"There is no encoding called {encoding!r}.") from None
    except UnicodeError as error:
        raise NetworkFileError(path.name, f"It cannot be decoded: {error}.") from None
    return text.lstrip("\ufeff").rstrip("\x1a")


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOTHING


def truth(cell: str) -> bool | None:
    word = whole_id(cell).lower()
    return True if word in _TRUE else False if word in _FALSE else None


def several(cell: str) -> list[str]:
    """The members of a list such as ['2', '3'], 60|80 or 50;30. Any other cell is one member."""
    if cell.startswith(("[", "{")) and cell.endswith(("]", "}")):
        return [member.strip(" '\"") for member in re.split("[,;|]", cell[1:-1])]
    return [member.strip() for member in re.split("[;|]", cell)]


def whole_id(cell: str) -> str:
    """A column of whole numbers often comes back from a spreadsheet as 12.0."""
    found = _SAVED_AS_FLOAT.fullmatch(cell)
    return found[1] if found else cell


def identifier(cell: str, place: str, noun: str) -> str:
    if not cell:
        raise NetworkFileError(place, f"A {noun} id is empty.")
    if _UNDECODED.search(cell):
        raise NetworkFileError(
            place, "An id is not UTF-8. Name its code page, as in --encoding cp1252."
        )
    return whole_id(cell)


def street_name(cell: str, notes: Notes) -> str:
    """A wrong letter in a name misleads nobody, so here a code page may be guessed."""
    if is_blank(cell):
        return ""
    if _UNDECODED.search(cell):
        notes.add("Some names are not UTF-8, and are read as cp1252 (see --encoding).")
        cell = cell.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    if cell.startswith(("['", '["')):
        cell = " / ".join(several(cell))
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", cell).split())[: limits.TEXT_CHARACTERS]


class NumberReader:
    """Reads one file's numbers. Whether 1,234 has a fraction is told from the file's others."""

    def __init__(self, cells: Iterable[str], decimal: str | None, *, usual_mark: str = ".") -> None:
        self._usual_mark = usual_mark
        if decimal:
            self._mark: str | None = "," if decimal == "comma" else "."
        else:
            marks = set(map(_evident_mark, set(cells))) - {None}
            self._mark = marks.pop() if len(marks) == 1 else None

    def quantity(self, cell: str, place: str, name: str) -> tuple[float | None, str]:
        """The number, or None for an empty cell, and the unit written after it."""
        if cell.isdecimal():
            return float(cell), ""
        if is_blank(cell):
            return None, ""
        if cell.lower().lstrip("+") in ("inf", "infinity"):
            return math.inf, ""
        digits, unit = _split(cell)
        mark = self._mark or _evident_mark(digits) or self._usual_mark
        group = "," if mark == "." else "."
        if group in digits and not self._mark and _COULD_BE_GROUPED.fullmatch(digits):
            raise NetworkFileError(
                place,
                f"{name} {cell!r} could be a fraction or thousands. Pass --decimal point or comma.",
            )
        try:
            if group in digits and not re.fullmatch(
                rf"[+-]?\d{{1,3}}(\{group}\d{{2,3}})*\{group}\d{{3}}(\{mark}\d*)?", digits
            ):
                raise ValueError
            return float(digits.replace(group, "").replace(mark, ".")), unit
        except ValueError:
            raise NetworkFileError(place, f"{name} is not a number: {cell!r}.") from None

    def number(self, cell: str, place: str, name: str) -> float | None:
        value, unit = self.quantity(cell, place, name)
        if unit:
            raise NetworkFileError(place, f"{name} is not a number: {cell!r}.")
        return value


def _split(cell: str) -> tuple[str, str]:
    found = _QUANTITY.fullmatch(_GROUP_MARKS.sub("", cell).replace("−", "-"))
    return (found[1], found[2]) if found else ("", "")


def _evident_mark(cell: str) -> str | None:
    digits = _split(cell)[0]
    marks = re.findall("[.,]", digits)
    if not marks or _COULD_BE_GROUPED.fullmatch(digits):
        return None
    if marks.count(marks[-1]) > 1:
        return "," if marks[-1] == "." else "."
    return marks[-1]
