"""What the ladder needs of a local search."""

from abc import ABC, abstractmethod

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.job import Aim, Job, Part


class Improver(ABC):
    """Jobs run in threads, and must not read anything that changes. So `plan` gives each a copy of what it needs."""

    def __init__(self, run: Run) -> None:
        self.run = run

    @property
    def head_start(self) -> float:
        """The share of the time limit that it gets before the constructors."""
        return 0.0

    @abstractmethod
    def suitability(self, part: Part) -> float:
        """From the problem's shape alone. The search over blocks has 1, and 0 is never."""

    @abstractmethod
    def least_work(self, aim: Aim) -> int:
        """For a job that is worth its set-up."""

    @abstractmethod
    def plan(self, aim: Aim, rng: np.random.Generator) -> Job: ...

    def record(self, job: Job) -> None:
        """Replacing ties lets the next job start from somewhere else on a plateau."""
        for outcome in job.found:
            self.run.archive.add(outcome, replaces_tie=True)
