"""One cell, as the value of a field. Each reader raises CellError with the cause."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any

from tisem.schemas.documents.fields import Flag, Items, Number, Range
from tisem.sheets.columns import MOMENTS
from tisem.sheets.grids import Uncalculated

_NOTHING = {"-", "–", "—", "n/a", "na"}
_TRUE = {"true", "yes", "y", "x", "1", "wahr", "ja", "vrai", "oui", "verdadero"}
_FALSE = {"false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso"}
_ERROR = re.compile(r"#([A-Z/0]{3,}[!?]|N/A|NV|#+)|Err:\d+")
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d{1,3})?", re.I | re.A)
_GROUP_GAP = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?", re.I)
_BETWEEN_ENDS = re.compile(r"\s+(?:to|bis|à|a)\s+|\s*(?:–|—|\.\.)\s*|(?<=\d)\s*-\s*(?=\d)", re.I)
_UNITS_H = {
    "h": 1,
    "hr": 1,
    "hour": 1,
    "hours": 1,
    "min": 1 / 60,
    "mins": 1 / 60,
    "minutes": 1 / 60,
}
_LONGEST = 2_000
_DIGITS = 10  # Beyond them, spreadsheets differ.


class CellError(ValueError):
    """The message has the cause."""


def is_blank(cell: Any) -> bool:
    return cell is None or (type(cell) is str and cell.lower() in _NOTHING)


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Where the numbers among them leave no doubt."""
    texts = {cell for cell in cells if type(cell) is str and not cell.isdecimal()}
    parts = (part for text in texts for part in _BETWEEN_ENDS.split(text[:_LONGEST]))
    marks = {_evident_mark(part) for part in parts if _NUMBER.fullmatch(part)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _evident_mark(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if not marks or _COULD_BE_THOUSANDS.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


def text_of(cell: Any) -> str:
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        raise CellError(
            f"The spreadsheet has made a date or a time of it: {cell}. Store it as text."
        )
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


class CellReader:
    def __init__(self, mark: str | None, start_h: float | None) -> None:
        """`mark` is the table's decimal mark, and `start_h` the time of day of hour 0."""
        self._mark, self._start_h = mark, start_h

    def read(self, cell: Any, name: str, field: Any, *, in_minutes: bool = False) -> Any:
        if isinstance(cell, Uncalculated):
            raise CellError("Its formula has no value. Open the workbook, and save it again.")
        if type(cell) is str and (len(cell) > _LONGEST or _ERROR.fullmatch(cell)):
            raise CellError(f"It holds an error, or is far too long: {cell[:20]}.")
        if isinstance(field, Flag):
            return _truth(cell)
        if name == "arrivals":
            return [self._point(part) for part in re.split(r";|,\s+", text_of(cell))]
        if isinstance(field, Items):
            parts = re.split(
                r"[;|→>\n]" if re.search("[;|→>\n]", text_of(cell)) else ",", text_of(cell)
            )
            return [part.strip() for part in parts if part.strip()]
        if isinstance(field, Range):
            ends = _BETWEEN_ENDS.split(cell.strip("[]")) if type(cell) is str else [cell]
            figures = [self._figure(end, name, field.end, in_minutes) for end in ends]
            return figures if figures[1:] else figures[0]
        return (
            self._figure(cell, name, field, in_minutes)
            if isinstance(field, Number)
            else text_of(cell)
        )

    def _point(self, text: str) -> list[float]:
        if not (found := re.fullmatch(r"\s*(.+%)\s*by\s+(.+)", text)):
            raise CellError("Write it as in 0% by 0, 60% by 0.5, 100% by 1.")
        return [
            self._figure(found[2], "ready_h", Number(0, 1000), False),
            self._number(found[1], Number(0, 1)),
        ]

    def _figure(self, cell: Any, name: str, field: Number, in_minutes: bool) -> float:
        is_time = name.endswith("_h") and not name.endswith("_per_h")
        figure = (
            self._hours(cell, name, field, in_minutes) if is_time else self._number(cell, field)
        )
        return int(figure) if abs(figure) < 1e15 and figure % 1 == 0 else round(figure, _DIGITS)

    def _hours(self, cell: Any, name: str, field: Number, in_minutes: bool) -> float:
        if (on_clock_h := _on_the_clock(cell)) is None:
            unit_h = 1 / 60 if in_minutes else 1
            if type(cell) is str and (found := re.fullmatch(r"(.*\d) *([a-z]+)", cell.lower())):
                cell, unit_h = (
                    (found[1], _UNITS_H[found[2]]) if found[2] in _UNITS_H else (cell, unit_h)
                )
            return self._number(cell, field) * unit_h
        if name in MOMENTS and self._start_h is None:
            raise CellError(
                f"{cell} is a time of day. Say when the night starts, with --start-time."
            )
        if name in MOMENTS:
            after_h = (on_clock_h - (self._start_h or 0)) % 24
            if after_h > 22:
                raise CellError(f"{cell} is before the start. Let the night start earlier.")
            return after_h
        if in_minutes and on_clock_h >= 1:
            raise CellError(f"{cell} could be hours or minutes. Write the minutes as a number.")
        return on_clock_h

    def _number(self, cell: Any, field: Number) -> float:
        if isinstance(cell, dt.date):
            raise CellError(
                f"It is the date {cell:%d %B}. If it is an interval, write it as 10 to 12."
            )
        figure = cell if type(cell) in (int, float) else self._written(text_of(cell), field)
        if not abs(figure) < 1e100:
            raise CellError("It is too large.")
        if field.counts and figure % 1 and figure < 1000 and round(figure, 3) == figure:
            raise CellError(f"{cell} is no count. If {1000 * figure:.0f} is meant, write that.")
        return float(figure)

    def _written(self, text: str, field: Number) -> float:
        digits = _GROUP_GAP.sub("", text).replace("−", "-").strip("€$£¥%° \u00a0\u202f")
        if text.startswith("="):
            raise CellError("It is a formula, which a CSV file cannot work out. Save its value.")
        if not _NUMBER.fullmatch(digits):
            raise CellError(f"Expected a number, not {text[:40]!r}.")
        mark = _evident_mark(digits) or self._doubtful_mark(digits, field)
        group = ".,".replace(mark, "")
        if group in digits and not re.fullmatch(
            rf"[+-]?\d{{1,3}}(\{group}\d{{3}})+(\{mark}\d*)?", digits
        ):
            raise CellError(
                f"Expected one number, not {text[:40]!r}. Write an interval as 18 to 20."
            )
        return float(digits.replace(group, "").replace(mark, ".")) / (100 if "%" in text else 1)

    def _doubtful_mark(self, digits: str, field: Number) -> str:
        """Of one such as 1.400."""
        if not _COULD_BE_THOUSANDS.fullmatch(digits):
            return "."
        mark, thousands = digits[-4], re.sub("[.,]", "", digits)
        if abs(int(thousands)) > field.most:
            return mark
        if field.counts or not self._mark:
            raise CellError(
                f"{digits} could be thousands or a fraction. If {thousands} is meant, write that."
            )
        return self._mark


def _truth(cell: Any) -> bool:
    if (word := text_of(cell).lower()) not in _TRUE | _FALSE:
        raise CellError(f"Expected yes or no, not {word[:40]!r}.")
    return word in _TRUE


def _on_the_clock(cell: Any) -> float | None:
    """In hours, if it is written as a time."""
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds()) / 3600
    if isinstance(cell, dt.datetime) and cell.time() != dt.time():
        cell = cell.time()
    if isinstance(cell, dt.time):
        return cell.hour + cell.minute / 60 + round(cell.second + cell.microsecond / 1e6) / 3600
    if not (found := type(cell) is str and _CLOCK.fullmatch(cell)):
        return None
    hours, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in found.groups()[:3]
    )
    hours = hours % 12 + 12 * (found[4].lower() == "p") if found[4] else hours
    return hours + minutes / 60 + seconds / 3600


def time_of_day_h(text: str) -> float:
    """Of 22:30, or of a moment with its date."""
    if (
        hours := _on_the_clock(re.sub(r"^\d{4}-\d\d-\d\d[Tt ]|([Zz]|[+-]\d\d:\d\d)$", "", text))
    ) is None:
        raise CellError("Expected a time such as 22:30, or 2026-05-30T22:30:00+02:00.")
    return hours
