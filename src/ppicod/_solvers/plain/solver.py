"""The solver for plain messages: a greedy front, and then rounds of jobs that grow, on whatever is not proved yet.

It pays no heed to other codes, and so takes the same steps under every method.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Finish, Task
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.enumeration import subsets
from ppicod._solvers.plain.bounder import highest
from ppicod._solvers.plain.jobs import NO_MESSAGES, Findings, PlainJob, latest, messages_of
from ppicod._solvers.plain.ladders import cost_ladder, spread
from ppicod._solvers.plain.totals import MARGIN, Totals
from ppicod._solvers.tuning import FIRST, LOOP, PLAIN
from ppicod._solvers.wishes.instance import Instances
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._types import Array

T = TypeVar("T")

_WORK_PER_MOVE = 20_000  # What a move of `iterations` stands for where only plain messages are searched.


class _Assignment(NamedTuple):
    length: float  # About, of its codes.
    carry_out: Callable[[PlainJob], Findings]


def _just_below(value: float) -> float:
    return value if value == math.inf else math.nextafter(value, -math.inf)


class PlainSolver:
    def __init__(self, run: Run) -> None:
        self._run, self._front = run, run.uncoded
        self.instances: Instances | None = None  # Until it has started, and for a problem with few messages.
        self.claims: Callable[[], list[tuple[int, float]]] | None = None  # Bounds to prove, in place of the front.
        self.work = self._jobs = self._rounds = 0
        self._tangents = np.zeros((1, 2))
        self._multipliers: dict[int, Array] = {}
        self._is_coarse = False  # Whether the greedy front skipped some costs.
        self._is_done = False
        self._is_closing = False  # Whether the last round proved much of what was left.
        wishes = int(run.ranks.wanted_counts.sum())
        self._baseline = min(PLAIN.most_baseline, PLAIN.least_baseline + PLAIN.baseline_per_wish * wishes)

    @cached_property
    def totals(self) -> Totals:
        assert self.instances
        return Totals(self.instances.median)

    @cached_property
    def _narrow(self) -> Instances:
        assert self.instances
        return Instances(self._run, self.instances.wish_lists.narrow)

    @property
    def _has_baseline(self) -> bool:
        return self.work >= (PLAIN.most_baseline if self._is_closing else self._baseline)

    def adopt(self) -> None:
        """Take the plain codes that were found in other ways."""
        for outcome in self._run.archive.plain.outcomes if self._run.archive.plain else ():
            self._front.add(outcome)

    def start(self) -> None:
        """Offer the greedy front. Only Ctrl-C stops this while there is no code at all."""
        run = self._run
        run.turn_to("greedy plain messages")
        stop = run.stop if run.archive.outcomes else run.abort
        self.adopt()
        if subsets.are_few(run):
            run.turn_to("plain messages")
            subsets.offer_best_subsets(run)
            run.uncoded_searched = True
        elif lists := run.shortlists(stop):
            self.instances = run.shared(Instances, run.shared(WishLists, lists))
            for assignments in self._greedy_assignments(self.instances.wish_lists):
                if not stop[0]:
                    self._carry_out(assignments, 0, stop)
            self.work = 0

    def _greedy_assignments(self, wish_lists: WishLists) -> tuple[list[_Assignment], list[_Assignment]]:
        """On the usual lists, and then for the short end on those that suit it."""
        run, last, sizes = self._run, self._front.useful_cost, self._run.cost_function.sizes[self._run.favourites]
        if run.goal.sums:
            costs = cost_ladder(min(last, int(sizes.min())), last, PLAIN.first_points)
            long = [cost for cost in reversed(costs) if 2 * cost > sizes.sum()]  # There dropping beats adding.
            short = [cost for cost in costs if run.cost_function.longest_within(cost) < wish_lists.short_length]
            passes = [(NO_MESSAGES, costs), (run.favourites, long), (NO_MESSAGES, short)]
            jobs = [partial(PlainJob.greedy, start=start, costs=some) for start, some in passes]
            self._is_coarse = len(costs) <= last - costs[0]
            if self._is_coarse and run.must_serve:  # The first point may lie between two costs.
                jobs.insert(1, partial(PlainJob.covers, goals=[(math.inf, 0)]))
        else:
            limits = [*wish_lists.limit_ladder(FIRST.limits, run.rng(Stream.PLAIN).random()), math.inf, math.inf]
            jobs = [partial(PlainJob.covers, goals=[(limit, 0)]) for limit in limits]
        return [_Assignment(math.inf, job) for job in jobs[:-1]], [
            _Assignment(0, jobs[-1])
        ] if wish_lists.short_length else []

    def _finer_assignments(self) -> list[_Assignment]:
        """Greedy passes from each point, or from the first of a few, to the next."""
        outcomes, costs, assignments = self._front.outcomes, self._ladder(), []
        starts = outcomes[:: -(-len(outcomes) // PLAIN.jobs) or 1]
        for start, end in zip(starts, [*(start.cost for start in starts[1:]), math.inf], strict=False):
            some = [cost for cost in costs if start.cost < cost < end]
            job = partial(PlainJob.greedy, start=messages_of(start), costs=some, step=FIRST.step)
            assignments.append(_Assignment(start.code.length, job))
        return assignments

    def _carry_out(self, assignments: list[_Assignment], work: int, stop: Array) -> None:
        run, jobs = self._run, []
        assert self.instances
        for assignment in assignments:
            self._jobs += 1
            rng = run.rng(Stream.PLAIN, self._jobs)
            is_short = assignment.length < self.instances.wish_lists.short_length * rng.uniform(0.5, 1.5)
            searched, budget = self._narrow if is_short else self.instances, Budget(work, 1)
            job = PlainJob(
                run, searched, self.instances, self.totals, self._front.copy(), self._multipliers, budget, rng, stop
            )
            jobs.append((assignment, job))
        for (_, job), found in zip(jobs, run.map(lambda pair: pair[0].carry_out(pair[1]), jobs), strict=True):
            self.work += work - job.budget.work
            for outcome in found.outcomes:
                run.offer_plain(outcome)
            run.bound_plain(found.bounds)
            self._multipliers = latest(self._multipliers, found.multipliers)
            self._tangents = np.vstack([self._tangents, *found.tangents])
        self.instances.rest()
        if work and run.goal.sums:
            costs = {*self._ladder(), *self._front.open_steps(), *(cost for cost, _ in (self.claims or list)())}
            self._tangents = self._tangents[np.unique(self.bound_at(sorted(costs)))]

    def bound_at(self, costs: list[int]) -> Array:
        """Record the bounds that the tangents give at these costs. Returns the tangents that gave them."""
        bounds, tangents = highest(self._tangents, np.array(costs))
        values = np.array([self._front.value(cost) for cost in costs])
        full, lowered = self.totals.satisfactions(bounds), self.totals.satisfactions(bounds * (1 - MARGIN))
        needs_no_margin = (full >= values) | bool(self.claims)
        self._run.bound_plain(list(zip(costs, np.where(needs_no_margin, full, lowered).tolist(), strict=True)))
        return tangents

    def _ladder(self) -> list[int]:
        """The costs that are worth a point."""
        front = self._front
        first = front.outcomes[0].cost if front.outcomes else front.useful_cost
        return cost_ladder(first, front.useful_cost, PLAIN.most_costs)

    def _need(self, cost: int) -> float:
        """How much this cost deserves, from 0 to about 1."""
        if self._front.is_proved(cost):
            return 0.0
        return min(1.0, PLAIN.closed_share + self._front.gap(cost) / PLAIN.wide_gap)

    def _split(
        self, goals: list[T], costs: list[int], work: int, rng: np.random.Generator
    ) -> list[tuple[int, list[T]]]:
        """Runs of neighbours for the jobs of a round, each with its first length. Cheap costs get more work each."""
        if not goals:
            return []
        spans = np.abs(np.gradient(np.log1p(costs))) if len(costs) > 1 else np.ones(1)
        shares = 1 / len(costs) + spans / (spans.sum() or 1)
        if self._has_baseline and not self.claims:
            shares *= np.array([self._need(cost) for cost in costs]) + 1e-9
        numbers = (shares.cumsum() / shares.sum() * PLAIN.jobs + rng.random()).astype(int)
        count, runs = max(1, work // (PLAIN.point_work * self._run.confirm_work)), []
        for number in np.unique(numbers):
            places = spread(np.flatnonzero(numbers == number).tolist(), count, rng)[:: rng.choice([-1, 1])]
            best = self._front.best(costs[places[0]])
            runs.append((best.code.length if best else 0, [goals[k] for k in places]))
        return runs

    def _median_assignments(self, wish_lists: WishLists, work: int, rng: np.random.Generator) -> list[_Assignment]:
        run, front = self._run, self._front
        first = front.outcomes[0].cost if front.outcomes else front.max_cost + 1
        # In bytes the ladder has only some costs. Every other round takes those just below the points, to prove them.
        is_for_steps = (self._rounds % 2 or self._is_closing) and not run.cost_function.counts_rows
        costs = [cost for cost in front.open_steps() if cost >= first] if is_for_steps else []
        costs = costs or [cost for cost in self._ladder() if cost >= first and not front.is_proved(cost)]
        goals = [(cost, math.inf) for cost in costs or front.open_steps() if cost >= first]
        least = first if run.must_serve and front.least_cost < first else None
        if self.claims:
            goals = sorted(claim for claim in self.claims() if claim[1] < math.inf)
            least = max((cost + 1 for cost, value in self.claims() if value == math.inf), default=None)
        runs = self._split(goals, [cost for cost, _ in goals], work, rng)
        assignments = [_Assignment(length, partial(PlainJob.medians, goals=some)) for length, some in runs]
        if least is not None:
            assignments.append(_Assignment(0, partial(PlainJob.covers, goals=[(math.inf, least)])))
        if self.claims or not goals:
            return assignments
        if goals[0][0] == first and run.must_serve:  # It comes from a cover, which paid no heed to ranks.
            assignments.append(_Assignment(runs[0][0], partial(PlainJob.medians, goals=goals[:1])))
        if goals[-1][0] == front.max_cost:  # Whoever gives a limit cares most about that cost.
            assignments.append(_Assignment(runs[-1][0], partial(PlainJob.medians, goals=goals[-1:])))
        elif wish_lists.has_ties and not front.is_proved(front.useful_cost - 1):
            assignments.append(_Assignment(math.inf, partial(PlainJob.first_choices, limits=run.receivers.last_ranks)))
        return assignments

    def _cover_assignments(self, wish_lists: WishLists, work: int, rng: np.random.Generator) -> list[_Assignment]:
        """For `max`. A limit is settled once no cover within it can be cheaper than the best."""
        front, goals = self._front, list[tuple[float, int]]()
        values = [outcome.satisfaction for outcome in front.outcomes]
        limits = {math.inf, *(_just_below(value) for value in values if value > front.ideal)}
        for limit in sorted(limits.union(wish_lists.limit_ladder(PLAIN.jobs, rng.random())), reverse=True):
            cost = next(
                (outcome.cost for outcome in front.outcomes if outcome.satisfaction <= limit), front.max_cost + 1
            )
            if (bound := front.lower_bound(cost - 1)) <= limit and bound < math.inf:
                goals.append((limit, cost))
        if self.claims:
            goals = sorted(((_just_below(value), cost + 1) for cost, value in self.claims()), reverse=True)
        runs = self._split(goals, [cost - 1 for _, cost in goals], work, rng)
        return [_Assignment(length, partial(PlainJob.covers, goals=some)) for length, some in runs]

    @property
    def _job_work(self) -> int:
        assert self.instances
        least = PLAIN.least_work + PLAIN.work_per_place * int(self._run.receivers.places.sum())
        return min(LOOP.most_work, least + self.instances.wish_lists.count + int(PLAIN.growth_of_jobs * self.work))

    def step(self) -> int:
        """Carry out a round of jobs. Returns their work, or 0 if nothing is left to do."""
        run, before = self._run, self.work
        if not self.instances or run.stopped:
            return 0
        if self._is_coarse and not self.claims:
            run.turn_to("greedy plain messages")
            self._is_coarse = False
            self._carry_out(self._finer_assignments(), 0, run.stop)
            done, self.work = self.work - before, before
            return max(1, done)
        work = self._job_work
        self._rounds += 1
        rng = run.rng(Stream.PLAIN, 0, self._rounds)
        if assignments := (self._median_assignments if run.goal.sums else self._cover_assignments)(
            self.instances.wish_lists, work, rng
        ):
            run.turn_to("plain messages", f"plain messages, round {self._rounds}")
            unproved = len(self._front.open_steps())
            self._carry_out(assignments, work, run.stop)
            run.uncoded_searched |= not run.stopped
            self._is_closing = len(self._front.open_steps()) <= PLAIN.closing * unproved
        self._is_done = self.work == before
        return self.work - before

    def finish_baseline(self) -> None:
        while not self._has_baseline and self.step():
            pass

    def tasks(self, share: float) -> Iterator[Task]:
        """Its next round, unless nothing is left to do."""
        if self.instances and not self._is_done:
            yield Task("plain messages", share, PLAIN.jobs * self._job_work, self._begin)

    def _begin(self, budget: Budget, _: np.random.Generator) -> Finish:
        """Where nothing else searches, its work is what `iterations` counts."""

        def finish() -> None:
            work = self.step()
            budget.spend(work, work // _WORK_PER_MOVE if self._run.all_hold_the_same else 0)

        return finish
