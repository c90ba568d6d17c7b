"""Means over the repetitions of a sweep, with confidence intervals."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

# Student's t at 97.5 % for 1 to 9 degrees of freedom. A series takes over from there.
_STUDENT = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262)


class Estimate(NamedTuple):
    mean: float
    margin: float  # Half the 95 % confidence interval; 0 for a single value.


def estimate(values: Sequence[float]) -> Estimate:
    freedom = len(values) - 1
    if not freedom:
        return Estimate(values[0], 0.0)
    t = _STUDENT[freedom - 1] if freedom <= len(_STUDENT) else 1.95996 + 2.3723 / freedom + 2.8225 / freedom**2
    return Estimate(statistics.fmean(values), t * statistics.stdev(values) / math.sqrt(len(values)))
