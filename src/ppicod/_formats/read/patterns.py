"""Patterns that ranks have and ratings lack."""

from typing import NamedTuple

import numpy as np

from ppicod._model.problems.entries import ABSENT
from ppicod._types import Array

_PATTERNED = 0.9  # Of the receivers. A few may skip a rank, and some who give stars fit a pattern by chance.
_DISTINCT = 0.75  # Of the values. With more ties, ratings on a short scale leave no gaps either.
_RATING_SCALES = (5, 10)


class Sample(NamedTuple):
    """The numbers of some receivers, in order within each."""

    owners: Array
    values: Array

    @classmethod
    def of(cls, owners: Array, values: Array) -> "Sample":
        is_number = np.isfinite(values) & (values > ABSENT)
        order = np.lexsort((values[is_number], owners[is_number]))
        return cls(owners[is_number][order], values[is_number][order])

    @classmethod
    def of_rows(cls, cells: Array) -> "Sample":
        return cls.of(np.arange(len(cells)).repeat(cells.shape[1]), cells.ravel())

    def _share(self, fits: Array) -> float:
        """Of the receivers, whose numbers all fit."""
        starts = np.flatnonzero(np.diff(self.owners, prepend=-1))
        return float(np.logical_and.reduceat(fits, starts).mean()) if len(starts) else 0.0

    def _places(self) -> tuple[Array, Array, Array]:
        """Of each number among its receiver's, and of the first and the last that tie with it; from 0 or 1."""
        is_new, positions = np.diff(self.owners, prepend=-1) > 0, np.arange(len(self.owners))
        places = positions - np.maximum.accumulate(positions * is_new) + (self.values.min(initial=1) > 0)
        starts = np.flatnonzero(is_new | (self.values != np.roll(self.values, 1)))
        ties = np.diff(starts, append=len(places))
        return places, places[starts].repeat(ties), (places[starts] + ties - 1).repeat(ties)

    @property
    def strict_share(self) -> float:
        """Of the receivers that go 1, 2, 3 without a tie."""
        return self._share(self.values == self._places()[0])

    @property
    def counts_ties(self) -> bool:
        """Whether they go 1, 2, 3, with each tie at its first, its last or its mean place."""
        places, first, last = self._places()
        return any(self._share(self.values == due) >= _PATTERNED for due in (places, first, last, (first + last) / 2))

    def are_ranks(self, message_count: int | None = None) -> bool:
        """With `message_count`, what a receiver holds may have had a rank, which leaves a gap among the others."""
        (places, first, last), values = self._places(), self.values
        is_whole, top = (values >= 0) & (values % 1 == 0), values.max(initial=0)
        has_few_ties = np.count_nonzero(places == first) >= _DISTINCT * len(values)
        if self.counts_ties or (has_few_ties and self._share(is_whole & (values <= places)) >= _PATTERNED):
            return True
        if message_count is None or top > message_count or values.min(initial=2) > 1:
            return False
        is_own_scale = top > max(_RATING_SCALES) or top == message_count not in _RATING_SCALES
        return bool(is_own_scale and self._share(is_whole & (first == last)) >= _PATTERNED)
