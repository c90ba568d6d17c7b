"""How much each receiver counts."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ppicod._checks import as_float
from ppicod._errors import InputError
from ppicod._text import format_list
from ppicod._types import Array

LEAST_WEIGHT, MOST_WEIGHT = 1e-30, 1e30  # The bounds square a weight times a rank, which must stay finite.


def check_weight(label: str, weight: object) -> float:
    if not isinstance(weight, Real) or isinstance(weight, bool) or weight <= 0 or weight != weight or weight == np.inf:
        shown = f"'{weight[:60]}'" if isinstance(weight, str) else weight
        raise InputError(f"{label} is {shown}; give a positive number, such as 2 or 0.5.")
    if not LEAST_WEIGHT <= (weight := as_float(weight)) <= MOST_WEIGHT:
        raise InputError(f"{label} is {weight:g}; scale the weights to lie from {LEAST_WEIGHT:g} to {MOST_WEIGHT:g}.")
    return float(weight)


def is_by_name(given: Any) -> bool:
    """Whether it is a mapping, or a Series whose index is more than a count."""
    return isinstance(given, Mapping) or (hasattr(given, "items") and type(given.index).__name__ != "RangeIndex")


def weights_of(given: Any, receivers: tuple[str, ...]) -> Array | None:
    """From a mapping by name, in which a receiver that is not listed weighs 1, or from a number for each receiver."""
    if given is None:
        return None
    if is_by_name(given):
        named = {str(name): weight for name, weight in given.items()}
        if strangers := sorted(named.keys() - set(receivers)):
            raise InputError(
                f"`weights` has the receiver '{strangers[0]}', which is not in the problem ({format_list(receivers)}); "
                "correct the name or remove it."
            )
        given = [named.get(name, 1) for name in receivers]
    is_numeric = isinstance(given, np.ndarray) and given.dtype.kind in "iuf"
    values = given if is_numeric else np.array(given, object)
    if values.shape != (len(receivers),):
        raise InputError(f"`weights` must be a mapping by name, or {len(receivers):,} numbers: one for each receiver.")
    if is_numeric or set(map(type, values)) <= {int, float}:
        with np.errstate(all="ignore"):  # A NaN among objects, or limits that are too large for the array's type.
            doubtful = np.flatnonzero(~((values > 0) & (values >= LEAST_WEIGHT) & (values < MOST_WEIGHT)))
    else:
        doubtful = np.arange(len(values))
    for i in doubtful.tolist():
        check_weight(f"The weight of '{receivers[i]}'", values[i])
    weights: Array = values.astype(float)
    return weights
