"""The jobs on plain messages: the best ranks at some costs, and the cheapest covers within some limits on the rank."""

import math
from dataclasses import dataclass, field
from statistics import median_low

import numpy as np

from ppicod._model.codes.code import code_entries, plain_code
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.plain.bounder import ANY_COST, Bounder
from ppicod._solvers.plain.searcher import Searcher
from ppicod._solvers.plain.totals import MARGIN, Totals
from ppicod._solvers.tuning import PLAIN
from ppicod._solvers.wishes.completion import confirm_completed
from ppicod._solvers.wishes.instance import Instances
from ppicod._types import Array

NO_MESSAGES = np.empty(0, np.int32)
_KEPT_MULTIPLIERS = 2_000_000  # 16 MB.
_ROUNDING = 1e-6  # Of an estimate, in units.


def messages_of(outcome: Outcome | None) -> Array:
    return code_entries(outcome.code)[1] if outcome else NO_MESSAGES


def confirm_plain(run: Run, messages: Array, budget: Budget, stop: Array) -> Outcome | None:
    return confirm_completed(run, plain_code(messages, run.message_count, run.goal.field), budget, stop)


def latest(old: dict[int, Array], new: dict[int, Array]) -> dict[int, Array]:
    """Multipliers by cost, as many as may be kept."""
    both = [*(entry for entry in old.items() if entry[0] not in new), *new.items()]
    return dict(both[::-1][: _KEPT_MULTIPLIERS // len(both[0][1])][::-1]) if both else {}


@dataclass
class Findings:
    outcomes: list[Outcome] = field(default_factory=list)
    bounds: list[tuple[int, float]] = field(default_factory=list)  # Costs, and satisfactions that they cannot beat.
    tangents: list[Array] = field(default_factory=list)
    multipliers: dict[int, Array] = field(default_factory=dict)  # By cost.


@dataclass
class PlainJob:
    """It searches on lists that may suit only short codes, and takes its bounds on the lists that are `bounded`."""

    run: Run
    searched: Instances
    bounded: Instances
    totals: Totals
    front: ParetoArchive  # Its own copy.
    multipliers: dict[int, Array]  # Of earlier jobs.
    budget: Budget
    rng: np.random.Generator
    stop: Array
    found: Findings = field(default_factory=Findings)

    def _offer(self, messages: Array | None, estimate: float) -> None:
        if messages is None or not len(messages):
            return
        cost = int(self.run.cost_function.sizes[messages].sum())
        if cost <= self.front.max_cost and (estimate < self.front.value(cost) or not self.front.best(cost)):
            outcome = confirm_plain(self.run, messages, self.budget, self.stop)
            if outcome and self.front.add(outcome):
                self.found.outcomes.append(outcome)

    def _improve(self, searcher: Searcher, cost: int, work: float, step: float = 0.0) -> float:
        """Returns the estimate of what it reached. That is evaluated if it gains more than the share `step`."""
        searcher.search.heat = log_uniform(self.rng, *PLAIN.heat)
        if (messages := searcher.improve(cost, int(work))) is None:
            return math.inf
        estimate = self.totals.floor + searcher.search.best_regret
        self._offer(messages, estimate + _ROUNDING * self.searched.median.unit + step * self.front.scale(estimate))
        return estimate

    def _searcher(self, start: Array, surcharge: float) -> Searcher:
        instance = self.searched.median
        searcher = Searcher(instance, self.searched.wishers, start, surcharge, self.budget, self.rng, self.stop)
        searcher.search.growth = log_uniform(self.rng, *PLAIN.growth)
        searcher.search.price_share = 0.0 if self.run.cost_function.is_uniform else self.rng.uniform(*PLAIN.price_share)
        return searcher

    def greedy(self, start: Array, costs: list[int], step: float = 0.0) -> Findings:
        """Add or drop messages from each cost to the next, serving everyone first."""
        if not costs:
            return self.found
        searcher = self._searcher(start, self.run.receiver_count * self.searched.median.unit)
        for cost in costs:
            if not self.stop[0]:
                self._improve(searcher, cost, 0, step)
        return self.found

    def medians(self, goals: list[tuple[int, float]]) -> Findings:
        """Go from each cost to the next, with a bound as often as the work allows. None need exceed its goal.

        It starts at the widest gap, since the first bound may take all the work that there is for bounds.
        Where one cost was settled, the next is likely to be too, so its search is left for the case that it is not.
        """
        widest = max(range(len(goals)), key=lambda k: self.front.gap(goals[k][0]))
        goals = [*goals[widest:], *reversed(goals[:widest])]
        work, start = self.budget.work, self.front.best(goals[0][0]) or next(iter(self.front.outcomes), None)
        searcher, on_bounds, is_settled = self._searcher(messages_of(start), 0.0), 0, False
        gaps = [self.front.gap(cost) for cost, _ in goals]
        usual_gap = median_low(gaps)
        for k, (cost, goal) in enumerate(goals):
            if self.stop[0]:
                break
            share = max(0, self.budget.work) / (len(goals) - k)
            searched = 0 if is_settled else PLAIN.carry_share * share
            reached = self._improve(searcher, cost, searched * bool(k))
            due = PLAIN.bound_share * work * k / len(goals)  # A narrow gap gets a bound only if there is work to spare.
            if is_settled or (on_bounds <= due if gaps[k] >= usual_gap else 2 * on_bounds < due):
                if reached > self.front.value(cost):
                    searcher.become(messages_of(self.front.best(cost)))
                before, allowed = self.budget.work, int(PLAIN.bound_share * work) - on_bounds
                if is_settled := self._bound(searcher, cost, goal, allowed, searched, share - 2 * searched):
                    continue
                on_bounds, reached = on_bounds + before - self.budget.work, math.inf
            if reached > self.front.value(cost):
                searcher.become(messages_of(self.front.best(cost)))
            self._improve(searcher, cost, PLAIN.search_share * share)
        return self.found

    def _total(self, cost: int, goal: float) -> float:
        """The regret that a bound would have to reach."""
        return min(min(goal, self.front.value(cost)) - self.totals.floor, self.totals.impossible)

    def _aim(self, cost: int, goal: float, bound: float) -> float:
        """The regret that branching sets out to prove. The lower it is, the fewer messages are in doubt."""
        total, proved = self._total(cost, goal), max(bound, self.front.lower_bound(cost) - self.totals.floor)
        is_hard = cost in self.multipliers and self.front.gap(cost) > PLAIN.narrow_gap
        if goal == math.inf and is_hard and self.rng.random() < PLAIN.partial_rate:
            return min(total, math.ceil(proved + PLAIN.partial * (total - proved)))
        return total

    def _offers(self, searcher: Searcher, cost: int) -> Array:
        """Multipliers to start from: those of a cost that is near, or else ones that suit the searcher's messages."""
        known = self.multipliers | self.found.multipliers
        nearest = min(known, key=lambda other: abs(other - cost), default=None)
        return searcher.offers() if nearest is None or abs(nearest - cost) > PLAIN.near * cost else known[nearest]

    def _bound(
        self, searcher: Searcher, cost: int, goal: float, relaxed: int, searched: float, branched: float
    ) -> bool:
        """Relax, search from what that would send, and branch, each for its work. Returns whether that settles it."""
        bounder = Bounder(self.bounded.median, self._offers(searcher, cost), self.budget, self.stop)
        bound = bounder.ascend(cost, self._total(cost, goal), relaxed)
        if bound < self.totals.impossible - 1:  # Where nothing serves everyone, they grow without limit.
            self.found.multipliers = latest(self.found.multipliers, {cost: bounder.relaxation.multipliers})
        self.found.tangents.append(bounder.tangents(cost))
        self.found.bounds.append((cost, self.totals.satisfaction(bound * (1 - MARGIN))))
        if not bounder.refutes(self._total(cost, goal)) and self.searched is self.bounded:
            searcher.become(bounder.likeliest(cost, self.rng))
            self._improve(searcher, cost, searched)
        messages, total = bounder.branch(cost, self._aim(cost, goal, bound), int(branched))
        self._offer(messages, -math.inf)
        if total is None:
            return False
        # Fractions that differ by no more than their rounding error count as equal.
        best, error = self.front.best(cost), 0.0 if self.bounded.median.step else 2 * bounder.relaxation.error
        reached = min(goal, best.satisfaction if best else math.inf)
        is_met = total + error >= self._total(cost, goal) - (2 * best.slack if best else 0.0)
        self.found.bounds.append((cost, reached if is_met else self.totals.satisfaction(total - error)))
        return is_met

    def _cheapest_within(self, limit: float) -> Outcome | None:
        return next((outcome for outcome in self.front.outcomes if outcome.satisfaction <= limit), None)

    def _search_cover(self, limits: float | Array, value: float, start: Array, work: int) -> Searcher:
        """`value` is the satisfaction that a cover has at worst."""
        cover = self.searched.cover(limits)
        searcher = Searcher(cover, self.searched.wishers, start, 0.0, self.budget, self.rng, self.stop)
        self._offer(searcher.improve(ANY_COST, work), value)
        return searcher

    def first_choices(self, limits: Array) -> Findings:
        """Where ranks tie, fewer messages may reach s*."""
        start = self._cheapest_within(self.front.ideal)
        self._search_cover(limits, self.front.ideal, messages_of(start), self.budget.work)
        return self.found

    def covers(self, goals: list[tuple[float, int]]) -> Findings:
        """For each limit on the rank, with the cost beyond which its bound need not go."""
        for k, (limit, goal) in enumerate(goals):
            if self.stop[0]:
                break
            share, start = max(0, self.budget.work) // (len(goals) - k), self._cheapest_within(limit)
            is_anew = self.rng.random() < PLAIN.anew_rate or not share
            searcher = self._search_cover(limit, limit, messages_of(None if is_anew else start), share // 2)
            if share:
                self._bound_cover(searcher, limit, goal, share // 4)
        return self.found

    def _bound_cover(self, searcher: Searcher, limit: float, goal: int, work: int) -> None:
        def total() -> int:
            return min(goal, best.cost if (best := self._cheapest_within(limit)) else self.front.max_cost + 1)

        cover = self.bounded.cover(limit)
        bounder = Bounder.of_cover(cover, self.budget, self.stop)
        bound = bounder.ascend(ANY_COST, total(), work)
        if not bounder.refutes(total()) and self.searched is self.bounded:
            searcher.become(bounder.likeliest(total(), self.rng))
            self._offer(searcher.improve(ANY_COST, work // 2), limit)
        messages, least = bounder.branch(ANY_COST, total(), work // 2)
        self._offer(messages, -math.inf)
        least = math.ceil(bound * (1 - MARGIN)) if least is None else least
        self.found.bounds.append((int(least) - 1, self.bounded.next_rank(cover)))
