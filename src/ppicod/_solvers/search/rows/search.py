"""The search over binary rows, as the ladder sees it."""

import math
from functools import cached_property, partial

import numpy as np

from ppicod._model.codes.code import code_entries
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._solvers.search.rows.annealer import MOST_MESSAGES
from ppicod._solvers.search.rows.jobs import RowJob
from ppicod._solvers.search.rows.parameters import ROWS
from ppicod._solvers.search.rows.subproblem import MOST_CELLS, Subproblem, sample_size, searched_messages
from ppicod._solvers.search.rows.tableau import WINDOW
from ppicod._types import Array


def _is_binary(outcome: Outcome) -> bool:
    return outcome.code.field == 2 or bool(code_entries(outcome.code)[2].max(initial=1) == 1)


class RowSearch(Search):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._subproblem: Subproblem | None = None
        self._jobs = 0  # On the present subproblem.
        self._hard = np.empty(0, np.int64)  # Receivers outside a sample that its codes failed.
        # What it can build on. Other coefficients would be lost, and with them what they achieve.
        self._binary = ParetoArchive(run.archive.ideal, run.archive.max_cost, run.archive.useful_cost)
        self._seen: set[Outcome] = set()

    @cached_property
    def _messages(self) -> Array:
        return searched_messages(self.run)

    @cached_property
    def _move_work(self) -> int:
        return 3000 + min(self.run.receiver_count, 4 * sample_size(self._messages)) * (15 + len(self._messages) // 16)

    def suitability(self, part: Part, lengths: Array) -> Array:
        """It falls with the rows, of which only a window moves, and with the cells, each of which has a word."""
        width = len(self._messages)
        fit = min(1.0, MOST_CELLS / (self.run.receiver_count * width)) * max(0.0, 1 - width / MOST_MESSAGES)
        # With few receivers, sums can be fitted to them. With many, the gain is in what they get by combining rows.
        crowding = math.sqrt(min(ROWS.crowded, self.run.receiver_count / width))
        return fit * crowding * min(1.0, 4 * self.run.ranks.held_share) / (1 + (lengths / ROWS.long_code) ** 2)

    def least_work(self, aim: Aim) -> int:
        receivers = min(self.run.receiver_count, 4 * sample_size(self._messages))
        freezing = receivers * -(-len(self._messages) // 64) * max(0, aim.length - WINDOW) ** 2 // 4
        arranging = 0 if self._subproblem else 8 * receivers * len(self._messages)
        moves = ROWS.least_moves * (ROWS.short_cover_work if aim.part is Part.SHORT_END else 1)
        return max(ROWS.least_work + moves * self._move_work, freezing // ROWS.freezing_share, arranging)

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        run, self._jobs = self.run, self._jobs + 1
        if self._subproblem is None or (self._subproblem.is_sample and self._jobs > ROWS.jobs_per_sample):
            self._subproblem, self._jobs = Subproblem(run, self._messages, self._hard, rng), 0
        for outcome in front.outcomes if run.goal.field > 2 else ():
            if outcome not in self._seen and _is_binary(outcome):
                self._binary.add(outcome)
        self._seen = set(front.outcomes)
        job = RowJob(
            run, self._subproblem, self._move_work, self._binary.copy() if run.goal.field > 2 else front, front
        )
        if aim.part is Part.SHORT_END:
            return partial(job.shorten, aim.cost)
        if aim.part is Part.LONG_END:
            return partial(job.cover, aim.cost, self._subproblem.first_choices)
        return partial(job.improve, aim, run.hints.pop(aim.cost, None))

    def record(self, found: list[Outcome]) -> None:
        for outcome in found:
            if len(short := outcome.short):
                room = sample_size(self._messages) // 2
                fresh = short[:: 1 + len(short) * 16 // room]
                self._hard = np.append(np.setdiff1d(fresh, self._hard), self._hard)[:room]
            else:
                self.run.archive.add(outcome, replaces_tie=True)
                self._binary.add(outcome, replaces_tie=True)
