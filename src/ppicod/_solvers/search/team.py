"""All the searches together, with the baseline of plain messages beside them."""

import math

from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.base import nearness
from ppicod._solvers.search.blocks.search import PlainSearch
from ppicod._solvers.search.registry import SEARCHES
from ppicod._solvers.search.scheduler import Scheduler

_PLAIN = "plain messages"
_LEAST_WORK, _MOST_WORK = 130_000_000, 800_000_000  # Of the baseline: up to about two seconds on two cores.
_WORK_PER_WISH, _WORK_PER_ROW = 1400, 300_000
_LEAST_SHARE = 0.03  # Of the work, beside the other searches, where coding is far ahead at every cost.
_NEAR_SHARE = 1.0  # More if plain messages may yet catch up at some cost, so that it ends well within the default time.
_CATCHING_UP = 0.15  # Its search can gain this share of the satisfaction on its first codes.
_EARLY_WORK = 1_000_000_000  # Before this, that share is still rising, since a short run gains more from the others.
_EVEN_ODDS = 8  # It gets as much again as the others where this many costs are near for each that is not.
_HEAD_START = 10_000_000  # So that with a very large share, it is finished before any other job starts.


def baseline(run: Run) -> Scheduler:
    """It takes the same steps under every method, so one that has finished it cannot be behind `uncoded`."""
    work = _LEAST_WORK + _WORK_PER_WISH * int(run.ranks.wanted_counts.sum()) + _WORK_PER_ROW * len(run.favourites)
    return Scheduler(run, run.uncoded, {_PLAIN: run.shared(PlainSearch)}, Stream.PLAIN, None, min(_MOST_WORK, work))


class Team:
    def __init__(self, run: Run) -> None:
        """Offers the first codes of each search."""
        searches = {name: make(run) for name, make in SEARCHES.items()}
        for search in searches.values():
            if not run.stopped:
                search.start()
        self._run, self._baseline = run, baseline(run)
        self._scheduler = Scheduler(run, run.archive, searches, Stream.SEARCH, run.options.iterations)
        self._has_baseline = False
        self._share, self._shared_at = self._baseline_share(), 0

    def _baseline_share(self) -> float:
        """It comes first where coding gains little at most costs."""
        archive, plain = self._run.archive, self._run.uncoded
        lags = [archive.lag(plain.value(outcome.cost), outcome.cost) for outcome in archive.outcomes]
        mostly, rise = sum(map(nearness, lags)) / (len(lags) + 1), min(1.0, self.work / _EARLY_WORK)
        may_catch_up = min(lags, default=0.0) < _CATCHING_UP
        return _LEAST_SHARE + _NEAR_SHARE * rise * may_catch_up + (mostly / (1 - mostly) / _EVEN_ODDS) ** 2

    @property
    def work(self) -> int:
        return self._scheduler.work

    def _advance_baseline(self, work: float) -> None:
        """Until it has had its share of this much work. Once it is finished, its search joins the others."""
        while not self._has_baseline and self._baseline.work < self._share * work:
            if not self._baseline.step():
                self._has_baseline = True
                self._scheduler.add(_PLAIN, self._run.shared(PlainSearch))

    def step(self) -> int:
        """Record one job, and the baseline's share. Returns the work of that job, or 0 at the end."""
        if not self._has_baseline and self.work > self._shared_at + _HEAD_START:
            self._share, self._shared_at = self._baseline_share(), self.work
        self._advance_baseline(self.work + _HEAD_START)
        if not (work := self._scheduler.step()):
            self._advance_baseline(math.inf)
        return work
