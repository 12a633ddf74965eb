"""Binary heaps, each in a part of a table, with the earliest entry first."""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import Table


class Due:
    """A vehicle's turn, or the time at which a bay is free."""

    at_ms: int
    vehicle: int


@compiled
def _sift(heap: Table[Due], first: int, size: int, place: int, at_ms: int, vehicle: int) -> None:
    """Put an entry at a place in the heap, or as far below that as it belongs."""
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            child += heap[first + child + 1].at_ms < heap[first + child].at_ms
        if at_ms <= heap[first + child].at_ms:
            break
        heap[first + place] = heap[first + child]
        place = child
    heap[first + place].at_ms = at_ms
    heap[first + place].vehicle = vehicle


@compiled
def make_heap(heap: Table[Due], size: int) -> None:
    for place in range(size // 2 - 1, -1, -1):
        _sift(heap, 0, size, place, heap[place].at_ms, heap[place].vehicle)


@compiled
def put_off_first(heap: Table[Due], first: int, end: int, until_ms: int) -> None:
    """Give a later time to the earliest entry of the heap that is in these rows."""
    _sift(heap, first, end - first, 0, until_ms, heap[first].vehicle)


@compiled
def drop_first(heap: Table[Due], size: int) -> int:
    """Remove the earliest entry, and return the new size."""
    last = heap[size - 1]
    _sift(heap, 0, size - 1, 0, last.at_ms, last.vehicle)
    return size - 1
