"""The jobs of the search for random codes. They score codes on a sample, and judge the winners on everyone.

A few numbers give the shape of a code, so they can be tuned on the sample without fitting it.
"""

import math
from typing import NamedTuple

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.decoding import choose
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.ranks import DenseRanks
from ppicod._model.problems.shortlists import shortlists
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Aim
from ppicod._solvers.search.completion import completed
from ppicod._solvers.search.ensembles.drawing import Drawer, Ensemble, Kind
from ppicod._solvers.search.ensembles.parameters import ENSEMBLES
from ppicod._solvers.search.neighbours import carry_gain, neighbours
from ppicod._types import Array


class Finding(NamedTuple):
    cost: int
    kind: Kind
    ensemble: Ensemble
    outcomes: list[Outcome]
    hint: Code | None = None  # A binary code for the row search.


def _gains(front: ParetoArchive, finding: Finding) -> bool:
    return sum(map(front.add, finding.outcomes)) > 0


class Sample:
    def __init__(self, run: Run, receivers: Array, useful: Array) -> None:
        self._run, self._is_part, block = run, len(receivers) < run.receiver_count, run.ranks.block(receivers)
        self._ranks, self._drawer = DenseRanks(block), Drawer(run, useful, (block != np.inf).mean(axis=0))
        self._best = run.goal.best_ranks(self._ranks)
        self._penalty = 2 * self._ranks.extremes()[1] - self._best
        shortlists(self._ranks, run.stop)  # Now, so that the work of a job does not depend on which came first.

    def _score(self, code: Code, budget: Budget) -> tuple[float, bool]:
        """The total rank, with a penalty for those left out; and whether there are none."""
        goal = self._run.goal
        _, ranks, work = choose(self._ranks, code, goal.demand, stop=self._run.stop, fallback=goal.fallback)
        budget.spend(work // 2 + ENSEMBLES.call_work, 1)
        paid = np.where(ranks < np.inf, ranks, self._penalty[:, None]) - self._best[:, None]
        total = paid.sum() if goal.sums else paid.size * ranks.max(where=ranks < np.inf, initial=0) + paid.mean()
        return float(total), bool(ranks.max() < np.inf)

    def _confirm(self, code: Code, budget: Budget) -> list[Outcome]:
        """The code's outcome; and if it leaves a few out, that with plain messages for them."""
        run = self._run
        if (outcome := run.confirm(code, budget=budget)) is None:
            return []
        if 0 < len(outcome.short) <= ENSEMBLES.most_short:
            mended = completed(run, code, outcome.short, run.stop)
            return [outcome, *(self._confirm(mended, budget) if mended else ())]
        return [outcome]

    def _tune(
        self, cost: int, kind: Kind, best: Ensemble, front: ParetoArchive, budget: Budget, rng: np.random.Generator
    ) -> Finding:
        lowest, winner, serves, ensemble = math.inf, None, False, best
        while winner is None or not (budget.spent or self._run.stopped):
            total, valid = self._score(code := self._drawer.draw(kind, ensemble, cost, rng), budget)
            # A code that fails some of a sample would fail too many of all the receivers to be mended.
            validity_decides = self._is_part and valid != serves
            if valid if validity_decides else total < lowest:
                lowest, winner, serves, best = total, code, valid, ensemble
            ensemble = best.varied(rng)
        target = self._score(rival.code, budget)[0] if (rival := front.best(cost)) else math.inf
        margin = ENSEMBLES.tolerance * (lowest + abs(self._best.sum()))
        outcomes = self._confirm(winner, budget) if serves and lowest < target + margin * self._is_part / 2 else []
        if any(len(outcome.short) > ENSEMBLES.most_short for outcome in outcomes):
            return Finding(cost, kind, best._replace(light=best.light + 1), outcomes)
        is_hint = kind is Kind.BINARY and lowest < target + margin and (outcomes or not self._is_part)
        return Finding(cost, kind, best, outcomes, winner if is_hint else None)

    def draw(
        self, aim: Aim, kind: Kind, shape: Ensemble, front: ParetoArchive, budget: Budget, rng: np.random.Generator
    ) -> list[Finding]:
        """Tune the shape at one cost. If it gains there, it probably does to either side, with less tuning."""
        work, found = budget.work, [self._tune(aim.cost, kind, shape, front, budget, rng)]

        def gains_at(cost: int, part: Budget) -> bool:
            nearest = min(found, key=lambda finding: abs(finding.cost - cost))
            found.append(self._tune(cost, kind, nearest.ensemble, front, part, rng))
            return _gains(front, found[-1])

        for direction in (1, -1) if _gains(front, found[0]) else ():
            costs = neighbours(aim.ladder, aim.cost, direction, ENSEMBLES.spacing)
            carry_gain(gains_at, costs, work, budget, self._run.stop)
        return found

    def change(self, best: Outcome, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """Climb from a code by new coefficients: all at once and then, unless that would fit a sample, singly."""
        code, change = best.code, self._drawer.with_new_coefficients
        start = lowest = self._score(code, budget)[0]
        while not budget.spent and not self._run.stopped:
            total, valid = self._score(trial := change(code, rng), budget)
            code, lowest = (trial, total) if valid and total <= lowest else (code, lowest)
            if self._is_part:
                break
            change = self._drawer.with_one_change
        return [Finding(best.cost, Kind.CHANGED, Ensemble(), self._confirm(code, budget) if lowest < start else [])]
