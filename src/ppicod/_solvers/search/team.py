"""All the searches together, with the baseline of plain messages beside them."""

from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.blocks.search import PlainSearch
from ppicod._solvers.search.scheduler import Scheduler
from ppicod._solvers.search.table import SEARCHES

_PLAIN = "plain messages"
_LEAST_WORK, _MOST_WORK = 60_000_000, 400_000_000  # Of the baseline: up to about a second on one core.
_WORK_PER_WISH, _WORK_PER_ROW = 700, 150_000
_BASELINE_SHARE = 0.15  # Beside the other searches. That finishes it within half the default time limit.
_LEADING_SHARE = 10.0  # The same where plain messages make most of the first front, so that coding gains little.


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
        outcomes = run.archive.outcomes
        plain = sum(run.uncoded.value(outcome.load) <= outcome.satisfaction for outcome in outcomes)
        self._share = _LEADING_SHARE if 2 * plain > len(outcomes) > 1 else _BASELINE_SHARE

    @property
    def work(self) -> int:
        return self._scheduler.work

    def step(self) -> int:
        """Record one job, and the baseline's share. Returns the work of that job, or 0 at the end."""
        work = self._scheduler.step()
        while not self._has_baseline and (not work or self._baseline.work < self._share * self.work):
            if not self._baseline.step():
                self._has_baseline = True
                self._scheduler.add(_PLAIN, self._run.shared(PlainSearch))
        return work
