"""What passes between a slot and its solver host, beside the files in their workspace."""

from enum import IntEnum

# From the slot, one byte each. The end of the pipe means that the worker has died.
SOLVE, WRAP_UP, KILL = b"s", b"w", b"x"
# From the host, once, when it has imported everything.
WARM = b"r"


class Ending(IntEnum):
    """From the host, one byte for each solve."""

    ANSWERED = 0
    INVALID_INPUT = 10
    OUT_OF_MEMORY = 11
    SOLVER_FAILED = 12
    INTERNAL_ERROR = 13
    DIED = 14
    NEEDS_ENGINE = 15  # The shuttle engine is not compiled yet.
