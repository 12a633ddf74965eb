"""Process-wide settings for our own processes. A library call leaves them alone."""

import gc
import os


def tune_for_solving() -> None:
    """Call it before NumPy is imported."""
    # Our arrays are small: threads only cost start-up time and take cores from other solves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_seldom()


def collect_garbage_seldom() -> None:
    """A large request or model is millions of small objects, and each collection visits them."""
    gc.set_threshold(200_000, 5, 5)
