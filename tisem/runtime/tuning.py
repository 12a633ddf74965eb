"""Process-wide settings for a process that exists to solve. A library call leaves them alone."""

import gc
import os


def tune_for_solving() -> None:
    """Call it before NumPy is imported."""
    # Our arrays are small: threads only cost start-up time and take cores from other solves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A model is millions of small objects that live to the end, and each collection visits them.
    gc.set_threshold(200_000, 5, 5)
