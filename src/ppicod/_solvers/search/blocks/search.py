"""The search over blocks."""

import math
from functools import partial

import numpy as np

from ppicod._model.problems.shortlists import shortlists
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._solvers.search.blocks.annealer import pace
from ppicod._solvers.search.blocks.block_rows import rows_to_fill, unfitted_within
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, sums_of
from ppicod._solvers.search.blocks.depths import Depths
from ppicod._solvers.search.blocks.first_front import first_front
from ppicod._solvers.search.blocks.holdings import holdings_of
from ppicod._solvers.search.blocks.jobs import BlockJob, Finding
from ppicod._solvers.search.blocks.parameters import BLOCKS
from ppicod._solvers.search.blocks.pool import Pool
from ppicod._solvers.search.blocks.workshop import Candidate, Workshop
from ppicod._solvers.search.tally import Tally
from ppicod._types import Array


class BlockSearch(Search):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.pool, self._regroups = Pool(), Tally()
        self._shop: Workshop | None = None  # Until it has started.

    def start(self) -> None:
        run = self.run
        if lists := shortlists(run.ranks, run.stop, run.map):
            holdings = holdings_of(run.ranks, lists.held)
            self._shop = Workshop(run, run.shared(Depths, lists), holdings)
            self.pool = first_front(self._shop, BLOCKS.first_work)

    def _behind(self, cost: int) -> float:
        """How much worse its own best is than the best of all, as a share of the satisfaction."""
        return self.run.archive.lag(self.pool.estimate(cost), cost)

    def suitability(self, part: Part, lengths: Array) -> float:
        return 1.0 if self._shop else 0.0

    def _shorter_length(self) -> int:
        return sum(outcome.code.length - 1 for outcome in self.run.archive.outcomes[:1])

    def least_work(self, aim: Aim) -> int:
        assert self._shop
        near, depths = self.pool.near(aim.cost), self._shop.depths
        rows, wishes = near.block_count if near else 0, depths.sizes
        if aim.part is Part.SHORT_END:
            count = depths.count - int(wishes[depths.easy_receivers(self._shorter_length())].sum())
        else:  # About as many count as lie between one block's message and the next.
            count = min(depths.count, 2 * len(wishes) + 2 * depths.count // (rows + 1))
        steps = BLOCKS.least_work + BLOCKS.work_per_wish * count + BLOCKS.work_per_block * min(rows, BLOCKS.many_blocks)
        return int(steps * pace(self.run.receiver_count, self.run.message_count))

    def _choose_start(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Array:
        assert self._shop
        steps = 1 if aim.part is not Part.MIDDLE or not self.run.goal.sums else int(rng.choice([0, 0, 1, -1, 2, -2]))
        near, best = self.pool.near(aim.cost, steps), front.best(aim.cost) or next(iter(front.outcomes), None)
        if near is None:
            return NO_BLOCKS
        if best and rng.random() < BLOCKS.borrow_rate * (
            near.estimate > best.satisfaction or aim.part is not Part.MIDDLE
        ):
            return sums_of(best.code)
        plain = self.run.uncoded.best(near.cost)
        return sums_of(plain.code) if plain and plain.satisfaction < near.estimate else near.written

    def _regroup_rate(self, cost: int) -> float:
        """The share of jobs that start anew with larger blocks. Over GF(2), those can only be cycles."""
        return self._regroups.rate(cost) / (1 + (self.run.goal.field == 2))

    def _shop_for(self, aim: Aim, rng: np.random.Generator) -> Workshop:
        """With narrow lists for a short code, and ever less often for a longer one."""
        shop = self._shop
        assert shop
        is_short = aim.length < shop.depths.short_length * rng.uniform(0.5, 1.5)
        return shop.with_depths(shop.depths.narrow) if is_short and aim.part is not Part.LONG_END else shop

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        shop = self._shop_for(aim, rng)
        job = BlockJob(shop, aim, self._choose_start(aim, front, rng), self.pool, front)
        if aim.part is not Part.MIDDLE:
            if aim.part is Part.LONG_END or shop.depths.has_no_choice:
                return partial(job.cover, shop.depths.first_choices(), front.ideal)
            return partial(job.shorten, shop.depths.of_the_choosy(self._shorter_length()))
        if not self.run.goal.sums:
            return job.tighten
        base = front.best(int(aim.cost * (1 - BLOCKS.extend_reach * rng.random())) - 1)
        if base and rng.random() < BLOCKS.extend_rate * min(1.0, self._behind(base.cost) / 0.06):
            return partial(job.extend, base)
        if rng.random() < self._regroup_rate(aim.cost):
            self._regroups.count_try(aim.cost)
            start = unfitted_within(self.run, aim.cost) if rng.random() < 1 / 2 else NO_BLOCKS
            rows = 1 if len(start) else rows_to_fill(self.run, aim.cost, rng)
            job = BlockJob(shop, aim, start, self.pool, front, rows, regroups=True)
        near: list[Candidate | None] = [self.pool.near(aim.cost, steps) for steps in (-2, 0)]
        worst_regret = max(candidate.worst_regret if candidate else math.inf for candidate in near)
        return partial(job.improve, shop.depths.near_best(worst_regret * rng.uniform(*BLOCKS.reach)))

    def record(self, found: list[Finding]) -> None:
        for candidate, outcome, regrouped in found:
            if regrouped and outcome and outcome.satisfaction < self.run.archive.value(outcome.cost):
                self._regroups.count_gain(outcome.cost)
            self.pool = self.pool.adding(candidate) if candidate else self.pool
            self.run.archive.add(outcome)
