"""The ranks of a problem, and the questions that can be asked of them however they are stored."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.choice import Choice, starts_of
from ppicod._model.problems.limits import MAX_RANK
from ppicod._slices import row_slices
from ppicod._types import Array

_MESSAGE_BITS = (1 << 20) - 1  # Enough for any message.


class RankMatrix(ABC):
    """A cell is a rank, `inf` for a held message or NaN for an unwanted one."""

    def __init__(self, shape: tuple[int, int], entry_count: int) -> None:
        self.shape = shape
        self.entry_count = entry_count  # What is stored, and so what a pass over the ranks costs.
        self._best: Choice | None = None

    @property
    def cell_count(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    @abstractmethod
    def dense(self) -> Array:
        """The whole matrix, read-only. Raises InputError if it is too large."""

    @abstractmethod
    def block(self, receivers: slice | Array, messages: Array | None = None) -> Array:
        """Some rows and distinct columns as a dense matrix, which must not be written to."""

    @abstractmethod
    def take(self, receivers: Array) -> "RankMatrix":
        """Only these receivers, which are in order."""

    @abstractmethod
    def keep(self, messages: Array) -> "RankMatrix":
        """Only these messages, which are in order."""

    @abstractmethod
    def widened(self, count: int) -> "RankMatrix":
        """With so many more messages, which nobody holds or wants."""

    @abstractmethod
    def only(self, choice: Choice, receivers: Array, rank: float) -> "RankMatrix":
        """These receivers with their holdings. Each wants just its messages in the choice, all at this rank."""

    @abstractmethod
    def stacked(self, other: "RankMatrix") -> "RankMatrix":
        """Followed by the receivers of another, which is stored in the same way."""

    @abstractmethod
    def holding(self, choice: Choice) -> "RankMatrix":
        """With each receiver's messages in the choice now held."""

    @abstractmethod
    def held_counts(self, messages: Array | None = None) -> Array:
        """How many of these messages, by default all, each receiver holds."""

    @cached_property
    def held_share(self) -> float:
        """Of all the cells."""
        return float(self.held_counts().mean()) / self.shape[1]

    @cached_property
    def wanted_counts(self) -> Array:
        """How many messages each receiver ranks."""
        return self._count_wanted()

    @abstractmethod
    def _count_wanted(self) -> Array: ...

    @abstractmethod
    def wisher_counts(self, receivers: Array, worst: float = MAX_RANK) -> Array:
        """How many of these receivers give each message a rank no worse than this."""

    @abstractmethod
    def extremes(self) -> tuple[Array, Array]:
        """Each receiver's lowest and highest cell that is neither held nor unwanted; inf and -inf if it has none."""

    @abstractmethod
    def stored_values(self) -> Iterator[Array]:
        """Every value that some cell has, a part at a time."""

    @abstractmethod
    def _find_best(self, counts: Array) -> Choice: ...

    def best(self, places: Array | int) -> Choice:
        """The best messages that each receiver wants, for so many places. Ties go to the first message."""
        counts = np.minimum(places, self.wanted_counts)
        if (known := self.known_best(counts)) is None:
            known = self._best = self._find_best(counts)
        return known

    def known_best(self, counts: Array) -> Choice | None:
        """The same, if it is what was last asked for."""
        known = self._best
        return known if known is not None and np.array_equal(known.counts, counts) else None

    @cached_property
    def best_ranks(self) -> Array:
        """inf for a receiver that wants nothing."""
        known, wants, ranks = self._best, self.wanted_counts > 0, np.full(self.shape[0], np.inf)
        choice = known if known is not None and known.counts[wants].all() else self.best(1)
        ranks[wants] = choice.ranks[choice.starts[:-1][wants]]
        return ranks

    def check(self, receivers: tuple[str, ...], messages: tuple[str, ...], may_be_idle: bool = False) -> None:
        lowest, highest = self.extremes()
        for i in np.flatnonzero((lowest < -MAX_RANK) | (highest > MAX_RANK))[:1]:
            row = self.block(slice(i, i + 1))[0]
            j = np.argmax((np.abs(row) > MAX_RANK) & (row != np.inf))
            raise InputError(
                f"Receiver '{receivers[i]}' ranks '{messages[j]}' at {row[j]}; "
                f"ranks must lie within ±{MAX_RANK:g}, and a held message is plain inf."
            )
        for i in () if may_be_idle else np.flatnonzero(lowest == np.inf)[:1]:
            raise InputError(
                f"Receiver '{receivers[i]}' has or refuses every message, so no code can satisfy it; "
                "remove that receiver or give it a rank."
            )


def best_first(block: Array, depth: int) -> Array:
    """The first columns of a stable argsort of each row.

    One sort of keys that carry the column in their last bits is ten times faster, and right unless ranks nearly tie.
    """
    keys = (block + 0.0).view(np.int64)  # Adding 0 turns -0 into 0.
    if (keys & _MESSAGE_BITS).any():
        ordered = np.sort(block, axis=1)
        is_near = (ordered.view(np.int64)[:, 1:] ^ ordered.view(np.int64)[:, :-1]).view(np.uint64) <= _MESSAGE_BITS
        if (is_near & (ordered[:, 1:] != ordered[:, :-1])).any():
            return np.argsort(block, axis=1, kind="stable")[:, :depth]
    if keys.min() < 0:
        keys ^= (keys >> 63) & np.iinfo(np.int64).max
    keys &= ~_MESSAGE_BITS
    keys |= np.arange(block.shape[1])
    if 2 * depth < block.shape[1]:
        keys.partition(depth, axis=1)
        keys = keys[:, :depth]
    keys.sort(axis=1)
    return keys[:, :depth] & _MESSAGE_BITS


def best_in_rows(block: Array, counts: Array) -> Array:
    """The columns of the best so many in each row, one row after another."""
    ranks, depth = np.fmin(block, np.inf), int(counts.max(initial=0))
    best = ranks.argmin(axis=1)[:, None] if depth <= 1 else best_first(ranks, depth)
    return best[np.arange(best.shape[1]) < counts[:, None]].astype(np.int32)


class DenseRanks(RankMatrix):
    def __init__(self, cells: Array) -> None:
        """Takes over the array, without a copy if it has the right form."""
        super().__init__((len(cells), cells.shape[1]), cells.size)
        self._cells = np.ascontiguousarray(cells, np.float64)

    @property
    def dense(self) -> Array:
        self._cells.flags.writeable = False  # Here, because unpickling forgets it.
        return self._cells

    def block(self, receivers: slice | Array, messages: Array | None = None) -> Array:
        if messages is None:
            return self.dense[receivers]
        return (
            self._cells[receivers].take(messages, axis=1)
            if isinstance(receivers, slice)
            else self._cells[np.ix_(receivers, messages)]
        )

    def take(self, receivers: Array) -> "DenseRanks":
        return DenseRanks(self._cells[receivers])

    def keep(self, messages: Array) -> "DenseRanks":
        return DenseRanks(self._cells.take(messages, axis=1))

    def widened(self, count: int) -> "DenseRanks":
        return DenseRanks(np.hstack([self._cells, np.full((self.shape[0], count), np.nan)]))

    def only(self, choice: Choice, receivers: Array, rank: float) -> "DenseRanks":
        cells = np.where(self._cells[receivers] == np.inf, np.inf, np.nan)
        cells[choice.owners, choice.messages] = rank
        return DenseRanks(cells)

    def stacked(self, other: RankMatrix) -> "DenseRanks":
        return DenseRanks(np.vstack([self._cells, other.dense]))

    def holding(self, choice: Choice) -> "DenseRanks":
        cells = self._cells.copy()
        cells[choice.owners, choice.messages] = np.inf
        return DenseRanks(cells)

    def held_counts(self, messages: Array | None = None) -> Array:
        return np.concatenate([(self.block(rows, messages) == np.inf).sum(axis=1) for rows in row_slices(*self.shape)])

    def _count_wanted(self) -> Array:
        return np.concatenate([np.isfinite(self._cells[rows]).sum(axis=1) for rows in row_slices(*self.shape)])

    def wisher_counts(self, receivers: Array, worst: float = MAX_RANK) -> Array:
        counts = np.zeros(self.shape[1], np.int64)
        for rows in row_slices(len(receivers), self.shape[1]):
            counts += (self._cells[receivers[rows]] <= worst).sum(axis=0)
        return counts

    def extremes(self) -> tuple[Array, Array]:
        lowest, highest = np.empty((2, self.shape[0]))
        for rows in row_slices(*self.shape):
            block = self._cells[rows]
            lowest[rows] = np.fmin.reduce(block, axis=1, initial=np.inf)
            highest[rows] = np.where(block < np.inf, block, -np.inf).max(axis=1)
        return lowest, highest

    def stored_values(self) -> Iterator[Array]:
        return (self._cells[rows] for rows in row_slices(*self.shape))

    def _find_best(self, counts: Array) -> Choice:
        starts = starts_of(counts)
        messages, ranks = np.empty(starts[-1], np.int32), np.empty(starts[-1])
        for rows in row_slices(*self.shape):
            block, room = self._cells[rows], slice(starts[rows.start], starts[rows.stop])
            messages[room] = best_in_rows(block, counts[rows])
            ranks[room] = block.take((np.arange(len(block)) * block.shape[1]).repeat(counts[rows]) + messages[room])
        return Choice(starts, messages, ranks)
