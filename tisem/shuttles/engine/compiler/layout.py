"""How arrays, and named tuples of them, are handed to compiled code.

Each is described by a block of 64-bit words, and a function gets one pointer to that block. An
array's words are its address and its lengths. A tuple's are those of its fields, in order.

Numba's own convention copies seven words for every array at every call. With some seventy arrays,
that copying was most of what it had to compile.
"""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np

from tisem.shuttles.engine.tables.arrays import Table, dtype_of


@dataclass(frozen=True)
class NumberLayout:
    kind: type  # int, float or bool
    word_count: int = 1

    def write(self, value: Any, words: list[int]) -> None:
        if self.kind is float:
            words.extend(struct.unpack("q", struct.pack("d", value)))
        else:
            words.append(int(value))


@dataclass(frozen=True)
class ArrayLayout:
    dtype: np.dtype[Any]
    dimensions: int

    @property
    def word_count(self) -> int:
        return 1 + self.dimensions

    def write(self, value: Any, words: list[int]) -> None:
        """Add an array's words. Raise TypeError if compiled code would misread its memory."""
        if value.dtype != self.dtype or value.ndim != self.dimensions or not value.flags.carray:
            raise TypeError(
                f"The engine needs a writable, contiguous array of {self.dtype} in "
                f"{self.dimensions} dimensions. It was given {value.dtype} of shape {value.shape}."
            )
        words.append(value.ctypes.data)
        words.extend(value.shape)


@dataclass(frozen=True)
class TupleLayout:
    name: str
    fields: tuple[tuple[str, "Layout"], ...]

    @property
    def word_count(self) -> int:
        return sum(layout.word_count for _, layout in self.fields)

    def locate(self, field: str) -> tuple[int, "Layout"]:
        """Return the position of a field's first word, and the field's layout."""
        position = 0
        for name, layout in self.fields:
            if name == field:
                return position, layout
            position += layout.word_count
        raise AttributeError(f"{self.name} has no field {field!r}.")

    def write(self, value: Any, words: list[int]) -> None:
        for (_, layout), member in zip(self.fields, value, strict=True):
            layout.write(member, words)


Layout = NumberLayout | ArrayLayout | TupleLayout


def layout_of(annotation: Any) -> Layout:
    """Return the layout of a number, an array, a table, or a named tuple of those."""
    if get_origin(annotation) is Annotated:
        _, item, dimensions = get_args(annotation)
        return ArrayLayout(np.dtype(item), dimensions)
    if get_origin(annotation) is Table:
        return ArrayLayout(dtype_of(get_args(annotation)[0]), 1)
    if annotation in (int, float, bool):
        return NumberLayout(annotation)
    return _tuple_layout(annotation)


@cache
def _tuple_layout(named_tuple: type) -> TupleLayout:
    annotations = get_type_hints(named_tuple, include_extras=True)
    fields = tuple((name, layout_of(each)) for name, each in annotations.items())
    return TupleLayout(f"{named_tuple.__module__}.{named_tuple.__name__}", fields)


def annotations_of(function: Callable[..., Any]) -> tuple[list[Any], Any]:
    """Return the annotations of a function's arguments, and that of its result."""
    annotations = get_type_hints(function, include_extras=True)
    result = annotations.pop("return")
    return list(annotations.values()), result
