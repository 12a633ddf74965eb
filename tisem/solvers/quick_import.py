"""Importing Pyomo without the half second that it spends on parts of SciPy that nothing uses."""

import sys


def import_pyomo() -> None:
    """Call it before SciPy is imported, and only in a process of our own.

    Pyomo watches for that import, and adds `scipy.stats`. Unwatched, it loads what it needs itself.
    """
    import numpy  # noqa: F401  Pyomo must learn of its numeric types.
    from pyomo.common.dependencies import DeferredImportCallbackFinder as Watcher

    sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, Watcher)]
