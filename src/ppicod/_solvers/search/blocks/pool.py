"""The best blocks at each load, by their own estimate."""

import math
from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from ppicod._solvers.search.blocks.workshop import Candidate

_LOAD = attrgetter("load")


class Pool(NamedTuple):
    """It never changes, so a job can keep it."""

    candidates: tuple[Candidate, ...] = ()  # By increasing load, each better than the one before.

    def near(self, load: int, steps: int = 0) -> Candidate | None:
        """The best within this load, or the one so many steps further, as far as there are any."""
        place = bisect_right(self.candidates, load, key=_LOAD) - 1 + steps
        return self.candidates[min(max(place, 0), len(self.candidates) - 1)] if self.candidates else None

    def estimate(self, load: int) -> float:
        best = self.near(load)
        return best.estimate if best and best.load <= load else math.inf

    def without(self, candidate: Candidate) -> "Pool":
        return Pool(tuple(other for other in self.candidates if other is not candidate))

    def adding(self, candidate: Candidate) -> "Pool":
        """A tie replaces the older one, so that the search drifts across a plateau."""
        rival = self.near(candidate.load)
        if (
            rival
            and rival.load <= candidate.load
            and (rival.estimate, rival.load) < (candidate.estimate, candidate.load)
        ):
            return self
        lighter = (other for other in self.candidates if other.load < candidate.load)
        better = (
            other for other in self.candidates if other.load > candidate.load and other.estimate < candidate.estimate
        )
        return Pool((*lighter, candidate, *better))
