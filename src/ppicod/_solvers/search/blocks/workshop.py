"""What the jobs of a block search have in common: the way from wishes to blocks, and from blocks to an outcome."""

import math
from typing import NamedTuple

import numpy as np

from ppicod._model.evaluation.decoding import elimination_work
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.anneal import Parameters
from ppicod._solvers.search.blocks.annealer import Annealer
from ppicod._solvers.search.blocks.codes import Blocks, code_of, sums_of, unpacked
from ppicod._solvers.search.blocks.depths import Depths
from ppicod._solvers.search.blocks.holdings import Holdings
from ppicod._solvers.search.blocks.parameters import BLOCKS
from ppicod._solvers.search.blocks.wishes import Wishes
from ppicod._solvers.search.completion import completed
from ppicod._types import Array


class Candidate(NamedTuple):
    """Blocks that serve everyone, as far as the wishes tell."""

    cost: int
    estimate: float  # Of the satisfaction. Receivers that combine blocks may do better.
    worst_regret: float  # About the furthest that anyone is from its best rank.
    written: Array

    @property
    def block_count(self) -> int:
        return int(np.count_nonzero(self.written < 0)) // 2

    def as_confirmed(self, outcome: Outcome | None) -> "Candidate":
        """With the plain messages that it turned out to need. Without them, it would hide true codes at its cost."""
        if outcome is None or outcome.cost <= self.cost:
            return self
        return Candidate(outcome.cost, outcome.satisfaction, self.worst_regret, sums_of(outcome.code))

    @classmethod
    def of_plain(cls, outcome: Outcome) -> "Candidate":
        return cls(outcome.cost, outcome.satisfaction, outcome.worst_regret, sums_of(outcome.code))


class Workshop:
    def __init__(self, run: Run, depths: Depths, holdings: Holdings) -> None:
        self.run, self.depths, self.stop, self._holdings = run, depths, run.stop, holdings

    def with_depths(self, depths: Depths) -> "Workshop":
        return Workshop(self.run, depths, self._holdings)

    def parameters(self, shrinks: bool, rng: np.random.Generator) -> Parameters:
        return BLOCKS.draw(self.run.goal.field, shrinks, self.run.cost_function.is_uniform, rng)

    def annealer(
        self, wishes: Wishes, start: Array, severity: float, rng: np.random.Generator, given: Array | None = None
    ) -> Annealer:
        run = self.run
        given = np.empty((0, run.goal.demand), np.int32) if given is None else given
        return Annealer(wishes, self._holdings, run.cost_function.sizes, given, start, severity, rng, self.stop)

    def improve(
        self, annealer: Annealer, cost: int, parameters: Parameters, work: int, budget: Budget
    ) -> Candidate | None:
        """For `sum`: the best within this cost."""
        blocks = annealer.anneal(cost, parameters, work, budget)
        return self.candidate(annealer, blocks) if blocks and self._is_affordable(blocks.written) else None

    def _is_affordable(self, written: Array) -> bool:
        """An MDS block is judged by counting. But one that shares a message with another must be eliminated with it."""
        rows, sizes, members = unpacked(written)
        is_coded, is_mds = (sizes > 1).repeat(sizes), ((rows > 1) & (sizes > rows + 1)).repeat(sizes)
        uses = np.bincount(members[is_coded], minlength=self.run.message_count)
        if not (uses[members[is_mds]] > 1).any():
            return True
        run, rank = self.run, int(rows[sizes > 1].sum())
        each = elimination_work(run.ranks, rank, int(np.count_nonzero(uses)), is_binary=False)
        return run.receiver_count * each <= BLOCKS.most_evaluation

    def candidate(self, annealer: Annealer, blocks: Blocks) -> Candidate:
        depths = self.depths
        return Candidate(
            blocks.cost, depths.satisfaction(blocks.regret), annealer.highest_threshold * depths.unit, blocks.written
        )

    def cover(
        self, annealer: Annealer, estimate: float, work: int, budget: Budget, rng: np.random.Generator, enough: int = 0
    ) -> Candidate | None:
        """The cheapest blocks that give everyone enough of its wishes, which would be worth the estimate."""
        if not (blocks := annealer.anneal(1 << 62, self.parameters(True, rng), work, budget, enough)):
            return None
        return Candidate(blocks.cost, estimate, 0.0 if estimate == self.run.archive.ideal else math.inf, blocks.written)

    def confirm(self, candidate: Candidate, budget: Budget) -> Outcome | None:
        """The outcome, with plain messages added for any receivers whose wishes hid that they are short."""
        run = self.run
        outcome = run.confirm(code_of(candidate.written, run.message_count, run.goal.field), budget=budget)
        if outcome and len(outcome.short):
            budget.spend(100 * len(outcome.short))
            code = completed(run, outcome.code, outcome.short, self.stop)
            outcome = None if code is None else run.confirm(code, budget=budget)
        return outcome
