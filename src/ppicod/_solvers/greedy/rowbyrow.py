"""One sum at a time, each for the greatest gain in satisfaction, after Song and Fragouli. See docs/greedy.md."""

import numpy as np

from ppicod._model.codes.code import code_from_entries
from ppicod._solvers.engine.run import Run
from ppicod._types import Array


def _best_sum(gains: Array, lacks: Array) -> list[int]:
    """It grows by the best message while that gains. `gains` is by receiver and message."""
    members, clear, served, stakes = list[int](), np.arange(len(gains)), np.empty(0, int), np.empty(0)
    totals = gains.sum(axis=0)
    while totals[j := int(totals.argmax())] > 0:
        members.append(j)
        stays, decodes = ~lacks[served, j], clear[gains[clear, j] > 0]
        served, stakes = np.append(served[stays], decodes), np.append(stakes[stays], gains[decodes, j])
        clear = clear[~lacks[clear, j]]
        totals = gains[clear].sum(axis=0) - np.einsum("i,ij->j", stakes, lacks[served])
    return members


def _going_without(run: Run) -> float:
    worst = float(run.ranks.extremes()[1].max())
    return run.goal.fallback if run.goal.unserved is not None else max(worst + 1, float(np.nextafter(worst, np.inf)))


def rowbyrow(run: Run) -> None:
    """Only Ctrl-C stops it while it has no code."""
    goal, receivers, lacks = run.goal, np.arange(run.receiver_count), ~run.problem.known
    ranks = np.fmin(run.problem.ranks, np.inf)
    places = np.full((len(receivers), goal.demand), _going_without(run))  # The best ranks that each has decoded.
    gains, sums = goal.weighed(np.maximum(places[:, -1:] - ranks, 0)), list[list[int]]()
    longest = run.cost_function.longest_within(run.archive.max_cost)
    while len(sums) < longest and (members := _best_sum(gains, lacks)):
        if run.abort[0] or (run.stopped and run.archive.outcomes):
            return
        sums.append(members)
        run.stage = f"row {len(sums):,}"
        decoders = np.flatnonzero(lacks[:, members].sum(axis=1) == 1)
        decoded = np.array(members)[lacks[:, members][decoders].argmax(axis=1)]
        places[decoders] = np.sort(np.column_stack([places[decoders], ranks[decoders, decoded]]), axis=1)[:, :-1]
        lacks[decoders, decoded], ranks[decoders, decoded] = False, np.inf
        gains[decoders] = goal.weighed(np.maximum(places[decoders, -1:] - ranks[decoders], 0), receivers[decoders])
        rows, columns = np.arange(len(sums)).repeat(list(map(len, sums))), np.concatenate(sums)
        run.offer(code_from_entries(rows, columns, np.ones(len(rows)), (len(sums), run.message_count), goal.field))
        if 2 * (can_gain := gains.any(axis=1)).sum() < len(receivers):  # The others no longer matter.
            receivers, lacks, ranks, places, gains = (a[can_gain] for a in (receivers, lacks, ranks, places, gains))
