"""The search over blocks, as the ladder sees it."""

from collections import Counter

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.annealer import pace
from ppicod._solvers.search.blocks.job import BlockJob
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.job import Aim, Job, Part
from ppicod._solvers.tuning import BLOCKS
from ppicod._solvers.wishes.appeal import appetite
from ppicod._solvers.wishes.wish_lists import WishLists


class BlockImprover(Improver):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._tries = Counter[Aim]()  # At the ends.

    def suitability(self, part: Part) -> float:
        return 1.0

    def least_work(self, aim: Aim) -> int:
        run, wish_lists = self.run, self.run.shared(WishLists)
        if aim.part is Part.SHORT_END:
            count = wish_lists.count - int(wish_lists.sizes[wish_lists.easy_receivers(aim.length - 1)].sum())
        else:  # About as many count as lie between one block's message and the next.
            count = min(wish_lists.count, 2 * run.receiver_count + 2 * wish_lists.count // (aim.length + 1))
        count = max(count, int(run.shared(appetite) * wish_lists.count))  # All count for one that takes all.
        steps = BLOCKS.least_steps + BLOCKS.steps_per_wish * count
        steps += BLOCKS.steps_per_block * min(aim.length, BLOCKS.many_blocks)
        steps += int(BLOCKS.lengthening * BLOCKS.least_steps * self._tries[aim])
        return int(steps * pace(run.receiver_count, run.message_count))

    def plan(self, aim: Aim, rng: np.random.Generator) -> Job:
        self._tries[aim] += aim.part is not Part.MIDDLE
        return BlockJob(self.run, aim, rng)
