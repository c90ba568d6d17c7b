"""Drawing a random code of a given shape."""

import math
from bisect import bisect_right
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ppicod._algebra.field import embedding, subfields
from ppicod._algebra.low_density import sparse_pattern
from ppicod._model.codes.achievability import mds_code
from ppicod._model.codes.code import Code, code_entries, code_from_entries, plain_code, stacked
from ppicod._solvers.engine.run import Run
from ppicod._solvers.tuning import RANDOM
from ppicod._types import Array

_MOST_ENTRIES = 1 << 16  # Of a code. Denser ones take too long to evaluate.
_OWN_RATE = 0.7  # The share of changes that stay with the messages of the code, and that leave an entry non-zero.


class Kind(Enum):
    BINARY = auto()  # A low-density code.
    GENERIC = auto()  # The same with coefficients from the whole field.
    MDS = auto()  # One block.
    CHANGED = auto()  # The best code so far, with other coefficients.


class Ensemble(NamedTuple):
    """The shape of a code, in terms that carry over from one length to another."""

    fill: float = RANDOM.first_fill  # How many of its messages a typical receiver lacks, for each row.
    unknowns: float = RANDOM.first_unknowns  # How many it lacks in one row of a low-density code.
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

    def _coefficients(self, count: int, order: int, rng: np.random.Generator) -> Array:
        return embedding(order, self._run.goal.field)[rng.integers(1, order, count)]

    def _support_size(self, ensemble: Ensemble, length: int) -> int:
        return int(np.clip(self._lacked.searchsorted(ensemble.fill * length), length, len(self._order)))

    def _length(self, ensemble: Ensemble, cost: int) -> int:
        """The most rows within the cost. Those of a random code cost its largest messages."""

        def cost_of(length: int) -> int:
            sizes = self._run.cost_function.sizes[self._order[: self._support_size(ensemble, length) + 1]]
            return int(np.sort(sizes)[-length:].sum())

        return max(1, bisect_right(range(1, len(self._order) + 1), cost, key=cost_of))

    def draw(self, kind: Kind, ensemble: Ensemble, cost: int, rng: np.random.Generator) -> Code:
        run, length = self._run, self._length(ensemble, cost)
        size = min(self._support_size(ensemble, length) + int(rng.integers(2)), len(self._order))
        light, support = min(ensemble.light, length - 1), self._order[:size]
        # The light rows have messages of their own, so the block stays MDS and is judged by counting.
        if kind is Kind.MDS and (block := mds_code(support[light:], length - light, run.message_count, run.goal.field)):
            plain = plain_code(support[:light], run.message_count, run.goal.field)
            return stacked([block, plain], run.message_count, run.goal.field)
        weight = min(ensemble.unknowns * size / self._lacked[size - 1], _MOST_ENTRIES / length, size / 2)
        weights, order = (
            np.maximum(1, weight + rng.random(length)).astype(int),
            2 if kind is Kind.BINARY else run.goal.field,
        )
        weights[:light] = rng.integers(1, 3, light)
        rows, places = sparse_pattern(weights, size, order == 2, rng)
        values = self._coefficients(len(rows), order, rng)
        return code_from_entries(rows, support[places], values, (length, run.message_count), run.goal.field)

    def with_new_coefficients(self, code: Code, rng: np.random.Generator) -> Code:
        rows, columns, _ = code_entries(code)
        values = self._coefficients(len(rows), code.field, rng)
        return code_from_entries(rows, columns, values, (code.length, self._run.message_count), code.field)

    def with_one_change(self, code: Code, rng: np.random.Generator) -> Code:
        """Small subfields make the coincidences from which a few receivers gain, so each is as likely."""
        rows, columns, values = code_entries(code)
        row, column = rng.integers(code.length), rng.choice(columns if rng.random() < _OWN_RATE else self._order)
        kept = (rows != row) | (columns != column)
        added = int(kept.all() or (rows == row).sum() == 1 or rng.random() < _OWN_RATE)
        rows, columns = np.append(rows[kept], np.full(added, row)), np.append(columns[kept], np.full(added, column))
        values = np.append(values[kept], self._coefficients(added, int(rng.choice(subfields(code.field))), rng))
        return code_from_entries(rows, columns, values, (code.length, self._run.message_count), code.field)
