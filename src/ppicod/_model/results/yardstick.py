"""What a difference between two satisfactions is a share of.

The satisfaction itself will do for ranks 1, 2, 3 and so on. But the zero of other ranks is arbitrary, and one heavy
receiver can add a constant that dwarfs all that a code can change.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ppicod._model.problems.needs import Needs

_SAMPLE, _SAMPLE_CELLS = 64, 1 << 18  # Of the receivers that show what ranks are typical.
_HEAVIEST = 100  # Times the median weight. A heavier receiver counts as only this in the floor.
_LEAST_GAIN = 1e-9  # Of the floor, so that a gain from nothing is large and yet finite.


class Yardstick(NamedTuple):
    """A satisfaction has the *size* of its distance from `ideal`, plus the `floor`."""

    ideal: float
    floor: float
    counts_gains: bool = False  # Whether 0 means that nobody gets anything. A size is then at most what is gained.

    def size(self, satisfaction: Any) -> Any:
        size = satisfaction - self.ideal + self.floor
        return np.minimum(size, np.maximum(-satisfaction, _LEAST_GAIN * self.floor)) if self.counts_gains else size

    def factor(self, satisfaction: Any, better: Any) -> Any:
        """How many times worse it is: the ratio of the two for ordinary ranks, and its inverse for gains."""
        return 1 + (satisfaction - better) / np.minimum(self.size(satisfaction), self.size(better))

    @classmethod
    def of_problem(cls, needs: Needs) -> "Yardstick":
        """The floor is about what s* would be if each receiver's ranks were counted from its best, as its first."""
        ranks, goal, ideal, count = needs.ranks, needs.goal, needs.ideal, needs.scored
        if not count:
            return cls(ideal, 1.0)
        weights = needs.weights[:count]
        weight = float(np.minimum(weights, _HEAVIEST * np.median(weights)).mean())
        if goal.unserved == 0:
            return cls(ideal, abs(ideal) * weight / float(weights.mean()) or 1.0, True)
        sample = np.arange(0, count, -(-count // max(1, min(_SAMPLE, _SAMPLE_CELLS // ranks.shape[1]))))
        best_first = np.sort(np.fmin(ranks.block(sample), goal.fallback), axis=1)
        steps = np.diff(np.where(best_first < np.inf, best_first, np.nan), axis=1)
        step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        is_place = np.arange(best_first.shape[1]) < needs.places[sample, None]
        places = np.where(is_place, best_first - best_first[:, :1] + step, 0)
        return cls(ideal, count * weight * float(np.median(places.sum(axis=1))) if goal.sums else float(places.max()))

    @classmethod
    def of_satisfactions(cls, values: Sequence[float]) -> "Yardstick":
        """Where the problem is not at hand. If they are not all of one sign, the best counts as their range."""
        low, high = min(values), max(values)
        return cls(low, abs(low), high < 0) if low > 0 or high < 0 else cls(low, high - low or 1.0)
