"""Receivers that hold the same messages decode the same from any code, and sending just that plainly costs no more.

So the bound on plain messages for such a *group* holds for every code. The regrets of the groups add up. The work
depends on the problem alone, so that `verify` comes to the same bounds.
"""

import math
from functools import partial

import numpy as np

from ppicod._model.problems.shortlists import Shortlists, packed_holdings
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._slices import row_slices
from ppicod._solvers.engine.archive import spaced_costs
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.plain.bounder import ANY_COST, Bounder, highest
from ppicod._solvers.plain.totals import Totals
from ppicod._solvers.tuning import PLAIN
from ppicod._solvers.wishes.instance import Instance, Instances, of_receivers
from ppicod._types import Array

_SAMPLE = 2048  # Receivers. A group that has no two of them is too small to matter.
_MOST_GROUPS = 32  # Each costs some milliseconds, however small it is.
_RELAXED = 10  # Costs, or limits on the rank, for each group. Tangents bound the costs between them.
_WORK_PER_WISH, _MOST_WORK = 300, 400_000_000  # Some hundred passes at each, since they read few of the wishes.
_LEAST_WORK = 1_000_000  # For a group.


def _holdings(run: Run, lists: Shortlists, receivers: Array) -> Array:
    """As a string of bytes for each."""
    ranks = run.ranks
    held = packed_holdings(ranks, receivers) if isinstance(ranks, SparseRanks) else lists.held[receivers]
    return held.view(f"S{held.shape[1]}")[:, 0]


def _groups(run: Run, lists: Shortlists) -> list[Array]:
    everyone = np.arange(run.receiver_count)
    sample = np.arange(0, len(everyone), -(-len(everyone) // _SAMPLE))  # A strided view would need another kernel.
    kinds, counts = np.unique(_holdings(run, lists, sample), return_counts=True)
    kinds = np.sort(kinds[np.argsort(-counts, kind="stable")[: min(_MOST_GROUPS, np.count_nonzero(counts > 1))]])
    numbers = np.full(len(everyone), -1)
    if len(kinds):
        for rows in row_slices(len(everyone), kinds.itemsize):
            held = _holdings(run, lists, everyone[rows])
            places = kinds.searchsorted(held).clip(max=len(kinds) - 1)
            numbers[rows] = np.where(kinds[places] == held, places, -1)
    return [np.flatnonzero(numbers == number) for number in range(len(kinds))]


def _work(run: Run, group: Array) -> int:
    """For each relaxation."""
    wishes = run.ranks.wanted_counts[group].sum()
    return int(_LEAST_WORK + min(_WORK_PER_WISH * wishes, _MOST_WORK * len(group) / run.receiver_count)) // _RELAXED


def _least_cost(run: Run, cover: Instance, group: Array) -> int:
    bounder = Bounder.of_cover(of_receivers(cover, group), Budget(0, 0), run.stop)
    return math.ceil(bounder.ascend(ANY_COST, int(cover.sizes.sum()) + 1, 2 * _work(run, group)))


def _least_regrets(run: Run, median: Instance, costs: list[int], group: Array) -> Array:
    """From dear to cheap, since each relaxation starts from the multipliers of the one before."""
    instance, sizes = of_receivers(median, group), median.sizes
    totals, enough = Totals(instance), int(sizes[run.receivers.fans(group) > 0].sum())
    bounder, tangents = Bounder(instance, np.full(len(group), median.unit), Budget(0, 0), run.stop), [np.zeros((1, 2))]
    for cost in spaced_costs(min(int(sizes.min()), enough), enough, _RELAXED + 1)[-2::-1]:
        bounder.ascend(cost, totals.impossible, _work(run, group))
        tangents.append(bounder.tangents(cost))
    return totals.least_regrets(highest(np.vstack(tangents), np.array(costs))[0])


def _bound_sum(run: Run, median: Instance, groups: list[Array]) -> None:
    costs = spaced_costs(0, int(median.sizes[run.favourites].sum()), PLAIN.most_costs)
    ideal = run.receivers.payments(run.receivers.first_choices)
    regrets = np.full(len(costs), np.delete(ideal, np.concatenate(groups)).sum())
    for group, least in zip(groups, run.map(partial(_least_regrets, run, median, costs), groups), strict=True):
        regrets += np.maximum(least, ideal[group].sum())
    run.archive.raise_lower_bounds(zip(costs, Totals(median).satisfactions(regrets).tolist(), strict=True))


def bound_groups(run: Run) -> None:
    """A single group is left to the bound on plain messages, which goes on until it has a proof."""
    if run.all_hold_the_same or not (lists := run.shortlists(run.stop)):
        return
    if not (groups := _groups(run, lists)):
        return
    instances = run.shared(Instances)
    limits = [] if run.goal.sums else instances.wish_lists.limit_ladder(_RELAXED, 0.5)
    for limit in [*limits, math.inf] if run.must_serve else limits:
        cover = instances.cover(limit)
        least = max(run.map(partial(_least_cost, run, cover), groups))
        run.archive.raise_lower_bound(least - 1, instances.next_rank(cover))
    if run.goal.sums:
        _bound_sum(run, instances.median, groups)
