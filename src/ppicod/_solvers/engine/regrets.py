"""Ranks restated as *regrets*, which say how far a receiver is from its best. Equal receivers are merged."""

import math
from dataclasses import dataclass

import numpy as np

from ppicod._model.problems.goal import Goal
from ppicod._model.problems.limits import MAX_CELLS
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._slices import row_slices
from ppicod._types import Array

EPSILON = 2.0**-52


def merge_equal(ranks: RankMatrix, goal: Goal, most: int) -> tuple[Array, Array] | None:
    """The first row of each kind and the whole weight of its kind, or None if there are more than `most` kinds."""
    if ranks.cell_count > MAX_CELLS:
        return None
    kinds: dict[bytes, list[int]] = {}
    for rows in row_slices(*ranks.shape):
        for i, row in enumerate(ranks.block(rows), rows.start):
            kinds.setdefault(row.tobytes(), []).append(i)
        if len(kinds) > most:
            return None
    weights = (len(kind) if goal.weights is None else math.fsum(goal.weights[kind]) for kind in kinds.values())
    return np.array([kind[0] for kind in kinds.values()]), np.fromiter(weights, float)


@dataclass(frozen=True)
class Regrets:
    """Regrets of some of the receivers. A bound on their total is a bound on the satisfaction of all.

    For `sum`, a regret is the weight times the distance from the receiver's best rank. For `max` it counts
    the distinct ranks above s*, and the total is the largest. It is inf for a message that would not be taken.
    """

    goal: Goal
    receivers: Array
    regret: Array
    fallback: Array  # Of an empty place, for each receiver. inf if there may be none.
    lacks: Array
    ideal: float  # s* of the whole problem.
    least: float  # The total that corresponds to s*.
    levels: Array  # For `max`, the rank that each regret stands for.
    # The relative rounding error of a total. It is 0 for whole ranks and weights: regrets are never negative, so a
    # total that a double can hold was added up exactly. `Precision` withdraws what is claimed about larger ones.
    tolerance: float

    @classmethod
    def of(cls, problem: Problem, goal: Goal, ideal: float, receivers: Array, weights: Array) -> "Regrets":
        ranks = rank_matrix(problem).block(receivers)
        lacks, wanted = ranks != np.inf, np.isfinite(ranks) & (ranks <= goal.fallback)
        ranks = np.where(wanted, ranks, np.inf)
        if not goal.sums:
            levels = np.unique(np.append(ranks[wanted & (ranks > ideal)], ideal))
            regret = np.where(wanted, np.searchsorted(levels, ranks), np.inf)
            return cls(goal, receivers, regret, np.full(len(regret), np.inf), lacks, ideal, 0.0, levels, 0.0)
        best = ranks.min(axis=1, initial=goal.fallback)
        regret, fallback, least = (ranks - best[:, None]) * weights[:, None], (goal.fallback - best) * weights, 0.0
        if goal.demand > 1:
            lowest = np.partition(regret, goal.demand - 1, axis=1)[:, : goal.demand]
            least = float(np.minimum(lowest, fallback[:, None]).sum())
        is_whole = all(np.all(values == np.rint(values)) for values in (ranks, ideal, goal.fallback, weights))
        terms = int(lacks.sum()) + goal.demand * int(np.isfinite(fallback).sum()) + 8
        tolerance = 0.0 if is_whole else terms * EPSILON
        return cls(goal, receivers, regret, fallback, lacks, ideal, least, np.empty(0), tolerance)

    @classmethod
    def of_all(cls, problem: Problem, goal: Goal, ideal: float, cells: int) -> "Regrets | None":
        """The regrets of everyone, or None if they need more than this many cells."""
        merged = merge_equal(rank_matrix(problem), goal, cells // len(problem.messages))
        return None if merged is None else cls.of(problem, goal, ideal, *merged)

    @property
    def worst(self) -> Array:
        """The most that a place of each receiver can cost."""
        highest = self.regret.max(axis=1, where=self.regret < np.inf, initial=0)
        return np.where(self.fallback < np.inf, self.fallback, highest)

    def total(self, choice: Array) -> float:
        """The regret of a choice made by all the problem's receivers."""
        taken = choice[self.receivers]
        paid = np.where(taken >= 0, np.take_along_axis(self.regret, taken, axis=1), self.fallback[:, None])
        return float(paid.sum() if self.goal.sums else paid.max())

    def below(self, total: float) -> float:
        """The cutoff under which another total is truly better than this one."""
        return total * (1 - self.tolerance)

    def lower_bound(self, total: float) -> float:
        """The satisfaction that cannot be beaten if this total cannot, rounded down."""
        if total == math.inf:
            return math.inf
        if not self.goal.sums:
            return float(self.levels[math.ceil(total)])
        if not self.tolerance:
            return self.ideal + math.ceil(total - self.least)
        error = self.tolerance * (total + self.least) + 2 * EPSILON * abs(self.ideal)
        return self.ideal + max(0.0, total - self.least - error)
