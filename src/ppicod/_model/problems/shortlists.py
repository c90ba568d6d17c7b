"""The ranks of a problem in the form that long codes and the search need: sorted wishes, and holdings as bits."""

import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ppicod._jit.decorators import kernel
from ppicod._model.problems.ranks import DenseRanks, RankMatrix, best_first
from ppicod._model.problems.sparse_ranks import Lists, SparseRanks
from ppicod._slices import row_slices
from ppicod._types import Array

MOST_WISHES = 2_000_000  # Taken from a dense matrix. More would cost the search seconds to arrange, and gigabytes.
LEAST_WISHES = 16  # For each receiver, however many there are,
_WISHES_PER_PLACE = 2  # and for each of its places, so that it has a choice.
_BITS_PER_ENTRY = 96  # Of a sparse list. Holdings are kept as bits if that takes no more room.

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Shortlists(NamedTuple):
    """A *wish* is a message that a receiver ranks. Receiver i has those from starts[i] to ends[i], best first."""

    starts: Array
    ends: Array
    messages: Array
    ranks: Array
    beyond: Array  # A typical rank of what it wants beyond its list, or inf if the list has everything.
    held: Array  # A row of packed bits for each receiver. It has no rows where that would be too large.


_KNOWN: WeakKeyDictionary[RankMatrix, Shortlists] = WeakKeyDictionary()
_LOCK = threading.Lock()


def _list_sizes(matrix: RankMatrix, places: Array | int) -> Array:
    wanted = matrix.wanted_counts
    if isinstance(matrix, SparseRanks):
        return matrix.listed_ranks
    depths = np.maximum(max(MOST_WISHES // len(wanted), LEAST_WISHES), _WISHES_PER_PLACE * places)
    return np.minimum(wanted, depths) if wanted.sum() > MOST_WISHES else wanted


def _of_dense(matrix: RankMatrix, sizes: Array, stop: Array, mapper: Mapper) -> Shortlists:
    (count, width), wanted, ends = matrix.shape, matrix.wanted_counts, sizes.cumsum()
    whole = matrix.known_best(wanted) if (sizes == wanted).all() else None  # Those who take all have been sorted.
    messages, listed_ranks = (
        (whole.messages, whole.ranks) if whole else (np.empty(ends[-1], np.int32), np.empty(ends[-1]))
    )
    held = np.empty((count, -(-width // 64) * 8), np.uint8)
    lists = Shortlists(ends - sizes, ends, messages, listed_ranks, np.full(count, np.inf), held)

    def fill(rows: slice) -> None:
        if stop[0]:
            return
        block, room = matrix.block(rows), slice(lists.starts[rows.start], ends[rows.stop - 1])
        lists.held[rows] = 0
        lists.held[rows, : -(-width // 8)] = np.packbits(block == np.inf, axis=1, bitorder="little")
        if whole:
            return
        order = best_first(block := np.fmin(block, np.inf), int(sizes[rows].max()))
        listed, ranks = np.arange(order.shape[1]) < sizes[rows, None], np.take_along_axis(block, order, axis=1)
        lists.messages[room], lists.ranks[room] = order[listed], ranks[listed]
        if (left := wanted[rows] - sizes[rows]).any():
            rest = block.sum(axis=1, where=block < np.inf) - ranks.sum(axis=1, where=listed)
            lists.beyond[rows] = np.where(left, np.maximum(rest / np.maximum(left, 1), ranks[:, -1]), np.inf)

    list(mapper(fill, row_slices(count, width)))
    return lists


def lists_on(matrix: RankMatrix, messages: Array, stop: Array, mapper: Mapper) -> Shortlists | None:
    """All the wishes for these messages, and no others; `held` is by their places. None if `stop` was raised first."""
    part = DenseRanks(matrix.block(slice(None), messages))
    lists = _of_dense(part, part.wanted_counts, stop, mapper)
    return None if stop[0] else lists._replace(messages=messages.astype(np.int32)[lists.messages])


@kernel
def _pack_held(lists: Lists, receivers: Array, held: Array) -> None:
    for k in range(len(receivers)):
        i = receivers[k]
        holds_rest = lists.otherwise[i] == np.inf
        for byte in range(held.shape[1]):
            held[k, byte] = 255 * holds_rest
        for e in range(lists.starts[i], lists.starts[i + 1]):
            j = lists.messages[e]
            held[k, j >> 3] ^= ((lists.values[e] == np.inf) != holds_rest) << (j & 7)


def packed_holdings(matrix: SparseRanks, receivers: Array) -> Array:
    """A row of whole 64-bit words for each of these receivers. The bits after the last message mean nothing."""
    held = np.empty((len(receivers), -(-matrix.shape[1] // 64) * 8), np.uint8)
    _pack_held(matrix.lists, receivers, held)
    return held


def _of_sparse(matrix: SparseRanks) -> Shortlists:
    starts, messages, values, otherwise = matrix.lists
    beyond = np.where(matrix.wanted_counts > matrix.listed_ranks, otherwise, np.inf)
    kept = matrix.shape[0] if matrix.cell_count <= _BITS_PER_ENTRY * matrix.entry_count else 0
    held = packed_holdings(matrix, np.arange(kept))
    return Shortlists(starts[:-1], starts[:-1] + matrix.listed_ranks, messages, values, beyond, held)


def has_shortlists(matrix: RankMatrix) -> bool:
    return matrix in _KNOWN


def shortlists(matrix: RankMatrix, stop: Array, mapper: Mapper = map, places: Array | None = None) -> Shortlists | None:
    """The latest are kept for each matrix, and serve unless `places` need others. None if `stop` was raised first."""
    if places is None and (lists := _KNOWN.get(matrix)):
        return lists
    with _LOCK:
        lists, sizes = _KNOWN.get(matrix), _list_sizes(matrix, 1 if places is None else places)
        if not lists or (places is not None and not np.array_equal(lists.ends - lists.starts, sizes)):
            lists = _of_sparse(matrix) if isinstance(matrix, SparseRanks) else _of_dense(matrix, sizes, stop, mapper)
            if stop[0]:
                return None
            _KNOWN[matrix] = lists
        return lists
