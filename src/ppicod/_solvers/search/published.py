"""The sweep of PrGrCov as a search, so that the default has the very codes of that method, as far as time allows."""

from functools import cached_property, partial

import numpy as np

from ppicod._model.evaluation import Outcome
from ppicod._model.limits import MAX_CELLS
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.prgrcov import ALPHAS, attempt, eta_grid, least_eta
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._types import Array

_WORK_PER_CELL = 12
_PROMISE = 0.15  # A small problem gets the whole sweep from that, and a large one loses little to it.


class PrGrCovSweep(Search):
    """PrGrCov goes through every cell, so it is left out where few are stored. The block search has its rule there."""

    job_share, pace = 0.0, 0.3

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._stored_share = run.ranks.entry_count / run.ranks.cell_count * (run.ranks.cell_count <= MAX_CELLS)
        self._done = 0

    @cached_property
    def _settings(self) -> list[tuple[float, Array]]:
        etas = eta_grid(self.run.ranks, least_eta(self.run.problem, self.run.goal.demand))
        return [(alpha, eta) for alpha in ALPHAS for eta in etas]

    def start(self) -> None:
        """The first setting is GrCov, which gives the short end of its front."""
        run = self.run
        if self._stored_share * _WORK_PER_CELL >= 1:
            run.stage, self._done = "GrCov", 1
            run.archive.add(self._attempt(self._settings[0]))

    def promise(self, aim: Aim) -> float:
        is_open = aim.part is Part.MIDDLE and self._stored_share and self._done < len(self._settings)
        return _PROMISE * self._stored_share if is_open else 0.0

    def least_work(self, aim: Aim) -> int:
        return 300_000 + _WORK_PER_CELL * self.run.ranks.cell_count

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        self._done += 1
        return partial(self._job, self._settings[self._done - 1 : self._done])

    def _attempt(self, setting: tuple[float, Array]) -> Outcome | None:
        return None if self.run.stopped else attempt(self.run, *setting, self.run.rng(), self.run.stop)

    def _job(self, settings: list[tuple[float, Array]], budget: Budget, _: np.random.Generator) -> list[Outcome]:
        found = [outcome for setting in settings if (outcome := self._attempt(setting))]
        budget.spend(budget.work * len(settings) + sum(outcome.work for outcome in found))
        return found
