"""The jobs of a block search: improving the ranks at a cost, and serving everyone at a lower cost."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ppicod._model.codes.code import stacked
from ppicod._model.evaluation.decoding import choose
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.search.base import Aim
from ppicod._solvers.search.blocks.anneal import Parameters
from ppicod._solvers.search.blocks.annealer import Annealer
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, code_of
from ppicod._solvers.search.blocks.parameters import BLOCKS
from ppicod._solvers.search.blocks.pool import Pool
from ppicod._solvers.search.blocks.wishes import Wishes
from ppicod._solvers.search.blocks.workshop import Candidate, Workshop
from ppicod._solvers.search.neighbours import carry_gain, neighbours
from ppicod._types import Array


class Finding(NamedTuple):
    candidate: Candidate | None  # For the pool.
    outcome: Outcome | None
    regrouped: bool = False  # Whether it came straight from a start with larger blocks.


def _directions(best: Candidate | None, gains: bool, cost: int) -> tuple[int, ...]:
    """Where to go on after annealing at this cost: -1 is towards cheaper codes, and 1 towards dearer ones."""
    if best is None:  # Nothing within the cost served everyone.
        return (1,)
    if gains:
        return (-1, 1)
    return (-1,) if best.cost < cost else ()


class BlockJob:
    def __init__(
        self,
        shop: Workshop,
        aim: Aim,
        start: Array,
        pool: Pool,
        front: ParetoArchive,
        rows: int = 1,
        regroups: bool = False,
    ) -> None:
        """It fills the `start` up with blocks of this many rows."""
        self._shop, self._aim, self._start, self._pool, self._front = shop, aim, start, pool, front
        self._rows, self._regroups, self._found = rows, regroups, list[Finding]()

    def _may_gain(self, cost: int, estimate: float, hope: float) -> bool:
        """Whether a code may add to the front more than its evaluation costs, if it beats its estimate by the hope."""
        front = self._front
        if front.best(cost) is None or estimate == math.inf:
            return front.best(cost) is None
        least = BLOCKS.least_gain * self._shop.run.confirm_work * (estimate > front.ideal)
        return estimate + (least - hope) * front.scale(estimate) < front.value(cost)

    def _offer(self, candidate: Candidate | None, budget: Budget) -> bool:
        """Returns whether the candidate is better than any in the pool."""
        if candidate is None or candidate.estimate > (rival := self._pool.estimate(candidate.cost)):
            return False
        hope = BLOCKS.hope * (candidate.estimate < rival)
        outcome = (
            self._shop.confirm(candidate, budget) if self._may_gain(candidate.cost, candidate.estimate, hope) else None
        )
        candidate = candidate.as_confirmed(outcome)
        gains = candidate.estimate < self._pool.estimate(candidate.cost)
        self._pool = self._pool.adding(candidate)
        self._front.add(outcome)
        self._found.append(Finding(candidate, outcome, regrouped=self._regroups and not self._found))
        return gains

    def _neighbours(self, cost: int, direction: int) -> Iterator[int]:
        """A front with many points can do with every other cost."""
        if len(self._front.outcomes) > BLOCKS.many_points:
            return neighbours(self._aim.ladder, cost, direction, BLOCKS.spacing // 2)
        return neighbours(self._aim.ladder, cost, direction)

    def _gains_at(self, annealer: Annealer, parameters: Parameters, cost: int, budget: Budget) -> bool:
        return self._offer(self._shop.improve(annealer, cost, parameters, budget.work, budget), budget)

    def _severity(self, wishes: Wishes, rng: np.random.Generator) -> float:
        """Serving the last receiver can take a row, so the penalty goes by what a row is worth near this cost."""
        front, cost = self._front, self._aim.cost
        if not (best := front.best(cost)):
            return 1.0
        rows = 1 + best.code.length // 8
        worth = (best.satisfaction - front.value(cost + rows * best.cost // best.code.length + 1)) / rows
        typical = float(wishes.regret[wishes.starts[1:1000] - 1].mean()) + 1 if len(wishes.regret) else 1.0
        return 1 + log_uniform(rng, *BLOCKS.severity) * worth / self._shop.depths.unit / typical

    def improve(self, wishes: Wishes, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """For `sum`: anneal at the aim's cost. If that gains, go on briefly at the costs to either side."""
        shop, cost, work = self._shop, self._aim.cost, budget.work
        annealer, parameters = (
            shop.annealer(wishes, self._start, self._severity(wishes, rng), rng),
            shop.parameters(False, rng),
        )
        parameters.rows = self._rows
        best = shop.improve(annealer, cost, parameters, work, budget)
        gains = self._offer(best, budget)
        parameters.start_temperature = parameters.end_temperature = BLOCKS.carry_temperature
        parameters.rows = 1
        for direction in _directions(best, gains, cost):
            costs = self._neighbours(best.cost if best else cost, direction)
            carry_gain(partial(self._gains_at, annealer, parameters), costs, work, budget, shop.stop)
            if best and gains and direction < 0:
                severity = annealer.severity
                del annealer  # Two at once would double the memory.
                annealer = shop.annealer(wishes, best.written, severity, rng)
        return self._found

    def extend(self, base: Outcome, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """For `sum`: add blocks to a code of any kind, which stays as it is, for as long as that gains."""
        shop, run = self._shop, self._shop.run
        work = budget.work
        given = choose(run.ranks, base.code, run.goal.demand, stop=shop.stop, fallback=run.goal.fallback)
        budget.spend(given.work)
        if shop.stop[0]:
            return []
        wishes = shop.depths.near_best(float((given.ranks[:, -1] - run.best_ranks).max()))
        annealer, parameters = shop.annealer(wishes, NO_BLOCKS, 1.0, rng, given.messages), shop.parameters(False, rng)

        def gains_at(cost: int, part: Budget) -> bool:
            added, outcome = shop.improve(annealer, cost - base.cost, parameters, part.work, part), None
            if added and self._may_gain(base.cost + added.cost, added.estimate, 0.0):
                codes = base.code, code_of(added.written, run.message_count, run.goal.field)
                outcome = run.confirm(stacked(codes, run.message_count, run.goal.field), budget=part)
                self._found.append(Finding(None, outcome))
            return self._front.add(outcome) or cost < self._aim.cost

        carry_gain(gains_at, self._neighbours(base.cost, 1), work, budget, shop.stop)
        return self._found

    def _cheapest_cover(
        self, wishes: Wishes, estimate: float, budget: Budget, rng: np.random.Generator
    ) -> Candidate | None:
        """Start again from the best for as long as that gains. Old penalties mislead, so each round has fresh ones."""
        shop, work, best = self._shop, budget.work, None
        for _ in range(BLOCKS.cover_rounds):
            annealer = shop.annealer(wishes, best.written if best else self._start, 1.0, rng)
            cost, candidate = annealer.cost, shop.cover(annealer, estimate, work, budget, rng)
            best = candidate or best
            del annealer
            if candidate is None or candidate.cost >= cost or budget.moves <= 0 or shop.stop[0]:
                break
        return best

    def cover(self, wishes: Wishes, estimate: float, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """Serve everyone from these wishes at a lower cost."""
        candidate = self._cheapest_cover(wishes, estimate, budget, rng)
        rival = max(self._pool.estimate(candidate.cost), self._front.value(candidate.cost)) if candidate else 0.0
        if candidate is None or (rival < math.inf and rival <= estimate):
            # A tie goes into the pool, so that the next cover starts somewhere else.
            return [Finding(candidate, None)] if candidate and estimate < math.inf else []
        outcome = self._shop.confirm(candidate, budget)
        candidate = candidate.as_confirmed(outcome)
        if outcome:
            candidate = candidate._replace(estimate=max(estimate, outcome.satisfaction))
        return [Finding(candidate, outcome)]

    def shorten(self, wishes: Wishes, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """A cover pays no heed to ranks. So one that shortens the front is improved and added to at once."""
        shop, work = self._shop, budget.work
        self._found = self.cover(wishes, math.inf, budget, rng)
        candidate = self._found[0].candidate if self._found else None
        if candidate and shop.run.goal.sums and not self._front.best(candidate.cost):
            self._pool = self._pool.adding(candidate)
            self._front.add(self._found[0].outcome)
            annealer = shop.annealer(shop.depths.near_best(math.inf), candidate.written, shop.run.receiver_count, rng)
            costs = neighbours(self._front.open_costs(BLOCKS.spacing), candidate.cost - 1, 1)
            gains_at = partial(self._gains_at, annealer, shop.parameters(False, rng))
            carry_gain(gains_at, costs, work + BLOCKS.work_per_wish * shop.depths.count, budget, shop.stop)
        return self._found

    def tighten(self, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """For `max`: cover within a lower limit on the rank, and go on lowering it while the cost allows."""
        shop, cost, start, front = self._shop, self._aim.cost, self._start, self._front
        while not budget.spent and not shop.stop[0] and front.ideal < (value := front.value(cost)) < math.inf:
            limit = shop.depths.level_below(value - (value - front.ideal) * log_uniform(rng, 0.002, 0.1))
            budget.spend(10 * len((wishes := shop.depths.within(limit)).regret))
            self._offer(
                candidate := shop.cover(
                    shop.annealer(wishes, start, 1.0, rng), limit, max(0, budget.work), budget, rng, enough=cost
                ),
                budget,
            )
            if candidate is None or front.value(cost) >= value:
                break
            start = candidate.written
        return self._found
