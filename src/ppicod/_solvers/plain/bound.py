"""The relaxation of plain messages, as a source of bounds on their front."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import UNLIMITED, Budget
from ppicod._solvers.engine.loop import Finish, Task
from ppicod._solvers.engine.run import Run
from ppicod._solvers.plain.bounder import ANY_COST, Bounder, highest
from ppicod._solvers.plain.improver import PlainJob, job_work, plain_spacing
from ppicod._solvers.plain.totals import MARGIN, Totals
from ppicod._solvers.search.job import Aim, Part
from ppicod._solvers.search.ladder import middle_shares, visited
from ppicod._solvers.tuning import JOBS, LOOP, PLAIN
from ppicod._solvers.wishes.instance import Instances
from ppicod._types import Array

Step = tuple[int, float]  # A cost, and the satisfaction beyond which its bound need not go.

_KEPT_MULTIPLIERS = 2_000_000  # 16 MB.


def _latest(old: dict[int, Array], new: dict[int, Array]) -> dict[int, Array]:
    """Multipliers by cost, as many as may be kept."""
    both = [*(entry for entry in old.items() if entry[0] not in new), *new.items()]
    return dict(both[::-1][: _KEPT_MULTIPLIERS // len(both[0][1])][::-1]) if both else {}


def _is_open(front: ParetoArchive, cost: int, goal: float) -> bool:
    return front.lower_bound(cost) < goal and not front.is_proved(cost)


class _BoundJob(PlainJob):
    """At each step it relaxes, searches from what the relaxation would send, and branches."""

    def __init__(self, bound: "PlainBound", rng: np.random.Generator) -> None:
        super().__init__(bound.run, Aim(Part.MIDDLE, 0, UNLIMITED), rng)  # No bound may rest on the narrow lists.
        self._totals = bound.totals
        self._earlier_multipliers, self._earlier_work = bound.multipliers, bound.spent.copy()
        self.bounds: list[Step] = []
        self.tangents: list[Array] = []
        self.multipliers: dict[int, Array] = {}
        self.spent, self.proofs, self.spacing = Counter[int](), 0, self.run.shared(plain_spacing)

    def settle(self, steps: list[Step], budget: Budget) -> None:
        """In turn, since each starts from the multipliers of the last. Where one was settled, the next may be too."""
        work, last, is_settled = budget.work, None, True
        for cost, goal in steps:
            if budget.work <= -JOBS.carry_work * work * is_settled or self.run.stopped:
                break
            if _is_open(self.front, cost, goal):
                last, is_settled = cost, self._settle(cost, goal, last, work, budget)
        if self.found and self.run.goal.sums:
            dearest = max(self.found, key=lambda outcome: outcome.cost)
            self.carry_on(dearest, dearest.cost, work // JOBS.carry_steps, budget)
        self.rest()

    def _settle(self, cost: int, goal: float, last: int | None, work: int, budget: Budget) -> bool:
        """Returns whether it has. The `last` cost is one beside this that it has just left."""
        before, effort = budget.work, min(work, PLAIN.first_effort + self._earlier_work[cost])
        if last is not None and self.run.goal.sums:  # A bound ends far sooner if the best messages are at hand.
            self.start_from(self.front.best(last))
            self.improve(cost, 0, budget)
        if (value := min(goal, self.front.value(cost))) == math.inf:
            is_settled = self._bound_cover(cost, value, work, effort, budget)
        elif self.run.goal.sums:
            is_settled = self._bound_ranks(cost, goal, work, effort, budget)
        elif goal == math.inf and self.rng.random() < PLAIN.partial_rate:
            proved, is_settled = self.front.lower_bound(cost), False
            self._bound_cover(cost, proved + PLAIN.partial * (value - proved), work, effort, budget)
        else:
            is_settled = self._bound_cover(cost, math.nextafter(value, -math.inf), work, effort, budget)
        self.spent[cost] += before - budget.work
        self.proofs += is_settled
        self.front.raise_lower_bounds(self.bounds[-1:])
        return is_settled

    def _total(self, cost: int, goal: float) -> float:
        """The regret that a bound would have to reach."""
        return min(min(goal, self.front.value(cost)) - self._totals.floor, self._totals.impossible)

    def _aim(self, cost: int, goal: float, bound: float) -> float:
        """The regret that branching sets out to prove. The lower it is, the fewer messages are in doubt."""
        total, proved = self._total(cost, goal), max(bound, self.front.lower_bound(cost) - self._totals.floor)
        gap = self.front.gap(cost)
        if goal == math.inf and self._earlier_work[cost] and self.rng.random() * (gap + PLAIN.even_gap) < gap:
            return min(total, math.ceil(proved + PLAIN.partial * (total - proved)))
        return total

    def _offers(self, cost: int) -> Array:
        """Multipliers to start from: those of a cost that is near, or else ones that suit the best messages."""
        known = self._earlier_multipliers | self.multipliers
        nearest = min(known, key=lambda other: abs(other - cost), default=None)
        if nearest is not None and abs(nearest - cost) <= PLAIN.near * min(cost, self.front.useful_cost - cost):
            return known[nearest]
        self.start_from(self.front.best(cost))
        return self.searcher().offers()

    def _bound_ranks(self, cost: int, goal: float, work: int, effort: int, budget: Budget) -> bool:
        """Returns whether the step is settled."""
        median, totals = self.instances.median, self._totals
        bounder = Bounder(median, self._offers(cost), budget, self.stop)
        bound = bounder.ascend(cost, self._total(cost, goal), PLAIN.ascent_jobs * work)
        if bound < totals.impossible - 1:  # Where nothing serves everyone, they grow without limit.
            self.multipliers = _latest(self.multipliers, {cost: bounder.relaxation.multipliers})
        self.tangents.append(bounder.tangents(cost))
        self.bounds.append((cost, totals.satisfaction(totals.with_margin(bound))))
        if not bounder.refutes(self._total(cost, goal)):
            self.start = bounder.likeliest(cost, self.rng)
            self.searcher().become(self.start)
            self.improve(cost, effort, budget)
        effort = max(effort, int(PLAIN.next_tree * self._earlier_work[cost]))
        messages, total = bounder.branch(cost, self._aim(cost, goal, bound), effort)
        self.confirm(messages, -math.inf, budget)
        if total is None:
            return False
        # Fractions that differ by no more than their rounding error count as equal.
        best, error = self.front.best(cost), 0.0 if median.step else 2 * bounder.relaxation.error
        reached = min(goal, best.satisfaction if best else math.inf)
        is_met = total + error >= self._total(cost, goal) - (2 * best.slack if best else 0.0)
        self.bounds.append((cost, reached if is_met else totals.satisfaction(total - error)))
        return is_met

    def _bound_cover(self, cost: int, limit: float, work: int, effort: int, budget: Budget) -> bool:
        """Returns whether it is settled what a cover within the limit costs, as far as this cost."""

        def total() -> int:
            covers = (outcome.cost for outcome in self.front.outcomes if outcome.satisfaction <= limit)
            return min(cost + 1, next(covers, ANY_COST))

        cover = self.instances.cover(limit)
        bounder = Bounder.of_cover(cover, budget, self.stop)
        bound = bounder.ascend(ANY_COST, total(), work)
        if not bounder.refutes(total()):
            starts = [bounder.likeliest(total(), self.rng) for _ in range(PLAIN.cover_starts)]
            self.shrink(starts, limit, 2 * effort, budget)
        messages, least = bounder.branch(ANY_COST, total(), effort)
        self.confirm(messages, -math.inf, budget)
        least = math.ceil(bound * (1 - MARGIN)) if least is None else least
        self.bounds.append((int(least) - 1, self.instances.next_rank(cover)))
        return least >= total()


class PlainBound:
    """It visits the open steps from coarse to fine, and least often those that have had most work."""

    def __init__(self, run: Run) -> None:
        self.run, self.totals = run, Totals(run.shared(Instances).median)
        self.multipliers: dict[int, Array] = {}  # By cost,
        self.spent = Counter[int]()  # as is this work.
        self.proofs = self._age = self._visits = 0
        self._tangents = np.zeros((1, 2))
        self._steps: list[Step] = []
        self._shares = np.empty(0)

    def _open_steps(self) -> list[Step]:
        front, claims = self.run.uncoded, self.run.options.claims
        steps = claims() if claims else [(cost, math.inf) for cost in front.open_steps()]
        if len(self._tangents) > 1:
            costs = {*front.ladder(self.run.shared(plain_spacing)), *(cost for cost, _ in steps)}
            self._tangents = self._tangents[np.unique(self.record_at(sorted(costs)))]
        return [(cost, goal) for cost, goal in steps if _is_open(front, cost, goal)]

    def record_at(self, costs: list[int]) -> Array:
        """Record the bounds that the tangents give at these costs. Returns the tangents that gave them."""
        bounds, tangents = highest(self._tangents, np.array(costs))
        values = np.array([self.run.uncoded.value(cost) for cost in costs])
        full, lowered = self.totals.satisfactions(bounds), self.totals.satisfactions(self.totals.with_margin(bounds))
        needs_no_margin = (full >= values) | bool(self.run.options.claims)
        self.run.bound_plain(list(zip(costs, np.where(needs_no_margin, full, lowered).tolist(), strict=True)))
        return tangents

    def tasks(self) -> Iterator[Task]:
        if self._age % LOOP.least_pending == 0:  # On a long front, that takes as long as a small job.
            self._steps = self._open_steps()
            if costs := [
                cost for cost, _ in self._steps
            ]:  # Dear steps are easy to prove, so all get an even share too.
                self._shares = middle_shares(self.run.uncoded, costs, self.run.shared(plain_spacing)) + 1 / len(costs)
        self._age += 1
        if self._steps:
            yield Task("plain messages", PLAIN.bound_share, job_work(self.run), self._begin, "bound")

    def _begin(self, budget: Budget, rng: np.random.Generator) -> Finish:
        run, self._visits = self.run, self._visits + 1
        efforts = [PLAIN.first_effort + self.spent[cost] for cost, _ in self._steps]
        job, place = _BoundJob(self, rng), visited(self._shares / np.sqrt(efforts), self._visits)
        wait = run.submit(partial(job.settle, self._steps[place :: rng.choice([-1, 1])], budget), run.uncoded)

        def finish() -> None:
            wait()
            for outcome in job.found:
                run.offer_plain(outcome)
            run.bound_plain(job.bounds)
            self.multipliers = _latest(self.multipliers, job.multipliers)
            self._tangents = np.vstack([self._tangents, *job.tangents])
            self.spent.update(job.spent)
            self.proofs += job.proofs

        return finish
