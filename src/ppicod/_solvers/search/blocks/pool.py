"""The best blocks at each cost, by their own estimate."""

import math
from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from ppicod._solvers.search.blocks.workshop import Candidate

_COST = attrgetter("cost")


class Pool(NamedTuple):
    """It never changes, so a job can keep it."""

    candidates: tuple[Candidate, ...] = ()  # By increasing cost, each better than the one before.

    def near(self, cost: int, steps: int = 0) -> Candidate | None:
        """The best within this cost, or the one so many steps further, as far as there are any."""
        place = bisect_right(self.candidates, cost, key=_COST) - 1 + steps
        return self.candidates[min(max(place, 0), len(self.candidates) - 1)] if self.candidates else None

    def estimate(self, cost: int) -> float:
        best = self.near(cost)
        return best.estimate if best and best.cost <= cost else math.inf

    def without(self, candidate: Candidate) -> "Pool":
        return Pool(tuple(other for other in self.candidates if other is not candidate))

    def adding(self, candidate: Candidate) -> "Pool":
        """A tie replaces the older one, so that the search drifts across a plateau."""
        rival = self.near(candidate.cost)
        if (
            rival
            and rival.cost <= candidate.cost
            and (rival.estimate, rival.cost) < (candidate.estimate, candidate.cost)
        ):
            return self
        cheaper = (other for other in self.candidates if other.cost < candidate.cost)
        better = (
            other for other in self.candidates if other.cost > candidate.cost and other.estimate < candidate.estimate
        )
        return Pool((*cheaper, candidate, *better))
