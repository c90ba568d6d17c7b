"""The two rules by which every search and bound scores a receiver. The evaluator and the enumerators, which check
them, have their own.

Each is written once, for arrays, and compiled from that for single numbers.
"""

from typing import Any

import numpy as np

from ppicod._jit.decorators import inlined


def regrets_of(ranks: Any, best: Any, weight: Any) -> Any:
    """A *regret* is how far a rank is above the receiver's best, times the receiver's weight."""
    return (ranks - best) * weight


def _payment(taken: Any, empty: Any, fallback: Any) -> Any:
    """A receiver pays the regrets of what it has `taken`, and its fallback for each place that stays `empty`.

    With none empty, a fallback of inf gives NaN, which `fmax` passes over.
    """
    return taken + np.fmax(empty * fallback, 0.0)


payments = np.errstate(invalid="ignore")(_payment)
regret, payment = inlined(regrets_of), inlined(_payment)
