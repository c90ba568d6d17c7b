"""Short vectors as values in kernels, for the loops that a compiler does not vectorise by itself.

`load(array, offset, lanes)` gives a vector. Vectors take +, -, *, /, &, |, ^, >> and comparisons, with each other or
with a number, and comparisons give masks. LLVM maps them to whatever vector registers the processor has. An offset
counts elements from the start of a contiguous array of any shape, and is not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ppicod._jit.decorators import primitive
from ppicod._jit.primitives import element_address


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, lanes: int) -> None:
        self.element, self.lanes = element, lanes
        super().__init__(f"Vector({element}, {lanes})")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager[kind.element].get_value_type(), kind.lanes))


register_model(Vector)(_Model)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, kind: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    empty = context.get_value_type(kind)(None)
    first = builder.insert_element(empty, context.cast(builder, value, given, kind.element), ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), kind.lanes)(None))


def _define(operation: Any, on_integers: str, on_reals: str = "", compares: bool = False) -> None:
    def result(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) and (left == right or isinstance(right, types.Number)):
            return Vector(types.boolean, left.lanes) if compares else left
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = signature.args[0]
        pair = args[0], _as_vector(context, builder, args[1], signature.args[1], kind)
        real = isinstance(kind.element, types.Float)
        if not compares:
            return getattr(builder, on_reals if real else on_integers)(*pair)
        if real:
            return builder.fcmp_ordered(on_integers, *pair)
        return (builder.icmp_signed if kind.element.signed else builder.icmp_unsigned)(on_integers, *pair)

    type_callable(operation)(lambda _context: result)
    for right in (Vector, types.Number):
        lower_builtin(operation, Vector, right)(emit)


for _name, _instructions in {
    "add": ("add", "fadd"), "sub": ("sub", "fsub"), "mul": ("mul", "fmul"), "truediv": ("sdiv", "fdiv"),
    "and": ("and_",), "or": ("or_",), "xor": ("xor",), "rshift": ("lshr",),
}.items():  # fmt: skip
    _define(getattr(operator, f"__{_name}__"), _instructions[0], _instructions[-1])
    _define(getattr(operator, f"__i{_name}__"), _instructions[0], _instructions[-1])
for _name, _symbol in {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _symbol, compares=True)


def _address(context: Any, builder: Any, array_kind: Any, array: Any, offset: Any, kind: Vector) -> Any:
    first = element_address(context, builder, array_kind, array, offset, kind.lanes)
    return builder.bitcast(first, context.get_value_type(kind).as_pointer())


def _with_lanes(definition: Callable[..., Any]) -> Callable[..., Any]:
    return primitive(definition, prefer_literal=True)


@_with_lanes
def load(_typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    kind = Vector(array.dtype, lanes.literal_value)

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], args[1], kind), align=1)

    return kind(array, types.int64, lanes), emit


@primitive
def store(_typing: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, args[0], args[1], vector), align=1)
        return context.get_dummy_value()

    return (types.void(array, types.int64, vector), emit) if vector.element == array.dtype else None


@_with_lanes
def splat(_typing: Any, value: Any, lanes: Any) -> Any:
    """The number in every lane."""
    kind = Vector(types.unliteral(value), lanes.literal_value)
    return kind(value, lanes), lambda context, builder, _, args: _as_vector(context, builder, args[0], value, kind)


@primitive
def where(_typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """As NumPy's. `otherwise` may be a number."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(args[0], args[1], _as_vector(context, builder, args[2], otherwise, chosen))

    return chosen(mask, chosen, otherwise), emit


@primitive
def mask_bits(_typing: Any, mask: Any) -> Any:
    """A mask as a word, with lane k in bit k."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.lanes)), ir.IntType(64))

    return types.int64(mask), emit


@_with_lanes
def bit_mask(_typing: Any, word: Any, lanes: Any) -> Any:
    """The low bits of a word as a mask."""
    kind = Vector(types.boolean, lanes.literal_value)

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.trunc(args[0], ir.IntType(kind.lanes)), context.get_value_type(kind))

    return kind(types.int64, lanes), emit


@primitive
def widen(_typing: Any, vector: Any) -> Any:
    """Unsigned lanes as 32-bit integers."""
    kind = Vector(types.int32, vector.lanes)
    return kind(vector), lambda context, builder, _, args: builder.zext(args[0], context.get_value_type(kind))


@primitive
def narrow(_typing: Any, vector: Any) -> Any:
    """The low byte of each lane."""
    kind = Vector(types.uint8, vector.lanes)
    return kind(vector), lambda context, builder, _, args: builder.trunc(args[0], context.get_value_type(kind))


def _call(builder: Any, name: str, kind: Vector, result: Any, args: Any) -> Any:
    shape = ir.FunctionType(result, [arg.type for arg in args])
    full_name = f"llvm.{name}.v{kind.lanes}{'if'[isinstance(kind.element, types.Float)]}{kind.element.bitwidth}"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, full_name), args)


def _reduction(name: str) -> Callable[..., Any]:
    def reduce(_typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            value = _call(builder, f"vector.reduce.{name}", vector, context.get_value_type(vector.element), args)
            return context.cast(builder, value, vector.element, types.int64)

        return types.int64(vector), emit

    return primitive(reduce)


lane_sum = _reduction("add")  # Of integer lanes, in their own width.
lane_min = _reduction("umin")  # Of unsigned lanes.


@primitive
def add_saturated(_typing: Any, left: Any, right: Any) -> Any:
    """Unsigned lanes that overflow stay at their largest value."""
    return left(left, right), lambda _context, builder, _, args: _call(builder, "uadd.sat", left, args[0].type, args)


@primitive
def square_roots(_typing: Any, vector: Any) -> Any:
    return vector(vector), lambda _context, builder, _, args: _call(builder, "sqrt", vector, args[0].type, args)


@primitive
def lane_total(_typing: Any, vector: Any) -> Any:
    """The sum of real lanes, whose number is a power of two. Halves are added, so every processor rounds alike."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        value, word = args[0], ir.IntType(32)
        while half := value.type.count // 2:
            parts = (ir.VectorType(word, half)(list(range(start, start + half))) for start in (0, half))
            value = builder.fadd(*(builder.shuffle_vector(value, value, part) for part in parts))
        return builder.extract_element(value, word(0))

    return vector.element(vector), emit


@primitive
def single_bits(_typing: Any, vector: Any) -> Any:
    """The bits of each single-precision lane, as a number. That is its logarithm, in straight lines between powers."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.sitofp(builder.bitcast(args[0], ir.VectorType(ir.IntType(32), vector.lanes)), args[0].type)

    return vector(vector), emit


@primitive
def single_of_bits(_typing: Any, vector: Any) -> Any:
    """The inverse of `single_bits`."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.fptosi(args[0], ir.VectorType(ir.IntType(32), vector.lanes)), args[0].type)

    return vector(vector), emit
