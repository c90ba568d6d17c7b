"""The first coded front: greedy passes over blocks, evaluated so that the front is whole whenever time ends."""

import math
from collections.abc import Iterator
from functools import partial
from threading import Semaphore

from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks import greedy
from ppicod._solvers.search.blocks.annealer import room_for_annealers, run_holdings
from ppicod._solvers.search.blocks.block_rows import best_rows
from ppicod._solvers.search.blocks.codes import Blocks, confirm_blocks
from ppicod._solvers.search.blocks.holdings import BITS
from ppicod._solvers.tuning import BLOCKS, FIRST
from ppicod._solvers.wishes.appeal import appetite
from ppicod._solvers.wishes.wish_lists import WishLists

_WISH_WORK = 30  # Of listing one for a pass.
_BATCH = 16  # Evaluations between looks at the work that they have taken.


def greedy_blocks(run: Run) -> None:
    if not run.shortlists(run.stop):
        return
    if run.shared(appetite) * run.shared(WishLists).count * _WISH_WORK > run.allowance(FIRST.greedy_share):
        return  # The lists of receivers that take all cannot be cut, and disjoint blocks need none.
    room, waiting = run.shared(room_for_annealers), list[Blocks]()
    run.shared(run_holdings)  # Once, before the threads need them.
    passes = _passes_for_sum(run) if run.goal.sums else [greedy.covering(run, limit) for limit in _limits(run)]
    for outcomes, others in run.map(partial(_roughly, run, room), passes):
        for outcome in outcomes:
            run.archive.add(outcome)
        waiting += others
    _evaluate(run, _best_of(run, waiting))


def _passes_for_sum(run: Run) -> list[Iterator[Blocks]]:
    """Sums gain where most is held, or where they can be fitted to a few receivers. That is easiest at the long end."""
    wish_lists = run.shared(WishLists)
    # One growing pass serves everyone first, and the other heeds the ranks from the start.
    hasty, heedful = (greedy.growing(run, severity) for severity in (1 + run.receiver_count / 2, 1.0))
    if run.receivers.first_choices.counts.max() > 2 * run.cost_function.longest_within(run.archive.max_cost):
        return [hasty] * run.must_serve + [heedful]  # No code from the long end would shrink to the limit.
    if not (whole := next(greedy.covering(run, run.archive.ideal), None)):
        return []
    if saves_rows := whole.cost <= (1 - BLOCKS.least_yield) * run.uncoded.useful_cost:
        run.archive.add(confirm_blocks(run, whole, Budget(0, 0)))
    passes = [hasty, shrinking := greedy.shrinking(run, whole), heedful]
    if not saves_rows and (run.ranks.held_share <= 1 / 2 or best_rows(run.ranks.held_share) > 1):
        return passes if run.shared(run_holdings).form == BITS else [shrinking]  # Growing gains only by what it learns.
    worst_regret, count, room = wish_lists.unit, 0, run.allowance(FIRST.cover_wishes)
    while count < min(wish_lists.count, room):  # The limit on the regret doubles from cover to cover.
        wishes = wish_lists.accepted(worst_regret)
        if len(wishes.regret) > count:
            passes.append(greedy.serving_once(run, wishes))
        worst_regret, count, room = 2 * worst_regret, len(wishes.regret), room - len(wishes.regret)
    return passes


def _limits(run: Run) -> list[float]:
    """For `max`: from the worst rank down to s*."""
    worst = float(run.ranks.extremes()[1].max())
    return sorted({worst, *run.shared(WishLists).limit_ladder(FIRST.limits - 1, 1.0)}, reverse=True)


def _roughly(run: Run, room: Semaphore, greedy_pass: Iterator[Blocks]) -> tuple[list[Outcome | None], list[Blocks]]:
    """The outcomes of a few of the blocks that beat plain messages, far apart in cost; and the others."""
    outcomes, others, reached = [], [], set()
    with room:
        while not run.stopped and (blocks := next(greedy_pass, None)):
            if blocks.estimate >= run.uncoded.value(blocks.cost):
                continue
            if (stretch := int(math.log(blocks.cost + 1, FIRST.rough_step))) in reached:
                others.append(blocks)
            else:
                outcomes.append(confirm_blocks(run, blocks, Budget(0, 0)))
                reached.add(stretch)
    return outcomes, others


def _best_of(run: Run, found: list[Blocks]) -> list[Blocks]:
    """By their estimates, without the steps that gain next to nothing."""
    kept: list[Blocks] = []
    for blocks in sorted(found, key=lambda blocks: blocks[:2]):
        if not kept or kept[-1].estimate - blocks.estimate >= FIRST.step * run.archive.scale(blocks.estimate):
            kept.append(blocks)
    return kept


def _evaluate(run: Run, found: list[Blocks]) -> None:
    """From coarse to fine: the middle of the list, the middles of its halves, and so on."""
    work = run.allowance(FIRST.greedy_share)
    waiting = [found[k - 1] for k in sorted(range(1, len(found) + 1), key=lambda k: -(k & -k))]
    while waiting and work > 0 and not run.stopped:
        batch, waiting = [(blocks, Budget(0, 0)) for blocks in waiting[:_BATCH]], waiting[_BATCH:]
        for outcome in run.map(lambda pair: confirm_blocks(run, *pair), batch):
            run.archive.add(outcome)
        work += sum(budget.work for _, budget in batch)
