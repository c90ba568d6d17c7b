"""The table of receivers as a full matrix of regrets, in double precision, for the proofs."""

import math
from dataclasses import dataclass

import numpy as np

from ppicod._model.problems.choice import Choice
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.payments import payments
from ppicod._solvers.engine.receivers import Receivers
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

EPSILON = 2.0**-52


@dataclass(frozen=True)
class Regrets:
    """Regrets of some of the receivers. A bound on their total is a bound on the satisfaction of all.

    For `max`, a regret counts the distinct ranks above s*, and the total is the largest. It is inf for a message that
    would not be taken.
    """

    goal: Goal
    rows: Array  # Of these receivers in the run's table.
    places: Array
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
    def of(cls, run: Run, rows: Array, table: Receivers | None = None) -> "Regrets":
        """The `table` of these receivers may count each for several."""
        table, ideal = table or run.receivers.sample(rows), run.archive.ideal
        ranks = table.ranks.dense
        lacks, regret, fallback = ranks != np.inf, table.regrets(ranks), table.empty
        wanted = regret < np.inf
        if not run.goal.sums:
            levels = np.unique(np.append(ranks[wanted & (ranks > ideal)], ideal))
            regret = np.where(wanted, np.searchsorted(levels, ranks), np.inf)
            return cls(run.goal, rows, table.places, regret, fallback, lacks, ideal, 0.0, levels, 0.0)
        least = float(table.payments(table.first_choices).sum())
        numbers = np.concatenate([ranks[wanted], table.fallback, [ideal]])
        terms = int(lacks.sum() + table.places[~table.must_be_served].sum()) + 8
        tolerance = 0.0 if table.has_whole_weights and (numbers == np.rint(numbers)).all() else terms * EPSILON
        return cls(run.goal, rows, table.places, regret, fallback, lacks, ideal, least, np.empty(0), tolerance)

    @classmethod
    def of_all(cls, run: Run, cells: int) -> "Regrets | None":
        """The regrets of everyone, with equal receivers merged. None if they need more than this many cells."""
        merged = run.receivers.merged(cells // run.message_count)
        return None if merged is None else cls.of(run, *merged)

    @property
    def worst(self) -> Array:
        """The most that a place of each receiver can cost."""
        highest = self.regret.max(axis=1, where=self.regret < np.inf, initial=0)
        return np.where(self.fallback < np.inf, self.fallback, highest)

    def payments(self, regrets: Array) -> Array:
        """What each receiver pays if it decodes the messages of the finite regrets in its row."""
        best_first = np.sort(regrets, axis=1)
        is_taken = (best_first < np.inf) & (np.arange(regrets.shape[1]) < self.places[:, None])
        taken = (np.sum if self.goal.sums else np.max)(np.where(is_taken, best_first, 0), axis=1)
        paid: Array = payments(taken, self.places - is_taken.sum(axis=1), self.fallback)
        return paid

    def total(self, choice: Choice) -> float:
        """The regret of a choice made by all the run's receivers."""
        taken, regrets = choice.take(self.rows), np.full(self.regret.shape, np.inf)
        cells = taken.owners, taken.messages
        regrets[cells] = self.regret[cells]
        paid = self.payments(regrets)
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
