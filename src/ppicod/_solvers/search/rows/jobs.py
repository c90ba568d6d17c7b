"""The jobs of the row search: improving the ranks at some costs, and serving everyone at a lower cost."""

import math

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.decoding import choose
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import NANOSECONDS, Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Aim
from ppicod._solvers.search.constructors.dense_codes import random_dense
from ppicod._solvers.search.neighbours import carry_gain, neighbours
from ppicod._solvers.search.rows.anneal import Tariff
from ppicod._solvers.search.rows.annealer import FREE, row_costs
from ppicod._solvers.search.rows.parameters import ROWS
from ppicod._solvers.search.rows.signs import signed
from ppicod._solvers.search.rows.subproblem import Subproblem
from ppicod._solvers.search.rows.tableau import WINDOW
from ppicod._types import Array

_REACH = 2  # In rows, to either side.


class RowJob:
    def __init__(
        self, run: Run, subproblem: Subproblem, move_work: int, binary: ParetoArchive, front: ParetoArchive
    ) -> None:
        """It starts from the `binary` codes, and tries to add to the `front`."""
        self._run, self._subproblem, self._move_work, self._binary, self._front = (
            run,
            subproblem,
            move_work,
            binary,
            front,
        )
        self._sizes = run.cost_function.sizes[subproblem.messages].astype(float)
        self._found: list[Outcome] = []

    def _start(self, cost: int) -> Array:
        """The rows of the best code of about this cost."""
        best = self._binary.best(cost) or next(iter(self._binary.outcomes or self._front.outcomes), None)
        return self._subproblem.rows(best.code if best else Code(np.zeros((0, self._run.message_count))))

    def _row_cost(self, rows: Array) -> float:
        """Of a typical row."""
        return max(1.0, float(np.mean(row_costs(rows, self._sizes) if rows.any() else self._sizes)))

    def _fitted(self, rows: Array, cost: int, price: float, rng: np.random.Generator) -> tuple[Array, int, Tariff]:
        """Rows to start from, their number to end with, and what they may cost."""
        if self._run.cost_function.is_uniform:  # The kernel drops the weakest rows itself.
            return rows, self._run.cost_function.longest_within(cost), FREE
        rows = rows[rng.permutation(len(rows))]
        kept = rows[(row_costs(rows, self._sizes).cumsum() <= cost) & rows.any(axis=1)]
        length = max(
            len(kept) + int(rng.integers(3)), int(cost / self._row_cost(rows)) - 1, self._run.goal.least_length
        )
        return kept, min(length, len(self._sizes)), Tariff(size=self._sizes, budget=cost, price=price)

    def _price(self, cost: int, rng: np.random.Generator) -> float:
        """What to charge for a unit of cost, in the units of the search: a share of the slope of the front there."""
        front = self._front
        low, high = max(front.outcomes[0].cost, int(cost / ROWS.price_span)), int(cost * ROWS.price_span) + 1
        slope = (front.value(low) - front.value(high)) / max(1, high - low) / self._subproblem.unit
        return slope * rng.uniform(*ROWS.price_share)

    def _is_dense(self, rows: Array) -> bool:
        heavy = rows.sum() > len(rows) * max(6, len(self._run.favourites) // 4)
        return bool(heavy and len(rows) >= self._subproblem.typical_lack - 2)

    def _confirm(self, rows: Array, budget: Budget) -> Outcome | None:
        run = self._run
        outcome = run.confirm(self._subproblem.code(rows, run.goal.field), budget=budget)
        if outcome and run.goal.field % 2:
            outcome = self._with_signs(outcome, self._subproblem.code(rows, 2), budget)
        if outcome:
            self._found.append(outcome)
        return outcome

    def _with_signs(self, outcome: Outcome, binary: Code, budget: Budget) -> Outcome:
        """For an odd field: the better of an outcome and that of its code with signs, if it lost a gain there."""
        run = self._run
        messages, ranks, work = choose(run.ranks, binary, run.goal.demand, stop=run.stop, fallback=run.goal.fallback)
        budget.spend(work // NANOSECONDS)
        best = min(outcome.satisfaction, self._front.value(outcome.cost))
        if (ranks == np.inf).any() or run.goal.value_and_slack(ranks)[0] >= best:
            return outcome
        code, work = signed(run.ranks, binary, messages, run.goal.field)
        budget.spend(work)
        other = code and run.confirm(code, budget=budget)
        return other if other and other.satisfaction < outcome.satisfaction else outcome

    def improve(self, aim: Aim, hint: Code | None, budget: Budget, rng: np.random.Generator) -> list[Outcome]:
        """Anneal at the aim's cost. If that gains, go on briefly at the costs to either side."""
        cost, work = aim.cost, budget.work
        start = self._start_near(cost, rng) if hint is None else self._subproblem.rows(hint)
        if not self._run.goal.sums:
            self._tighten(cost, start, budget, rng)
            return self._found
        best, gains = self._anneal(cost, start, budget, rng)
        rows = best

        def gains_at(other: int, part: Budget) -> bool:
            nonlocal rows
            rows, gained = self._anneal(other, rows, part, rng)
            return gained

        for direction in (1, -1) if gains else ():
            carry_gain(gains_at, neighbours(aim.ladder, cost, direction), work, budget, self._run.stop)
            rows = best
        return self._found

    def _start_near(self, cost: int, rng: np.random.Generator) -> Array:
        """The best rows at this cost or at a neighbour, which is a way out of a local optimum."""
        return self._start(cost + int(rng.integers(-_REACH, _REACH + 1) * self._row_cost(self._start(cost))))

    def _anneal(self, cost: int, rows: Array, budget: Budget, rng: np.random.Generator) -> tuple[Array, bool]:
        """Returns the best rows at this cost, and whether they beat the best binary code."""
        subproblem = self._subproblem
        rows, length, tariff = self._fitted(rows, cost, self._price(cost, rng), rng)
        parameters = ROWS.for_ranks(length, budget.work // self._move_work, self._is_dense(rows), rng)
        result = subproblem.annealer().anneal(
            subproblem.instance, rows, length, parameters, subproblem.least, budget, rng, tariff
        )
        if result.regret == math.inf:
            return result.last, False
        used = int(row_costs(result.best, self._sizes).sum())
        rival = None if subproblem.is_sample else self._binary.best(used)
        may_tie = rival is None or result.regret - tariff.price * used < subproblem.total(rival.satisfaction) * (
            1 + 1e-6
        )
        return result.best, may_tie and self._binary.add(self._confirm(result.best, budget))

    def _satisfy(
        self, cost: int, limit: float | Array, rows: Array, budget: Budget, rng: np.random.Generator
    ) -> Array | None:
        """Rows that give everyone messages within the limit, found by raising the weight of those left out."""
        instance = self._subproblem.cover_instance(limit)
        rows, length, tariff = self._fitted(rows, cost, 0.0, rng)
        parameters = ROWS.for_cover(length, len(instance.order), self._is_dense(rows), rng)
        result = self._subproblem.annealer().anneal(instance, rows, length, parameters, 0.0, budget, rng, tariff)
        return result.best if result.regret == 0 else None

    def shorten(self, cost: int, budget: Budget, rng: np.random.Generator) -> list[Outcome]:
        """A code with a structure can be easier to find than one a row shorter than the best, so some jobs leap."""
        least = self._front.least_cost
        leaps = least < cost and self._run.goal.demand < least and rng.random() < ROWS.leap_rate
        return self.cover(
            int(rng.choice([least, int(rng.integers(least, cost))])) if leaps else cost, math.inf, budget, rng, leaps
        )

    def cover(
        self, cost: int, limit: float | Array, budget: Budget, rng: np.random.Generator, afresh: bool = False
    ) -> list[Outcome]:
        """Look for ever cheaper codes that give everyone messages within the limit."""
        run, rows = self._run, self._start(cost + int(rng.integers(2)))
        length = min(len(self._sizes), int(cost / self._row_cost(rows)))
        if length >= self._subproblem.most_lack - 1 and rng.random() < 0.5:
            rows = self._subproblem.rows(random_dense(run, length, 2, rng))
        elif afresh or (length <= WINDOW and rng.random() < 0.5):
            rows = rows[:0]
        while (
            run.cost_function.longest_within(cost)
            and not budget.spent
            and not run.stopped
            and not self._front.is_proved(cost)
        ):
            if (better := self._satisfy(cost, limit, rows, budget, rng)) is None:
                break
            self._confirm(better, budget)
            rows, cost = better, int(row_costs(better, self._sizes).sum()) - 1
        return self._found

    def _tighten(self, cost: int, rows: Array, budget: Budget, rng: np.random.Generator) -> None:
        """For `max`: lower the worst rank, in steps that double while they succeed."""
        levels, value, step = self._subproblem.levels, self._front.value(cost), 1
        while not budget.spent and (level := int(np.searchsorted(levels, value))) > 0:
            better = self._satisfy(cost, levels[max(0, level - step)], rows, budget, rng)
            if better is None or not (outcome := self._confirm(better, budget)) or outcome.satisfaction >= value:
                break
            rows, value, step = better, outcome.satisfaction, 2 * step
