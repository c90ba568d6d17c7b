"""Drawing a random low-density code of a given shape."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ppicod._algebra.low_density import sparse_pattern
from ppicod._model.codes.code import Code, code_from_entries
from ppicod._solvers.engine.run import Run
from ppicod._solvers.tuning import RANDOM
from ppicod._types import Array

_MOST_ENTRIES = 1 << 16  # Of a code. Denser ones take too long to evaluate.


class Ensemble(NamedTuple):
    """The shape of a code, in terms that carry over from one length to another."""

    fill: float = RANDOM.first_fill  # How many of its messages a typical receiver lacks, for each row.
    unknowns: float = RANDOM.first_unknowns  # How many it lacks in one row.
    light: int = 0  # Rows of one or two messages, which serve those for whom the others are too heavy.

    def varied(self, rng: np.random.Generator) -> "Ensemble":
        return Ensemble(
            max(RANDOM.fill_step, self.fill + RANDOM.fill_step * rng.normal()),
            max(0.5, self.unknowns * math.exp(RANDOM.unknowns_step * rng.laplace())),
            max(0, self.light + int(rng.choice([-1, 0, 0, 0, 0, 1, 2]))),
        )


class Drawer:
    def __init__(self, run: Run, useful: Array, lacked_share: Array) -> None:
        """It draws on the first `useful` messages. `lacked_share` has the share of the receivers that lack each one."""
        self._run, self._order = run, useful
        self._lacked = lacked_share[self._order].cumsum()

    def _support_size(self, ensemble: Ensemble, length: int) -> int:
        return int(np.clip(self._lacked.searchsorted(ensemble.fill * length), length, len(self._order)))

    def _length(self, ensemble: Ensemble, cost: int) -> int:
        """The most rows within the cost. Those of a random code cost its largest messages."""

        def cost_of(length: int) -> int:
            sizes = self._run.cost_function.sizes[self._order[: self._support_size(ensemble, length) + 1]]
            return int(np.sort(sizes)[-length:].sum())

        return max(1, bisect_right(range(1, len(self._order) + 1), cost, key=cost_of))

    def draw(self, order: int, ensemble: Ensemble, cost: int, rng: np.random.Generator) -> Code:
        """A low-density code with coefficients below this order, which is 2 or that of the field."""
        run, length = self._run, self._length(ensemble, cost)
        size = min(self._support_size(ensemble, length) + int(rng.integers(2)), len(self._order))
        light, support = min(ensemble.light, length - 1), self._order[:size]
        degree = min(ensemble.unknowns * size / self._lacked[size - 1], _MOST_ENTRIES / length, size / 2)
        degrees = np.maximum(1, degree + rng.random(length)).astype(int)
        degrees[:light] = rng.integers(1, 3, light)
        rows, places = sparse_pattern(degrees, size, order == 2, rng)
        values = rng.integers(1, order, len(rows))
        return code_from_entries(rows, support[places], values, (length, run.message_count), run.goal.field)
