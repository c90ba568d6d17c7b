"""Evaluating the greedy candidates of a block search, in an order that leaves a whole front whenever time ends."""

from collections.abc import Iterator

from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.search.blocks.block_rows import unfitted_blocks
from ppicod._solvers.search.blocks.greedy import greedy_rounds
from ppicod._solvers.search.blocks.parameters import BLOCKS
from ppicod._solvers.search.blocks.pool import Pool
from ppicod._solvers.search.blocks.workshop import Candidate, Workshop

_BATCH = 16  # Evaluations between looks at the work that they have taken.


def first_front(shop: Workshop, work: float) -> Pool:
    """Evaluate the greedy front within this work, and as much again for unfitted blocks from the plain messages."""
    pool = Pool(tuple(map(Candidate.of_plain, shop.run.uncoded.outcomes)))
    for candidates in greedy_rounds(shop):
        for candidate in candidates:
            pool = pool.adding(candidate)
        if len(shop.run.archive.outcomes) <= 1:  # One batch now, in case time runs out.
            pool = _confirmed(shop, pool, 1)
    guesses = [
        guess
        for guess in unfitted_blocks(shop.run, shop.run.uncoded.outcomes)
        if guess.estimate < pool.estimate(guess.cost)
    ]
    for guess, outcome in _evaluate(shop, guesses, work):
        if outcome and outcome.cost <= guess.cost:
            pool = pool.adding(guess._replace(estimate=outcome.satisfaction))
    return _confirmed(shop, pool, work)


def _confirmed(shop: Workshop, pool: Pool, work: float) -> Pool:
    for candidate, outcome in _evaluate(shop, _worth_evaluating(pool, shop.run.archive), work):
        if (true := candidate.as_confirmed(outcome)) is not candidate:
            pool = pool.without(candidate).adding(true)
    return pool


def _coarse_to_fine(count: int) -> list[int]:
    """The places in a list: its ends, its middle, the middles of its halves, and so on."""

    def spacing(place: int) -> int:
        lowest_bit = place & -place
        return lowest_bit if 0 < place < count - 1 else count

    return sorted(range(count), key=spacing, reverse=True)


def _evaluate(shop: Workshop, candidates: list[Candidate], work: float) -> Iterator[tuple[Candidate, Outcome | None]]:
    waiting = [candidates[k] for k in _coarse_to_fine(len(candidates))]
    while waiting and work > 0 and not shop.stop[0]:
        batch, waiting = [(candidate, Budget(0, 0)) for candidate in waiting[:_BATCH]], waiting[_BATCH:]
        outcomes = shop.run.map(lambda job: shop.confirm(*job), batch)
        for (candidate, budget), outcome in zip(batch, outcomes, strict=True):
            shop.run.archive.add(outcome)
            work += budget.work
            yield candidate, outcome


def _worth_evaluating(pool: Pool, front: ParetoArchive) -> list[Candidate]:
    """Those that beat the front, without the steps of a long one that gain next to nothing."""
    hopeful = [candidate for candidate in pool.candidates if candidate.estimate < front.value(candidate.cost)]
    if len(hopeful) <= BLOCKS.many_points:
        return hopeful
    kept = hopeful[:1]
    for candidate in hopeful[1:-1]:
        if kept[-1].estimate - candidate.estimate >= BLOCKS.step * front.scale(candidate.estimate):
            kept.append(candidate)
    return [*kept, hopeful[-1]]
