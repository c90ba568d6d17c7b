"""Sums without rounding errors, at the speed of arrays."""

import math
from collections.abc import Iterator

import numpy as np

from ppicod._slices import row_slices
from ppicod._types import Array

_SLICE_BITS = 16
_FEW = 256  # Terms, for which Python is faster.


def _exact_parts(terms: Array) -> Iterator[float]:
    """Adding a large power of two and taking it away leaves the leading bits of each term. Those add up exactly."""
    while len(terms) > _FEW and (largest := float(np.abs(terms).max())):
        shift = math.ldexp(1.0, math.frexp(largest)[1] + _SLICE_BITS + 1)
        leading = terms + shift - shift
        yield float(leading.sum())
        terms = terms - leading
    if terms.any():
        yield from terms.tolist()


def exact_sum(terms: Array) -> float:
    """Correctly rounded, as `math.fsum` is."""
    return math.fsum(part for rows in row_slices(len(terms), 1, 1 << _SLICE_BITS) for part in _exact_parts(terms[rows]))
