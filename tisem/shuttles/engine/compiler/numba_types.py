"""Teaches Numba to read the blocks of `layout`, and to check every index into an array.

An index that is negative or too large raises IndexError, so a fault in the engine cannot read or
write other memory. Compiled code may index an array and ask for its `len`, and no more.
"""

import operator
from types import NoneType
from typing import Any, get_args, get_origin

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import Tuple, UniTuple
from numba.core.typing import signature, templates
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model

from tisem.shuttles.engine.compiler.layout import (
    ArrayLayout,
    Layout,
    NumberLayout,
    TupleLayout,
    layout_of,
)
from tisem.shuttles.engine.tables.arrays import dtype_of

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean, NoneType: types.none}


class ArrayType(types.Type):
    def __init__(self, layout: ArrayLayout) -> None:
        self.item = numba.from_dtype(layout.dtype)
        self.dimensions = layout.dimensions
        self.index = types.int64
        if layout.dimensions > 1:
            self.index = UniTuple(types.int64, layout.dimensions)
        super().__init__(f"Array{layout.dimensions}d({self.item.mangling_args})")


class TupleType(types.Type):
    def __init__(self, layout: TupleLayout) -> None:
        self.layout = layout
        super().__init__(layout.name)


def numba_type(annotation: Any) -> Any:
    """Return the type that compiled code uses for an argument or a result."""
    if annotation in (int, float, bool, NoneType):
        return _NUMBERS[annotation]
    if get_origin(annotation) is tuple:
        return Tuple([numba_type(each) for each in get_args(annotation)])
    is_row = not get_origin(annotation) and not issubclass(annotation, tuple)
    return numba.from_dtype(dtype_of(annotation)) if is_row else _type_of(layout_of(annotation))


def _type_of(layout: Layout) -> Any:
    if isinstance(layout, NumberLayout):
        return _NUMBERS[layout.kind]
    return ArrayType(layout) if isinstance(layout, ArrayLayout) else TupleType(layout)


@register_model(ArrayType)
@register_model(TupleType)
class _PointerToBlock(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _WORD.as_pointer())


def _read_word(builder: Any, block: Any, position: int) -> Any:
    word = builder.load(builder.gep(block, [_WORD(position)], inbounds=True))
    # A block never changes during a call. Knowing that, LLVM can move this read out of loops.
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = TupleType

    def generic_resolve(self, owner: TupleType, field: str) -> Any:
        return _type_of(owner.layout.locate(field)[1])


@lower_getattr_generic(TupleType)
def _read_field(context: Any, builder: Any, owner: TupleType, block: Any, field: str) -> Any:
    position, layout = owner.layout.locate(field)
    if not isinstance(layout, NumberLayout):
        return builder.gep(block, [_WORD(position)], inbounds=True)
    word = _read_word(builder, block, position)
    if layout.kind is float:
        return builder.bitcast(word, ir.DoubleType())
    return context.cast(builder, word, types.int64, _NUMBERS[layout.kind])


@templates.infer_global(len)
class _LengthTyping(templates.AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        array = arguments[0]
        return signature(types.int64, array) if isinstance(array, ArrayType) else None


@templates.infer_global(operator.getitem)
class _ReadTyping(templates.AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        array = arguments[0]
        return signature(array.item, array, array.index) if isinstance(array, ArrayType) else None


@templates.infer_global(operator.setitem)
class _WriteTyping(templates.AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        array = arguments[0]
        if not isinstance(array, ArrayType):
            return None
        return signature(types.none, array, array.index, array.item)


@lower_builtin(len, ArrayType)
def _read_length(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return _read_word(builder, values[0], 1)


def _checked_address(context: Any, builder: Any, array: ArrayType, block: Any, index: Any) -> Any:
    indices = [index] if array.dimensions == 1 else cgutils.unpack_tuple(builder, index)
    offset = _WORD(0)
    for axis, own_index in enumerate(indices):
        length = _read_word(builder, block, 1 + axis)
        # Read as unsigned, a negative index is too large, so one comparison checks both ends.
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", own_index, length)):
            context.call_conv.return_user_exc(builder, IndexError)
        offset = builder.add(builder.mul(offset, length), own_index)
    pointer_type = context.get_data_type(array.item).as_pointer()
    first = builder.inttoptr(_read_word(builder, block, 0), pointer_type)
    return builder.gep(first, [offset], inbounds=True)


@lower_builtin(operator.getitem, ArrayType, types.Any)
def _read_item(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array = call.args[0]
    address = _checked_address(context, builder, array, *values)
    return context.data_model_manager[array.item].load_from_data_pointer(builder, address)


@lower_builtin(operator.setitem, ArrayType, types.Any, types.Any)
def _write_item(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array = call.args[0]
    block, index, item = values
    address = _checked_address(context, builder, array, block, index)
    context.pack_value(builder, array.item, item, address)
    return context.get_dummy_value()
