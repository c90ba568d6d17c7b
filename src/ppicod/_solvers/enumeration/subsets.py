"""The best plain messages of a small problem, from trying every set of them."""

import numpy as np

from ppicod._jit.primitives import new_flag
from ppicod._model.codes.code import plain_code
from ppicod._solvers.engine.run import Run

_MOST_CELLS = 1 << 22  # Sets times receivers times places: some hundredths of a second, with nothing to compile.


def are_few(run: Run) -> bool:
    return run.receiver_count * int(run.needs.places.max()) << min(run.message_count, 64) <= _MOST_CELLS


def offer_best_subsets(run: Run) -> None:
    """Set number s has message j if bit j of s is set, so each message doubles the table."""
    needs, ranks = run.needs, np.fmin(run.ranks.block(slice(None)), np.inf)
    taken = np.full((needs.places.max(), 1 << run.message_count, run.receiver_count), needs.fallback)  # The best first.
    costs = np.zeros(1 << run.message_count, np.int64)
    for j, rank in enumerate(ranks.T):
        without, within = slice(1 << j), slice(1 << j, 2 << j)
        costs[within] = costs[without] + run.cost_function.sizes[j]
        for place in taken:
            place[within], rank = np.minimum(place[without], rank), np.maximum(place[without], rank)
    is_place = np.arange(len(taken))[:, None, None] < needs.places
    if run.goal.sums:
        values = (taken * needs.weights).sum(axis=(0, 2), where=is_place)
    else:
        values = taken.max(axis=(0, 2), where=is_place, initial=-np.inf)
    order = np.lexsort((values, costs))
    for subset in order[values[order] < np.minimum.accumulate(np.append(np.inf, values[order][:-1]))].tolist():
        messages = np.flatnonzero(subset >> np.arange(run.message_count) & 1)
        run.offer_plain(run.confirm(plain_code(messages, run.message_count, run.goal.field), flag=new_flag()))
    front = run.uncoded
    steps = [*(outcome.cost - 1 for outcome in front.outcomes), front.max_cost]
    run.bound_plain([(cost, front.value(cost)) for cost in steps])
