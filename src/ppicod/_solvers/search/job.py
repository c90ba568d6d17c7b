"""What a job does at its aim, whichever improver it belongs to. An improver supplies only the search at one cost."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.tuning import JOBS, LADDER
from ppicod._solvers.wishes.wish_lists import WishLists


class Part(Enum):
    """The parts of a front at which a job can aim."""

    SHORT_END = auto()  # Serve everyone within the cost, which no code does yet.
    MIDDLE = auto()  # Improve the satisfaction within the cost.
    LONG_END = auto()  # Reach s* within the cost, which no code does yet.


class Aim(NamedTuple):
    part: Part
    cost: int
    length: int  # About, of a good code there.


class Job(ABC):
    """It anneals at its aim. If that gains, it goes on briefly at the costs to either side, which usually gain too."""

    def __init__(self, run: Run, aim: Aim, rng: np.random.Generator, front: ParetoArchive | None = None) -> None:
        self.run, self.aim, self.rng, self.front = run, aim, rng, (front or run.archive).copy()
        self.spacing = LADDER.spacing  # Of the costs to which it carries a gain.
        self.found: list[Outcome] = []

    @abstractmethod
    def start_from(self, start: Outcome | None) -> None: ...

    @abstractmethod
    def anneal(self, cost: int, budget: Budget, is_brief: bool) -> Outcome | None:
        """Go on from where it is, for the best ranks within this cost. Returns what that adds to the front."""

    def offer(self, outcome: Outcome | None) -> Outcome | None:
        """Returns it if it adds to the front."""
        if outcome:
            self.found.append(outcome)
        return outcome if self.front.add(outcome) else None

    def carry_out(self, budget: Budget) -> None:
        """The start may be that of a neighbour, which is a way out of a local optimum."""
        work, reach = budget.work, JOBS.start_reach
        self.start_from(self.front.near(self.aim.cost, round(self.rng.triangular(-reach, 0, reach))))
        if better := self.anneal(self.aim.cost, budget, is_brief=False):
            self._carry(self._beside(self.aim.cost, -1), work, budget)
            self.carry_on(better, self.aim.cost, work, budget)

    def carry_on(self, better: Outcome, cost: int, work: int, budget: Budget) -> None:
        """From a gain at this cost to the dearer ones, whose points it may have displaced."""
        self.start_from(better)
        self._carry(self._beside(cost, 1), work, budget)

    def _beside(self, cost: int, direction: int) -> Iterator[int]:
        for other in self.front.ladder(self.spacing)[::direction]:
            if (other - cost) * direction > 0 and not self.front.is_proved(other):
                yield other

    def _carry(self, costs: Iterator[int], work: int, budget: Budget) -> None:
        """Try each cost in turn for as long as that gains, after a job of this much `work`."""
        extra, misses = budget.lend(int(JOBS.carry_work * work)), 0
        for cost in costs:
            if misses == JOBS.carry_misses or extra.spent or self.run.stopped:
                break
            part = extra.lend(extra.work // JOBS.carry_steps)
            misses = 0 if self.anneal(cost, part, is_brief=True) else misses + 1
            extra.settle(part)
        budget.settle(extra)


class CoveringJob(Job):
    """It can also ignore the ranks below a limit, which is what the ends of a front and the objective `max` ask for."""

    @abstractmethod
    def cover(self, limit: float, cost: int, budget: Budget) -> Outcome | None:
        """Serve everyone within this limit on the rank, and within this cost. Returns what that adds to the front.

        A limit of s* stands for each receiver's first choices.
        """

    def carry_out(self, budget: Budget) -> None:
        work = budget.work
        if self.aim.part is Part.LONG_END:
            self._shorten(self.front.ideal, budget)
        elif self.aim.part is Part.SHORT_END:
            if (shortest := self._shorten(math.inf, budget)) and self.run.goal.sums:  # Its ranks are poor as yet.
                self._carry(self._beside(shortest.cost - 1, 1), work, budget)
        elif self.run.goal.sums:
            super().carry_out(budget)
        else:
            self._lower_worst_rank(budget)

    def _leaps(self) -> bool:
        """Whether to start from nothing, nearer to the lower bound. It is the likelier the nearer that is already.

        A code with a structure can be far easier to find than one that is a row shorter than the best.
        """
        least = self.front.least_cost
        return least < self.aim.cost and self.rng.random() < JOBS.leap_rate * least / self.aim.cost

    def _shorten(self, limit: float, budget: Budget) -> Outcome | None:
        """A cover that gains goes on, since the jobs that were planned meanwhile cannot build on it."""
        work, cost, best = budget.work, self.aim.cost, None
        extra = budget.lend(JOBS.cover_rounds * work)
        self.start_from(self.front.near(cost, 1))
        if self.aim.part is Part.SHORT_END and self._leaps():
            least = self.front.least_cost
            cost = least if self.rng.random() < 1 / 2 else int(self.rng.integers(least, cost))
            self.start_from(None)
        while not extra.spent and not self.run.stopped and not self.front.is_proved(cost):
            cheaper = self.cover(limit, cost, part := extra.lend(min(work, extra.work)))
            extra.settle(part)
            if not cheaper or cheaper.cost > cost:
                break
            self.start_from(best := cheaper)
            cost = cheaper.cost - 1
        budget.settle(extra)
        return best

    def _lower_worst_rank(self, budget: Budget) -> None:
        """For `max`: cover within a lower limit, again and again."""
        cost, front, lists = self.aim.cost, self.front, self.run.shared(WishLists)
        self.start_from(front.near(cost, 1))
        while not budget.spent and not self.run.stopped and front.ideal < (value := front.value(cost)) < math.inf:
            limit = lists.level_below(value - (value - front.ideal) * log_uniform(self.rng, *JOBS.rank_step))
            better = self.cover(limit, cost, budget)
            if front.value(cost) >= value:
                break
            self.start_from(better)
