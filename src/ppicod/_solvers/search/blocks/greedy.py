"""The first front of a block search, from greedy passes."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.blocks.annealer import Annealer
from ppicod._solvers.search.blocks.block_rows import best_rows
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, with_plain
from ppicod._solvers.search.blocks.parameters import BLOCKS
from ppicod._solvers.search.blocks.wishes import Wishes
from ppicod._solvers.search.blocks.workshop import Candidate, Workshop

_FIRST_PASSES = 2
_SHALLOWER = 3  # The wishes are listed again when the worst regret has fallen by this factor.


def _with_one_more(shop: Workshop, annealer: Annealer, last: Candidate) -> list[Candidate]:
    """With each plain message that gains more than all smaller ones. A greedy pass takes only the best for its size."""
    sizes, gains = shop.run.cost_function.sizes, annealer.gains
    by_size = np.argsort(sizes, kind="stable")
    by_size = by_size[: sizes[by_size].searchsorted(last.cost, "right")]
    records = by_size[gains[by_size] > np.maximum.accumulate(np.append(0, gains[by_size][:-1]))]
    return [
        Candidate(
            last.cost + int(sizes[j]),
            last.estimate - gains[j] * shop.depths.unit,
            last.worst_regret,
            with_plain(last.written, j),
        )
        for j in records.tolist()
    ]


def _growing(shop: Workshop, severity: float) -> list[Candidate]:
    """Add the best block again and again, and keep the blocks at every worthwhile step."""
    run, budget, found = shop.run, Budget(0, 0), list[Candidate]()
    rng, worst_regret, others = run.rng(Stream.GREEDY), math.inf, list[Candidate]()
    wishes = shop.depths.near_best(math.inf)
    annealer, parameters = shop.annealer(wishes, NO_BLOCKS, severity, rng), shop.parameters(False, rng)
    enough = int(run.cost_function.sizes[run.favourites].sum())
    while not shop.stop[0] and (not found or annealer.cost < run.archive.max_cost) and annealer.cost <= 2 * enough:
        before = annealer.regret
        blocks = annealer.anneal(annealer.cost + 1 + annealer.cost // BLOCKS.spacing, parameters, -1, budget)
        is_last, value = annealer.regret >= before, shop.depths.satisfaction(annealer.regret)
        if blocks and (is_last or not found or found[-1].estimate - value >= BLOCKS.step * run.archive.scale(value)):
            found.append(candidate := shop.candidate(annealer, blocks))
            if not run.cost_function.is_uniform and candidate.block_count < BLOCKS.spacing // 2:
                others += _with_one_more(shop, annealer, candidate)
            if _SHALLOWER * candidate.worst_regret < worst_regret:
                worst_regret = candidate.worst_regret
                if len((shallower := shop.depths.near_best(worst_regret)).regret) < len(wishes.regret) // 2:
                    del annealer  # First, since on a large problem each takes hundreds of megabytes.
                    annealer = shop.annealer(wishes := shallower, candidate.written, severity, rng)
        if is_last:
            break
    return found + others


def _greedy_cover(shop: Workshop, wishes: Wishes, estimate: float, rng: np.random.Generator) -> Candidate | None:
    return shop.cover(shop.annealer(wishes, NO_BLOCKS, 1.0, rng), estimate, 0, Budget(0, 0), rng)


def _shrinking(shop: Workshop, wishes: Wishes) -> list[Candidate]:
    """Give everyone their first choices, and then drop the weakest block again and again while everyone is served."""
    run, budget = shop.run, Budget(0, 0)
    rng = run.rng(Stream.GREEDY)
    if not (whole := _greedy_cover(shop, shop.depths.first_choices(), run.archive.ideal, rng)):
        return []
    annealer = shop.annealer(wishes, whole.written, run.receiver_count, rng)
    parameters = shop.parameters(False, rng)
    found, cost = [shop.improve(annealer, whole.cost, parameters, 0, budget) or whole], whole.cost
    while not shop.stop[0] and (cost := cost - 1 - cost // BLOCKS.spacing) > whole.cost // 2:
        if not (candidate := shop.improve(annealer, cost, parameters, 0, budget)):
            break
        if candidate.estimate - found[-1].estimate >= BLOCKS.step * run.archive.scale(candidate.estimate):
            found.append(candidate)
    return found


def _covering(shop: Workshop, limit: float) -> list[Candidate]:
    if shop.stop[0]:
        return []
    candidate = _greedy_cover(shop, shop.depths.within(limit), limit, shop.run.rng(Stream.GREEDY))
    return [candidate] if candidate else []


def _weighted_cover(shop: Workshop, wishes: Wishes, severity: float) -> tuple[Candidate | None, int]:
    """With the work done."""
    rng, budget = shop.run.rng(Stream.GREEDY), Budget(0, 0)
    annealer = shop.annealer(wishes, NO_BLOCKS, severity, rng)
    return shop.improve(annealer, 1 << 62, shop.parameters(True, rng), 0, budget), -budget.work


def _weighted_covers(shop: Workshop) -> list[Candidate]:
    """Serve each receiver once, within a limit on its regret, as PrGrCov does. The limit doubles from cover to cover.

    Where most rows serve only a few receivers, that beats serving everyone first and then serving some of them again.
    """
    found, work, worst_regret, count = list[Candidate](), BLOCKS.cover_work, shop.depths.unit, 0
    while work > 0 and count < shop.depths.count and not shop.stop[0]:
        wishes = shop.depths.accepted(worst_regret)
        severities = BLOCKS.cover_severities if len(wishes.regret) > count else ()
        for candidate, done in shop.run.map(partial(_weighted_cover, shop, wishes), severities):
            found, work = found + ([candidate] if candidate else []), work - done
        worst_regret, count = 2 * worst_regret, len(wishes.regret)
    return found


def _limits(shop: Workshop) -> list[float]:
    """For `max`: s*, the worst rank, and ranks between them that are spread evenly in the logarithm of their place."""
    ranks, ideal = shop.depths.levels, shop.run.archive.ideal
    places = np.geomspace(
        min(1, shop.run.receiver_count / max(1, len(shop.depths.lists.ranks))), 1, BLOCKS.first_limits
    )
    between = np.unique(ranks[((len(ranks) - 1) * places).astype(int)]).tolist()
    return sorted({float(shop.run.ranks.extremes()[1].max()), ideal, *between}, reverse=True)


def _severities(shop: Workshop) -> list[float]:
    """With deep lists, the passes would differ only at first."""
    count = 1 if shop.run.ranks.wanted_counts.mean() > BLOCKS.deep else 2
    return [1 + shop.run.receiver_count**power / 2 for power in BLOCKS.severity_powers[:count]]


def _sums_may_gain(run: Run, long_end: list[Candidate]) -> bool:
    """They do where most is held, or where they can be fitted to a few receivers. That is easiest at the long end."""
    if run.ranks.held_share > 1 / 2 and best_rows(run.ranks.held_share) == 1:
        return True
    return any(first.cost <= (1 - BLOCKS.least_yield) * run.uncoded.useful_cost for first in long_end[:1])


def greedy_rounds(shop: Workshop) -> Iterator[list[Candidate]]:
    """The candidates of the first passes, and then those of any others, so that a first front need not wait for all."""
    run, found, passes = shop.run, [], list[Callable[[], list[Candidate]]]()
    if not run.goal.sums:
        passes += [partial(_covering, shop, limit) for limit in _limits(shop)]
    else:
        severities = _severities(shop)
        shop.depths.near_best(math.inf)  # Once, before the passes that share it.
        found = _shrinking(shop, shop.depths.near_best(0.0))
        severities = severities if _sums_may_gain(run, found) else []
        passes += [partial(_growing, shop, severity) for severity in severities]
    for some in (passes[:_FIRST_PASSES], passes[_FIRST_PASSES:]):
        yield found + [candidate for more in run.map(lambda one: one(), some) for candidate in more]
        found = []
    if run.goal.sums and severities:
        yield _weighted_covers(shop)
