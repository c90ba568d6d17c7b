"""A job of the search over blocks."""

import math
from dataclasses import replace

import numpy as np

from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import UNLIMITED, Budget, log_uniform
from ppicod._solvers.search.blocks.annealer import Annealer
from ppicod._solvers.search.blocks.block_rows import rows_to_fill, unfitted_within
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, Blocks, written_blocks
from ppicod._solvers.search.blocks.model import BlockModel
from ppicod._solvers.search.job import Aim, CoveringJob, Part
from ppicod._solvers.tuning import BLOCKS
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array


class BlockJob(CoveringJob):
    def __init__(self, model: BlockModel, aim: Aim, rng: np.random.Generator) -> None:
        """It takes the narrow lists for a short code, and ever less often for a longer one."""
        super().__init__(model.run, aim, rng)
        is_short = model.wish_lists.is_short(aim.length, rng) and aim.part is not Part.LONG_END
        self._model = replace(model, wish_lists=model.wish_lists.narrow) if is_short else model
        self._parameters = model.parameters(False, rng)
        self._start = NO_BLOCKS
        self._annealer: Annealer | None = None  # It is loaded on first use.
        self._regrouped = self._regroup() if rng.random() < BLOCKS.regroup_rate else None

    def carry_out(self, budget: Budget) -> None:
        with self._model.memory:
            if not self.run.stopped:
                super().carry_out(budget)
            self._annealer = None  # The job may have to wait to be recorded.

    def start_from(self, start: Outcome | None) -> None:
        self._start, self._annealer = written_blocks(start), None

    def _wishes(self) -> Wishes:
        """As deep as the codes near the aim need."""
        near = filter(None, (self.front.near(self.aim.cost, steps) for steps in (-2, 0)))
        regrets = [outcome.origin.worst_regret if outcome.origin else outcome.worst_regret for outcome in near]
        return self._model.wish_lists.near_best(max(regrets, default=math.inf))

    def _severity(self, wishes: Wishes) -> float:
        """Serving the last receiver can take a row, so the penalty goes by what a row is worth near the aim."""
        front, cost = self.front, self.aim.cost
        if not (best := front.best(cost)):
            return 1.0
        rows = 1 + best.code.length // 8
        worth = (best.satisfaction - front.value(cost + rows * best.cost // best.code.length + 1)) / rows
        typical = float(wishes.regret[wishes.starts[1:1000] - 1].mean()) + 1 if len(wishes.regret) else 1.0
        return 1 + log_uniform(self.rng, *BLOCKS.severity) * worth / self._model.wish_lists.unit / typical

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
            self._annealer = self._model.annealer(wishes, self._start, self._severity(wishes), self.rng)
        return self._confirm(self._model.improve(self._annealer, cost, parameters, budget.work, budget), budget)

    def cover(self, limit: float, cost: int, budget: Budget) -> Outcome | None:
        """At an end of the front, it goes as far below the cost as it can."""
        lists = self._model.wish_lists
        wishes = lists.of_hard_receivers(self.aim.length - 1) if limit == math.inf else lists.within(limit)
        costs = (cost, UNLIMITED) if self.aim.part is Part.MIDDLE else (0, cost)
        return self._confirm(self._model.cover(wishes, limit, self._start, budget, self.rng, costs), budget)

    def _confirm(self, blocks: Blocks | None, budget: Budget) -> Outcome | None:
        if not blocks or not self._may_gain(blocks):
            return None
        return self.offer(self._model.confirm(blocks, budget))

    def _may_gain(self, blocks: Blocks) -> bool:
        """Whether they beat the estimate of the best code, which is above what receivers get by combining blocks."""
        if not (rival := self.front.best(blocks.cost)):
            return True
        estimate = rival.satisfaction
        if self.run.goal.sums and blocks.estimate < math.inf:
            hoped = estimate + BLOCKS.hope * self.front.scale(estimate) * (estimate > self.front.ideal)
            estimate = min(hoped, rival.origin.estimate) if rival.origin else hoped
        return (blocks.estimate, blocks.cost) < (estimate, rival.cost)
