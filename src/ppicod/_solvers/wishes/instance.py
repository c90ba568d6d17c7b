"""A choice of plain messages as the kernels see it. It points into the problem's lists of wishes, and copies none."""

import threading
from functools import cached_property

import numpy as np

from ppicod._jit.decorators import inlined, kernel
from ppicod._jit.primitives import get, prefetch, put
from ppicod._jit.structs import Struct
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._solvers.engine.payments import regret, regrets_of
from ppicod._solvers.engine.run import Run
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._solvers.wishes.wishes import wish_counts
from ppicod._types import Array

_CACHED_RECEIVERS, _MOST_SLOWING = 20_000, 1.5
_KEPT_WISHES = 4_000_000  # 32 MB.
AHEAD = 8  # Receivers whose lists are fetched before their turn. The processor cannot foresee where those start.


class Instance(Struct):
    """Receiver i has the wishes from starts[i] to ends[i], best first. The place of one in that list is its *depth*."""

    starts: Array
    ends: Array
    messages: Array
    ranks: Array
    best: Array  # The rank from which each receiver's regrets are counted,
    weights: Array  # and what they are multiplied by.
    places: Array
    fallback: Array  # The likely regret of a place that no listed wish fills, or inf if that must not happen;
    least_fallback: Array  # and the least that it can be.
    sizes: Array
    is_cover: bool  # In a *cover* all regrets are 0, and the cost is what counts.
    is_mixed: bool  # Whether some receivers must be served, while others may go without.
    unit: float  # A typical step between two regrets; in a cover, a typical size.
    step: float  # Two totals differ by at least this much: 1 for whole numbers, and otherwise 0.


class Wishers(Struct):
    """The same wishes by message, each as its receiver and its depth, from the shallowest."""

    starts: Array
    pairs: Array
    is_whole: bool = True  # Whether all the ranks are.


@inlined
def regret_of(instance: Instance, i: int, wish: int) -> float:
    return float(regret(get(instance.ranks, wish), get(instance.best, i), get(instance.weights, i)))


@inlined
def prefetch_list(instance: Instance, i: int) -> None:
    start = get(instance.starts, min(i, len(instance.starts) - 1))
    prefetch(instance.messages, start)
    prefetch(instance.ranks, start)


@kernel
def _deal(starts: Array, ends: Array, messages: Array, ranks: Array, wishers: Wishers, waiting: Array) -> None:
    places, count, is_whole = wishers.starts, len(starts), True
    for i in range(count):
        waiting[i] = i
        for wish in range(starts[i], ends[i]):
            put(places, get(messages, wish) + 2, get(places, get(messages, wish) + 2) + 1)
            is_whole &= np.floor(get(ranks, wish)) == get(ranks, wish)
    for j in range(1, len(places)):
        places[j] += places[j - 1]
    wishers.is_whole = is_whole
    for depth in range(len(places)):
        left = 0
        for k in range(count):
            i = get(waiting, k)
            if get(starts, i) + depth < get(ends, i):
                j = get(messages, get(starts, i) + depth)
                place = get(places, j + 1)
                put(places, j + 1, place + 1)
                put(wishers.pairs, 2 * place, i)
                put(wishers.pairs, 2 * place + 1, depth)
                put(waiting, left, i)
                left += 1
        count = left


class Instances:
    """The instances on one set of lists."""

    def __init__(self, run: Run, wish_lists: WishLists | None = None) -> None:
        wish_lists = wish_lists or run.shared(WishLists)
        self._run, self.wish_lists, lists = run, wish_lists, wish_lists.lists
        self._wishers: Wishers | None = None
        self._lock = threading.Lock()
        # What a sparse list leaves out has just the rank `beyond`. A dense row was cut, and goes on from its last rank.
        self._least_beyond = lists.beyond
        if not isinstance(run.ranks, SparseRanks) and wish_lists.is_cut.any():
            self._least_beyond = np.where(wish_lists.is_cut, lists.ranks[lists.ends - 1], lists.beyond)

    @cached_property
    def narrow(self) -> "Instances":
        return Instances(self._run, self.wish_lists.narrow)

    @property
    def wishers(self) -> Wishers:
        with self._lock:
            if (wishers := self._wishers) is None:
                lists, waiting = self.wish_lists.lists, np.empty(self._run.receiver_count, np.int32)
                starts, pairs = (
                    np.zeros(self._run.message_count + 2, np.int64),
                    np.empty((self.wish_lists.count, 2), np.int32),
                )
                self._wishers = wishers = Wishers(starts=starts, pairs=pairs)
                _deal(lists.starts, lists.ends, lists.messages, lists.ranks, wishers, waiting)
            return wishers  # Another thread may have let go of them meanwhile.

    def rest(self) -> None:
        """Leave the memory of long lists to the other searches. Listing them again is little beside some jobs."""
        if self.wish_lists.count > _KEPT_WISHES:
            self._wishers = None

    def _instance(
        self, ends: Array, fallback: Array, least: Array, is_cover: bool, unit: float, step: float
    ) -> Instance:
        lists, table = self.wish_lists.lists, self._run.receivers
        return Instance(
            starts=lists.starts, ends=ends, messages=lists.messages, ranks=lists.ranks, best=table.best,
            weights=np.zeros(len(table)) if is_cover else table.weights, places=table.places, fallback=fallback,
            least_fallback=least, sizes=self._run.cost_function.sizes, is_cover=is_cover, unit=unit, step=step,
            is_mixed=self._run.must_serve and not table.must_be_served.all(),
        )  # fmt: skip

    @cached_property
    def median(self) -> Instance:
        """For the least total regret within a budget."""
        lists, table = self.wish_lists.lists, self._run.receivers
        fallback = table.regrets(lists.beyond)
        least = fallback if self._least_beyond is lists.beyond else table.regrets(self._least_beyond)
        is_whole = all(np.array_equal(part, np.floor(part)) for part in (table.best, table.weights, least))
        step = float(is_whole and self.wishers.is_whole)
        return self._instance(lists.ends, fallback, least, is_cover=False, unit=self.wish_lists.unit, step=step)

    def cover(self, limit: float | Array) -> Instance:
        """For the least cost that serves everyone within this limit on the rank, which may differ between them."""
        lists, limits = self.wish_lists.lists, np.broadcast_to(limit, self._run.receiver_count)
        fallback, least = (
            np.where((beyond <= limits) & (beyond < np.inf), 0.0, np.inf)
            for beyond in (lists.beyond, self._least_beyond)
        )
        unit = max(1.0, float(np.median(self._run.cost_function.sizes[self._run.favourites])))
        ends = lists.starts + wish_counts(lists, limits)
        return self._instance(ends, fallback, least, is_cover=True, unit=unit, step=1.0)

    def next_rank(self, cover: Instance) -> float:
        """Whatever fails to be this cover gives somebody a rank of at least this."""
        lists, matters = self.wish_lists.lists, cover.least_fallback > 0
        listed = lists.ranks[cover.ends[matters & (cover.ends < lists.ends)]]
        return float(min(listed.min(initial=np.inf), self._least_beyond[matters].min(initial=np.inf)))


def pace(instance: Instance) -> float:
    """How much longer a step of the kernels takes than on a problem that fits in the processor's cache."""
    return 1 + min(_MOST_SLOWING, len(instance.best) / _CACHED_RECEIVERS)


def worst_regrets(instance: Instance) -> Array:
    """Of each receiver's listed wishes."""
    if not len(instance.ranks) or instance.is_cover:
        return np.zeros(len(instance.best))
    worst = regrets_of(instance.ranks[instance.ends - 1], instance.best, instance.weights)
    return np.where(instance.ends > instance.starts, worst, 0.0)


def floors(instance: Instance) -> Array:
    """What each receiver's ranks add up to without regret."""
    floors: Array = instance.places * instance.best * instance.weights
    return floors


def of_receivers(instance: Instance, receivers: Array) -> Instance:
    own = {
        name: getattr(instance, name)[receivers]
        for name in ("starts", "ends", "best", "weights", "places", "fallback", "least_fallback")
    }
    shared = ("messages", "ranks", "sizes", "is_cover", "is_mixed", "unit", "step")
    return Instance(**own, **{name: getattr(instance, name) for name in shared})
