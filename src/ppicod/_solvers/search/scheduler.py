"""Shares the work between the searches and along the front.

The front is cut into *stretches*: its two ends, and ranges of costs between them. A stretch gets more of the
work the shorter its codes are, the more it has gained lately, and the further it is above the hull of the front.
Within one, each search gets a share by its promise there and by what it has gained there lately. A search that takes
work without gaining anywhere loses some of its promise.

Jobs run in threads, but a job is always planned from the results of the same earlier ones. So the outcome does not
depend on the number of threads, and yet none waits for the others at the end of a round.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.base import Aim, Part, Search
from ppicod._solvers.search.hull import bumps


@dataclass(frozen=True)
class SchedulerParameters:
    stretch: float = 1.5  # The ratio of the last cost of a stretch to its first.
    spacing: int = 128  # On a long front, costs one part in this apart are worth a point.
    reach: float = 0.1  # A job carries its gains about this far, so its turn counts in part for the costs around it.
    end_share: float = 0.07  # For each end, beside 1 for the middle,
    row_share: float = 0.8  # and this over the rows for the short end, where one row fewer can be a large gain.
    wide: float = 8.0  # The middle has less if the last cost of the front is under this many times the first.
    near_end: float = 0.1  # The long end is worth a try if the front comes within this share of s*.
    boost: float = 1.0  # A stretch that gains at the mean rate gets this much more than one that gains nothing,
    most_boost: float = 4.0  # and a faster one up to this many times that.
    by_gain: float = 0.7  # Of a stretch's work. The rest goes by promise, since gains are few and uneven.
    trust: float = 0.05  # A search keeps its promise until it has had this share of the work for nothing.
    memory: float = 0.2  # A gain is mostly forgotten when the work on its stretch has grown by this share.
    bump: float = 0.02  # A cost that is this far above the convex hull of the front gets twice the work,
    most_urgency: float = 5.0  # and a worse one up to this many times.
    first_bump: float = 0.125  # The first point is on the hull, so it counts as above it by this share of its step.
    least_pending: int = 6  # Jobs under way. With few, each builds on the latest results;
    most_pending: int = 16  # with many, more cores are busy,
    jobs_per_pending: int = 100  # which matters more the longer a run is.
    spare_places: int = 4  # While one job is long, there may be this many times as many,
    spare_work: int = 3  # until they have this many times its work in all.
    most_work: int = 2_000_000_000  # In a job, so that even a long run reports now and then.
    overhead: int = 100_000  # The work of planning and recording a job.


_SCHEDULER = SchedulerParameters()
Stretch = Part | int


@dataclass
class _Account:
    """Of one search on one stretch."""

    credit: float = 0.0  # The work that it is owed.
    recent_work: float = 0.0
    recent_gain: float = 0.0


class _Option(NamedTuple):
    name: str
    stretch: Stretch
    costs: list[int]
    share: float
    work: int  # Of its next job.


class _Pending(NamedTuple):
    option: _Option
    allowed: Budget
    left: Budget
    result: Callable[[], list[Any]]
    future: Future[list[Any]] | None


class Scheduler:
    def __init__(self, run: Run, searches: dict[str, Search]) -> None:
        """It ends when the moves of `iterations` are used up."""
        self._run, self._archive, self._searches = run, run.archive, searches
        self._accounts: dict[tuple[str, Stretch], _Account] = defaultdict(_Account)
        self._stretch_work, self._turns = Counter[Stretch](), defaultdict[tuple[str, int], float](float)
        self._works, self._gains = defaultdict[str, float](float), defaultdict[str, float](float)  # By search.
        self._freshness: dict[Stretch, float] = defaultdict(float)  # Of the last gain there: 1 at first, and fading.
        self._pending: deque[_Pending] = deque()
        self._options: list[_Option] = []
        self._ladder: list[int] = []
        self._bumps: dict[int, float] = {}
        self._jobs = self.work = self.moves_made = 0
        self.moves_left = run.options.iterations or 2**62

    def step(self) -> int:
        """Record the oldest job, after starting as many as may be under way. Returns its work, or 0 at the end."""
        most = min(_SCHEDULER.most_pending, _SCHEDULER.least_pending + self._jobs // _SCHEDULER.jobs_per_pending)
        if self._archive.complete:
            self._abandon()
            return 0
        while self._has_room(most) and self.moves_left > 0 and not self._run.stopped:
            if self._jobs % most == 0 or not self._pending:
                self._options = self._list_options()
            if not self._options:
                break
            self._start_job(min(self._options, key=self._wait), max(1, most - len(self._pending)))
        return self._record_job() if self._pending else 0

    def _has_room(self, most: int) -> bool:
        """For another job. While a long one runs, a second core needs as much work from the others."""
        works = [pending.option.work for pending in self._pending]
        if len(works) < most:
            return True
        return len(works) < _SCHEDULER.spare_places * most and sum(works) < _SCHEDULER.spare_work * max(works)

    def _abandon(self) -> None:
        while self._pending:
            if future := self._pending.pop().future:
                future.cancel()

    def _stretches(self) -> dict[Stretch, tuple[list[int], float]]:
        """The costs of each, and its share of the work."""
        archive = self._archive
        first = archive.outcomes[0].cost if archive.outcomes else archive.useful_cost + 1
        self._ladder = [cost for cost in archive.open_costs(_SCHEDULER.spacing) if cost >= first]
        self._bumps = bumps(archive, self._ladder)
        if len(archive.outcomes) > 1:
            self._bumps[first] = _SCHEDULER.first_bump * archive.lag(
                archive.outcomes[0].satisfaction, archive.outcomes[1].cost
            )
        stretches: dict[Stretch, tuple[list[int], float]] = {}
        for number, group in groupby(self._ladder, lambda cost: int(math.log(cost + 0.5, _SCHEDULER.stretch))):
            costs = list(group)
            ratio = (costs[-1] + 1.01) / max(costs[0], 1)
            stretches[number] = costs, fmean(map(self._urgency, costs)) * math.log(ratio)
        middle = sum(share for _, share in stretches.values())
        extent = min(1.0, math.log((archive.useful_cost + 2) / (first + 1)) / math.log(_SCHEDULER.wide))
        stretches = {number: (costs, extent * share / middle) for number, (costs, share) in stretches.items()}
        if first and not archive.is_proved(first - 1):
            rows = archive.outcomes[0].code.length if archive.outcomes else 0
            stretches[Part.SHORT_END] = [first - 1], _SCHEDULER.end_share + _SCHEDULER.row_share / (rows + 2)
        # Under a limit on the cost, s* may be out of reach.
        last = archive.useful_cost - archive.reaches_ideal
        value = archive.value(archive.useful_cost)
        if (
            last >= first
            and not archive.is_proved(last)
            and value - archive.ideal <= _SCHEDULER.near_end * archive.scale(value)
        ):
            stretches[Part.LONG_END] = [last], _SCHEDULER.end_share
        return stretches

    def _aim(self, stretch: Stretch, cost: int) -> Aim:
        return Aim(stretch if isinstance(stretch, Part) else Part.MIDDLE, cost, self._ladder)

    @staticmethod
    def _rate(accounts: list[_Account]) -> float:
        return sum(account.recent_gain for account in accounts) / (
            sum(account.recent_work for account in accounts) or 1
        )

    def _merits(self) -> dict[str, float]:
        """Each search's share of all the gains so far, over its share of all the work."""
        works, gains = self._works, self._gains
        work, gain, trust = sum(works.values()) or 1, sum(gains.values()) or 1, _SCHEDULER.trust
        return {name: (gains[name] / gain + trust) / (works[name] / work + trust) for name in self._searches}

    def _parts(self, stretch: Stretch, aim: Aim) -> dict[str, float]:
        """Each search's share of the work on a stretch."""
        merits = self._merits()
        promises = {
            name: promise * merits[name] for name, search in self._searches.items() if (promise := search.promise(aim))
        }
        tried = {
            name: self._rate([account]) for name in promises if (account := self._accounts[name, stretch]).recent_work
        }
        hoped = max(tried.values(), default=0.0)  # For one that has not been tried here.
        rates = {name: tried.get(name, hoped) * math.sqrt(promise) for name, promise in promises.items()}
        by_gain = _SCHEDULER.by_gain * self._freshness[stretch] * any(rates.values())
        return {
            name: (1 - by_gain) * promise / sum(promises.values()) + by_gain * rates[name] / (sum(rates.values()) or 1)
            for name, promise in promises.items()
        }

    def _list_options(self) -> list[_Option]:
        options, stretches = [], self._stretches()
        rates = {
            stretch: self._rate([self._accounts[name, stretch] for name in self._searches]) for stretch in stretches
        }
        mean_rate = sum(rates[stretch] * share for stretch, (_, share) in stretches.items())
        for stretch, (costs, share) in stretches.items():
            boost = 1 + _SCHEDULER.boost * min(_SCHEDULER.most_boost, rates[stretch] / (mean_rate or 1))
            aim = self._aim(stretch, costs[len(costs) // 2])
            for name, part in self._parts(stretch, aim).items():
                search = self._searches[name]
                work = int(search.overrun * search.pace * search.least_work(aim)) + min(
                    _SCHEDULER.most_work, int(search.job_share * self.work)
                )
                options.append(_Option(name, stretch, costs, share * boost * part, work))
        total = sum(option.share for option in options)
        return [option._replace(share=option.share / total) for option in options]

    def _wait(self, option: _Option) -> float:
        """The work until its job is half paid for, so that long jobs wait for short ones."""
        return (option.work / 2 - self._accounts[option.name, option.stretch].credit) / option.share

    def _urgency(self, cost: int) -> float:
        return min(_SCHEDULER.most_urgency, 1 + self._bumps.get(cost, 0.0) / _SCHEDULER.bump)

    def _next_cost(self, option: _Option, rng: np.random.Generator) -> int:
        """The one that has had the fewest turns for its urgency."""
        costs: list[int] = [option.costs[k] for k in rng.permutation(len(option.costs))]
        cost = min(costs, key=lambda cost: (self._turns[option.name, cost] + 0.5) / self._urgency(cost))
        for other in costs:
            self._turns[option.name, other] += max(0.0, 1 - abs(other - cost) / (_SCHEDULER.reach * (cost + 1)))
        return cost

    def _pay(self, option: _Option, work: float) -> None:
        self._accounts[option.name, option.stretch].credit -= work
        for other in self._options:
            self._accounts[other.name, other.stretch].credit += other.share * work

    def _start_job(self, option: _Option, free_places: int) -> None:
        run, self._jobs = self._run, self._jobs + 1
        rng = run.rng(Stream.SEARCH, self._jobs)
        aim = self._aim(option.stretch, self._next_cost(option, rng))
        job = (search := self._searches[option.name]).plan(aim, self._archive.copy(), rng)
        moves = max(1, self.moves_left // (free_places + 1))
        work = int(option.work / search.pace / search.overrun)
        allowed, left = Budget(work, moves), Budget(work, moves)
        self.moves_left -= moves
        self._pay(option, option.work)

        def attempt() -> list[Any]:
            return [] if run.stopped else job(left, rng)

        future = run.pool.submit(attempt) if run.options.jobs > 1 else None
        self._pending.append(_Pending(option, allowed, left, future.result if future else attempt, future))

    def _record_job(self) -> int:
        option, allowed, left, result, _ = self._pending.popleft()
        before = self._archive.progress
        self._run.turn_to(option.name, f"{option.name}, round {self._jobs}")
        self._searches[option.name].record(result())
        work = int((allowed.work - left.work) * self._searches[option.name].pace) + _SCHEDULER.overhead
        self.work, self.moves_left = self.work + work, self.moves_left + min(left.moves, allowed.moves - 1)
        self.moves_made += max(1, allowed.moves - left.moves)
        self._pay(option, work - option.work)
        self._stretch_work[option.stretch] += work
        account = self._accounts[option.name, option.stretch]
        kept = math.exp(-work / (_SCHEDULER.memory * self._stretch_work[option.stretch]))
        for other in (self._accounts[name, option.stretch] for name in self._searches):
            other.recent_work, other.recent_gain = kept * other.recent_work, kept * other.recent_gain
        gain = self._archive.progress - before
        self._freshness[option.stretch] = 1.0 if gain > 0 else kept * self._freshness[option.stretch]
        self._works[option.name] += work
        self._gains[option.name] += gain
        account.recent_work += work
        account.recent_gain += gain
        return work
