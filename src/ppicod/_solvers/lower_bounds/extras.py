"""What it costs a receiver to give up its first choices."""

import numpy as np

from ppicod._solvers.engine.regrets import Regrets
from ppicod._types import Array


def extra_regrets(regrets: Regrets) -> tuple[Array, Array, Array]:
    """What it adds at least to decode each message, to miss the first choice, and to leave a place empty."""
    best_first = np.minimum(np.sort(regrets.regret, axis=1), regrets.fallback[:, None])
    padded, rows = np.column_stack([best_first, regrets.fallback]), np.arange(len(best_first))
    last, spare = (padded[rows, np.minimum(regrets.places - back, best_first.shape[1])] for back in (1, 0))
    if not regrets.goal.sums:
        return regrets.regret, spare, regrets.fallback
    return np.maximum(regrets.regret - last[:, None], 0), spare - padded[:, 0], regrets.fallback - last
