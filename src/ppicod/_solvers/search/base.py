"""What the ladder needs of a search."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

Job = Callable[[Budget, np.random.Generator], list[Any]]


class Part(Enum):
    """The parts of a front at which a job can aim."""

    SHORT_END = auto()  # Serve everyone within the cost, which no code does yet.
    MIDDLE = auto()  # Improve the satisfaction within the cost.
    LONG_END = auto()  # Reach s* within the cost, which no code does yet.


class Aim(NamedTuple):
    part: Part
    cost: int
    length: int  # About, of a good code there.
    ladder: list[int]  # The costs at which the front could have a point worth finding, in order.


class Search(ABC):
    """Jobs run in threads, and must not read anything that changes. So `plan` gives each a copy of what it needs."""

    def __init__(self, run: Run) -> None:
        self.run = run

    @abstractmethod
    def suitability(self, part: Part, lengths: Array) -> Array | float:
        """For codes of these lengths, from the problem's shape alone. The search over blocks has 1, and 0 is never."""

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
