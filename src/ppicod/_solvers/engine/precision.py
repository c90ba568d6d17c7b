"""How far a proof can be trusted when whole ranks add up to more than a double holds exactly."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.goal import EXACT_WHOLES
from ppicod._solvers.engine.regrets import EPSILON
from ppicod._solvers.engine.run import Run
from ppicod._types import Array


def _common_step(ranks: Iterable[Array]) -> float:
    """The largest power of two that divides every rank."""
    step = math.inf
    for values in ranks:
        fractions, exponents = np.frexp(values[np.isfinite(values) & (values != 0)])
        digits = (fractions * EXACT_WHOLES).astype(np.int64)
        step = min(step, float(np.ldexp((digits & -digits) / EXACT_WHOLES, exponents).min(initial=math.inf)))
    return step


class Precision:
    """The methods treat sums that round to the same double as equal. For whole ranks, a front may not."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._floor = run.receivers.floor  # Regrets are counted from it.

    @cached_property
    def _step(self) -> float:
        ranks, goal = self._run.ranks, self._run.goal
        step = min(_common_step(ranks.stored_values()), _common_step([np.array([goal.fallback])]))
        return step if goal.weights is None else step * _common_step([goal.weights])

    def _magnitude(self, satisfaction: float) -> float:
        """The largest number that is met in comparing codes of about this satisfaction."""
        return max(abs(satisfaction), abs(self._run.archive.ideal), satisfaction - self._floor)

    def is_rounded(self, satisfaction: float) -> bool:
        """Whether the ranks are whole, and yet codes of about this satisfaction may have been compared inexactly."""
        magnitude = self._magnitude(satisfaction)
        return self._run.goal.sums and magnitude >= EXACT_WHOLES and 1 <= self._step <= magnitude / EXACT_WHOLES

    def true_bound(self, outcome: Outcome, bound: float) -> float:
        """What remains of a lower bound at the cost of this outcome, once rounding is allowed for."""
        run = self._run
        if not self.is_rounded(outcome.satisfaction):
            return bound
        if outcome.gives_first_choices(run.needs):
            return outcome.satisfaction
        additions = int(np.maximum(run.ranks.wanted_counts, run.receivers.places).sum()) + 8
        return bound - 2 * additions * EPSILON * self._magnitude(outcome.satisfaction)
