"""The program that compiles the engine. It prints its progress, and then the machine code.

Numba translates each marked function by itself, with the signature in its annotations, so all cores
can share the work. LLVM then links the functions, and optimises them once. Left to itself, Numba
would optimise a function again inside every caller, all the way up to the entry point.

The code is for any processor of this architecture, and needs no library but C's.
"""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from llvmlite import binding as llvm
from numba.core import cgutils, compiler
from numba.core.codegen import AOTCPUCodegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing import signature, templates
from numba.extending import lower_builtin

from tisem.runtime.lifetime import dies_with_parent
from tisem.shuttles.engine.compiler.cache import FINGERPRINT
from tisem.shuttles.engine.compiler.layout import annotations_of
from tisem.shuttles.engine.compiler.marks import MARKED, symbol_of
from tisem.shuttles.engine.compiler.numba_types import numba_type
from tisem.shuttles.engine.entry_points import Engine

_MOST_PROCESSES = 4  # Each takes about 200 MB, and more would gain little.
# The percentage of the compile's time that has gone after translating, and after optimising.
_TRANSLATED_PERCENT = 70
_OPTIMISED_PERCENT = 85
_KILLED = "A process of the compiler was killed, as happens when memory runs out. Free some memory."
_INLINING_THRESHOLD = 600  # LLVM's usual 225 counts each check of an index as if it were work.


def _signature_of(function: Callable[..., Any]) -> Any:
    arguments, result = annotations_of(function)
    return signature(numba_type(result), *map(numba_type, arguments))


def _declare(function: Callable[..., Any]) -> None:
    """Let other functions call this one by its symbol, before it has been translated."""
    own = _signature_of(function)

    @templates.infer_global(function)
    class Typing(templates.ConcreteTemplate):
        cases = (own,)

    @lower_builtin(function, *own.args)
    def call(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        convention = context.call_conv
        function_type = convention.get_function_type(own.return_type, own.args)
        callee = cgutils.get_or_insert_function(builder.module, function_type, symbol_of(function))
        status, result = convention.call_function(
            builder, callee, own.return_type, own.args, values
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result


def _flags() -> Any:
    flags = compiler.Flags()
    flags.nrt = False  # The engine allocates nothing, so there are no references to count.
    flags.error_model = "numpy"
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    flags.no_rewrites = True
    return flags


@global_compiler_lock
def _translate(number: int) -> bytes:
    """Return the LLVM bitcode of one marked function."""
    function = MARKED[number]
    own = _signature_of(function)
    library = AOTCPUCodegen(function.__name__).create_library(function.__name__)
    contexts = cpu_target.typing_context, cpu_target.target_context
    translated = compiler.compile_extra(
        *contexts, function, own.args, own.return_type, _flags(), locals={}, library=library
    )
    module = llvm.parse_bitcode(library.emit_bitcode())
    module.get_function(translated.fndesc.mangled_name).name = symbol_of(function)
    _hide_all_but(module, {symbol_of(function)})
    return module.as_bitcode()


def _translate_all() -> list[bytes]:
    """Return the bitcode of every marked function, and print the percentage as each is done."""
    bitcodes = []
    with ProcessPoolExecutor(
        min(len(os.sched_getaffinity(0)), _MOST_PROCESSES),
        multiprocessing.get_context("fork"),
        initializer=dies_with_parent(signal.SIGKILL),
    ) as pool:
        for bitcode in pool.map(_translate, range(len(MARKED))):
            bitcodes.append(bitcode)
            print(_TRANSLATED_PERCENT * len(bitcodes) // len(MARKED), flush=True)
    return bitcodes


def _hide_all_but(module: Any, symbols: set[str]) -> None:
    """Make all other definitions private to the module, so that LLVM may merge or drop them."""
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and each.name not in symbols:
            each.linkage = "internal"


def _machine_code(bitcodes: Iterable[bytes]) -> bytes:
    module, *others = map(llvm.parse_bitcode, bitcodes)
    for other in others:
        module.link_in(other)
    _hide_all_but(module, {symbol_of(function) for function in vars(Engine()).values()})
    machine = llvm.Target.from_default_triple().create_target_machine(opt=2)
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.inlining_threshold = _INLINING_THRESHOLD
    options.loop_vectorization = False
    options.loop_unrolling = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    print(_OPTIMISED_PERCENT, flush=True)
    return machine.emit_object(module)


def main(callers_fingerprint: str) -> None:
    """Print a line with a percentage at each step, then an empty line, then an object file."""
    if callers_fingerprint != FINGERPRINT:
        sys.exit("TISEM has been changed since this program started. Start the program again.")
    gc.disable()
    for function in MARKED:
        _declare(function)
    cpu_target.target_context.refresh()  # It imports much, which the forks can then share.
    try:
        bitcodes = _translate_all()
    except BrokenProcessPool:
        sys.exit(_KILLED)
    sys.stdout.buffer.write(b"\n" + _machine_code(bitcodes))


if __name__ == "__main__":
    main(sys.argv[1])
