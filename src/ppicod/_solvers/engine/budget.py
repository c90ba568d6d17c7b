"""Work is counted, not timed, so that runs repeat exactly."""

import math
from dataclasses import dataclass

import numpy as np

NANOSECONDS = 3  # In a unit of work, roughly.
WORK_PER_SECOND = 10**9 // NANOSECONDS
UNLIMITED = 1 << 60  # Of work or of moves.


@dataclass
class Budget:
    """What a job may still spend."""

    work: int
    moves: int

    @property
    def spent(self) -> bool:
        return self.work <= 0 or self.moves <= 0

    def spend(self, work: int, moves: int = 0) -> None:
        self.work, self.moves = self.work - work, self.moves - moves

    def lend(self, work: int) -> "Budget":
        """This much work, even if that is more than is left, and all the moves. Hand it back to `settle`."""
        part = Budget(work, self.moves)
        self.spend(part.work, part.moves)
        return part

    def settle(self, part: "Budget") -> None:
        self.spend(-part.work, -part.moves)


def log_between(low: float, high: float, share: float) -> float:
    """The value that lies this share of the way from low to high, in the logarithm."""
    return math.exp(math.log(low) + share * math.log(high / low))


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return log_between(low, high, rng.random())
