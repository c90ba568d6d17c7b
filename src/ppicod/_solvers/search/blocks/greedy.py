"""Greedy passes over blocks. Each yields the blocks at every cost that is worth a point."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ppicod._solvers.engine.budget import UNLIMITED, Budget
from ppicod._solvers.engine.run import Stream
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, Blocks
from ppicod._solvers.search.blocks.holdings import learning
from ppicod._solvers.search.blocks.model import BlockModel
from ppicod._solvers.tuning import FIRST, LADDER
from ppicod._solvers.wishes.wishes import Wishes

_SHALLOWER = 3  # The wishes are listed again when the worst regret has fallen by this factor.


def growing(model: BlockModel, severity: float) -> Iterator[Blocks]:
    """Add the best block again and again. What a receiver has decoded counts as held, so later sums can be wider.

    A receiver that is short pays this `severity` times its worst wish.
    """
    model = replace(model, holdings=learning(model.holdings))
    run, rng, worst_regret, last = model.run, model.run.rng(Stream.GREEDY), math.inf, math.inf
    wishes = model.wish_lists.near_best(math.inf)
    annealer, parameters = model.annealer(wishes, NO_BLOCKS, severity, rng), model.parameters(False, rng)
    enough, gains = int(run.cost_function.sizes[run.favourites].sum()), True
    while gains and not run.stopped and annealer.cost < run.archive.max_cost and annealer.cost <= 2 * enough:
        before, cost = annealer.regret, annealer.cost + 1 + annealer.cost // LADDER.spacing
        blocks = model.improve(annealer, cost, parameters, -1, Budget(0, 0))
        gains = annealer.regret < before
        if not blocks or (gains and last - blocks.estimate < FIRST.step * run.archive.scale(blocks.estimate)):
            continue
        yield blocks
        last = blocks.estimate
        if _SHALLOWER * blocks.worst_regret < worst_regret:
            worst_regret = blocks.worst_regret
            if len((shallower := model.wish_lists.near_best(worst_regret)).regret) < len(wishes.regret) // 2:
                del annealer  # First, since on a large problem each takes hundreds of megabytes.
                annealer = model.annealer(wishes := shallower, blocks.written, severity, rng)


def shrinking(model: BlockModel, whole: Blocks) -> Iterator[Blocks]:
    """From blocks that give everyone their first choices, drop the weakest again and again while all are served."""
    run, rng, cost = model.run, model.run.rng(Stream.GREEDY), whole.cost
    annealer = model.annealer(model.wish_lists.near_best(0.0), whole.written, run.receiver_count, rng)
    parameters = model.parameters(False, rng)
    while not run.stopped and cost > whole.cost // 2:
        if not (blocks := model.improve(annealer, cost, parameters, 0, Budget(0, 0))):
            return
        yield blocks
        cost -= 1 + cost // LADDER.spacing


def covering(model: BlockModel, limit: float) -> Iterator[Blocks]:
    """Serve everyone within this limit on the rank. That of s* stands for their first choices."""
    wishes = model.wish_lists.within(limit)
    if blocks := model.cover(wishes, limit, NO_BLOCKS, Budget(0, 0), model.run.rng(Stream.GREEDY)):
        yield blocks


def serving_once(model: BlockModel, wishes: Wishes) -> Iterator[Blocks]:
    """Serve each receiver once, and as well as these wishes allow.

    Where most rows serve only a few receivers, that beats serving everyone first and then serving some of them again.
    """
    rng = model.run.rng(Stream.GREEDY)
    annealer = model.annealer(wishes, NO_BLOCKS, FIRST.severity, rng)
    if blocks := model.improve(annealer, UNLIMITED, model.parameters(True, rng), 0, Budget(0, 0)):
        yield blocks
