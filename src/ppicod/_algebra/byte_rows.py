"""Compiled elimination on rows of one byte an element, over any field."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ppicod._algebra.field import gf, subfields
from ppicod._jit.decorators import inlined, kernel
from ppicod._jit.primitives import get, put, stopped, to_int64
from ppicod._jit.vectors import load, narrow, splat, store, where, widen
from ppicod._types import Array

LANES = 32  # Rows are padded to a multiple of this many bytes.
_SHIFT = 24  # Dividing a number below p² by multiplying is then exact, and stays within 32 bits, for p up to 251.


class Arithmetic(NamedTuple):
    subtract: Array
    multiply: Array
    inverse: Array
    by_bit: Array  # by_bit[c, k] = c · x^k in characteristic 2. It has no rows in other fields.
    reciprocal: int  # In a prime field, 2^_SHIFT over its order, rounded up. Otherwise 0.


@cache
def arithmetic(order: int) -> Arithmetic:
    field, by_bit = gf(order), np.zeros((order * (order % 2 == 0), 8), np.uint8)
    bits = order.bit_length() - 1
    by_bit[:, :bits] = field.multiply[: len(by_bit), 1 << np.arange(bits)]
    reciprocal = -(-(1 << _SHIFT) // order) if subfields(order) == [order] else 0
    return Arithmetic(field.subtract, field.multiply, field.inverse, by_bit, reciprocal)


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


@inlined
def subtract_span(field: Arithmetic, cells: Array, target: int, factor: int, source: int, size: int) -> None:
    """From the `size` cells at the offset `target`, subtract the factor times those at `source`.

    In characteristic 2 a product is linear in the bits of either factor, so it takes eight masked XORs.
    """
    order = len(field.inverse)
    if len(field.by_bit):
        for k in range(0, size, LANES):
            total, term = load(cells, target + k, LANES), load(cells, source + k, LANES)
            if factor == 1:
                total ^= term
            else:
                for bit in range(8):
                    total ^= where(term & (1 << bit) != 0, splat(field.by_bit[factor, bit], LANES), 0)
            store(cells, target + k, total)
    elif field.reciprocal:
        for k in range(0, size, LANES):
            whole = widen(load(cells, target + k, LANES)) + widen(load(cells, source + k, LANES)) * (order - factor)
            store(cells, target + k, narrow(whole - ((whole * field.reciprocal) >> _SHIFT) * order))
    else:
        for k in range(size):
            put(
                cells,
                target + k,
                field.subtract[get(cells, target + k), field.multiply[factor, get(cells, source + k)]],
            )


@inlined
def subtract_multiple(field: Arithmetic, rows: Array, target: int, factor: int, source: int) -> None:
    """rows[target] -= factor · rows[source]."""
    subtract_span(field, rows, target * rows.shape[1], factor, source * rows.shape[1], rows.shape[1])


@inlined
def _root(parent: Array, k: int) -> int:
    while parent[k] != k:
        parent[k] = parent[parent[k]]
        k = parent[k]
    return k


@kernel
def reduce_rows(field: Arithmetic, rows: Array, pivots: Array, component: Array, stop: Array) -> None:
    """Gauss-Jordan elimination in place, without reordering rows. The pivot of a dependent row stays -1.

    `component` starts as 0, 1, 2, … and ends equal for the columns that the reduced rows link.
    """
    for r in range(len(rows)):
        pivot = 0
        while pivot < len(component) and rows[r, pivot] == 0:
            pivot += 1
        if pivot == len(component) or stopped(stop):
            continue
        pivots[r], scale = pivot, field.inverse[rows[r, pivot]]
        for k in range(pivot, len(component) if scale != 1 else 0):
            rows[r, k] = field.multiply[scale, rows[r, k]]
        for other in range(len(rows)):
            if other != r and rows[other, pivot]:
                subtract_multiple(field, rows, other, to_int64(rows[other, pivot]), r)
    for r in range(len(rows)):
        for k in range(len(component) if pivots[r] >= 0 else 0):
            if rows[r, k]:
                component[_root(component, k)] = _root(component, pivots[r])
    for k in range(len(component)):
        component[k] = _root(component, k)
