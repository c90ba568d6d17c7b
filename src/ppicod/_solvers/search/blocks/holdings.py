"""Who holds what, in the form that is quickest to go through. That follows from the problem, not its storage."""

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, lowest_bit, to_int64
from ppicod._jit.random import random_below
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import load, mask_bits
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._slices import row_slices
from ppicod._solvers.wishes.by_message import by_message
from ppicod._types import Array

BITS, HELD_LISTS, LACKED_LISTS = range(3)
_RARE = 1 / 48  # Going through a list of this share of the cells takes as long as going through their bits.


class Holdings(Struct):
    form: int
    held: Array  # As bits: a row of words for each receiver,
    lacked_by: Array  # and for each message.
    starts: Array  # As lists of the rarer kind of cell: the messages of each receiver,
    ends: Array
    messages: Array
    receiver_starts: Array  # and the receivers of each message.
    receivers: Array
    learns: bool  # Whether what a greedy sum delivers counts as held from then on.


@kernel
def _turn(held: Array, lacked_by: Array, gathered: Array) -> None:
    for w in range(lacked_by.shape[1]):
        for j in range(len(lacked_by)):
            if j & 7 == 0:
                for k in range(64):
                    gathered[k] = held[64 * w + k, j >> 3] if 64 * w + k < len(held) else 255
            lacked_by[j, w] = mask_bits(load(gathered, 0, 64) & (1 << (j & 7)) == 0)


def _rare_cells(ranks: RankMatrix, held: Array, form: int) -> tuple[Array, Array, Array]:
    """Where those of each receiver start and end, and their messages. Those of a sparse problem are not copied."""
    if len(held):
        parts = (
            np.unpackbits(held[rows], 1, ranks.shape[1], "little") == (form == HELD_LISTS)
            for rows in row_slices(*ranks.shape)
        )
        found = [(part.sum(axis=1), (np.flatnonzero(part) % ranks.shape[1]).astype(np.int32)) for part in parts]
        bounds = np.append(0, np.concatenate([sizes for sizes, _ in found]).cumsum())
        return bounds[:-1], bounds[1:], np.concatenate([messages for _, messages in found])
    assert isinstance(ranks, SparseRanks)
    bounds, messages, values, _ = ranks.lists
    if form == LACKED_LISTS:
        return bounds[:-1], bounds[1:], messages
    starts = bounds[:-1] + ranks.listed_ranks
    return starts, starts + ranks.row_counts(values == np.inf), messages


def _holdings(form: int, learns: bool = False, **arrays: Array) -> Holdings:
    """Those that the form does not use are empty."""
    bits, starts = np.empty((0, 0), np.int64), np.empty(0, np.int64)
    empty = {"held": bits, "lacked_by": bits, "starts": starts, "ends": starts, "receiver_starts": starts}
    empty |= {"messages": np.empty(0, np.int32), "receivers": np.empty((0, 1), np.int32)}
    return Holdings(form=form, learns=learns, **(empty | arrays))


def holdings_of(ranks: RankMatrix, held: Array) -> Holdings:
    """`held` has the packed bits, or no rows. Then what is not listed counts as lacked, unless everyone holds it."""
    if len(held) and _RARE < ranks.held_share < 1 - _RARE:
        lacked_by = np.empty((ranks.shape[1], -(-len(held) // 64)), np.int64)
        _turn(held, lacked_by, np.empty(64, np.uint8))
        return _holdings(BITS, held=held.view("<i8"), lacked_by=lacked_by)
    holds_rest = isinstance(ranks, SparseRanks) and (ranks.lists.otherwise == np.inf).all()
    form = LACKED_LISTS if (ranks.held_share > 0.5 if len(held) else holds_rest) else HELD_LISTS
    starts, ends, messages = _rare_cells(ranks, held, form)
    receiver_starts, receivers = by_message(starts, ends, messages, ranks.shape[1], False)
    return _holdings(
        form, starts=starts, ends=ends, messages=messages, receiver_starts=receiver_starts, receivers=receivers
    )


def learning(holdings: Holdings) -> Holdings:
    """A copy that learns, for a pass that never takes a block back. Lists have no room for that."""
    if holdings.form != BITS:
        return holdings
    return _holdings(BITS, learns=True, held=holdings.held.copy(), lacked_by=holdings.lacked_by.copy())


@helper
def learn(holdings: Holdings, members: Array) -> None:
    """Whoever lacks just one member of this sum now holds it."""
    for w in range(holdings.lacked_by.shape[1]):
        some = several = 0
        for j in members:
            several, some = several | some & holdings.lacked_by[j, w], some | holdings.lacked_by[j, w]
        for j in members:
            decoders = holdings.lacked_by[j, w] & ~several
            holdings.lacked_by[j, w] &= several
            while decoders:
                holdings.held[64 * w + lowest_bit(decoders), j >> 6] |= 1 << (j & 63)
                decoders &= decoders - 1


@inlined
def holds(holdings: Holdings, i: int, j: int) -> bool:
    if holdings.form == BITS:
        return bool(get(holdings.held, i * holdings.held.shape[1] + (j >> 6)) >> (j & 63) & 1)
    is_listed = False
    for e in range(holdings.starts[i], holdings.ends[i]):
        is_listed |= get(holdings.messages, e) == j
    return is_listed == (holdings.form == HELD_LISTS)


@helper
def random_held(holdings: Holdings, i: int, message_count: int, stream: Array) -> int:
    """A message that the receiver very probably holds, if it holds any."""
    j = random_below(stream, message_count)
    if holdings.form == HELD_LISTS:
        size = holdings.ends[i] - holdings.starts[i]
        return to_int64(holdings.messages[holdings.starts[i] + random_below(stream, size)] if size else j)
    if holdings.form == BITS:
        for step in range(holdings.held.shape[1] + 1):
            w = ((j >> 6) + step) % holdings.held.shape[1]
            word = holdings.held[i, w] & (-1 if step else -1 << (j & 63))
            if word and 64 * w + lowest_bit(word) < message_count:
                return to_int64(64 * w + lowest_bit(word))
    return j
