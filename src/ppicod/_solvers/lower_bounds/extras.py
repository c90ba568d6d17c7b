"""What it costs a receiver to give up its first choices."""

import numpy as np

from ppicod._solvers.engine.regrets import Regrets
from ppicod._types import Array


def extra_regrets(regrets: Regrets) -> tuple[Array, Array, Array]:
    """What it adds at least to decode each message, to miss the first choice, and to leave a place empty."""
    demand = regrets.goal.demand
    padded = np.hstack([regrets.regret, regrets.fallback[:, None].repeat(demand + 1, axis=1)])
    ranked = np.partition(padded, [0, demand - 1, demand], axis=1)
    if not regrets.goal.sums:
        return regrets.regret, ranked[:, demand], regrets.fallback
    last = ranked[:, demand - 1]
    return np.maximum(regrets.regret - last[:, None], 0), ranked[:, demand] - ranked[:, 0], regrets.fallback - last
