"""What it costs a receiver to give up its first choices."""

import numpy as np

from ppicod._solvers.engine.costs import Costs
from ppicod._types import Array


def regrets(costs: Costs) -> tuple[Array, Array, Array]:
    """What it adds at least to decode each message, to miss the first choice, and to leave a place empty."""
    demand = costs.goal.demand
    padded = np.hstack([costs.cost, costs.fallback[:, None].repeat(demand + 1, axis=1)])
    ranked = np.partition(padded, [0, demand - 1, demand], axis=1)
    if not costs.goal.sums:
        return costs.cost, ranked[:, demand], costs.fallback
    last = ranked[:, demand - 1]
    return np.maximum(costs.cost - last[:, None], 0), ranked[:, demand] - ranked[:, 0], costs.fallback - last
