"""A binary stand-in for an MDS code, found through the code's null space.

Give each message a vector of d bits: its coordinates in a basis of the null space. A receiver decodes everything
exactly when the vectors that it holds span all d dimensions, and the code has d rows fewer than there are messages. A
move solves for the vector of one message. When d is small, that does what no change of one row can.
"""

from typing import NamedTuple

import numpy as np

from ppicod._algebra.bitsets import adjoin, residue
from ppicod._algebra.echelon import eliminate, pack
from ppicod._algebra.field import gf
from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import stopped
from ppicod._jit.random import new_stream, random_below, random_word
from ppicod._types import Array


class _State(NamedTuple):
    vectors: Array  # Bit d is spare: in an equation, it is the right-hand side.
    bases: Array  # Of what one receiver holds, and of the equations,
    pivots: Array  # with their pivots.
    work: Array
    rank: Array  # Of what each receiver holds.
    stream: Array


@helper
def _span(held: Array, state: _State, i: int, skipped: int, dimension: int) -> int:
    """Make the first basis that of receiver i's vectors, without one. Returns its rank."""
    rank = 0
    for w in range(len(state.work)):
        state.pivots[0, w] = 0
    for j in range(held.shape[1]):
        if held[i, j] and j != skipped and rank < dimension:
            for w in range(len(state.work)):
                state.work[w] = state.vectors[j, w]
            position = residue(state.work, state.bases[0], state.pivots[0])
            if position >= 0:
                adjoin(state.work, position, state.bases[0], state.pivots[0])
                rank += 1
    return rank


@helper
def _orthogonal(state: _State, which: int, dimension: int, result: Array) -> None:
    """A random vector with bit d set that is orthogonal to a basis. For the first basis, it has another bit set."""
    for w in range(len(result)):
        result[w] = 0
    result[dimension >> 6], is_first = 1 << (dimension & 63), which == 0
    for position in range(dimension - 1, -1, -1):
        parity = 0
        if state.pivots[which, position >> 6] >> (position & 63) & 1:
            for w in range(len(result)):
                parity ^= state.bases[which, position, w] & result[w]
            for shift in (32, 16, 8, 4, 2, 1):
                parity ^= parity >> shift
        else:
            parity, is_first = random_word(state.stream) | is_first, False
        result[position >> 6] |= (parity & 1) << (position & 63)


@kernel
def _search(held: Array, state: _State, dimension: int, work: int, stop: Array) -> bool:
    count, width = held.shape
    for i in range(count):
        state.rank[i] = _span(held, state, i, -1, dimension)
    while work > 0 and not stopped(stop):
        short, first = -1, random_below(state.stream, count)
        for k in range(count):
            short = (first + k) % count if state.rank[(first + k) % count] < dimension else short
        if short < 0:
            return True
        j = random_below(state.stream, width)
        while not held[short, j]:
            j = random_below(state.stream, width)
        for w in range(len(state.work)):
            state.pivots[1, w] = 0
        # Each holder that needs this vector asks for it to lie outside a hyperplane. Conflicts are dropped.
        first = random_below(state.stream, count)
        for k in range(count):
            i = (first + k) % count
            if held[i, j] and _span(held, state, i, j, dimension) < dimension:
                _orthogonal(state, 0, dimension, state.work)
                position = residue(state.work, state.bases[1], state.pivots[1])
                if 0 <= position < dimension:
                    adjoin(state.work, position, state.bases[1], state.pivots[1])
        _orthogonal(state, 1, dimension, state.vectors[j])
        state.vectors[j, dimension >> 6] ^= 1 << (dimension & 63)
        for i in range(count):
            if held[i, j]:
                state.rank[i], work = _span(held, state, i, -1, dimension), work - width - dimension**2
        work -= 4 * count
    return False


def spanning_code(held: Array, dimension: int, work: int, rng: np.random.Generator, stop: Array) -> Array | None:
    """The code, if this work finds vectors such that everyone's span."""
    vectors, words = rng.integers(0, 2, (held.shape[1], dimension), np.uint8), dimension // 64 + 1
    packed = pack(np.pad(vectors, ((0, 0), (0, 1))))
    state = _State(
        packed, np.empty((2, dimension, words), np.int64), np.empty((2, words), np.int64), np.empty(words, np.int64),
        np.empty(len(held), np.int64), new_stream(rng),
    )  # fmt: skip
    if not _search(np.ascontiguousarray(held), state, dimension, work, stop):
        return None
    vectors = np.unpackbits(packed.view(np.uint8), axis=1, count=dimension, bitorder="little")
    reduced, pivots = eliminate(vectors.T, gf(2))
    free = np.setdiff1d(np.arange(len(vectors)), pivots)
    code = np.eye(len(vectors), dtype=np.uint8)[free]
    code[:, pivots] = reduced[:, free].T
    return code
