"""What every receiver can decode, in a form from which any row can be dropped at no cost.

Each receiver maps vectors linearly to 32-bit *words*: held messages to 0, the others at random. The map is
adjusted so that each independent row of the code has a single bit as its word; `span` is the set of those
bits. A message is then decodable when its word lies within `span`, and dropping a row only unmasks its bit.

At most `WINDOW` rows take part, which leaves 18 random bits. Any others are *frozen*: mapped to 0. Words
can collide, so the search only proposes codes, and the evaluator has the last word.
"""

from ppicod._algebra.bitsets import adjoin, residue
from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, highest_bit, lowest_bit, prefetch, put, stopped, to_int64
from ppicod._jit.random import random_word
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import bit_mask, load, store, where
from ppicod._types import Array

WINDOW = 14
AHEAD = 8  # Receivers. Their words are too far apart for the processor to foresee, so kernels prefetch them.
LANES = 64  # Words handled at once. The number of messages is padded to a multiple of it.


class Tableau(Struct):
    words: Array  # Receivers × messages.
    image: Array  # Rows × receivers: the word of each row.
    span: Array
    dependent: Array  # The rows that others imply for this receiver, unless it holds all of them. They have no bit.
    shared: Array  # The bits in the words of those rows. Dropping the owner of one loses nothing.
    pending: Array  # Room for the receiver, word and bit of each pivot that a new row calls for.


@kernel
def fresh_words(
    words: Array, lacked: Array, frozen: Array, basis: Array, scratch: Array, salt: Array, stream: Array, stop: Array
) -> None:
    """Random words under which the bit-packed `frozen` rows vanish."""
    pivots, vector = scratch[0], scratch[1]
    for j in range(len(salt)):
        salt[j] = random_word(stream)
    for i in range(len(words)):
        if stopped(stop):
            return
        for w in range(len(vector)):
            store(
                words, i * len(salt) + LANES * w, where(bit_mask(lacked[i, w], LANES), load(salt, LANES * w, LANES), 0)
            )
            pivots[w] = 0
        for r in range(len(frozen)):
            for w in range(len(vector)):
                vector[w] = frozen[r, w] & lacked[i, w]
            position = residue(vector, basis, pivots)
            if position >= 0:
                adjoin(vector, position, basis, pivots)
        # Back-substitution: a pivot's word is the sum of the words of the later messages in its row.
        for w in range(len(vector) - 1, -1, -1):
            waiting = pivots[w]
            while waiting:
                j = 64 * w + highest_bit(waiting)
                waiting ^= 1 << (j & 63)
                words[i, j] = word = 0
                for later in range(w, len(vector)):
                    rest = basis[j, later]
                    while rest:
                        word ^= get(words, i * len(salt) + 64 * later + lowest_bit(rest))
                        rest &= rest - 1
                words[i, j] = word


@inlined
def _pivot(words: Array, i: int, word: int, bit: int) -> None:
    """Change receiver i's map so that `word` becomes `bit`, one of its own bits."""
    for offset in range(i * words.shape[1], (i + 1) * words.shape[1], LANES):
        part = load(words, offset, LANES)
        store(words, offset, where(part & bit != 0, part ^ (word ^ bit), part))


@inlined
def word_of(words: Array, i: int, members: Array) -> int:
    word = 0
    for k in range(len(members)):
        prefetch(words, (i + AHEAD) * words.shape[1] + members[k])
        word ^= get(words, i * words.shape[1] + members[k])
    return word


@inlined
def _bequeath(tableau: Tableau, i: int, bit: int) -> int:
    """Pass the bit of a dropped row to a dependent row that has it. Returns that row's former word."""
    rest, inherited = to_int64(tableau.dependent[i]), 0
    while rest:
        other = lowest_bit(rest)
        rest &= rest - 1
        if tableau.image[other, i] & bit:
            if not inherited:
                inherited = to_int64(tableau.image[other, i])
                tableau.dependent[i] ^= 1 << other
            tableau.image[other, i] ^= inherited ^ bit
    _pivot(tableau.words, i, inherited, bit)
    return inherited


@helper
def replace_row(tableau: Tableau, row: int, members: Array) -> None:
    """Make a row the sum of these messages."""
    image, count, pending = tableau.image, tableau.image.shape[1], 0
    for i in range(count):
        word, old, span = word_of(tableau.words, i, members), get(image, row * count + i), get(tableau.span, i)
        dependent = get(tableau.dependent, i)
        if dependent == 0:
            span ^= old
        elif dependent >> row & 1:
            dependent ^= 1 << row
        elif get(tableau.shared, i) & old:
            inherited = _bequeath(tableau, i, old)
            word, dependent = word ^ (inherited ^ old if word & old else 0), get(tableau.dependent, i)
        else:
            span ^= old
        # Without branches, which would be mispredicted half the time. The pivots wait for a pass of their own.
        bit = word & ~span & -(word & ~span)
        put(tableau.pending, 3 * pending, i)
        put(tableau.pending, 3 * pending + 1, word)
        put(tableau.pending, 3 * pending + 2, bit)
        pending += (bit != 0) & (word != bit)
        dependent |= ((bit == 0) & (word != 0)) << row
        put(image, row * count + i, bit | word * (bit == 0))
        put(tableau.span, i, span | bit)
        put(tableau.dependent, i, dependent)
        shared = 0
        while dependent:
            shared |= get(image, lowest_bit(dependent) * count + i)
            dependent &= dependent - 1
        put(tableau.shared, i, shared)
    for k in range(0, 3 * pending, 3):
        _pivot(tableau.words, get(tableau.pending, k), get(tableau.pending, k + 1), get(tableau.pending, k + 2))
