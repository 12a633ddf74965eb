"""The only module that imports Numba."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
from numba.core import caching
from numba.extending import register_jitable

from tisem.shuttles.engine.arrays import Table, table
from tisem.shuttles.engine.marks import MARKED

# With no allocation there is no need to count references, which would cost more than the work.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

for _function, _is_inlined in MARKED.items():
    register_jitable(forceinline=_is_inlined, **_OPTIONS)(_function)


def compile_for_its_annotations(function: Callable[..., Any], folder: Path | None) -> Any:
    """For that one signature, so that no call can compile. It is kept in the folder, if any."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(numba.typeof(_example(hints[name])) for name in hints if name != "return")
    entry: Any = numba.njit(**_OPTIONS)(function)
    if folder:
        entry._cache = _cache_in(folder)(function)
    entry.compile(signature)
    entry.disable_compile()
    return entry


def _example(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        return get_args(hint)[1]
    if get_origin(hint) is Table:
        return table(get_args(hint)[0], 0)
    if issubclass(hint, tuple):
        return hint(*map(_example, get_type_hints(hint, include_extras=True).values()))
    return hint()


def _cache_in(folder: Path) -> Any:
    """Numba's own cache refuses a folder that it cannot write, even if that has all it needs."""

    class Locator(caching.InTreeCacheLocator):
        def get_cache_path(self) -> str:
            return str(folder)

        def ensure_cache_path(self) -> None:
            """It exists."""

    class Storage(caching.CompileResultCacheImpl):
        _locator_classes = (Locator,)

    class Cache(caching.FunctionCache):
        _impl_class = Storage

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            """The folder's name stands for the source. The code is for one kind of processor."""
            return codegen.magic_tuple()

        def save_overload(self, signature: Any, result: Any) -> None:
            if os.access(folder, os.W_OK):
                super().save_overload(signature, result)

    return Cache
