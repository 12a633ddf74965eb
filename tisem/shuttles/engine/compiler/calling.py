"""Calls the engine's machine code from Python. It needs LLVM's loader, and not Numba."""

import ctypes
from collections.abc import Callable
from types import NoneType
from typing import Any

from tisem.shuttles.engine.compiler.layout import NumberLayout, annotations_of, layout_of
from tisem.shuttles.engine.compiler.marks import symbol_of

_C_TYPES: dict[type, Any] = {
    int: ctypes.c_int64,
    float: ctypes.c_double,
    bool: ctypes.c_bool,
    NoneType: ctypes.c_void_p,
}
# Numba's functions return a status, and write their result and any exception through pointers.
_RETURNED_A_VALUE = 0
_RETURNED_NONE = -2


def linked(machine_code: bytes) -> Any:
    """Load an object file into this process. Its code lasts as long as the returned object."""
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    loader = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    loader.add_object_file(llvm.ObjectFileRef.from_data(machine_code))
    loader.finalize_object()
    return loader


class CompiledFunction:
    """The machine code of an entry point, which is called just as its Python is."""

    def __init__(self, function: Callable[..., Any], loader: Any) -> None:
        self._name = function.__name__
        self._loader = loader
        arguments, result = annotations_of(function)
        self._layouts = [layout_of(each) for each in arguments]
        self._result_type = _C_TYPES[result]
        c_types = [
            _C_TYPES[layout.kind] if isinstance(layout, NumberLayout) else ctypes.c_void_p
            for layout in self._layouts
        ]
        prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, *c_types)
        self._call = prototype(loader.get_function_address(symbol_of(function)))

    def __call__(self, *arguments: Any) -> Any:
        values: list[Any] = []
        for layout, argument in zip(self._layouts, arguments, strict=True):
            if isinstance(layout, NumberLayout):
                values.append(layout.kind(argument))
            else:
                words: list[int] = []
                layout.write(argument, words)
                # A NumPy array would be converted by Python code, and ctypes would turn a Ctrl-C or
                # SIGTERM that came during that into an ArgumentError.
                block_type = ctypes.c_int64 * len(words)
                values.append(block_type(*words))
        result = self._result_type()
        exception = ctypes.c_void_p()
        status = self._call(ctypes.byref(result), ctypes.byref(exception), *values)
        if status not in (_RETURNED_A_VALUE, _RETURNED_NONE):
            raise IndexError(
                f"An index was out of range in the shuttle engine, under `{self._name}`. "
                "NUMBA_DISABLE_JIT=1 runs the engine as plain Python, which shows where."
            )
        return result.value
