"""The table of receivers: all that a search or a bound knows of what they need.

The options of a run only fill it. `Regrets` and `WishLists` are its two views, as a matrix and as lists.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.decoding import Decoded, choose
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.limits import MAX_CELLS
from ppicod._model.problems.problem import Problem, rank_matrix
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
    def of(cls, problem: Problem, goal: Goal) -> "Receivers":
        """Raises InputError if someone wants too few messages for places that must be filled."""
        goal.first_choices(problem)
        ranks = rank_matrix(problem)
        count = ranks.shape[0]
        return cls(ranks, np.full(count, goal.demand), np.full(count, goal.fallback), goal.weighed(np.ones(count)))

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

    def rank_at(self, regret: float) -> Array:
        """The rank at which each has this regret."""
        ranks: Array = self.best + regret / self.weights
        return ranks

    @cached_property
    def floor(self) -> float:
        """A sum of ranks is this plus the total regret."""
        return math.fsum((self.places * self.best * self.weights).tolist())

    def _fitted(self, messages: Array, ranks: Array) -> tuple[Array, Array]:
        """A row of messages for each from the best, and their ranks. What is not taken becomes -1 and inf."""
        is_taken = (np.arange(ranks.shape[1]) < self.places[:, None]) & (ranks <= self.fallback[:, None])
        is_taken &= ranks < np.inf
        return np.where(is_taken, messages, -1), np.where(is_taken, ranks, np.inf)

    def decoded(self, code: Code, stop: Array) -> Decoded:
        messages, ranks, work = choose(self.ranks, code, int(self.places.max()), stop=stop)
        return Decoded(*self._fitted(messages, ranks), work)

    def payments(self, decoded: Decoded, penalty: Array | float = np.inf) -> Array:
        """What each pays. An empty place that may not be costs the `penalty`, which is a regret."""
        is_taken = decoded.messages >= 0
        taken = self.regrets(decoded.ranks).sum(axis=1, where=is_taken)
        paid: Array = payments(
            taken, self.places - is_taken.sum(axis=1), np.where(self.must_be_served, penalty, self.empty)
        )
        return paid

    @cached_property
    def first_choices(self) -> Decoded:
        """What each takes if everything is sent."""
        best = self.ranks.best(width := int(self.places.max()))
        ranks = self.ranks.best_ranks[:, None] if width == 1 else self.ranks.at(best)
        is_wanted = np.arange(width) < self.ranks.wanted_counts[:, None]
        return Decoded(*self._fitted(best, np.where(is_wanted, ranks, np.inf)), 0)

    @cached_property
    def last_ranks(self) -> Array:
        """What the last place of each counts as then."""
        ranks: Array = np.minimum(self.first_choices.ranks[np.arange(len(self)), self.places - 1], self.fallback)
        return ranks

    def fans(self, rows: slice | Array = EVERYONE) -> Array:
        """For each message, how many of these receivers have it among their first choices."""
        messages = self.first_choices.messages[rows]
        return np.bincount(messages[messages >= 0], minlength=self.ranks.shape[1])
