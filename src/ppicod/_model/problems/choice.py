"""The messages that each receiver takes, however many that is."""

from dataclasses import dataclass

import numpy as np

from ppicod._types import Array

NO_RANKS = np.empty(0)


def starts_of(counts: Array) -> Array:
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def spans(starts: Array, counts: Array) -> Array:
    """The positions in each of these stretches, one stretch after another."""
    own = starts_of(counts)
    positions: Array = np.arange(own[-1]) + (starts - own[:-1]).repeat(counts)
    return positions


@dataclass(frozen=True, eq=False)
class Choice:
    """Receiver i has the messages from starts[i] to starts[i + 1], best first."""

    starts: Array
    messages: Array
    ranks: Array  # `NO_RANKS` where only the messages are kept.

    @classmethod
    def of_rows(cls, rows: Array) -> "Choice":
        return cls(np.arange(len(rows) + 1) * rows.shape[1], rows.ravel(), NO_RANKS)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, receiver: int) -> Array:
        return self.messages[self.starts[receiver] : self.starts[receiver + 1]]

    @property
    def counts(self) -> Array:
        return np.diff(self.starts)

    @property
    def owners(self) -> Array:
        return np.arange(len(self)).repeat(self.counts)

    def within(self, limits: Array | float) -> "Choice":
        """Without the messages whose rank is above their receiver's limit."""
        limits, has_any = np.broadcast_to(limits, len(self)), self.counts > 0
        if limits.min(initial=np.inf) == np.inf or (self.ranks[self.starts[1:][has_any] - 1] <= limits[has_any]).all():
            return self
        is_kept = self.ranks <= limits.repeat(self.counts)
        return Choice(starts_of(is_kept)[self.starts], self.messages[is_kept], self.ranks[is_kept])

    def take(self, receivers: Array | slice) -> "Choice":
        """The messages of these."""
        starts = self.starts[:-1][receivers]
        counts = self.starts[1:][receivers] - starts
        return Choice(starts_of(counts), self.messages[spans(starts, counts)], NO_RANKS)

    def lasts(self, places: Array, otherwise: Array) -> Array:
        """The rank in the last of each receiver's places, or its entry in `otherwise` if that place is empty."""
        lasts, is_full = np.array(otherwise, float), self.counts == places
        lasts[is_full] = self.ranks[self.starts[1:][is_full] - 1]
        return lasts
