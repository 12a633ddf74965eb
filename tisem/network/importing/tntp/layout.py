"""The layout that TNTP's network, node and flow files share."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from tisem.network.importing.records import ImportOptions, NetworkFileError
from tisem.network.importing.text import NumberReader, read_text
from tisem.network.importing.units import Units


@dataclass(frozen=True, slots=True)
class Line:
    place: str
    cells: list[str]

    def text(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class TntpFile:
    """Rows start with a node's number. Whatever else comes before them is metadata or a heading."""

    def __init__(self, path: Path, options: ImportOptions, usual_width: int) -> None:
        self.name, self.remarks, data = path.name, list[str](), []
        for row, line in enumerate(re.split(r"\r\n|\r|\n", read_text(path, options.encoding)), 1):
            line = line.replace('"', "").strip()
            if re.match(r"\d+([.,]0{1,2})?\s", line):
                data.append((f"{path.name}, row {row}", line.partition("~")[0].rstrip("; \t")))
            elif data and line.strip(";, \t") and line[0] not in "~<":
                raise NetworkFileError(
                    f"{path.name}, row {row}", "Expected a row that starts with a node's number."
                )
            elif line.strip(";, \t"):
                self.remarks.append(line)
        if not data:
            raise NetworkFileError(
                path.name, "It has no rows of numbers separated by tabs or spaces."
            )
        self.headings = self._headings()
        commonest = Counter(len(_words(text)) for _, text in data).most_common(1)[0][0]
        width = max(len(self.headings) or usual_width, commonest)
        self.lines = [
            Line(place, self._with_text(text) or _cells(text, place, width, commonest))
            for place, text in data
        ]
        self.numbers = NumberReader(
            (cell for line in self.lines for cell in line.cells), options.decimal
        )

    def _headings(self) -> list[str]:
        last = self.remarks[-1].strip("~; \t") if self.remarks else "<"
        headings = (
            [] if last.startswith("<") else last.split("\t") if "\t" in last else last.split()
        )
        return [
            re.sub(r"\(.*|[^a-z]", "", heading.lower()) for heading in headings if heading.strip()
        ]

    def _with_text(self, text: str) -> list[str] | None:
        """A street's name or a list has spaces of its own, so only tabs part such a row's cells."""
        if not re.search(r"[^\W\d] |, ", text):
            return None
        tabbed = [cell.strip() for cell in text.split("\t")]
        return tabbed if len(tabbed) == len(self.headings) else None

    def column(self, heading: str) -> int | None:
        """The first after the two nodes whose heading matches a regular expression."""
        found = (n for n, name in enumerate(self.headings) if n > 1 and re.fullmatch(heading, name))
        return next(found, None)

    def stated(self, tag: str) -> int | None:
        """A tag's number, rounded up."""
        found = re.search(rf"<{tag}>\s*(\d{{1,15}}(\.\d+)?)", "\n".join(self.remarks), re.I)
        return math.ceil(float(found[1])) if found else None

    def unit_of(self, quantity: str, units: Units) -> str | None:
        """From a remark such as `Length (ft)` or `lengths are in miles`."""
        pattern = rf"{quantity}s?(?:[\s_:=(\[>]+(?:units?|is|are|in)\b)*[\s_:=(\[>]+([a-z]+)"
        words = re.findall(pattern, "\n".join(self.remarks).lower())
        return next(filter(None, map(units.named, words)), None)

    def number(self, line: Line, column: int | None, name: str) -> float | None:
        return self.numbers.number(line.text(column), line.place, name)


def _words(text: str) -> list[str]:
    return [word for word in text.split() if word != ":"]


def _cells(text: str, place: str, width: int, commonest: int) -> list[str]:
    """Two tabs in a row mark an empty cell, unless they only line the columns up."""
    words, tabbed = _words(text), [cell.strip() for cell in text.split("\t")]
    if len(words) >= width:
        return words
    if "" in tabbed and len(tabbed) <= width:
        return tabbed
    if words == tabbed or (len(words) == commonest and "" not in tabbed):
        return words
    raise NetworkFileError(
        place, f"It has {len(words)} of {width} cells, and does not show which are missing."
    )
