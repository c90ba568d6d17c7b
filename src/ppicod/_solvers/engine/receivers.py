"""The table of receivers: all that a search or a bound knows of what they need.

The options of a run only fill it. `Regrets` and `WishLists` are its two views, as a matrix and as lists.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.decoding import Decoded, choose
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.limits import MAX_CELLS
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._slices import row_slices
from ppicod._solvers.engine.payments import payments, regrets_of
from ppicod._types import Array

EVERYONE = slice(None)


@dataclass(frozen=True, eq=False)
class Receivers:
    """Each fills its places with the best messages that it decodes."""

    ranks: RankMatrix
    places: Array
    fallback: Array  # The rank of an empty place, or inf if there may be none. No worse message is ever taken.
    weights: Array

    @classmethod
    def of(cls, needs: Needs) -> "Receivers":
        return cls(needs.ranks, needs.places, needs.fallback, needs.weights)

    def __len__(self) -> int:
        return len(self.places)

    def sample(self, rows: Array) -> "Receivers":
        """Only these, with their ranks as a full matrix."""
        ranks = DenseRanks(self.ranks.block(rows))
        return Receivers(ranks, self.places[rows], self.fallback[rows], self.weights[rows])

    def _kinds(self, most: int) -> tuple[Array, Array] | None:
        """The first receiver of each kind, and the whole weight of its kind. None if there are more than `most`."""
        if self.ranks.cell_count > MAX_CELLS:
            return None
        kinds: dict[bytes, list[int]] = {}
        for rows in row_slices(*self.ranks.shape):
            keys = np.column_stack([self.ranks.block(rows), self.places[rows], self.fallback[rows]])
            for i, key in enumerate(keys, rows.start):
                kinds.setdefault(key.tobytes(), []).append(i)
            if len(kinds) > most:
                return None
        weights = [math.fsum(self.weights[kind]) for kind in kinds.values()]
        return np.array([kind[0] for kind in kinds.values()]), np.array(weights)

    def kinds(self, most: int) -> tuple[Array, Array] | None:
        """The first receiver of each kind, and how many like itself it stands for."""
        return (kinds := self._kinds(most)) and (kinds[0], kinds[1] / self.weights[kinds[0]])

    def merged(self, most: int) -> tuple[Array, "Receivers"] | None:
        """The first receiver of each kind, and a table in which each stands for all of its kind."""
        return (kinds := self._kinds(most)) and (kinds[0], replace(self.sample(kinds[0]), weights=kinds[1]))

    @cached_property
    def best(self) -> Array:
        """The least that a place of each can count as."""
        best: Array = np.minimum(self.ranks.best_ranks, self.fallback)
        return best

    @cached_property
    def must_be_served(self) -> Array:
        """Whether all the places of each must be filled."""
        must_be_served: Array = self.fallback == np.inf
        return must_be_served

    @cached_property
    def least_length(self) -> int:
        """Of any code that is worth sending."""
        return int(self.places.max(where=self.must_be_served, initial=1))

    @cached_property
    def has_whole_weights(self) -> bool:
        return bool((self.weights == np.rint(self.weights)).all())

    def regrets(self, ranks: Array, rows: slice | Array = EVERYONE) -> Array:
        """Of ranks that have an entry or a row for each of these receivers. inf for what would not be taken."""
        best, fallback, weights = (
            column[rows].reshape(-1, *[1] * (ranks.ndim - 1)) for column in (self.best, self.fallback, self.weights)
        )
        return np.where(ranks <= fallback, regrets_of(ranks, best, weights), np.inf)

    @cached_property
    def empty(self) -> Array:
        """The regret of an empty place."""
        return self.regrets(self.fallback)

    def rank_at(self, regret: Array | float, rows: slice | Array = EVERYONE) -> Array:
        """The rank at which each of these has this regret."""
        ranks: Array = self.best[rows] + regret / self.weights[rows]
        return ranks

    @cached_property
    def floor(self) -> float:
        """A sum of ranks is this plus the total regret."""
        return math.fsum((self.places * self.best * self.weights).tolist())

    def decoded(self, code: Code, stop: Array) -> Decoded:
        return choose(self.ranks, code, self.places, stop=stop, fallback=self.fallback)

    def payments(self, choice: Choice, penalty: Array | float = np.inf) -> Array:
        """What each pays. An empty place that may not be costs the `penalty`, which is a regret."""
        taken = np.bincount(owners := choice.owners, self.regrets(choice.ranks, owners), len(self))
        paid: Array = payments(taken, self.places - choice.counts, np.where(self.must_be_served, penalty, self.empty))
        return paid

    @cached_property
    def first_choices(self) -> Choice:
        """What each takes if everything is sent."""
        return self.ranks.best(self.places).within(self.fallback)

    @cached_property
    def last_ranks(self) -> Array:
        """What the last place of each counts as then."""
        return self.first_choices.lasts(self.places, self.fallback)

    def fans(self, rows: Array | None = None) -> Array:
        """For each message, how many of these receivers, by default all, have it among their first choices."""
        choice = self.first_choices if rows is None else self.first_choices.take(rows)
        fans = np.zeros(self.ranks.shape[1], np.int64)
        np.add.at(fans, choice.messages, 1)  # `bincount` would first copy them all, at twice the size.
        return fans
