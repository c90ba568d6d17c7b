"""A job of the search over blocks."""

import math

import numpy as np

from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import UNLIMITED, Budget, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.annealer import Annealer, draw_parameters, room_for_annealers, run_holdings
from ppicod._solvers.search.blocks.block_rows import rows_to_fill, unfitted_within
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, Blocks, confirm_blocks, written_blocks
from ppicod._solvers.search.job import Aim, CoveringJob, Part
from ppicod._solvers.tuning import BLOCKS
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array


class BlockJob(CoveringJob):
    def __init__(self, run: Run, aim: Aim, rng: np.random.Generator) -> None:
        super().__init__(run, aim, rng)
        lists, self._room = run.shared(WishLists), run.shared(room_for_annealers)
        self._lists = lists.narrow if lists.is_short(aim.length, rng) and aim.part is not Part.LONG_END else lists
        self._parameters, self._holdings = draw_parameters(run, False, rng), run.shared(run_holdings)
        self._start = NO_BLOCKS
        self._annealer: Annealer | None = None  # It is loaded on first use.
        self._regrouped = self._regroup() if rng.random() < BLOCKS.regroup_rate else None

    def carry_out(self, budget: Budget) -> None:
        with self._room:
            if not self.run.stopped:
                super().carry_out(budget)
            self._annealer = None  # The job may have to wait to be recorded.

    def start_from(self, start: Outcome | None) -> None:
        self._start, self._annealer = written_blocks(start), None

    def _wishes(self) -> Wishes:
        """As deep as the codes near the aim need."""
        near = filter(None, (self.front.near(self.aim.cost, steps) for steps in (-2, 0)))
        regrets = [outcome.origin.worst_regret if outcome.origin else outcome.worst_regret for outcome in near]
        return self._lists.near_best(max(regrets, default=math.inf))

    def _severity(self, wishes: Wishes) -> float:
        """Serving the last receiver can take a row, so the penalty goes by what a row is worth near the aim."""
        front, cost = self.front, self.aim.cost
        if not (best := front.best(cost)):
            return 1.0
        rows = 1 + best.code.length // 8
        worth = (best.satisfaction - front.value(cost + rows * best.cost // best.code.length + 1)) / rows
        typical = float(wishes.regret[wishes.starts[1:1000] - 1].mean()) + 1 if len(wishes.regret) else 1.0
        return 1 + log_uniform(self.rng, *BLOCKS.severity) * worth / self._lists.unit / typical

    def _regroup(self) -> tuple[Array, int]:
        """A new start with larger blocks, which small moves would not reach, and the rows of those that fill it up."""
        start = unfitted_within(self.run, self.aim.cost) if self.rng.random() < 1 / 2 else NO_BLOCKS
        return start, 1 if len(start) else rows_to_fill(self.run, self.aim.cost, self.rng)

    def anneal(self, cost: int, budget: Budget, is_brief: bool) -> Outcome | None:
        parameters = self._parameters
        if is_brief:
            parameters.start_temperature = parameters.end_temperature = BLOCKS.carry_temperature
            parameters.rows = 1
        elif self._regrouped:
            self._start, parameters.rows = self._regrouped
        if not self._annealer:
            wishes = self._wishes()
            self._annealer = Annealer(self.run, wishes, self._start, self._severity(wishes), self.rng, self._holdings)
        return self._confirm(self._annealer.improve(cost, parameters, budget.work, budget), budget)

    def cover(self, limit: float, cost: int, budget: Budget) -> Outcome | None:
        """At an end of the front, it goes as far below the cost as it can."""
        lists = self._lists
        wishes = lists.of_hard_receivers(self.aim.length - 1) if limit == math.inf else lists.within(limit)
        costs = (cost, UNLIMITED) if self.aim.part is Part.MIDDLE else (0, cost)
        blocks = Annealer(self.run, wishes, self._start, 1.0, self.rng, self._holdings).cover(limit, budget, costs)
        return self._confirm(blocks, budget)

    def _confirm(self, blocks: Blocks | None, budget: Budget) -> Outcome | None:
        if not blocks or not self._may_gain(blocks):
            return None
        return self.offer(confirm_blocks(self.run, blocks, budget))

    def _may_gain(self, blocks: Blocks) -> bool:
        """Whether they beat the estimate of the best code, which is above what receivers get by combining blocks."""
        if not (rival := self.front.best(blocks.cost)):
            return True
        estimate = rival.satisfaction
        if self.run.goal.sums and blocks.estimate < math.inf:
            hoped = estimate + BLOCKS.hope * self.front.scale(estimate) * (estimate > self.front.ideal)
            estimate = min(hoped, rival.origin.estimate) if rival.origin else hoped
        return (blocks.estimate, blocks.cost) < (estimate, rival.cost)
