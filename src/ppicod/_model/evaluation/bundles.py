"""What receivers get from bundles. That is counted, and not found by elimination."""

import math

import numpy as np

from ppicod._jit.decorators import kernel
from ppicod._model.codes.bundles import Bundling
from ppicod._model.codes.code import Code, code_support, plain_code
from ppicod._model.evaluation.decoding import Decoded, choose
from ppicod._model.problems.choice import Choice, starts_of
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.ranks import RankMatrix
from ppicod._slices import row_slices
from ppicod._types import Array

_CELLS = 1 << 18  # In a slice of the receivers.
_CERTAIN = 30  # A chance of failure below e to the minus this counts as none.


def slack_of(matrix: RankMatrix, bundling: Bundling) -> Array:
    parts = row_slices(matrix.shape[0], len(bundling.members), _CELLS)
    return np.vstack([bundling.slack(matrix.block(rows, bundling.members) == np.inf) for rows in parts])


def choose_with(
    bundling: Bundling | None, matrix: RankMatrix, code: Code, places: Array, only: Choice | None = None,
    stop: Array | None = None, fallback: Array | float = np.inf,
) -> Decoded:  # fmt: skip
    """As `choose`. With bundles, the code is plain and each receiver has a place for every wish."""
    if not bundling or not bundling.bundles:
        return choose(matrix, code, places, only, stop, fallback)
    everything = plain_code(np.union1d(code_support(code), bundling.members), matrix.shape[1], code.field)
    choice, work = choose(matrix, everything, places, only, stop, fallback)
    decodes = np.column_stack([slack_of(matrix, bundling) >= 0, np.ones(matrix.shape[0], bool)])
    is_kept = decodes[choice.owners, bundling.homes[choice.messages]]
    return Decoded(Choice(starts_of(is_kept)[choice.starts], choice.messages[is_kept], choice.ranks[is_kept]), 2 * work)


@kernel
def _chances(is_held: Array, pieces: Array, slack: Array, stale: float, rooms: Array, chances: Array) -> int:
    """That the pieces of the files that each has lost are within its slack. Returns the steps that it took.

    A room has the chance of each loss so far. Most receivers are so far from the edge that Bennett's bound settles it.
    """
    steps = 0
    for i in range(len(slack)):
        total, squares, largest = 0, 0.0, 1
        for j in range(len(pieces)):
            held = pieces[j] * is_held[i, j]
            total, squares, largest = total + held, squares + held * held, max(largest, held)
        scale = max(stale * (1 - stale) * squares / largest**2, 1e-300)
        excess = max(0.0, slack[i] - stale * total) / largest
        if slack[i] < 0 or slack[i] >= total or (scale + excess) * math.log1p(excess / scale) - excess > _CERTAIN:
            chances[i] = slack[i] >= 0
            continue
        old, new, end = rooms[0], rooms[1], 1
        for loss in range(slack[i] + 1):
            old[loss] = new[loss] = 0.0
        old[0] = 1.0
        for j in range(len(pieces)):
            if is_held[i, j] and pieces[j]:
                end, step = min(end + pieces[j], slack[i] + 1), min(pieces[j], slack[i] + 1)
                for loss in range(step):
                    new[loss] = (1 - stale) * old[loss]
                kept, lost, into = old[step:end], old[: end - step], new[step:end]
                for loss in range(len(into)):
                    into[loss] = (1 - stale) * kept[loss] + stale * lost[loss]
                old, new, steps = new, old, steps + end
        chances[i] = 0.0
        for loss in range(end):
            chances[i] += old[loss]
    return steps


def expected_loss(needs: Needs, bundling: Bundling, choice: Choice) -> tuple[float, int]:
    """The mean value that stale holdings take from this choice; and the nanoseconds that finding it took, roughly."""
    loss, steps = 0.0, 0
    if not bundling.stale or not bundling.bundles:
        return loss, steps
    owners, homes, slack = choice.owners, bundling.homes[choice.messages], slack_of(needs.ranks, bundling)
    for b, (messages, parity) in enumerate(bundling.bundles):
        gains = -needs.weights * np.bincount(owners[homes == b], choice.ranks[homes == b], len(choice))
        takers, rooms, pieces = np.flatnonzero(gains), np.empty((2, parity)), bundling.pieces[messages]
        for rows in (takers[part] for part in row_slices(len(takers), len(messages), _CELLS)):
            is_held, chances = np.ascontiguousarray(needs.ranks.block(rows, messages) == np.inf), np.empty(len(rows))
            steps += _chances(is_held, pieces, slack[rows, b], bundling.stale, rooms, chances) + 20 * is_held.size
            loss += float(gains[rows] @ (1 - chances))
    return loss, steps // 2
