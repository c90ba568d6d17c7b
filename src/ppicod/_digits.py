"""Rounding numbers that will be written to a file."""

import numpy as np

from ppicod._types import Array


def rounded(values: Array, digits: int) -> Array:
    """To so many significant digits. None may be negative."""
    powers = digits - 1 - np.floor(np.log10(np.where(values > 0, values, 1))).clip(-16)
    scales = 10 ** np.abs(powers)
    result: Array = np.where(powers > 0, np.rint(values * scales) / scales, np.rint(values / scales) * scales)
    return result
