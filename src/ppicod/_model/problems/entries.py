"""From entries in any order, as lists and sparse matrices have them, to the ranks of a problem."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ppicod._model.problems.cells import KNOWN, UNWANTED, check_policy, gap_error
from ppicod._model.problems.limits import MAX_CELLS, check_sparse_size
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.sparse_ranks import Lists, SparseRanks
from ppicod._slices import entry_slices
from ppicod._types import Array

ABSENT = -1e301  # The value of an entry that says nothing. No rank is this low.
_BITS = 21  # Enough for a receiver, a message, or a value's place among those of one slice.
_LOW = (1 << _BITS) - 1
_SMALL = 1 << 16  # Cells. Sparse storage saves nothing worth a second set of kernels.
_THREADS = 2  # More would sort slices faster than they are stored, and those would pile up.
_FULL = 0.5  # With this share of the cells listed, a matrix is about as small, and faster.


class Pairs(NamedTuple):
    receivers: Array
    messages: Array


class ConflictError(ValueError):
    """Two entries, whose positions are the arguments, give one cell different values."""


@dataclass
class Entries:
    cells: Pairs
    values: Array
    held: Pairs = field(default_factory=lambda: Pairs(*np.empty((2, 0), np.int32)))  # These override any value.
    otherwise: Array | None = None  # For each receiver, the value of what is not listed, if the source says.


def _by_receiver(receivers: Array, count: int) -> tuple[Array, Callable[[slice], Array]]:
    """Where each receiver's entries would start if they were sorted, and the positions of those of some receivers."""
    starts = np.append(0, np.bincount(receivers, minlength=count).cumsum())
    if (receivers[1:] >= receivers[:-1]).all():
        return starts, lambda rows: np.arange(starts[rows.start], starts[rows.stop])
    keys = receivers.astype(np.int64) << 32 | np.arange(len(receivers))
    keys.sort()
    return starts, lambda rows: keys[starts[rows.start] : starts[rows.stop]] & 0xFFFFFFFF


def _keys(pairs: Pairs, positions: Array) -> Array:
    keys: Array = pairs.receivers[positions].astype(np.int64) << _BITS | pairs.messages[positions]
    return keys


def _merged(entries: Entries, valued: Array, held: Array) -> tuple[Array, Array, Array]:
    """Of the entries and holdings at these positions: the cells with a value, their values, and the held cells."""
    keys = _keys(entries.cells, valued)
    order = keys.argsort()
    keys, positions = keys[order], valued[order]
    values, again = entries.values[positions], np.flatnonzero(keys[1:] == keys[:-1])
    left, right = values[again], values[again + 1]
    for k in again[(left != right) & ~(np.isnan(left) & np.isnan(right))][:1]:
        raise ConflictError(*sorted(positions[k : k + 2].tolist()))
    holdings = np.sort(_keys(entries.held, held))
    holdings = holdings[np.diff(holdings, prepend=-1) > 0]
    kept = (values != ABSENT) & (np.append(holdings, -1)[holdings.searchsorted(keys)] != keys)
    kept[again] = False
    return keys[kept], values[kept], holdings


def _in_order(keys: Array, values: Array, holdings: Array) -> tuple[Array, Array, Array]:
    """Sorted by owner, value and message. One sort of packed keys is several times faster than a lexical one."""
    levels, keys = np.unique(np.append(values, KNOWN)), np.append(keys, holdings)
    places = np.append(levels.searchsorted(values), levels.searchsorted(KNOWN).repeat(len(holdings)))
    keys = np.sort((keys & ~_LOW | places) << _BITS | keys & _LOW)
    return keys >> 2 * _BITS, (keys & _LOW).astype(np.int32), levels[keys >> _BITS & _LOW]


def dense_ranks(owners: Array, values: Array) -> Array:
    """Sorted values as 1, 2, … within each owner, with ties kept."""
    fresh = np.diff(owners, prepend=-1) > 0
    steps = np.cumsum(fresh | (values != np.roll(values, 1)))
    return np.where(np.isfinite(values), steps - np.maximum.accumulate(steps * fresh) + 1, values)


def _arranged(entries: Entries, receiver_count: int, scores: bool) -> Iterator[tuple[slice, Array, Array, Array]]:
    """A few receivers at a time: the owners, messages and ranks of their cells, in order."""
    (starts, valued), (held_starts, held) = (
        _by_receiver(pairs.receivers, receiver_count) for pairs in (entries.cells, entries.held)
    )

    def arrange(rows: slice) -> tuple[slice, Array, Array, Array]:
        keys, values, holdings = _merged(entries, valued(rows), held(rows))
        values = np.where(np.isfinite(values), -values, values) if scores else values
        owners, columns, values = _in_order(keys, values, holdings)
        return rows, owners, columns, dense_ranks(owners, values) if scores else values

    with ThreadPoolExecutor(_THREADS) as pool:
        yield from pool.map(arrange, entry_slices(starts + held_starts))


def ranks_of_entries(
    entries: Entries, receivers: tuple[str, ...], messages: tuple[str, ...], missing: str | None, scores: bool = False
) -> tuple[RankMatrix, int]:
    """The ranks, sparse unless they are few or nearly all listed; and how many cells had no value."""
    check_policy(missing)
    check_sparse_size(len(receivers), len(messages), most := len(entries.values) + len(entries.held.receivers))
    otherwise = np.full(len(receivers), {"known": KNOWN, "last": 1.0}.get(missing or "", UNWANTED))
    if entries.otherwise is not None:
        otherwise[:] = entries.otherwise
    lists = Lists(np.zeros(len(receivers) + 1, np.int64), np.empty(most, np.int32), np.empty(most), otherwise)
    filled, gaps, first_gap = 0, 0, None
    for rows, owners, columns, values in _arranged(entries, len(receivers), scores):
        if entries.otherwise is None:
            lacking = len(messages) - np.diff(owners.searchsorted(np.arange(rows.start, rows.stop + 1)))
            if not gaps and lacking.any():
                i = rows.start + int(np.argmax(lacking > 0))
                first_gap = receivers[i], messages[np.setdiff1d(np.arange(len(messages)), columns[owners == i])[0]]
            gaps += int(lacking.sum())
            if missing == "last":
                ranked = np.flatnonzero(values < np.inf)
                worst = ranked[np.diff(owners[ranked], append=len(receivers)) > 0]
                otherwise[owners[worst]] = values[worst] + 1
        kept = (values != otherwise[owners]) & ~(np.isnan(values) & np.isnan(otherwise[owners]))
        if not kept.all():
            owners, columns, values = owners[kept], columns[kept], values[kept]
        ends = owners.searchsorted(np.arange(rows.start, rows.stop), "right")
        lists.starts[rows.start + 1 : rows.stop + 1] = filled + ends
        room = slice(filled, filled := filled + len(owners))
        lists.messages[room], lists.values[room] = columns, values
    if first_gap and missing is None:
        raise gap_error(*first_gap, gaps)
    matrix = SparseRanks(lists._replace(messages=lists.messages[:filled], values=lists.values[:filled]), len(messages))
    return DenseRanks(matrix.dense) if _suits_dense(matrix) else matrix, gaps


def _suits_dense(matrix: RankMatrix) -> bool:
    return matrix.cell_count <= max(_SMALL, min(MAX_CELLS, matrix.entry_count / _FULL))
