"""A run's improvements in order of time, and how near each left it to its final front."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppicod._model.results.curves import Curve
from ppicod._types import Array

CODE, BOUND = "code", "bound"


class Improvement(NamedTuple):
    seconds: float
    source: str
    kind: str
    cost: int
    satisfaction: float


def convergence(codes: Sequence[Improvement], final: Curve) -> Array:
    """After each of these, the mean ε-indicator against the final front, which falls to 1.

    At a final point, that is the least factor by which its cost and its satisfaction must both grow before some code so
    far is as good. Satisfactions that are not all positive are first shifted, so that the best is 1.
    """
    costs, values = np.array(final, float).T
    origin, lift = (0.0, 0) if values.min() > 0 else (values.min(), 1)  # In two steps, lest rounding lose the 1.
    costs, values = np.maximum(costs, 1), values - origin + lift
    factors, means = np.full(len(final), np.inf), np.empty(len(codes))
    for k, code in enumerate(codes):
        factors = np.minimum(
            factors, np.maximum(max(code.cost, 1) / costs, (code.satisfaction - origin + lift) / values)
        )
        means[k] = factors.mean()
    return means
