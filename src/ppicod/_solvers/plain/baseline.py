"""The *baseline*: the best plain messages, against which every code is measured.

It runs the loop on a front of its own, and pays no heed to other codes. So it takes the same steps under every method,
and none can end behind `uncoded`.
"""

import math
from collections.abc import Iterator

import numpy as np

from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Finish, Loop, Task
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.enumeration import subsets
from ppicod._solvers.plain.bound import PlainBound
from ppicod._solvers.plain.greedy import fine_front, first_front
from ppicod._solvers.plain.improver import PlainImprover, job_work, plain_spacing
from ppicod._solvers.search.ladder import Ladder
from ppicod._solvers.tuning import LOOP, PLAIN
from ppicod._solvers.wishes.instance import Instances

_WORK_PER_MOVE = 20_000  # What a move of `iterations` stands for where only plain messages are searched.


class Baseline:
    def __init__(self, run: Run) -> None:
        self._run, self._loop = run, Loop(run, [], Stream.PLAIN)
        self.bound: PlainBound | None = None  # Until it has started, and for a problem with few messages.
        self._is_done, self._steps = False, 0

    def adopt(self) -> None:
        """Take the plain codes that were found in other ways."""
        for outcome in self._run.archive.plain.outcomes if self._run.archive.plain else ():
            self._run.uncoded.add(outcome)

    def start(self) -> None:
        """Offer a whole front. Only Ctrl-C stops this while there is no code at all."""
        run = self._run
        stop = run.stop if run.archive.outcomes else run.abort
        self.adopt()
        if subsets.are_few(run):
            run.turn_to("plain messages")
            subsets.offer_best_subsets(run)
            run.uncoded_searched = True
        elif run.shortlists(stop):
            first_front(run, stop)
            self.bound = PlainBound(run)
            if run.uncoded.is_focused:  # One job bounds the one cost, and a short run might never get to it.
                for task in self.bound.tasks():
                    task.begin(Budget(task.least_work, 0), run.rng(Stream.PLAIN))()
            run.shared(Instances).rest()

    def _refine(self) -> None:
        """Fill in the greedy front and set up the loop, unless that has been done."""
        run = self._run
        if self.bound and not self._loop.sources and not run.stopped:
            if not run.options.claims:
                fine_front(run)
            ladder = Ladder(run, {"plain messages": PlainImprover(run)}, run.uncoded, run.shared(plain_spacing))
            self._loop.sources += [ladder.tasks, self.bound.tasks]

    def step(self) -> bool:
        """Returns False when nothing is left to do."""
        self._refine()
        self._is_done, self._steps = not self._loop.step(), self._steps + 1
        self._run.uncoded_searched |= self._steps >= LOOP.least_pending and not self._is_done and not self._run.stopped
        return not self._is_done

    def advance(self, work: float = math.inf) -> None:
        """Do what is left of the fixed work of `uncoded`, or of this much if that is less."""
        least = PLAIN.least_baseline + PLAIN.baseline_per_wish * int(self._run.ranks.wanted_counts.sum())
        while self.bound:
            fixed = min(PLAIN.most_baseline, least + PLAIN.baseline_per_proof * self.bound.proofs)
            if self._loop.work >= min(work, fixed) or not self.step():
                break

    def rest(self) -> None:
        """Leave the memory to the other searches."""
        self._run.wait_for_jobs()
        self._run.shared(Instances).rest()

    def finish(self) -> None:
        """All that, and record the jobs that are under way."""
        self.advance()
        while self._loop.step(begins=False):
            pass

    def tasks(self, share: float) -> Iterator[Task]:
        """Some of its steps, as a task of the run's loop."""
        if self.bound and not self._is_done:
            yield Task("plain messages", share, LOOP.least_pending * job_work(self._run), self._begin)

    def _begin(self, budget: Budget, _: np.random.Generator) -> Finish:
        """Where nothing else searches, its work is what `iterations` counts."""

        def finish() -> None:
            before = self._loop.work
            while self._loop.work - before < budget.work and self.step():
                pass
            work = self._loop.work - before
            budget.spend(work, work // _WORK_PER_MOVE if self._run.all_hold_the_same else 0)
            self._run.shared(Instances).rest()

        return finish
