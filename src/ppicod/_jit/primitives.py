"""Small operations for kernels."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils

from ppicod._jit.decorators import primitive
from ppicod._types import Array

# Inside a kernel, int() keeps the width and sign of a byte, so that -int(byte) is no 64-bit mask.
to_int64 = cast(Callable[[Any], int], np.int64)
to_float32 = cast(Callable[[Any], float], np.float32)


@primitive
def lowest_bit(_typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero word."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), emit


@primitive
def highest_bit(_typing: Any, word: Any) -> Any:
    """The position of the highest set bit of a non-zero word."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(63), builder.ctlz(args[0], context.get_constant(numba.boolean, False)))

    return numba.int64(numba.int64), emit


@primitive
def bit_count(_typing: Any, word: Any) -> Any:
    return numba.int64(numba.int64), lambda _context, builder, _, args: builder.ctpop(args[0])


@primitive
def stopped(_typing: Any, flag: Any) -> Any:
    """Whether another thread has set `flag[0]`. Atomic, so that it is not hoisted out of loops."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        byte = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return numba.boolean(flag), emit


def new_flag() -> Array:
    return np.zeros(1, np.uint8)


def element_address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, count: int = 1) -> Any:
    """Of this many elements. With NUMBA_BOUNDSCHECK set, they raise IndexError unless they are all in the array."""
    model = context.data_model_manager[kind]
    if numba.config.BOUNDSCHECK and count:
        size = model.get(builder, array, "nitems")
        for place in (offset, builder.add(offset, offset.type(count - 1))):
            cgutils.do_boundscheck(context, builder, place, size)
    return builder.gep(model.get(builder, array, "data"), [offset])


@primitive
def get(_typing: Any, array: Any, offset: Any) -> Any:
    """array.flat[offset] of a contiguous array, with integers widened. It skips the test for a negative index."""
    result = numba.int64 if isinstance(array.dtype, numba.types.Integer) else array.dtype

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return context.cast(builder, builder.load(element_address(context, builder, array, *args)), array.dtype, result)

    return result(array, numba.int64), emit


@primitive
def prefetch(_typing: Any, array: Any, offset: Any) -> Any:
    """Start loading an element into the cache. The offset may lie beyond the array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word, bytes_ = ir.IntType(32), ir.IntType(8).as_pointer()
        address = builder.bitcast(element_address(context, builder, array, args[0], args[1], count=0), bytes_)
        kind = ir.FunctionType(ir.VoidType(), [bytes_, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [bytes_], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # To read, into every level, as data.
        return context.get_dummy_value()

    return numba.void(array, numba.int64), emit


@primitive
def put(_typing: Any, array: Any, offset: Any, value: Any) -> Any:
    """The counterpart of `get`."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        builder.store(
            context.cast(builder, args[2], value, array.dtype), element_address(context, builder, array, *args[:2])
        )
        return context.get_dummy_value()

    return numba.void(array, numba.int64, value), emit
