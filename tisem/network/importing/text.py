"""Bytes to text and text to numbers, as spreadsheets the world over save them."""

import json
import math
import re
from collections.abc import Iterable
from pathlib import Path

from tisem.network.importing.records import NetworkFileError

_NOTHING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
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


def identifier(cell: str, place: str) -> str:
    if re.search("[\ud800-\udfff]", cell):
        raise NetworkFileError(
            place, "An id is not UTF-8. Name its code page, as in --encoding cp1252."
        )
    return cell


def node_id(cell: str, place: str) -> str:
    """A column of whole numbers often comes back from a spreadsheet as 12.0."""
    if not cell:
        raise NetworkFileError(place, "A node id is empty.")
    return identifier(re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell), place)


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
        if cell.lower() in _NOTHING:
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
