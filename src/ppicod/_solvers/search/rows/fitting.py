"""A candidate row found by linear algebra.

A receiver that is d dimensions short of decoding everything gets its target when the new row meets d linear
equations. Near the long end of the front d is 1 or 2, and one row can meet the equations of dozens of
receivers at once, which single flips would never find.
"""

import numpy as np

from ppicod._algebra.bitsets import adjoin, residue
from ppicod._jit.decorators import helper
from ppicod._jit.primitives import lowest_bit, to_int64
from ppicod._jit.random import random_below
from ppicod._jit.structs import Struct
from ppicod._solvers.search.rows.gains import GainTable
from ppicod._types import Array

_MOST_EQUATIONS = 4  # Receivers that need more are left to chance.
_MOST_RECEIVERS = 512


class System(Struct):
    """Equations on the changes to the candidate, bit-packed, with the right-hand side as the last bit."""

    basis: Array
    sets: Array  # The pivots; the pivots before the present receiver; one equation.
    words: Array
    queue: Array


def new_system(receiver_count: int, message_count: int) -> System:
    size = message_count // 64 + 1
    return System(
        basis=np.empty((message_count, size), np.int64),
        sets=np.empty((3, size), np.int64),
        words=np.empty(message_count, np.uint32),
        queue=np.empty(receiver_count, np.int64),
    )


@helper
def _require(all_words: Array, gains: GainTable, system: System, target: int, most: int) -> bool:
    """Add the equations that deliver a target, unless there are more than `most` or they conflict."""
    pivots, saved, equation, words = system.sets[0], system.sets[1], system.sets[2], system.words
    i = gains.wishes[target].receiver
    message_count, key = len(words), to_int64(gains.wishes[target].word ^ gains.candidate[i] & gains.mask[i])
    for w in range(len(pivots)):
        saved[w] = pivots[w]
    for k in range(message_count):
        words[k] = all_words[i, k] & gains.mask[i]
    for spent in range(most + 1):
        word = 0
        for k in range(message_count):
            if words[k]:
                word = to_int64(words[k])
                break
        if word == 0:
            return True
        if spent == most:
            break
        bit = lowest_bit(word)
        for w in range(len(equation)):
            equation[w] = 0
        for k in range(message_count):
            present = words[k] >> bit & 1
            equation[k >> 6] |= present << (k & 63)
            words[k] ^= word & -present
        equation[message_count >> 6] |= (key >> bit & 1) << (message_count & 63)
        key ^= word & -(key >> bit & 1)
        position = residue(equation, system.basis, pivots)
        if position == message_count:
            break
        if position >= 0:
            adjoin(equation, position, system.basis, pivots)
    for w in range(len(pivots)):
        pivots[w] = saved[w]
    return False


@helper
def fit_row(words: Array, gains: GainTable, system: System, changes: Array, stream: Array) -> int:
    """List the changes to the candidate that deliver many receivers' best targets. Returns their number."""
    queue, pivots, message_count, count = system.queue, system.sets[0], len(system.words), 0
    for t in range(gains.counts[0].targets):
        if (t == 0 or gains.wishes[t].receiver > gains.wishes[t - 1].receiver) and count < len(queue):
            place = random_below(stream, count + 1)
            queue[count] = queue[place]
            queue[place] = t
            count += 1
    count = min(count, _MOST_RECEIVERS)
    for w in range(len(pivots)):
        pivots[w] = 0
    # Receivers that cost one equation go first.
    for most in (1, _MOST_EQUATIONS):
        for place in range(count):
            if queue[place] >= 0 and _require(words, gains, system, queue[place], most):
                queue[place] = -1
    change, size = system.words, 0
    for k in range(message_count - 1, -1, -1):
        change[k] = 0
        if pivots[k >> 6] >> (k & 63) & 1:
            value = system.basis[k, message_count >> 6] >> (message_count & 63) & 1
            for later in range(k + 1, message_count):
                value ^= system.basis[k, later >> 6] >> (later & 63) & change[later]
            change[k] = value
            changes[size], size = k, size + value
    gains.counts[0].work += count * message_count
    return size
