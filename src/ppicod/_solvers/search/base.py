"""What the scheduler needs of a search."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run

Job = Callable[[Budget, np.random.Generator], list[Any]]

_NEAR = 0.03


def nearness(lag: float) -> float:
    """From 1 down to 0, for codes that are this far behind the best. A search seldom makes up much more than 3 %."""
    return 1 / (1 + (min(1.0, lag) / _NEAR) ** 2)


class Part(Enum):
    """The parts of a front at which a job can aim."""

    SHORT_END = auto()  # Serve everyone within the cost, which no code does yet.
    MIDDLE = auto()  # Improve the satisfaction within the cost.
    LONG_END = auto()  # Reach s* within the cost, which no code does yet.


class Aim(NamedTuple):
    part: Part
    cost: int
    ladder: list[int]  # The costs at which the front could have a point worth finding, in order.


class Search(ABC):
    """Jobs run in threads, and must not read anything that changes. So `plan` gives each a copy of what it needs."""

    job_share = 1 / 150  # A job grows by this share of all the work so far: early answers fast, and late ones slowly.

    overrun = 1.0  # How many times its work a job usually takes, since one that gains goes on.
    pace = 1.0  # How long a unit of its work takes, beside one of the row search.

    def __init__(self, run: Run) -> None:
        self.run = run

    def length_at(self, aim: Aim) -> int:
        """About how many rows a good code has there."""
        archive = self.run.archive
        best = archive.best(aim.cost) or next(iter(archive.outcomes), None)
        return best.code.length if best else self.run.cost_function.longest_within(aim.cost)

    @abstractmethod
    def promise(self, aim: Aim) -> float:
        """Its weight there while nothing gains. The block search has 1 where its codes are the best, and 0 is never."""

    @abstractmethod
    def least_work(self, aim: Aim) -> int:
        """For a job that is worth its set-up."""

    @abstractmethod
    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        """`front` is a copy of the archive, which the job may keep."""

    def record(self, found: list[Any]) -> None:
        """Take in what a job returned: by default, outcomes."""
        for outcome in found:
            self.run.archive.add(outcome)
