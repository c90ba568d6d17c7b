"""The sweep of PrGrCov as a search, so that the default has the very codes of that method."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.limits import MAX_CELLS
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.prgrcov import ALPHAS, attempt, eta_grid, least_eta
from ppicod._solvers.search.base import Aim, Job, Part, Search, nearness
from ppicod._types import Array

_FIRST_WORK = 500_000_000  # For the settings that come before any search: under a second on two cores.
_PASSES = 12  # Over the cells, for a code with as many rows as there are messages. A short code takes one.
_LEAST_PROMISE = 0.15  # A small problem gets the rest of the sweep from that, and a large one loses little to it.


@dataclass(eq=False)
class _Threshold:
    """One value of η. Its codes are about as long, and about as good, from one α to the next."""

    eta: Array
    alphas: list[float] = field(default_factory=lambda: list(ALPHAS))  # Those not yet tried.
    latest: Outcome | None = None

    def promise(self, archive: ParetoArchive, cost: int) -> float:
        """Of its next code, for this cost."""
        if not (latest := self.latest):
            return _LEAST_PROMISE
        low, high = sorted([latest.cost + 1, cost + 1])
        return max(_LEAST_PROMISE, nearness(archive.lag(latest.satisfaction, latest.cost))) * low / high


Finding = tuple[_Threshold, Outcome | None]


class PrGrCovSweep(Search):
    """Each η starts with α = 1, which gives most of the method's front. Lower α come first where that is near the best.

    PrGrCov goes through every cell, so it gets less work where few are stored. The block search has its rule there.
    """

    job_share = 0.0

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        cells = run.ranks.cell_count
        self._density = min(1.0, _PASSES * run.ranks.entry_count / cells) * (cells <= MAX_CELLS and run.all_want_enough)
        self._thresholds: list[_Threshold] = []

    def start(self) -> None:
        run, budget = self.run, Budget(int(_FIRST_WORK * self._density), 1)
        if not self._density:
            return
        run.turn_to("PrGrCov")
        none, best, *between = eta_grid(run.ranks, least_eta(run.problem, run.goal.demand))
        waiting = self._thresholds = [_Threshold(eta) for eta in (none, *reversed(between), best)]
        while waiting and budget.work > 2 * run.ranks.cell_count and not run.stopped:
            pair, waiting = waiting[:2], waiting[2:]
            found = list(run.map(lambda threshold: self._attempt(threshold, threshold.alphas.pop(0)), pair))
            budget.spend(sum(self._work(outcome) for _, outcome in found))
            self.record(found)

    def _best(self, aim: Aim) -> _Threshold | None:
        waiting = (threshold for threshold in self._thresholds if threshold.alphas)
        return max(waiting, key=lambda threshold: threshold.promise(self.run.archive, aim.cost), default=None)

    def promise(self, aim: Aim) -> float:
        threshold = self._best(aim) if aim.part is Part.MIDDLE else None
        return self._density * threshold.promise(self.run.archive, aim.cost) if threshold else 0.0

    def least_work(self, aim: Aim) -> int:
        threshold = self._best(aim)
        return self._work(threshold.latest if threshold else None)

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        if not (threshold := self._best(aim)):  # Another job has taken the last setting since the promise.
            return lambda budget, rng: []
        return partial(self._job, threshold, threshold.alphas.pop(0))

    def _attempt(self, threshold: _Threshold, alpha: float) -> Finding:
        run = self.run
        return threshold, None if run.stopped else attempt(run, alpha, threshold.eta, run.rng(), run.stop)

    def _work(self, outcome: Outcome | None) -> int:
        run, length = self.run, outcome.code.length if outcome else self.run.message_count
        return run.confirm_work + run.ranks.cell_count + _PASSES * run.receiver_count * length

    def _job(self, threshold: _Threshold, alpha: float, budget: Budget, _: np.random.Generator) -> list[Finding]:
        found = self._attempt(threshold, alpha)
        budget.spend(self._work(found[1]))
        return [found]

    def record(self, found: list[Finding]) -> None:
        for threshold, outcome in found:
            threshold.latest = outcome
            self.run.archive.add(outcome)
