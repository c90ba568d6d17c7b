"""Ranks stored as a short list for each receiver, with one value for all the messages that it leaves out."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.choice import Choice, spans, starts_of
from ppicod._model.problems.limits import MAX_CELLS, MAX_RANK
from ppicod._model.problems.ranks import RankMatrix, best_in_rows
from ppicod._slices import entry_slices, row_slices
from ppicod._types import Array

_SLICE = 1 << 18  # Entries. It keeps temporary arrays small.


class Lists(NamedTuple):
    """Receiver i has the entries from starts[i] to starts[i + 1]: ranks from the best, then held, then unwanted.

    Equal values are in the order of the messages. No entry equals `otherwise`, and where that is a rank, it is
    worse than those listed.
    """

    starts: Array
    messages: Array
    values: Array
    otherwise: Array


class SparseRanks(RankMatrix):
    def __init__(self, lists: Lists, message_count: int) -> None:
        super().__init__((len(lists.otherwise), message_count), len(lists.values))
        self.lists = lists
        self._sizes = np.diff(lists.starts)

    @cached_property
    def dense(self) -> Array:
        if self.cell_count > MAX_CELLS:
            raise InputError(
                f"A full matrix of {self.shape[0]:,} receivers and {self.shape[1]:,} messages is over the limit of "
                f"{MAX_CELLS:,} cells; keep fewer of either, or use only solve, evaluate and verify, which need none."
            )
        cells = self.block(slice(None))
        cells.flags.writeable = False
        return cells

    def _entries(self, receivers: slice | Array) -> tuple[Array, Array]:
        """For each entry of these receivers, which of them has it, and where it is."""
        sizes = self._sizes[receivers]
        return np.arange(len(sizes)).repeat(sizes), spans(self.lists.starts[:-1][receivers], sizes)

    def parts(self) -> Iterator[tuple[slice, Array, Array, Array]]:
        """A few receivers at a time, with the owner (among those), message and value of each of their entries."""
        for rows in entry_slices(self.lists.starts):
            entries, sizes = slice(self.lists.starts[rows.start], self.lists.starts[rows.stop]), self._sizes[rows]
            yield rows, np.arange(len(sizes)).repeat(sizes), self.lists.messages[entries], self.lists.values[entries]

    def block(self, receivers: slice | Array, messages: Array | None = None) -> Array:
        owners, entries = self._entries(receivers)
        columns, width = self.lists.messages[entries], self.shape[1]
        if messages is not None:
            place = np.full(width, -1, np.int32)
            place[messages] = np.arange(width := len(messages))
            inside = (columns := place[columns]) >= 0
            owners, entries, columns = owners[inside], entries[inside], columns[inside]
        block = self.lists.otherwise[receivers][:, None].repeat(width, axis=1)
        block[owners, columns] = self.lists.values[entries]
        return block

    def take(self, receivers: Array) -> "SparseRanks":
        kept = self._entries(receivers)[1]
        starts, lists = np.append(0, self._sizes[receivers].cumsum()), self.lists
        return SparseRanks(
            Lists(starts, lists.messages[kept], lists.values[kept], lists.otherwise[receivers]), self.shape[1]
        )

    def keep(self, messages: Array) -> "SparseRanks":
        place, lists = np.full(self.shape[1], -1, np.int32), self.lists
        place[messages] = np.arange(len(messages))
        is_kept = (place >= 0)[lists.messages]
        starts = np.append(0, self.row_counts(is_kept).cumsum())
        return SparseRanks(
            Lists(starts, place[lists.messages[is_kept]], lists.values[is_kept], lists.otherwise), len(messages)
        )

    def widened(self, count: int) -> "SparseRanks":
        starts, messages, values, otherwise = self.lists
        added, width = count * ~np.isnan(otherwise), self.shape[1] + count
        places, new = starts[1:].repeat(added), np.tile(np.arange(self.shape[1], width), np.count_nonzero(added))
        entries = np.insert(messages, places, new), np.insert(values, places, np.nan)
        return SparseRanks(Lists(starts + starts_of(added), *entries, otherwise), width)

    def _changed(self, choice: Choice, value: float, values: Array, otherwise: Array) -> "SparseRanks":
        """With these in place of its own, and the `value` in each cell of the choice."""
        width, owners = self.shape[1], np.arange(self.shape[0]).repeat(self._sizes)
        keys = np.append(choice.owners * width + choice.messages, owners * width + self.lists.messages)
        keys, firsts = np.unique(keys, return_index=True)
        (owners, messages), values = (
            np.divmod(keys, width),
            np.append(np.full(len(choice.messages), value), values)[firsts],
        )
        kept = np.flatnonzero((values != otherwise[owners]) & ~(np.isnan(values) & np.isnan(otherwise[owners])))
        kept = kept[np.lexsort((values[kept], owners[kept]))]
        starts = starts_of(np.bincount(owners[kept], minlength=self.shape[0]))
        return SparseRanks(Lists(starts, messages[kept].astype(np.int32), values[kept], otherwise), width)

    def only(self, choice: Choice, receivers: Array, rank: float) -> "SparseRanks":
        some = self.take(receivers)
        values, otherwise = (np.where(part == np.inf, np.inf, np.nan) for part in some.lists[2:])
        return some._changed(choice, rank, values, otherwise)

    def stacked(self, other: RankMatrix) -> "SparseRanks":
        assert isinstance(other, SparseRanks)
        starts = np.append(self.lists.starts, self.lists.starts[-1] + other.lists.starts[1:])
        return SparseRanks(Lists(starts, *map(np.append, self.lists[1:], other.lists[1:])), self.shape[1])

    def holding(self, choice: Choice) -> "SparseRanks":
        return self._changed(choice, np.inf, self.lists.values, self.lists.otherwise)

    @cached_property
    def best_ranks(self) -> Array:
        return self.extremes()[0]

    def row_counts(self, flags: Array) -> Array:
        """How many of each receiver's entries are flagged."""
        counts, starts = np.zeros(self.shape[0], np.int64), self.lists.starts
        for rows in entry_slices(starts):  # NumPy first copies all that it sums as integers.
            filled, first = self._sizes[rows] > 0, starts[rows.start]
            part = flags[first : starts[rows.stop]]
            counts[rows][filled] = np.add.reduceat(part, starts[rows][filled] - first, dtype=np.int32)
        return counts

    def held_counts(self, messages: Array | None = None) -> Array:
        inside = np.full(self.shape[1], messages is None)
        if messages is not None:
            inside[messages] = True
        listed, holds_rest = inside[self.lists.messages], self.lists.otherwise == np.inf
        counts = self.row_counts(listed & (self.lists.values == np.inf))
        return counts + holds_rest * (inside.sum() - self.row_counts(listed)) if holds_rest.any() else counts

    @cached_property
    def listed_ranks(self) -> Array:
        """How many of each receiver's entries are ranks."""
        return self.row_counts(self.lists.values < np.inf)

    def _count_wanted(self) -> Array:
        counts: Array = self.listed_ranks + np.isfinite(self.lists.otherwise) * (self.shape[1] - self._sizes)
        return counts

    def wisher_counts(self, receivers: Array, worst: float = MAX_RANK) -> Array:
        counts = np.zeros(self.shape[1])
        for rows in entry_slices(np.append(0, self._sizes[receivers].cumsum()), max(_SLICE, self.shape[1])):
            owners, entries = self._entries(receivers[rows])
            ranks_rest = self.lists.otherwise[receivers[rows]] <= worst
            change = (self.lists.values[entries] <= worst) - ranks_rest[owners].astype(float)
            counts += np.bincount(self.lists.messages[entries], change, self.shape[1]) + ranks_rest.sum()
        return counts.astype(np.int64)

    def extremes(self) -> tuple[Array, Array]:
        starts, _, values, otherwise = self.lists
        ranks_rest, listed = (otherwise < np.inf) & (self._sizes < self.shape[1]), self.listed_ranks > 0
        lowest, highest = np.where(ranks_rest, otherwise, np.inf), np.full(self.shape[0], -np.inf)
        lowest[listed], highest[listed] = (
            values[starts[:-1][listed]],
            values[(starts[:-1] + self.listed_ranks - 1)[listed]],
        )
        return lowest, np.where(ranks_rest, otherwise, highest)

    def stored_values(self) -> Iterator[Array]:
        yield self.lists.otherwise[self._sizes < self.shape[1]]
        yield from (values for *_, values in self.parts())

    def _find_best(self, counts: Array) -> Choice:
        starts, listed = starts_of(counts), np.minimum(counts, self.listed_ranks)
        messages, ranks = np.empty(starts[-1], np.int32), self.lists.otherwise.repeat(counts)
        places, entries = spans(starts[:-1], listed), spans(self.lists.starts[:-1], listed)
        messages[places], ranks[places] = self.lists.messages[entries], self.lists.values[entries]
        # The others go on with the first messages that they do not list.
        others, rest = np.flatnonzero(listed < counts), counts - listed
        first = np.arange(min(self.shape[1], (rest + self._sizes)[others].max(initial=0)))
        for part in (others[rows] for rows in row_slices(len(others), len(first))):
            unlisted = np.where(self.block(part, first) == self.lists.otherwise[part, None], 0.0, np.inf)
            messages[spans(starts[part] + listed[part], rest[part])] = best_in_rows(unlisted, rest[part])
        return Choice(starts, messages, ranks)


def same_ranks(left: RankMatrix, right: RankMatrix) -> bool:
    """For matrices of one shape."""

    def equal(a: Array, b: Array) -> bool:
        return np.array_equal(a, b, equal_nan=True)

    if isinstance(left, SparseRanks) and isinstance(right, SparseRanks) and all(map(equal, left.lists, right.lists)):
        return True
    return all(equal(left.block(rows), right.block(rows)) for rows in row_slices(*left.shape))
