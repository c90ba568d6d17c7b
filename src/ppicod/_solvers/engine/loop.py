"""The one loop that decides who gets work: whichever task is furthest behind its fixed share.

Jobs run in threads, but are recorded in the order in which they began. So each is planned from the results of the same
earlier ones, the outcome does not depend on the number of threads, and yet none waits for the end of a round.
"""

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

import numpy as np

from ppicod._solvers.engine.budget import UNLIMITED, Budget
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.tuning import LOOP

_JOB_WORK = 100_000  # Of planning and recording one.

Finish = Callable[[], None]


class Task(NamedTuple):
    """What a source of codes or bounds would do next."""

    source: str
    share: float
    least_work: int  # That repays its set-up.
    begin: Callable[[Budget, np.random.Generator], Finish]  # By the end of what it returns, the budget has paid.
    part: Hashable = None  # A source may have a task, with its own share, for each part of the front.

    @property
    def account(self) -> Hashable:
        return self.source, self.part


Source = Callable[[], Iterable[Task]]


class Loop:
    def __init__(self, run: Run, sources: list[Source], stream: Stream = Stream.SEARCH, work: float = math.inf) -> None:
        """With the random numbers of plain messages, it works on their front, and has no limit on moves.

        It begins no more jobs once they have been given this much `work`.
        """
        self._work_left = work
        self._run, self.sources, self._stream, is_plain = run, sources, stream, stream is Stream.PLAIN
        self._front = run.uncoded if is_plain else run.archive
        self._clocks: dict[Hashable, float] = {}  # The work that each has had, over its share.
        self._pending: deque[tuple[Task, Budget, Budget, Finish]] = deque()
        self._moves_left = self._moves = UNLIMITED if is_plain else run.options.iterations or UNLIMITED
        self._now, self._jobs, self._moves_made, self.work = 0.0, 0, 0, 0

    def step(self, begins: bool = True) -> bool:
        """Begin as many jobs as may be under way, and finish the oldest. Returns False when nothing is left to do."""
        if self._front.complete:
            return False
        room = min(LOOP.most_pending, LOOP.least_pending + self._jobs // LOOP.jobs_per_pending) - len(self._pending)
        while begins and room and self._moves_left and self._work_left > 0 and not self._run.stopped:
            if not (tasks := [task for source in self.sources for task in source()]):
                break
            self._begin(min(tasks, key=self._due), max(1, self._moves_left // (room + 1)))
            room -= 1
        if not self._pending:
            return False
        self._finish(*self._pending.popleft())
        return True

    def _work_for(self, task: Task) -> int:
        """Jobs grow with the run, so that early answers come fast."""
        grown = task.least_work + min(LOOP.most_work, int(LOOP.growth * self.work))
        return max(1, min(grown, self._run.allowance(1)))

    def _due(self, task: Task) -> float:
        """When its job would be half paid for, so that long jobs wait for short ones."""
        return self._clocks.setdefault(task.account, self._now) + self._work_for(task) / 2 / task.share

    def _begin(self, task: Task, moves: int) -> None:
        given, left = Budget(self._work_for(task), moves), Budget(self._work_for(task), moves)
        self._jobs, self._moves_left, self._now = self._jobs + 1, self._moves_left - moves, self._clocks[task.account]
        self._clocks[task.account] += given.work / task.share
        self._work_left -= given.work
        self._pending.append((task, given, left, task.begin(left, self._run.rng(self._stream, self._jobs))))

    def _finish(self, task: Task, given: Budget, left: Budget, finish: Finish) -> None:
        self._run.turn_to(task.source, f"{task.source}, round {self._jobs}")
        finish()
        work, moves = given.work - left.work + _JOB_WORK, max(1, given.moves - left.moves)
        self._clocks[task.account] += (work - given.work) / task.share
        self.work, self._moves_made = self.work + work, self._moves_made + moves
        self._moves_left = max(0, self._moves_left + given.moves - moves)
        if 2 * self._moves_made >= self._moves:
            self._run.tracer.note_halfway()
