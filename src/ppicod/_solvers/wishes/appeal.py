"""Which messages a search should keep to, where there are too many to consider them all."""

import numpy as np

from ppicod._model.codes.code import code_entries
from ppicod._slices import row_slices
from ppicod._solvers.engine.run import Run
from ppicod._solvers.tuning import SHARES
from ppicod._types import Array

_SAMPLE_CELLS = 4_000_000
_STEEPNESS = 8  # A receiver's best message counts this many times more than its worst, and once again.


def _appeal(run: Run) -> Array:
    """How much a sample of the receivers likes each message, for its size."""
    sample = run.ranks.block(slice(None, None, max(1, run.ranks.cell_count // _SAMPLE_CELLS)))
    appeal = np.zeros(run.message_count)
    for rows in row_slices(*sample.shape):
        block, wanted = np.fmin(sample[rows], np.inf), np.isfinite(sample[rows])
        best = block.min(axis=1, keepdims=True)
        spread = block.max(axis=1, keepdims=True, where=wanted, initial=-np.inf) - best
        appeal += (1 / (1 + _STEEPNESS * (block - best) / np.where(spread > 0, spread, 1))).sum(axis=0)
    appeal /= np.maximum(run.cost_function.sizes, 0.5)
    return appeal


def most_appealing(run: Run, count: int, needed: Array) -> Array:
    """This many messages, in order: the needed ones, and the most appealing of the others."""
    appeal = run.shared(_appeal).copy()
    appeal[needed] = np.inf
    return np.sort(np.argsort(-appeal, kind="stable")[:count])


def most_used(run: Run) -> Array:
    """The messages worth sending: by how many of the best plain codes have them, then by how many like them best."""
    score = run.receivers.fans() / np.maximum(run.cost_function.sizes, 0.5)
    score /= 2 * score.max()
    for outcome in run.uncoded.outcomes:
        score[code_entries(outcome.code)[1]] += 1
    return np.argsort(-score, kind="stable")[: np.count_nonzero(score)]


def appetite(run: Run) -> float:
    """How near the receivers that may go without come to taking all that they decode: 0 with one place, and up to 1."""
    table = run.receivers
    places = np.where((table.places > 1) & (table.places >= run.ranks.wanted_counts), SHARES.many_places, table.places)
    shares = np.minimum(1, (places[~table.must_be_served] - 1) / (SHARES.many_places - 1))
    return float(shares.mean()) if len(shares) else 0.0
