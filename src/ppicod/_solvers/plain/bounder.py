"""The memory of a relaxation, the calls of its kernels, and the bounds that follow at other costs."""

from typing import NamedTuple

import numpy as np

from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.regrets import EPSILON
from ppicod._solvers.plain.branching import Tree, explore
from ppicod._solvers.plain.relaxation import FREE, Relaxation, ascend
from ppicod._solvers.plain.searcher import CALL_WORK
from ppicod._solvers.wishes.instance import Instance, pace
from ppicod._types import Array

ANY_COST = 1 << 62
_MOST_DOUBTFUL = 150  # With more messages in doubt, branching next to never ends.
_FIRST_SHARE = 0.15  # The best messages collect several times what a typical one does.
_AWAY = np.unique(np.rint(1.4 ** np.arange(40))).astype(np.int64)  # Places from the budget that get a tangent.


class Verdict(NamedTuple):
    """Of branching."""

    messages: Array | None  # Better than the total that it was given.
    total: float | None  # That nothing beats, if it has finished.


class Bounder:
    """One set of multipliers, which each call takes further. The budget pays for all that it does."""

    def __init__(self, instance: Instance, offers: Array, budget: Budget, stop: Array) -> None:
        count, width = len(instance.best), len(instance.sizes)
        self.relaxation = Relaxation(
            instance=instance, multipliers=np.minimum(offers, instance.least_fallback), trial=np.empty(count),
            depths=np.empty(count, np.int32), direction=np.zeros(count), collected=np.empty(width),
            chosen=np.empty(width), average=np.zeros(width), decided=np.full(width, FREE, np.uint8),
            order=np.empty(width + 1, np.int32), keys=np.empty(width),
        )  # fmt: skip
        self._instance, self._budget, self._stop, self._charged = instance, budget, stop, -3 * CALL_WORK

    @classmethod
    def of_cover(cls, cover: Instance, budget: Budget, stop: Array) -> "Bounder":
        """It starts from offers of which a typical message collects a part of its size."""
        wishes = max(1, int((cover.ends - cover.starts)[cover.least_fallback > 0].sum()))
        return cls(
            cover, np.full(len(cover.best), _FIRST_SHARE * cover.unit * min(1, len(cover.sizes) / wishes)), budget, stop
        )

    def _charge(self) -> None:
        self._budget.spend(int(pace(self._instance) * (self.relaxation.work - self._charged)) + CALL_WORK)
        self._charged = self.relaxation.work

    def ascend(self, cost: int, total: float, work: int) -> float:
        """A bound within the cost. It stops early once that shows that nothing is below the total."""
        ascend(self.relaxation, cost, float(total), int(work / pace(self._instance)), self._stop)
        self._charge()
        return self.relaxation.bound

    def refutes(self, total: float) -> bool:
        return self.relaxation.bound > total - self._instance.step

    def branch(self, cost: int, total: float, work: int) -> Verdict:
        """The multipliers are as before afterwards, but what the messages collect is not."""
        relaxation, width = self.relaxation, len(self._instance.sizes)
        tree = Tree(relaxation=relaxation, trail=np.empty(width, np.int32), best=np.zeros(width, np.uint8), total=total)
        multipliers = relaxation.multipliers.copy()
        has_finished = explore(tree, cost, _MOST_DOUBTFUL, int(work / pace(self._instance)), self._stop)
        relaxation.multipliers[:], relaxation.decided[:] = multipliers, FREE
        self._charge()
        return Verdict(np.flatnonzero(tree.best) if tree.has_found else None, tree.total if has_finished else None)

    def likeliest(self, cost: int, rng: np.random.Generator) -> Array:
        """The messages that the passes sent most often, with a little noise, as far as they fit."""
        average = self.relaxation.average
        some = np.flatnonzero(average > 0.01)
        some = some[np.argsort(-average[some] * rng.uniform(0.8, 1, len(some)), kind="stable")]
        return some[: self._instance.sizes[some].cumsum().searchsorted(cost, "right")]

    def tangents(self, cost: int) -> Array:
        """Rows of a height and a slope, such that height − slope × cost is a bound at any cost. Most are near this one.

        At a price for each byte, the messages that collect more than theirs are the best of all sets.
        """
        relaxation, sizes = self.relaxation, self._instance.sizes
        collected, paid_for = relaxation.collected, np.flatnonzero((relaxation.collected > 0) & (sizes > 0))
        paid_for = paid_for[np.argsort(-collected[paid_for] / sizes[paid_for], kind="stable")]
        costs, profits = np.append(0, sizes[paid_for].cumsum()), np.append(0, collected[paid_for].cumsum())
        places = np.unique(np.clip(costs.searchsorted(cost) + np.r_[-_AWAY, 0, _AWAY], 0, len(paid_for)))
        slopes = np.append(collected[paid_for] / sizes[paid_for], 0)[places]
        heights = relaxation.offered - collected[sizes == 0].sum() - profits[places] + slopes * costs[places]
        self._budget.spend(3 * CALL_WORK + 30 * len(paid_for))
        return np.column_stack([heights - 2 * relaxation.error, slopes * (1 + 4 * EPSILON)])


def highest(tangents: Array, costs: Array) -> tuple[Array, Array]:
    """The best bound at each cost, and the tangent that gives it."""
    bounds = tangents[:, :1] - tangents[:, 1:] * costs
    return bounds.max(axis=0), bounds.argmax(axis=0)
