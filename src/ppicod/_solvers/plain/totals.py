"""From bounds on the total regret of an instance to bounds on the satisfaction."""

import math
from typing import Any

import numpy as np

from ppicod._model.problems.goal import EXACT_WHOLES
from ppicod._solvers.engine.regrets import EPSILON
from ppicod._solvers.wishes.instance import Instance, floors, worst_regrets
from ppicod._types import Array

# A bound that closes no gap is reported this much lower, as a share of the regret. The passes approach their limit ever
# more slowly, and `verify` must be able to reach the bound again by another way.
MARGIN = 0.001


class Totals:
    def __init__(self, instance: Instance) -> None:
        self._step = instance.step
        self.floor = float(floors(instance).sum()) if self._step else math.fsum(floors(instance).tolist())
        self._magnitude = float(np.abs(floors(instance)).sum())
        self._of_nothing = float((instance.places * instance.least_fallback).sum())
        worst = np.where(instance.least_fallback < np.inf, instance.least_fallback, worst_regrets(instance))
        self.impossible = float((instance.places * worst).sum()) * (1 + 1e-9) + 2  # Far above all that serve everyone.

    def with_margin(self, bounds: Any) -> Any:
        """Where receivers may go without, what they gain can be a tiny part of their regret, and is the measure."""
        return bounds - MARGIN * np.minimum(bounds, np.abs(self._of_nothing - bounds))

    def least_regrets(self, bounds: Array) -> Array:
        """Rounded up to what a total can be, which is inf if no messages serve everyone."""
        bounds = np.maximum(bounds, 0)
        return np.where(bounds > self.impossible - 1, np.inf, np.ceil(bounds) if self._step else bounds)

    def satisfactions(self, bounds: Array) -> Array:
        """Rounded down, unless the sums are exact."""
        regrets = self.least_regrets(bounds)
        magnitudes = self._magnitude + np.where(regrets < np.inf, regrets, 0)
        is_exact = (magnitudes < EXACT_WHOLES) & bool(self._step)
        lowered: Array = self.floor + regrets - np.where(is_exact, 0, 64 * EPSILON * magnitudes)
        return lowered

    def satisfaction(self, bound: float) -> float:
        return float(self.satisfactions(np.array(bound)))
