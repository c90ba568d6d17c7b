"""A job of the search for random codes. It scores codes on a sample, and judges the winners on everyone.

A few numbers give the shape of a code, so they can be tuned on the sample without fitting it.
"""

import math

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.shortlists import shortlists
from ppicod._solvers.engine.budget import NANOSECONDS, Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.job import Aim, Job
from ppicod._solvers.search.random_codes.drawing import Drawer, Ensemble
from ppicod._solvers.tuning import RANDOM
from ppicod._solvers.wishes.completion import confirm_completed
from ppicod._types import Array

CALL_WORK = 200_000  # The Python around a draw, during which other threads wait.


class Sample:
    def __init__(self, run: Run, receivers: Array, useful: Array) -> None:
        self._run, self.is_part = run, len(receivers) < run.receiver_count
        self._table = table = run.receivers.sample(receivers)
        self.drawer = Drawer(run, useful, (table.ranks.dense != np.inf).mean(axis=0))
        self._penalty = 2 * table.regrets(np.clip(table.ranks.extremes()[1], table.best, table.fallback))
        shortlists(table.ranks, run.stop)  # Now, so that the work of a job does not depend on which came first.

    def error(self, score: float) -> float:
        """By which a score may misjudge a code."""
        return RANDOM.tolerance * (score + abs(self._table.floor)) if self.is_part else 0.0

    def score(self, code: Code, budget: Budget) -> tuple[float, bool]:
        """The total regret, with a penalty for those left out; and whether there are none."""
        table, (choice, work) = self._table, self._table.decoded(code, self._run.stop)
        budget.spend(work // NANOSECONDS + CALL_WORK, 1)
        total, places = table.payments(choice, self._penalty).sum(), table.places.sum()
        if not self._run.goal.sums:
            total = places * choice.ranks.max(initial=0) + total / places
        return float(total), bool((choice.counts == table.places)[table.must_be_served].all())


class RandomCodeJob(Job):
    def __init__(
        self, run: Run, sample: Sample, order: int, shape: Ensemble, aim: Aim, rng: np.random.Generator
    ) -> None:
        super().__init__(run, aim, rng)
        self._sample, self.order, self.spacing = sample, order, RANDOM.spacing
        self.shapes = {aim.cost: shape}  # The best at each cost that it has tried.

    def start_from(self, start: Outcome | None) -> None:
        """A draw starts from a shape, and not from a code."""

    def anneal(self, cost: int, budget: Budget, is_brief: bool) -> Outcome | None:
        """Tune the shape, starting from that of the nearest cost."""
        sample, lowest, winner, serves = self._sample, math.inf, None, False
        ensemble = self.shapes[min(self.shapes, key=lambda other: abs(other - cost))]
        while winner is None or not (budget.spent or self.run.stopped):
            total, valid = sample.score(code := sample.drawer.draw(self.order, ensemble, cost, self.rng), budget)
            # A code that fails some of a sample would fail too many of all the receivers to be mended.
            validity_decides = sample.is_part and valid != serves
            if valid if validity_decides else total < lowest:
                lowest, winner, serves, self.shapes[cost] = total, code, valid, ensemble
            ensemble = self.shapes[cost].varied(self.rng)
        target = sample.score(rival.code, budget)[0] if (rival := self.front.best(cost)) else math.inf
        if not serves or lowest >= target + sample.error(lowest):
            return None
        outcome = confirm_completed(self.run, winner, budget, self.run.stop, RANDOM.most_short)
        if outcome and len(outcome.short):
            self.shapes[cost] = self.shapes[cost]._replace(light=self.shapes[cost].light + 1)
        return self.offer(outcome)
