"""The search over binary rows, as the ladder sees it."""

from functools import cached_property

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.job import Aim, Job, Part
from ppicod._solvers.search.rows.annealer import MOST_MESSAGES
from ppicod._solvers.search.rows.job import RowJob
from ppicod._solvers.search.rows.subproblem import Subproblem, sample_size, searched_messages
from ppicod._solvers.search.rows.tableau import WINDOW
from ppicod._solvers.tuning import ROWS
from ppicod._solvers.wishes.appeal import appetite
from ppicod._types import Array

_CALL_WORK = 500_000  # The Python around a job.
_JOBS_PER_SAMPLE = 8


class RowImprover(Improver):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._subproblem: Subproblem | None = None
        self._jobs = 0  # On the present subproblem.
        self._hard = np.empty(0, np.int64)  # Receivers outside a sample that its codes failed.

    @cached_property
    def _messages(self) -> Array:
        return searched_messages(self.run)

    @cached_property
    def _move_work(self) -> int:
        return 3000 + min(self.run.receiver_count, 4 * sample_size(self._messages)) * (15 + len(self._messages) // 16)

    def suitability(self, part: Part) -> float:
        """With few receivers, sums can be fitted to them. With many, the gain is in what they get by combining rows.

        That takes much side information, or many places. A move visits every cell, so it is slow on a large problem.
        """
        run = self.run
        crowding = min(1.0, ROWS.crowding * run.receiver_count / run.message_count**2)
        holding = min(1.0, run.ranks.held_share / ROWS.enough_held)
        combining = max(crowding * holding, run.shared(appetite))
        suitability = ROWS.suitability * combining**2 / (1 + run.ranks.cell_count / ROWS.many_cells)
        return suitability if len(self._messages) <= MOST_MESSAGES else 0.0

    def least_work(self, aim: Aim) -> int:
        receivers = min(self.run.receiver_count, 4 * sample_size(self._messages))
        freezing = receivers * -(-len(self._messages) // 64) * max(0, aim.length - WINDOW) ** 2 // 16
        arranging = 0 if self._subproblem else 8 * receivers * len(self._messages)
        moves = ROWS.short_end_moves if aim.part is Part.SHORT_END else ROWS.least_moves
        return max(_CALL_WORK + moves * self._move_work, freezing, arranging)

    def plan(self, aim: Aim, rng: np.random.Generator) -> Job:
        self._jobs += 1
        if self._subproblem is None or (self._subproblem.is_sample and self._jobs > _JOBS_PER_SAMPLE):
            self._subproblem, self._jobs = Subproblem(self.run, self._messages, self._hard, rng), 0
        return RowJob(self.run, self._subproblem, self._move_work, aim, rng)

    def record(self, job: Job) -> None:
        super().record(job)
        room = sample_size(self._messages) // 2
        for short in (outcome.short for outcome in job.found if len(outcome.short)):
            fresh = short[:: 1 + len(short) * 16 // room]
            self._hard = np.append(np.setdiff1d(fresh, self._hard), self._hard)[:room]
