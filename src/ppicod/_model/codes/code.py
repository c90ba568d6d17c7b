"""A linear code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ppicod._algebra.field import check_order
from ppicod._errors import InputError
from ppicod._types import Array


class Code:
    """An encoding matrix over GF(`field`), with a row per transmission and a column per message.

    Args:
        matrix: Whole numbers from 0 to `field` - 1. `numpy.array(code)` gives them back.
        field: The order of the field.

    Example:
        >>> code = ppicod.Code([[1, 2, 0]], field=3)
        >>> code.length, code.matrix.tolist()
        (1, [[1, 2, 0]])
    """

    # Only the non-zero entries are kept: a front can hold a thousand long, sparse codes.
    __slots__ = ("_columns", "_field", "_rows", "_shape", "_values")

    def __init__(self, matrix: Any, field: int = 2) -> None:
        order = check_order(field)
        try:
            entries = np.asarray(matrix)
        except ValueError:
            entries = np.empty(0)
        if entries.ndim != 2 or entries.dtype.kind not in "biuf":
            raise InputError(
                "A code must be a matrix of whole numbers, with a row per transmission and a column per message."
            )
        for r, j in np.argwhere(~np.isin(entries, np.arange(order)))[:1]:
            raise InputError(
                f"Row {r + 1}, column {j + 1} of the code is {entries[r, j]:g}; elements of GF({order}) are "
                f"the whole numbers 0 to {order - 1}. Correct it, or choose another `field`."
            )
        rows, columns = entries.nonzero()
        self._fill(rows, columns, entries[rows, columns], (len(entries), entries.shape[1]), order)

    def _fill(self, rows: Array, columns: Array, values: Array, shape: tuple[int, int], field: int) -> None:
        order = np.argsort(rows * shape[1] + columns, kind="stable")
        self._rows, self._columns = rows[order].astype(np.int32), columns[order].astype(np.int32)
        self._values, self._shape, self._field = values[order].astype(np.uint8), shape, field

    @property
    def field(self) -> int:
        return self._field

    @property
    def length(self) -> int:
        return self._shape[0]

    @property
    def matrix(self) -> Array:
        matrix = np.zeros(self._shape, np.uint8)
        matrix[self._rows, self._columns] = self._values
        return matrix

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("A code keeps only its non-zero entries, so its matrix is always a copy.")
        return self.matrix.astype(dtype or np.uint8, copy=False)

    def _key(self) -> tuple[object, ...]:
        return self._field, self._shape, self._rows.tobytes(), self._columns.tobytes(), self._values.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"<Code: {self._shape[0]} x {self._shape[1]} over GF({self._field})>"


# What the rest of the package needs of a code. These are functions, so that `Code` shows users nothing more.


def code_from_entries(rows: Array, columns: Array, values: Array, shape: tuple[int, int], field: int) -> Code:
    code = Code.__new__(Code)
    code._fill(rows, columns, values, shape, field)
    return code


def code_on(messages: Array, block: Array, message_count: int, field: int) -> Code:
    """The code that equals `block` on these distinct messages and is zero elsewhere."""
    rows, places = block.nonzero()
    return code_from_entries(rows, messages[places], block[rows, places], (len(block), message_count), field)


def plain_code(messages: Array, message_count: int, field: int) -> Code:
    """These messages, each sent as it is."""
    length = len(messages)
    return code_from_entries(np.arange(length), messages, np.ones(length), (length, message_count), field)


def stacked(codes: Sequence[Code], message_count: int, field: int) -> Code:
    """The rows of all these codes."""
    starts, nothing = np.cumsum([0, *(code.length for code in codes)]), np.empty(0, np.int64)
    rows = np.concatenate([nothing, *(code._rows + start for code, start in zip(codes, starts, strict=False))])
    columns, values = (np.concatenate([nothing, *(code_entries(code)[k] for code in codes)]) for k in (1, 2))
    return code_from_entries(rows, columns, values, (int(starts[-1]), message_count), field)


def code_entries(code: Code) -> tuple[Array, Array, Array]:
    """The row, the message and the coefficient of each non-zero entry, row by row."""
    return code._rows, code._columns, code._values


def code_support(code: Code) -> Array:
    """The messages in some row."""
    return np.unique(code._columns)


def on_support(code: Code, support: Array | None = None) -> tuple[Array, Code]:
    """The support, or these messages in order that include it; and the code on just those columns."""
    places = (support := code_support(code) if support is None else support).searchsorted(code._columns)
    return support, code_from_entries(code._rows, places, code._values, (code.length, len(support)), code.field)


def code_block(code: Code) -> tuple[Array, Array]:
    """The support, and the matrix on those columns."""
    support, narrow = on_support(code)
    return support.astype(np.int64), narrow.matrix


def code_rows(code: Code, rows: Array) -> Code:
    """Only these rows, which are in order."""
    kept = np.isin(code._rows, rows)
    entries = rows.searchsorted(code._rows[kept]), code._columns[kept], code._values[kept]
    return code_from_entries(*entries, (len(rows), code._shape[1]), code.field)


def code_terms(code: Code, names: tuple[str, ...]) -> list[dict[str, int]]:
    """For each row, its coefficients by the names of the messages."""
    terms: list[dict[str, int]] = [{} for _ in range(code.length)]
    for r, j, value in zip(code._rows.tolist(), code._columns.tolist(), code._values.tolist(), strict=True):
        terms[r][names[j]] = value
    return terms


def is_plain(code: Code) -> bool:
    """Whether each row is a message of its own, as it is."""
    return bool((code._values == 1).all()) and len(code._columns) == code.length == len(code_support(code))
