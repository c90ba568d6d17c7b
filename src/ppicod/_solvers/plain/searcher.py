"""The memory of a local search on plain messages, and the calls of its kernels."""

import numpy as np

from ppicod._jit.random import new_stream
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.plain.interchange import Interchange, improve
from ppicod._solvers.plain.selection import MOST_PENALTY, RECEIVER, Selection, load
from ppicod._solvers.wishes.instance import Instance, Wishers, pace, worst_regrets
from ppicod._types import Array

CALL_WORK = 10_000  # The Python around a kernel.
_TOWARDS_SPARE = 0.25  # About where the best multipliers lie.


class Searcher:
    """One set of messages, which each call takes further."""

    def __init__(
        self, instance: Instance, wishers: Wishers, start: Array, surcharge: float,
        rng: np.random.Generator, stop: Array,
    ) -> None:  # fmt: skip
        """A receiver that must not be short pays at first its worst regret, a unit and the `surcharge` if it is.

        Where others may go without, it also pays more than any message of the same size could be worth to them.
        """
        count, width = len(instance.best), len(instance.sizes)
        is_free, sizes = instance.fallback < np.inf, instance.sizes
        surcharge += float(instance.fallback.sum(where=is_free) * sizes.max() / max(1, sizes.min())) * instance.is_mixed
        penalty = worst_regrets(instance) + instance.unit + surcharge
        receivers = np.zeros(count, RECEIVER)
        penalty = np.where(is_free, instance.fallback, penalty)
        receivers["penalty"] = np.minimum(penalty, MOST_PENALTY * instance.unit)
        self.selection = Selection(
            instance=instance, wishers=wishers, members=np.empty(width, np.int32), place=np.full(width, -1, np.int32),
            receivers=receivers, short=np.empty(count, np.int32), gain=np.zeros(width), loss=np.zeros(width),
        )  # fmt: skip
        self.search = Interchange(
            selection=self.selection, best=np.empty(width, np.int32), moved_at=np.full(width, -9),
            spared=np.zeros(width), candidates=np.empty(width + 2, np.int32), stream=new_stream(rng),
            place_count=int(instance.places.sum()),
        )  # fmt: skip
        self._stop, self._pace = stop, pace(instance)
        self._charged = -5 * (CALL_WORK + count + width)
        load(self.selection, start.astype(np.int32), True)

    def charge(self, budget: Budget) -> None:
        """For all that it has done since the last time."""
        budget.spend(int(self._pace * (self.selection.work - self._charged)) + CALL_WORK)
        self._charged = self.selection.work

    def become(self, messages: Array) -> None:
        load(self.selection, messages.astype(np.int32), False)

    def improve(self, cost: int, work: int) -> Array | None:
        """The best messages within the cost that serve everyone, after a greedy fit and this much work."""
        improve(self.search, cost, int(work / self._pace), self._stop)
        return None if self.search.best_count < 0 else np.sort(self.search.best[: self.search.best_count])

    def offers(self) -> Array:
        """Multipliers to start from: between the worst regret that each receiver pays and its next best."""
        instance, receivers = self.selection.instance, self.selection.receivers
        beyond = worst_regrets(instance) + instance.unit
        worst = np.where(receivers["empty"] > 0, beyond, receivers["worst"])
        spare = np.where(receivers["spare"] < instance.ends - instance.starts, receivers["next"], beyond)
        self.selection.work += 10 * len(receivers)
        offers: Array = worst + _TOWARDS_SPARE * (spare - worst)
        return offers
