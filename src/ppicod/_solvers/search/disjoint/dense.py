"""Dense blocks, which stand in for MDS blocks where the field is too small for those.

With random coefficients over GF(q), a receiver that lacks k members of a block of k rows fails about one time in q.
But one that lacks a member too many still decodes about one in q of them. So a binary block can beat an MDS block, once
its coefficients are fitted to the receivers at that edge.
"""

from bisect import bisect_left

import numpy as np

from ppicod._model.codes.code import Code, code_on
from ppicod._model.evaluation.decoding import elimination_work
from ppicod._solvers.engine.budget import NANOSECONDS, Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.rows.annealer import MOST_MESSAGES
from ppicod._solvers.search.rows.parameters import for_ranks
from ppicod._solvers.search.rows.subproblem import Subproblem
from ppicod._solvers.tuning import DISJOINT
from ppicod._types import Array

_NOBODY = np.empty(0, np.int64)


class DenseBlocks:
    def __init__(self, run: Run, order: int, rng: np.random.Generator) -> None:
        """With coefficients below this order."""
        self._run, self.order, self._rng, lacked = run, order, rng, 1 - run.ranks.held_share
        # The evaluator must eliminate such a block for each receiver, where an MDS block is only counted.
        work = run.allowance(DISJOINT.most_evaluation) * NANOSECONDS / run.receiver_count
        self.most_members = bisect_left(
            range(min(run.message_count + 1, MOST_MESSAGES)), work,
            key=lambda count: elimination_work(run.ranks, int(count * lacked), count, run.goal.field == 2),
        )  # fmt: skip
        self.fitting = DISJOINT.fitted_receivers / run.receiver_count * (order == 2)

    def code(self, members: Array, rows: int, work: int, budget: Budget) -> Code:
        """The members are from the largest. Fitting takes a share of the `work` that went into choosing them."""
        run, rng = self._run, self._rng
        tails = rng.integers(self.order, size=(rows, len(members) - rows), dtype=np.uint8)
        code = code_on(members, np.hstack([np.eye(rows, dtype=np.uint8), tails]), run.message_count, run.goal.field)
        work = int(work * DISJOINT.fitting_work * min(1.0, self.fitting * (len(members) - rows)) ** 0.5)
        if work < rows * len(members) * run.receiver_count:  # Not a move for each row.
            return code
        block, part = Subproblem(run, np.sort(members), _NOBODY, rng, in_job=True), budget.lend(work)
        if not run.stopped:
            parameters = for_ranks(rows, work // (len(members) * run.receiver_count), True, rng)
            found = block.annealer().anneal(block.instance, block.rows(code), rows, parameters, block.least, part, rng)
            code = block.code(found.best, run.goal.field)
        budget.settle(part)
        return code
