"""Typed tables over NumPy's structured arrays, which Python and Numba both read by field name."""

from functools import cache
from typing import Annotated, Any, NewType, Protocol, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import ArrayLike, NDArray

Row = TypeVar("Row")

# The compiler reads the type of an item, and the number of dimensions.
Ints = Annotated[NDArray[np.int64], np.int64, 1]
Floats = Annotated[NDArray[np.float64], np.float64, 1]
IntMatrix = Annotated[NDArray[np.int64], np.int64, 2]
IntCube = Annotated[NDArray[np.int64], np.int64, 3]

# An index of 32 bits, for the largest tables, which are only as fast as the memory is.
Index = NewType("Index", int)

NONE = -1  # in place of an index


class Table(Protocol[Row]):
    """Rows of one record type, read as `table[n].field`. A row is a view, and not a copy."""

    def __getitem__(self, index: int, /) -> Row: ...

    def __setitem__(self, index: int, row: Row, /) -> None: ...

    def __len__(self) -> int: ...


@cache
def dtype_of(row: type) -> np.dtype[Any]:
    """Return the NumPy record that has the annotated fields of a class."""
    kinds = {int: np.int64, Index: np.int32, float: np.float64, bool: np.bool_}
    fields = [(name, kinds[kind]) for name, kind in get_type_hints(row).items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def table(row: type[Row], length: int, /, **values: ArrayLike) -> Any:
    """Make a table of so many rows. A column that is not given holds zeros."""
    made = np.zeros(length, dtype_of(cast(type, row)))
    for name, column in values.items():
        made[name] = column
    return made


def columns(rows: Table[Any]) -> Any:
    """Return the same table, for reading and writing by column: `columns(trips).hold_ms`."""
    return np.asarray(rows).view(np.recarray)


def offsets(counts: ArrayLike) -> Ints:
    """Return where each of some blocks of rows begins, and then where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
