"""A problem as the search over blocks sees it: the way from wishes to blocks, and from blocks to an outcome."""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np

from ppicod._machine import return_free_memory
from ppicod._model.evaluation.decoding import elimination_work
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import NANOSECONDS, UNLIMITED, Budget, log_between, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.anneal import Parameters
from ppicod._solvers.search.blocks.annealer import Annealer
from ppicod._solvers.search.blocks.codes import Blocks, code_of, unpacked
from ppicod._solvers.search.blocks.holdings import Holdings, holdings_of
from ppicod._solvers.tuning import BLOCKS
from ppicod._solvers.wishes.completion import confirm_completed
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

_MOST_WISHES = 16_000_000  # In all the annealers at once. Each wish takes some 40 bytes there.
_MANY_WISHES = 1_000_000  # Setting up such an annealer takes far longer than returning free memory first.


@dataclass(frozen=True)
class BlockModel:
    run: Run
    wish_lists: WishLists
    holdings: Holdings
    memory: threading.Semaphore  # Whoever runs an annealer in a thread holds this meanwhile.

    def parameters(self, shrinks: bool, rng: np.random.Generator) -> Parameters:
        """Drawn for one job. Where all rows cost the same, the budget leaves nothing to price."""
        if shrinks:  # Heat and rising penalties both keep a cover moving, so it has more of one and less of the other.
            heat = rng.random()
            temperature, growth = (
                log_between(*BLOCKS.cover_temperature, heat),
                log_between(*BLOCKS.cover_growth, 1 - heat),
            )
        else:
            temperature, growth = log_uniform(rng, *BLOCKS.temperature), log_uniform(rng, *BLOCKS.penalty_growth)
        return Parameters(
            field=self.run.goal.field,
            shrinks=shrinks,
            start_temperature=temperature,
            end_temperature=temperature * (1 if shrinks else BLOCKS.cooling),
            penalty_growth=growth,
            price_share=0.0 if self.run.cost_function.is_uniform else rng.uniform(*BLOCKS.price_share),
            shares=np.array(BLOCKS.cover_moves if shrinks else BLOCKS.moves, float),
        )

    def annealer(self, wishes: Wishes, start: Array, severity: float, rng: np.random.Generator) -> Annealer:
        run = self.run
        if len(wishes.regret) > _MANY_WISHES:
            return_free_memory()
        return Annealer(wishes, self.holdings, run.cost_function.sizes, start, severity, rng, run.stop)

    def improve(
        self, annealer: Annealer, cost: int, parameters: Parameters, work: int, budget: Budget
    ) -> Blocks | None:
        """For `sum`: the best within this cost."""
        found = annealer.anneal(cost, parameters, work, budget)
        if not found or not self._is_affordable(found[2]):
            return None
        cost, regret, written = found
        return Blocks(
            cost, self.wish_lists.satisfaction(regret), annealer.highest_threshold * self.wish_lists.unit, written
        )

    def _is_affordable(self, written: Array) -> bool:
        """An MDS block is judged by counting. But one that shares a message with another must be eliminated with it."""
        rows, sizes, members = unpacked(written)
        is_coded, is_mds = (sizes > 1).repeat(sizes), ((rows > 1) & (sizes > rows + 1)).repeat(sizes)
        uses = np.bincount(members[is_coded], minlength=self.run.message_count)
        if not (uses[members[is_mds]] > 1).any():
            return True
        run, rank = self.run, int(rows[sizes > 1].sum())
        each = elimination_work(run.ranks, rank, int(np.count_nonzero(uses)), is_binary=False)
        return run.receiver_count * each / NANOSECONDS <= run.allowance(BLOCKS.most_evaluation)

    def cover(
        self,
        wishes: Wishes,
        limit: float,
        start: Array,
        budget: Budget,
        rng: np.random.Generator,
        costs: tuple[int, int] = (0, UNLIMITED),
    ) -> Blocks | None:
        """The cheapest blocks that give everyone enough of these wishes, which are within this limit on the rank.

        Of the `costs`, the first is cheap enough, and the second is the most.
        """
        work, annealer = max(0, budget.work), self.annealer(wishes, start, 1.0, rng)
        if not (found := annealer.anneal(costs[1], self.parameters(True, rng), work, budget, costs[0])):
            return None
        return Blocks(found[0], limit, 0.0 if limit == self.run.archive.ideal else math.inf, found[2])

    def confirm(self, blocks: Blocks, budget: Budget) -> Outcome | None:
        run = self.run
        outcome = confirm_completed(run, code_of(blocks.written, run.message_count, run.goal.field), budget, run.stop)
        return replace(outcome, origin=blocks) if outcome and outcome.cost <= blocks.cost else outcome


def block_model(run: Run) -> BlockModel:
    wish_lists = run.shared(WishLists)
    memory = threading.Semaphore(max(1, _MOST_WISHES // max(1, wish_lists.count)))
    return BlockModel(run, wish_lists, holdings_of(run.ranks, wish_lists.lists.held), memory)
