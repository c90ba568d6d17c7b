"""The sweep of PrGrCov as a search, so that the default has the very codes of that method."""

from functools import partial

import numpy as np

from ppicod._model.evaluation import Outcome
from ppicod._model.limits import MAX_CELLS
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.prgrcov import ALPHAS, attempt, eta_grid, least_eta
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._types import Array

_FIRST_WORK = 500_000_000  # For the settings that come before any search: under a second on two cores.
_PASSES = 12  # Over the cells, for a code with as many rows as there are messages. A short code takes one.
_PROMISE = 0.15  # A small problem gets the rest of the sweep from that, and a large one loses little to it.


class PrGrCovSweep(Search):
    """The settings with α = 1 come first, from the loosest η. They give most of its front, and nearly all its best.

    PrGrCov goes through every cell, so it gets less work where few are stored. The block search has its rule there.
    """

    job_share = 0.0

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        cells = run.ranks.cell_count
        self._density = min(1.0, _PASSES * run.ranks.entry_count / cells) * (cells <= MAX_CELLS)
        self._waiting: list[tuple[float, Array]] = []

    def start(self) -> None:
        run, budget = self.run, Budget(int(_FIRST_WORK * self._density), 1)
        if not self._density:
            return
        run.stage = "PrGrCov"
        none, best, *between = eta_grid(run.ranks, least_eta(run.problem, run.goal.demand))
        self._waiting = [(alpha, eta) for alpha in ALPHAS for eta in (none, *reversed(between), best)]
        while self._waiting[0][0] == 1 and budget.work > 2 * run.ranks.cell_count and not run.stopped:
            pair, self._waiting = self._waiting[:2], self._waiting[2:]
            for outcome in run.map(self._attempt, pair):
                budget.spend(self._work(outcome))
                run.archive.add(outcome)

    def promise(self, aim: Aim) -> float:
        return _PROMISE * self._density if aim.part is Part.MIDDLE and self._waiting else 0.0

    def least_work(self, aim: Aim) -> int:
        return self.run.confirm_work + _PASSES * self.run.ranks.cell_count // 2

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        return partial(self._job, self._waiting.pop(0) if self._waiting else None)

    def _attempt(self, setting: tuple[float, Array]) -> Outcome | None:
        return None if self.run.stopped else attempt(self.run, *setting, self.run.rng(), self.run.stop)

    def _work(self, outcome: Outcome | None) -> int:
        run, length = self.run, outcome.code.length if outcome else self.run.message_count
        return run.confirm_work + run.ranks.cell_count + _PASSES * run.receiver_count * length

    def _job(self, setting: tuple[float, Array] | None, budget: Budget, _: np.random.Generator) -> list[Outcome]:
        outcome = setting and self._attempt(setting)
        budget.spend(self._work(outcome) if setting else 0)
        return [outcome] if outcome else []
