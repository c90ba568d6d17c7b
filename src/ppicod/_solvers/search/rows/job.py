"""A job of the search over rows."""

import math

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.constructors.dense_codes import random_dense
from ppicod._solvers.search.job import Aim, CoveringJob, Part
from ppicod._solvers.search.rows.anneal import Tariff
from ppicod._solvers.search.rows.annealer import FREE, row_costs
from ppicod._solvers.search.rows.parameters import for_cover, for_ranks
from ppicod._solvers.search.rows.signs import signed
from ppicod._solvers.search.rows.subproblem import Subproblem
from ppicod._solvers.search.rows.tableau import WINDOW
from ppicod._solvers.tuning import ROWS
from ppicod._types import Array

_ROUNDING = 1e-6  # The kernel adds in single precision.


class RowJob(CoveringJob):
    def __init__(self, run: Run, subproblem: Subproblem, move_work: int, aim: Aim, rng: np.random.Generator) -> None:
        super().__init__(run, aim, rng)
        self._subproblem, self._move_work = subproblem, move_work
        self._sizes = run.cost_function.sizes[subproblem.messages].astype(float)
        self._rows = np.zeros((0, subproblem.width), np.uint8)

    def start_from(self, start: Outcome | None) -> None:
        self._rows = self._subproblem.rows(start.code) if start else self._rows[:0]

    def _row_cost(self, rows: Array) -> float:
        """Of a typical row."""
        return max(1.0, float(np.mean(row_costs(rows, self._sizes) if rows.any() else self._sizes)))

    def _fitted(self, rows: Array, cost: int, price: float, rng: np.random.Generator) -> tuple[Array, int, Tariff]:
        """Rows to start from, their number to end with, and what they may cost."""
        if self.run.cost_function.is_uniform:  # The kernel drops the weakest rows itself.
            return rows, self.run.cost_function.longest_within(cost), FREE
        rows = rows[rng.permutation(len(rows))]
        kept = rows[(row_costs(rows, self._sizes).cumsum() <= cost) & rows.any(axis=1)]
        length = max(
            len(kept) + int(rng.integers(3)), int(cost / self._row_cost(rows)) - 1, self.run.receivers.least_length
        )
        return kept, min(length, len(self._sizes)), Tariff(size=self._sizes, budget=cost, price=price)

    def _price(self, cost: int, rng: np.random.Generator) -> float:
        """What to charge for a unit of cost, in the units of the search: a share of the slope of the front there."""
        front = self.front
        low, high = max(front.outcomes[0].cost, int(cost / ROWS.price_span)), int(cost * ROWS.price_span) + 1
        slope = (front.value(low) - front.value(high)) / max(1, high - low) / self._subproblem.unit
        return slope * rng.uniform(*ROWS.price_share)

    def _is_dense(self, rows: Array) -> bool:
        heavy = rows.sum() > len(rows) * max(6, len(self.run.favourites) // 4)
        return bool(heavy and len(rows) >= self._subproblem.typical_lack - 2)

    def _confirm(self, rows: Array, budget: Budget) -> Outcome | None:
        run = self.run
        outcome = run.confirm(self._subproblem.code(rows, run.goal.field), budget=budget)
        if outcome and run.goal.field % 2:
            outcome = self._with_signs(outcome, self._subproblem.code(rows, 2), budget)
        return self.offer(outcome)

    def _with_signs(self, outcome: Outcome, binary: Code, budget: Budget) -> Outcome:
        """For an odd field: the better of an outcome and that of its code with signs, if it lost a gain there."""
        run = self.run
        unsigned = run.confirm(binary, budget=budget)
        if not unsigned or unsigned.satisfaction >= min(outcome.satisfaction, self.front.value(outcome.cost)):
            return outcome
        code, work = signed(run.ranks, binary, run.choice_of(unsigned), run.goal.field)
        budget.spend(work)
        other = code and run.confirm(code, budget=budget)
        return other if other and other.satisfaction < outcome.satisfaction else outcome

    def anneal(self, cost: int, budget: Budget, is_brief: bool) -> Outcome | None:
        subproblem, rng = self._subproblem, self.rng
        rows, length, tariff = self._fitted(self._rows, cost, self._price(cost, rng), rng)
        parameters = for_ranks(length, budget.work // self._move_work, self._is_dense(rows), rng)
        result = subproblem.annealer().anneal(
            subproblem.instance, rows, length, parameters, subproblem.least, budget, rng, tariff
        )
        if result.regret == math.inf:
            self._rows = result.last
            return None
        self._rows, used = result.best, int(row_costs(result.best, self._sizes).sum())
        rival = subproblem.total(self.front.value(used)) * (1 + _ROUNDING)
        may_tie = subproblem.is_sample or result.regret - tariff.price * used < rival
        return self._confirm(result.best, budget) if may_tie else None

    def _start_at_an_end(self, cost: int) -> None:
        """The best code may be a dead end. So some jobs start from a dense code, or from nothing if it is short."""
        length = min(len(self._sizes), int(cost / self._row_cost(self._rows)))
        if length >= self._subproblem.most_lack - 1 and self.rng.random() < 1 / 2:
            self._rows = self._subproblem.rows(random_dense(self.run, length, 2, self.rng))
        elif length <= WINDOW and self.rng.random() < 1 / 2:
            self._rows = self._rows[:0]

    def cover(self, limit: float, cost: int, budget: Budget) -> Outcome | None:
        """It raises the penalties of those who are left out."""
        subproblem, rng = self._subproblem, self.rng
        if self.aim.part is not Part.MIDDLE and not self.found:
            self._start_at_an_end(cost)
        if not self.run.cost_function.longest_within(cost):
            return None
        instance = subproblem.cover_instance(subproblem.first_choices if limit == self.front.ideal else limit)
        rows, length, tariff = self._fitted(self._rows, cost, 0.0, rng)
        parameters = for_cover(length, len(instance.order), self._is_dense(rows), rng)
        result = subproblem.annealer().anneal(instance, rows, length, parameters, 0.0, budget, rng, tariff)
        return self._confirm(result.best, budget) if result.regret == 0 else None
