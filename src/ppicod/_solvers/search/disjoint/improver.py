"""The search over disjoint blocks, as the ladder sees it."""

from collections import Counter
from functools import cached_property

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.disjoint.anneal import move_work
from ppicod._solvers.search.disjoint.job import DisjointJob, pace
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.job import Aim, Job, Part
from ppicod._solvers.tuning import DISJOINT
from ppicod._solvers.wishes.appeal import appetite


class DisjointImprover(Improver):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._tries = Counter[int]()  # By cost.

    @cached_property
    def _suitability(self) -> float:
        """It is exact for receivers that take all that they decode, and knows nothing of those that must be served."""
        return DISJOINT.suitability * self.run.shared(appetite) ** 2

    @property
    def head_start(self) -> float:
        return DISJOINT.head_start * self._suitability / (1 + self._suitability)

    def suitability(self, part: Part) -> float:
        return self._suitability if part is Part.MIDDLE else 0.0

    def least_work(self, aim: Aim) -> int:
        """Where that would be long, the first is cut to the head start."""
        moves = DISJOINT.least_moves + DISJOINT.moves_per_row * aim.length
        work = moves * move_work(self.run.receiver_count) * pace(self.run.receiver_count)
        return int(min(work, self.run.allowance(self.head_start))) * (1 + self._tries[aim.cost])

    def plan(self, aim: Aim, rng: np.random.Generator) -> Job:
        self._tries[aim.cost] += 1
        return DisjointJob(self.run, aim, rng)
