"""Signs with which a binary code keeps its gains over a field of odd order.

Over GF(2), a receiver adds some rows, and each other message that it lacks cancels because it is in an even number of
them. Over an odd field the receiver may add or subtract each row, and the entries of such a message must come out
opposite in pairs. With one bit for each sign, each pair is a linear equation over GF(2).

An equation is an integer: bit 0 is its constant, then comes a bit for each entry, and then one for each row.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ppicod._algebra.field import gf
from ppicod._model.codes.code import Code, code_block, code_on
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.ranks import RankMatrix
from ppicod._types import Array

_MOST_RECEIVERS = 256  # More seldom bring new equations.
_MOST_MESSAGES = 8  # Of one receiver.
_MOST_CONFLICTS = 16  # A code with more is so tangled that signs cannot keep its gains.
_CALL_WORK, _ENTRY_WORK = 6000, 20  # For one receiver, and for each entry of the code.

Basis = dict[int, int]  # Vectors by the place of their highest bit.


def _reduced(vector: int, basis: Basis) -> int:
    while vector.bit_length() in basis:
        vector ^= basis[vector.bit_length()]
    return vector


def _as_integer(bits: Array) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def _rows_to_add(rows: list[int], lacked: int, column: int) -> list[int]:
    """Those whose sum leaves only this column of all that is lacked. The low bits of a vector tell what it sums."""
    basis: Basis = {}
    for k, row in enumerate(rows):
        if (vector := _reduced((row & lacked) << len(rows) | 1 << k, basis)) >> len(rows):
            basis[vector.bit_length()] = vector
    summed = _reduced(1 << column + len(rows), basis)
    return [k for k in range(len(rows)) if summed >> k & 1]


def _equations(entry_bits: Array, added: list[int], lacks: Array) -> Iterator[int]:
    """One for each pair of entries that must cancel. `entry_bits` has 0 where the code has no entry."""
    first_row_bit, part = int(entry_bits.max()) + 1, entry_bits[added][:, lacks]
    for column in part.T[np.count_nonzero(part, axis=0) > 1].tolist():
        terms = [1 << bit | 1 << first_row_bit + row for row, bit in zip(added, column, strict=True) if bit]
        yield from (1 | one | other for one, other in zip(terms[::2], terms[1::2], strict=False))


def _with_equations(basis: Basis, equations: Iterable[int], entry_count: int) -> Basis | None:
    """None if they contradict it. Each receiver has its own signs for the rows, so those are eliminated and dropped."""
    basis = dict(basis)
    for equation in equations:
        if (rest := _reduced(equation, basis)) == 1:
            return None
        if rest:
            basis[rest.bit_length()] = rest
    return {place: vector for place, vector in basis.items() if place <= entry_count + 1}


def _solution(basis: Basis) -> int:
    solution = 1
    for place in sorted(basis):
        solution |= (basis[place] & solution).bit_count() % 2 << place - 1
    return solution


def signed(ranks: RankMatrix, binary: Code, choice: Choice, field: int) -> tuple[Code | None, int]:
    """The code with signs that give most receivers their `choice` under it, or None; and the work done."""
    messages, block = code_block(binary)
    entry_bits, entry_count = (block.cumsum() * block.ravel()).reshape(block.shape), int(block.sum())
    rows, step = [_as_integer(row) for row in block], 1 + len(choice) // _MOST_RECEIVERS
    basis, conflicts, work = Basis(), 0, 0
    for k, lacks in enumerate(ranks.block(slice(None, None, step), messages) != np.inf):
        for column in messages.searchsorted(choice[k * step][:_MOST_MESSAGES]).tolist():
            work += _CALL_WORK + _ENTRY_WORK * entry_count
            if len(added := _rows_to_add(rows, _as_integer(lacks), column)) > 1:
                larger = _with_equations(basis, _equations(entry_bits, added, lacks), entry_count)
                basis, conflicts = (basis, conflicts + 1) if larger is None else (larger, conflicts)
        if conflicts > _MOST_CONFLICTS:
            return None, work
    solution = _solution(basis)
    signs = np.array(
        [0, *(gf(field).subtract[0, 1] if solution >> bit & 1 else 1 for bit in range(1, entry_count + 1))]
    )
    return code_on(messages, signs[entry_bits].astype(np.uint8), ranks.shape[1], field), work
