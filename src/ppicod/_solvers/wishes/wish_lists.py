"""The table of receivers as lists of wishes, only as deep as a job needs. The lists are kept for later jobs."""

import math
from functools import cached_property

import numpy as np

from ppicod._jit.primitives import new_flag
from ppicod._model.problems.shortlists import Shortlists, lists_on
from ppicod._solvers.engine.receivers import Receivers
from ppicod._solvers.engine.run import Run
from ppicod._solvers.wishes.appeal import most_appealing, most_used
from ppicod._solvers.wishes.wishes import Wishes, list_wishes, wish_counts
from ppicod._types import Array

_SPARE_WISHES = 2  # That a receiver keeps beyond its places, however much worse they are.
_KEPT_WISHES = 12_000_000  # In the lists that are kept for later jobs.
_SAMPLE = 1000  # Receivers from which the typical step between ranks is taken,
_FIRST_STEPS = 8  # and their wishes, for each place.
_LEVELS = 100_003  # In a sample of the ranks. As a stride, this prime goes through all places in the lists.
_KEPT_EASY = 16
_DEEP_ENOUGH = 5  # Messages of a code in a receiver's list. With fewer on average, some lists have none.
_RISK = 0.2  # The expected number of receivers that are left out of a cover and then turn out to be short.


def _typical_step(lists: Shortlists, table: Receivers) -> float:
    some = np.flatnonzero(lists.ends - lists.starts > 1)[:_SAMPLE]
    depths = np.minimum(lists.ends[some] - lists.starts[some], _FIRST_STEPS * table.places[some]) - 1
    steps = table.regrets(lists.ranks[lists.starts[some] + depths], some) / depths
    if not steps.any():  # The first wishes tie.
        steps = (
            np.append(table.regrets(lists.ranks[lists.ends[some] - 1], some), table.regrets(lists.beyond)[:_SAMPLE]) / 4
        )
    steps = steps[(steps > 0) & (steps < np.inf)]
    return float(np.median(steps)) if len(steps) else 1.0


def _capped(lists: Shortlists, table: Receivers) -> Shortlists:
    """Without the wishes that are worse than going without, which is then what lies beyond each list."""
    if table.must_be_served.all():
        return lists
    sizes = wish_counts(lists, table.fallback)
    return lists._replace(ends=lists.starts + sizes, beyond=np.minimum(lists.beyond, table.fallback))


class WishLists:
    def __init__(self, run: Run, lists: Shortlists | None = None) -> None:
        """By default on the run's shortlists, which are then made whatever the time."""
        lists = lists or run.shortlists(new_flag())
        assert lists
        self._run, self._table, self._uncapped = run, run.receivers, lists
        self.lists = lists = _capped(lists, run.receivers)
        self.sizes = lists.ends - lists.starts
        self.count = int(self.sizes.sum())
        self.unit = _typical_step(lists, run.receivers)  # Of a regret.
        self._easy: dict[int, Array] = {}
        self._kept: dict[object, Wishes] = {}

    def _listed(
        self, kind: str, unit: float, limits: Array, least: Array | int, ignored: Array | None = None
    ) -> Wishes:
        """Within one kind, the limits only rise together, so the number of wishes tells the lists apart."""
        table, beyond = self._table, self.lists.beyond
        sizes = np.maximum(wish_counts(self.lists, limits), np.minimum(least, self.sizes))
        falls_back = (beyond <= limits) & (beyond < np.inf)
        # While the limits are far below going without, penalties that rise as needed steer better than that rank.
        may_go_without = (self.sizes < table.places) | (kind == "ranked" and (limits >= table.fallback).any())
        fallback = np.where(falls_back, beyond, np.where(may_go_without, table.fallback, np.inf))
        if ignored is not None:
            sizes[ignored], fallback[ignored] = 0, table.best[ignored]
        kept, key = dict(self._kept), (kind, int(sizes.sum()), int(falls_back.sum()), int((fallback < np.inf).sum()))
        if (wishes := kept.pop(key, None)) is None:  # The oldest go first, so that the new list can have their memory.
            room = _KEPT_WISHES - int(sizes.sum()) - len(sizes)
            while kept and sum(len(other.regret) + len(other.fallback) for other in kept.values()) > room:
                del kept[next(iter(kept))]
            self._kept = kept
            wishes = list_wishes(self.lists, table, unit, sizes, fallback)
        self._kept = kept | {key: wishes}  # Never changed in place, since other threads use it.
        return wishes

    def near_best(self, worst_regret: float) -> Wishes:
        """Those up to about this regret, with their regrets."""
        if 0 < worst_regret < math.inf:  # A few depths serve all jobs.
            worst_regret = self.unit * 2 ** (math.ceil(2 * math.log2(worst_regret / self.unit)) / 2)
        return self._listed("ranked", self.unit, self._table.rank_at(worst_regret), self._table.places + _SPARE_WISHES)

    def accepted(self, worst_regret: float) -> Wishes:
        """Only those up to this regret, or enough for each receiver's places, with their regrets."""
        return self._listed("accepted", self.unit, self._table.rank_at(worst_regret), self._table.places)

    def within(self, limit: float) -> Wishes:
        """Those of at most this rank, all alike. A limit of s* stands for each receiver's first choices."""
        if self._run.goal.sums and limit == self._run.archive.ideal:
            return self._first_choices()
        return self._listed("within", math.inf, np.full(len(self.sizes), limit), 0)

    def easy_receivers(self, length: int) -> Array:
        """Those who want so much that this many plain messages would very probably serve them all.

        The few that want most are not among them: they hold least, so they make sure that enough messages are plain.
        """
        if length not in (easy := self._easy):  # Another thread may replace that.
            table, share = self._table, self._run.ranks.wanted_counts / self._run.message_count
            spare = np.minimum(table.places - 1, length)  # It is short if it wants none of the messages but so many.
            ways = np.append(0, np.log(np.arange(length, 0, -1) / np.arange(1, length + 1)).cumsum())[spare]
            chance = np.exp(np.minimum(0, ways + (length - spare) * np.log(np.maximum(1 - share, 1e-300))))
            order = np.argsort(chance, kind="stable")
            self._easy = easy = {
                length: order[_KEPT_EASY : max(_KEPT_EASY, int(chance[order].cumsum().searchsorted(_RISK)))]
            }
        return easy[length]

    def of_hard_receivers(self, length: int) -> Wishes:
        """All wishes alike, but none of the easy receivers'."""
        return self._listed("hard", math.inf, np.full(len(self.sizes), np.inf), 0, self.easy_receivers(length))

    def _first_choices(self) -> Wishes:
        table, is_full = self._table, self.sizes >= self._table.places
        limits = np.where(is_full, table.last_ranks, self.lists.beyond)
        # A wish that ties with the last of its first choices must not stand in for a better one.
        limits[(limits > table.best) & is_full] = -np.inf
        return self._listed("first", math.inf, limits, table.places)

    @cached_property
    def has_ties(self) -> bool:
        """Whether someone has another wish that is as good as the last of its first choices."""
        return bool((wish_counts(self.lists, self._table.last_ranks) > self._table.places).any())

    @cached_property
    def levels(self) -> Array:
        """For `max`: s* and the ranks above it, in order and with repeats, or a sample of them."""
        lists, ideal = self.lists, self._run.archive.ideal
        places = np.arange(min(len(lists.ranks), _LEVELS)) * _LEVELS % max(1, len(lists.ranks))
        ranks = np.append(lists.ranks[places], lists.beyond[:_LEVELS])
        return np.sort(np.append(ranks[(ranks > ideal) & (ranks < np.inf)], ideal))

    def limit_ladder(self, count: int, offset: float) -> list[float]:
        """For `max`: s*, and ranks above it that are spread evenly in the logarithm of their place among the wishes.

        The offset, from 0 to 1, shifts them down by that share of a step.
        """
        least = min(1.0, self._run.receiver_count / max(1, self.count))
        places = least ** ((np.arange(count) + offset) / count)
        return sorted({self._run.archive.ideal, *self.levels[((len(self.levels) - 1) * places).astype(int)].tolist()})

    def level_below(self, value: float) -> float:
        """The last of those that is at most this value."""
        return float(self.levels[max(0, int(self.levels.searchsorted(value, "right")) - 1)])

    @cached_property
    def short_length(self) -> float:
        """Codes up to about this long leave many receivers beyond the end of their lists. It is 0 if none is cut."""
        run, wanted = self._run, int(self._run.ranks.wanted_counts.sum())
        if not self.is_cut.any() or run.ranks.entry_count < run.ranks.cell_count:  # What a sparse list omits all ties.
            return 0.0
        return (
            _DEEP_ENOUGH * float(self._table.places.mean()) * wanted / self._uncapped_count / (1 - run.ranks.held_share)
        )

    def is_short(self, length: int, rng: np.random.Generator) -> bool:
        """Whether a job should take the narrow lists: for a short code, and ever less often for a longer one."""
        return length < self.short_length * rng.uniform(0.5, 1.5)

    @cached_property
    def is_cut(self) -> Array:
        """Whether each receiver would take messages that its list leaves out."""
        is_cut: Array = (self._uncapped.beyond < np.inf) & (self.sizes == self._uncapped.ends - self._uncapped.starts)
        return is_cut

    @property
    def _uncapped_count(self) -> int:
        return int((self._uncapped.ends - self._uncapped.starts).sum())

    @cached_property
    def narrow(self) -> "WishLists":
        """For short codes: in place of each cut list, one that is whole on the messages that suit such a code."""
        run, cut = self._run, self._uncapped
        count = run.message_count * self._uncapped_count // int(run.ranks.wanted_counts.sum())
        messages = most_appealing(run, count, run.shared(most_used)[: count // 2])
        if not (whole := lists_on(run.ranks, messages, run.stop, run.map)):
            return self
        stays = ~self.is_cut | (whole.ends - whole.starts < self._table.places)
        lists = cut._replace(
            starts=np.where(stays, cut.starts, whole.starts + len(cut.ranks)),
            ends=np.where(stays, cut.ends, whole.ends + len(cut.ranks)),
            messages=np.append(cut.messages, whole.messages),
            ranks=np.append(cut.ranks, whole.ranks),
            beyond=np.where(stays, cut.beyond, np.inf),
        )
        return WishLists(run, lists)
