"""Arrays and numbers that kernels receive together, through one pointer.

Numba copies every part of a named tuple at every call, which makes a large one slow to compile and to pass. A `Struct`
keeps addresses and numbers in a table instead. Its numbers can be changed in a kernel, and read outside afterwards.
"""

import zlib
from functools import cache
from itertools import accumulate
from typing import Any, ClassVar, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, lower_setattr_generic, models, register_model, unbox

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, bool: types.int64, float: types.float64}


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, title: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        """Each field has a name, a type and its place in the table."""
        self.fields = {name: (kind, place) for name, kind, place in fields}
        super().__init__(f"{title}({', '.join(f'{name}: {kind}' for name, kind, _ in fields)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name for symbols. It must tell layouts apart, or the linker would mix up helpers from two caches."""
        return self.name.partition("(")[0], (zlib.crc32(self.name.encode()),)


@cache
def _struct_type(title: str, fields: tuple[tuple[str, Any, int], ...]) -> StructType:
    return StructType(title, tuple((name, _field_type(kind), place) for name, kind, place in fields))


def _field_type(kind: Any) -> Any:
    return types.Array(from_dtype(kind[0]), kind[1], "C") if isinstance(kind, tuple) else kind


def _number(place: int, kind: type) -> property:
    def cells(owner: "Struct") -> Any:
        return owner.table.view(np.float64) if kind is float else owner.table

    return property(lambda owner: kind(cells(owner)[place]), lambda owner, value: cells(owner).put(place, value))


@dataclass_transform(kw_only_default=True)
class Struct:
    """A subclass declares its fields as a dataclass does: numbers, contiguous arrays and other structs.

    Only numbers may have defaults, and only they may be assigned later.
    """

    _numbers: ClassVar[dict[str, tuple[Any, Any]]]  # The type and the default of each.
    _parts: ClassVar[list[str]]

    def __init_subclass__(cls) -> None:
        fields = cls.__annotations__
        cls._numbers = {name: (kind, getattr(cls, name, None)) for name, kind in fields.items() if kind in _NUMBERS}
        cls._parts = [name for name in fields if name not in cls._numbers]
        for place, (name, (kind, _)) in enumerate(cls._numbers.items()):
            setattr(cls, name, _number(place, kind))

    def __init__(self, **values: Any) -> None:
        fields = [(name, _NUMBERS[kind], place) for place, (name, (kind, _)) in enumerate(self._numbers.items())]
        words = [0] * len(fields)
        for name in self._parts:
            part = vars(self)[name] = values.pop(name)
            if isinstance(part, Struct):
                fields.append((name, part._numba_type_, len(words)))
                words.append(part.address)
            else:
                assert part.flags.c_contiguous, name
                fields.append((name, (part.dtype, part.ndim), len(words)))
                words += [part.__array_interface__["data"][0], *part.shape]
        self.table = np.array(words, np.int64)
        self.address: int = self.table.__array_interface__["data"][0]
        self._numba_type_: StructType = _struct_type(type(self).__name__, tuple(fields))
        for name, (_, default) in self._numbers.items():
            if value := values.pop(name) if default is None else values.pop(name, default):
                setattr(self, name, value)
        assert not values, values


@register_model(StructType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.fields[name][0] if name in kind.fields else None


def _unbox(_kind: StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _cell(builder: Any, table: Any, place: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(table, [_WORD(place)]), content.as_pointer())


def _constant(builder: Any, table: Any, place: int, content: Any) -> Any:
    """A word that never changes, so that loops need not load it again after each store."""
    value = builder.load(_cell(builder, table, place, content))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _get(context: Any, builder: Any, owner: StructType, table: Any, name: str) -> Any:
    kind, place = owner.fields[name]
    if isinstance(kind, StructType):
        return _constant(builder, table, place, _WORD.as_pointer())
    if not isinstance(kind, types.Array):
        return builder.load(_cell(builder, table, place, context.get_value_type(kind)))
    element, model = context.get_data_type(kind.dtype), context.data_model_manager[kind]
    shape = [_constant(builder, table, place + 1 + k, _WORD) for k in range(kind.ndim)]
    counts, size = [*accumulate(reversed(shape), builder.mul)], _WORD(context.get_abi_sizeof(element))
    strides = [*(builder.mul(count, size) for count in reversed(counts[:-1])), size]
    parts = {
        "data": _constant(builder, table, place, element.as_pointer()),
        "itemsize": size,
        "nitems": counts[-1],
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }
    array = model.get_value_type()(None)  # Filled as a value. Numba's own way, through memory, is slower to compile.
    for part, value in parts.items():
        array = model.set(builder, array, value, part)
    return array


def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, place = signature.args[0].fields[name]
    assert isinstance(kind, types.Number), name
    value = context.cast(builder, args[1], signature.args[1], kind)
    builder.store(value, _cell(builder, args[0], place, value.type))


unbox(StructType)(_unbox)
lower_getattr_generic(StructType)(_get)
lower_setattr_generic(StructType)(_set)
