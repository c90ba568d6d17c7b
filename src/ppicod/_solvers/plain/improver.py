"""The interchange of plain messages, as an improver of their own front."""

import math
from bisect import bisect_right

import numpy as np

from ppicod._model.codes.code import code_entries, plain_code
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.plain.bounder import ANY_COST
from ppicod._solvers.plain.searcher import Searcher
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.job import Aim, CoveringJob, Job, Part
from ppicod._solvers.tuning import PLAIN
from ppicod._solvers.wishes.completion import confirm_completed
from ppicod._solvers.wishes.instance import Instances
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._types import Array

NO_MESSAGES = np.empty(0, np.int32)
_ROUNDING = 1e-6  # Of an estimate, in units.


def messages_of(outcome: Outcome | None) -> Array:
    return code_entries(outcome.code)[1] if outcome else NO_MESSAGES


def confirm_plain(run: Run, messages: Array, budget: Budget, stop: Array) -> Outcome | None:
    return confirm_completed(run, plain_code(messages, run.message_count, run.goal.field), budget, stop)


def plain_spacing(run: Run) -> int:
    """The finest that keeps the ladder of plain messages within its number of rungs."""
    front = run.uncoded
    first = front.outcomes[0].cost if front.outcomes else 0

    def rung_count(spacing: int) -> int:
        return sum(cost >= first for cost in front.ladder(spacing))

    return max(1, bisect_right(range(1, PLAIN.most_costs + 1), PLAIN.most_costs, key=rung_count))


class PlainJob(CoveringJob):
    def __init__(self, run: Run, aim: Aim, rng: np.random.Generator, stop: Array | None = None) -> None:
        super().__init__(run, aim, rng, run.uncoded)
        self.stop, whole = run.stop if stop is None else stop, run.shared(Instances)
        self.instances = whole.narrow if whole.wish_lists.is_short(aim.length, rng) else whole
        self.start = NO_MESSAGES
        self._searcher: Searcher | None = None

    def carry_out(self, budget: Budget) -> None:
        super().carry_out(budget)
        self.rest()

    def rest(self) -> None:
        """Free its memory, since it may have to wait to be recorded."""
        self._searcher = None

    def start_from(self, start: Outcome | None) -> None:
        self.start = messages_of(start)
        if self._searcher:
            self._searcher.become(self.start)

    def searcher(self, surcharge: float = 0.0) -> Searcher:
        """It is loaded on first use."""
        if not self._searcher:
            median, wishers, rng = self.instances.median, self.instances.wishers, self.rng
            self._searcher = Searcher(median, wishers, self.start, surcharge, rng, self.stop)
            search = self._searcher.search
            search.growth = log_uniform(rng, *PLAIN.growth)
            search.price_share = 0.0 if self.run.cost_function.is_uniform else rng.uniform(*PLAIN.price_share)
        return self._searcher

    def confirm(self, messages: Array | None, estimate: float, budget: Budget) -> Outcome | None:
        """Unless the estimate promises nothing. Returns what they add to the front."""
        if messages is None or not len(messages):
            return None
        cost = int(self.run.cost_function.sizes[messages].sum())
        if cost > self.front.max_cost or (estimate >= self.front.value(cost) and self.front.best(cost)):
            return None
        return self.offer(confirm_plain(self.run, messages, budget, self.stop))

    def improve(self, cost: int, work: int, budget: Budget, step: float = 0.0) -> Outcome | None:
        """What it reaches is evaluated if it gains more than the share `step`."""
        searcher = self.searcher()
        searcher.search.heat = log_uniform(self.rng, *PLAIN.heat)
        messages = searcher.improve(cost, work)
        searcher.charge(budget)
        estimate = self.run.receivers.floor + searcher.search.best_regret
        margin = _ROUNDING * self.instances.median.unit + step * self.front.scale(estimate)
        return self.confirm(messages, estimate + margin, budget)

    def anneal(self, cost: int, budget: Budget, is_brief: bool) -> Outcome | None:
        return self.improve(cost, budget.work, budget)

    def shrink(self, starts: list[Array], limit: float, work: int, budget: Budget) -> Outcome | None:
        """Look for ever cheaper covers from each start. A later one gains by the penalties that were learned before."""
        run, better = self.run, None
        limits = run.receivers.last_ranks if run.goal.sums and limit < math.inf else limit
        searcher = Searcher(self.instances.cover(limits), self.instances.wishers, starts[0], 0.0, self.rng, self.stop)
        for start in starts:
            searcher.become(start)
            better = self.confirm(searcher.improve(ANY_COST, work // len(starts)), limit, budget) or better
        searcher.charge(budget)
        return better

    def cover(self, limit: float, cost: int, budget: Budget) -> Outcome | None:
        """From a greedy start first, since the best may be a dead end."""
        return self.shrink([NO_MESSAGES, self.start], limit, budget.work, budget)


class PlainImprover(Improver):
    def suitability(self, part: Part) -> float:
        """For `sum`, only ties let fewer messages than the favourites reach s*."""
        return float(part is not Part.LONG_END or not self.run.goal.sums or self.run.shared(WishLists).has_ties)

    def least_work(self, aim: Aim) -> int:
        return job_work(self.run)

    def plan(self, aim: Aim, rng: np.random.Generator) -> Job:
        job = PlainJob(self.run, aim, rng)
        job.spacing = self.run.shared(plain_spacing)
        return job

    def record(self, job: Job) -> None:
        for outcome in job.found:
            self.run.offer_plain(outcome)


def job_work(run: Run) -> int:
    return PLAIN.least_work + PLAIN.work_per_receiver * run.receiver_count + run.shared(WishLists).count
