"""Field, objective, demand, the rank of going without and the weights: what a code is judged by."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ppicod._algebra.field import check_order
from ppicod._checks import check_choice, check_integer, check_range
from ppicod._errors import InputError
from ppicod._model.problems.limits import MAX_RANK
from ppicod._model.problems.problem import Problem, first_choices, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._text import format_count, integer_if_whole
from ppicod._types import Array

EXACT_WHOLES = 2.0**53  # A double holds every whole number below this.
_EVERYONE = slice(None)


@dataclass(frozen=True)
class Goal:
    field: int = 2
    objective: str = "sum"
    demand: int = 1
    unserved: float | None = None  # What a place of the demand counts as if it stays empty. With None, none may.
    weights: Array | None = dataclasses.field(default=None, compare=False)  # As `weights_of` gives them.

    def __post_init__(self) -> None:
        object.__setattr__(self, "field", check_order(self.field))
        object.__setattr__(self, "demand", check_integer("`demand`", self.demand, 1))
        check_choice("`objective`", self.objective, ("sum", "max"))
        if self.unserved is not None:
            rank = check_range("`unserved`", self.unserved, -MAX_RANK, MAX_RANK)
            object.__setattr__(self, "unserved", integer_if_whole(rank))
            if not self.sums:
                raise InputError(
                    "`unserved` says nothing with `objective='max'`, since it would be the worst rank of every code "
                    "that leaves anyone out; drop one of the two."
                )
        if self.weights is not None and not self.sums:
            raise InputError(
                "`weights` say nothing with `objective='max'`, since copies of a receiver have the same worst rank; "
                "drop one of the two."
            )

    @property
    def fallback(self) -> float:
        """The rank of an empty place: inf if there may be none. A message of a worse rank is never taken."""
        return math.inf if self.unserved is None else float(self.unserved)

    @property
    def least_length(self) -> int:
        """Of any code on a front."""
        return self.demand if self.unserved is None else 1

    @property
    def sums(self) -> bool:
        return self.objective == "sum"

    def weighed(self, values: Array, receivers: slice | Array = _EVERYONE) -> Array:
        """Ranks or regrets, which have an entry or a row for each of these receivers, times their weights."""
        return (
            values if self.weights is None else values * self.weights[receivers].reshape(-1, *[1] * (values.ndim - 1))
        )

    def mean(self, values: Array) -> float:
        """Over the receivers, each counted by its weight. Values that are all 1 have a mean of just that."""
        if self.weights is None:
            return float(values.mean())
        return float(self.weighed(values).sum() / self.weighed(np.ones(values.shape)).sum())

    def value_and_slack(self, ranks: Array) -> tuple[float, float]:
        """The satisfaction when these ranks are decoded, correctly rounded; and how far rounding alone can move it.

        They have an entry or a row for each receiver.
        The slack lets 0.1 + 0.2 tie with 0.3. Whole ranks mean just what they say, so they have none.
        """
        if not self.sums:
            return float(ranks.max()), 0.0
        ranks, error = self.weighed(ranks), 2.0 ** (-51 if self.weights is None else -50)
        is_whole, magnitude = (ranks == np.rint(ranks)).all(), float(np.abs(ranks).sum())
        if is_whole and magnitude < EXACT_WHOLES:
            return float(ranks.sum()), 0.0
        return math.fsum(ranks.ravel().tolist()), 0.0 if is_whole else magnitude * error

    def first_choices(self, problem: Problem) -> Array:
        """Each receiver's `demand` best messages, best first. A place that no code could fill has -1."""
        if self.unserved is None:
            return first_choices(problem, self.demand)
        matrix = rank_matrix(problem)
        if self.demand > matrix.shape[1]:
            raise InputError(
                f"`demand` is {self.demand}, but the problem has {format_count(matrix.shape[1], 'message')}; lower it."
            )
        best = matrix.best(self.demand)
        is_wanted = np.arange(self.demand) < matrix.wanted_counts[:, None]
        return np.where(is_wanted & (matrix.at(best) <= self.fallback), best, -1)

    def ranks_of(self, matrix: RankMatrix, choice: Array) -> Array:
        """What each place of a choice counts as."""
        return np.where(choice >= 0, matrix.at(choice), self.fallback)

    def best_ranks(self, matrix: RankMatrix) -> Array:
        """The least that a place of each receiver can count as."""
        return matrix.best_ranks if self.unserved is None else np.minimum(matrix.best_ranks, self.fallback)

    def ideal(self, problem: Problem) -> float:
        """s*: the satisfaction when everyone gets their first choices."""
        matrix = rank_matrix(problem)
        ranks = self.best_ranks(matrix) if self.demand == 1 else self.ranks_of(matrix, self.first_choices(problem))
        return self.value_and_slack(ranks)[0]
