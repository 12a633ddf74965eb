"""Put labels on a drawing so that none covers another. Points are complex: x + y·j, in pixels."""

import unicodedata
from dataclasses import dataclass
from itertools import product

_HEIGHT_PX = 16
_CHARACTER_PX = 7.2
_MOST_CHARACTERS = 36
_REACHES = (1, 2)
_DIRECTIONS = (1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)


@dataclass(frozen=True)
class Label:
    text: str
    centre: complex
    style: str


def shortened(text: str, most: int = _MOST_CHARACTERS) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def text_width_px(text: str) -> float:
    columns = sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in shortened(text))
    return columns * _CHARACTER_PX


class Labels:
    def __init__(self, size: complex) -> None:
        self.placed: list[Label] = []
        self._size, self._taken = size, list[tuple[complex, complex]]()

    def keep_clear(self, centre: complex, radius_px: float) -> None:
        self._taken.append((centre, complex(radius_px, radius_px)))

    def add(self, text: str, at: complex, style: str, gap_px: float, towards: complex = 0) -> None:
        """Beside `at`, as nearly `towards` a direction as there is room, or else left out."""
        text = shortened(text)
        half = complex(text_width_px(text) / 2 + 2, _HEIGHT_PX / 2)
        ways = sorted(_DIRECTIONS, key=lambda way: -(way * towards.conjugate()).real / abs(way))
        for reach, way in product(_REACHES, ways):
            gap = reach * gap_px / abs(way)
            centre = at + complex(way.real * (half.real + gap), way.imag * (half.imag + gap))
            if self._is_free(centre, half):
                self._taken.append((centre, half))
                self.placed.append(Label(text, centre, style))
                return

    def _is_free(self, centre: complex, half: complex) -> bool:
        inside = (
            half.real <= centre.real <= self._size.real - half.real
            and half.imag <= centre.imag <= self._size.imag - half.imag
        )
        return inside and all(
            abs((centre - other).real) >= (half + extent).real
            or abs((centre - other).imag) >= (half + extent).imag
            for other, extent in self._taken
        )
