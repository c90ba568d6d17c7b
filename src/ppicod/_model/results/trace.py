"""A run's improvements in order of time, and how near each left it to its final front."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppicod._model.results.curves import Curve
from ppicod._model.results.yardstick import Yardstick
from ppicod._types import Array

CODE, BOUND = "code", "bound"


class Improvement(NamedTuple):
    seconds: float
    source: str
    kind: str
    cost: int
    satisfaction: float


def convergence(codes: Sequence[Improvement], final: Curve, yardstick: Yardstick) -> Array:
    """After each of these, the mean ε-indicator against the final front, which falls to 1.

    At a final point, that is the least factor by which its cost and its satisfaction must both worsen before some code
    so far is as good.
    """
    costs, values = np.array(final, float).T
    factors, means = np.full(len(final), np.inf), np.empty(len(codes))
    for k, code in enumerate(codes):
        own = np.maximum(max(code.cost, 1) / np.maximum(costs, 1), yardstick.factor(code.satisfaction, values))
        means[k] = (factors := np.minimum(factors, own)).mean()
    return means
