"""Binary heaps, in a part of a table. The earliest is first."""

from tisem.shuttles.engine.arrays import Table
from tisem.shuttles.engine.compiler.marks import compiled


class Due:
    at_ms: int
    subject: int


@compiled
def sift(heap: Table[Due], first: int, size: int, place: int, at_ms: int, subject: int) -> None:
    """Put an entry at a place in the heap, or as far below that as it belongs."""
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            child += heap[first + child + 1].at_ms < heap[first + child].at_ms
        if at_ms <= heap[first + child].at_ms:
            break
        heap[first + place], place = heap[first + child], child
    heap[first + place].at_ms, heap[first + place].subject = at_ms, subject


@compiled
def make_heap(heap: Table[Due], size: int) -> None:
    for place in range(size // 2 - 1, -1, -1):
        sift(heap, 0, size, place, heap[place].at_ms, heap[place].subject)


@compiled
def drop_first(heap: Table[Due], size: int) -> int:
    """Returns the new size."""
    sift(heap, 0, size - 1, 0, heap[size - 1].at_ms, heap[size - 1].subject)
    return size - 1
