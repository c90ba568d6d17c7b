"""Greedy passes over blocks. Each yields the blocks at every cost that is worth a point."""

import math
from collections.abc import Iterator

from ppicod._solvers.engine.budget import UNLIMITED, Budget
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.blocks.annealer import Annealer, draw_parameters, run_holdings
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, Blocks
from ppicod._solvers.search.blocks.holdings import learning
from ppicod._solvers.tuning import FIRST, LADDER
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._solvers.wishes.wishes import Wishes

_SHALLOWER = 3  # The wishes are listed again when the worst regret has fallen by this factor.


def growing(run: Run, severity: float) -> Iterator[Blocks]:
    """Add the best block again and again. What a receiver has decoded counts as held, so later sums can be wider.

    A receiver that is short pays this `severity` times its worst wish.
    """
    lists, holdings, rng = run.shared(WishLists), learning(run.shared(run_holdings)), run.rng(Stream.GREEDY)
    wishes, worst_regret, last = lists.near_best(math.inf), math.inf, math.inf
    annealer, parameters = Annealer(run, wishes, NO_BLOCKS, severity, rng, holdings), draw_parameters(run, False, rng)
    enough, gains = int(run.cost_function.sizes[run.favourites].sum()), True
    while gains and not run.stopped and annealer.cost < run.archive.max_cost and annealer.cost <= 2 * enough:
        before, cost = annealer.regret, annealer.cost + 1 + annealer.cost // LADDER.spacing
        blocks = annealer.improve(cost, parameters, -1, Budget(0, 0))
        gains = annealer.regret < before
        if not blocks or (gains and last - blocks.estimate < FIRST.step * run.archive.scale(blocks.estimate)):
            continue
        yield blocks
        last = blocks.estimate
        if _SHALLOWER * blocks.worst_regret < worst_regret:
            worst_regret = blocks.worst_regret
            if len((shallower := lists.near_best(worst_regret)).regret) < len(wishes.regret) // 2:
                del annealer  # First, since on a large problem each takes hundreds of megabytes.
                annealer = Annealer(run, wishes := shallower, blocks.written, severity, rng, holdings)


def shrinking(run: Run, whole: Blocks) -> Iterator[Blocks]:
    """From blocks that give everyone their first choices, drop the weakest again and again while all are served."""
    rng, cost = run.rng(Stream.GREEDY), whole.cost
    annealer = Annealer(run, run.shared(WishLists).near_best(0.0), whole.written, run.receiver_count, rng)
    parameters = draw_parameters(run, False, rng)
    while not run.stopped and cost > whole.cost // 2:
        if not (blocks := annealer.improve(cost, parameters, 0, Budget(0, 0))):
            return
        yield blocks
        cost -= 1 + cost // LADDER.spacing


def covering(run: Run, limit: float) -> Iterator[Blocks]:
    """Serve everyone within this limit on the rank. That of s* stands for their first choices."""
    wishes = run.shared(WishLists).within(limit)
    if blocks := Annealer(run, wishes, NO_BLOCKS, 1.0, run.rng(Stream.GREEDY)).cover(limit, Budget(0, 0)):
        yield blocks


def serving_once(run: Run, wishes: Wishes) -> Iterator[Blocks]:
    """Serve each receiver once, and as well as these wishes allow.

    Where most rows serve only a few receivers, that beats serving everyone first and then serving some of them again.
    """
    rng = run.rng(Stream.GREEDY)
    annealer = Annealer(run, wishes, NO_BLOCKS, FIRST.severity, rng)
    if blocks := annealer.improve(UNLIMITED, draw_parameters(run, True, rng), 0, Budget(0, 0)):
        yield blocks
