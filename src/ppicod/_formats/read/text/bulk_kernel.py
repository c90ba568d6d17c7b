"""Compiled parsing of plain lines: a first cell, then numbers and known words between single separators."""

from typing import Any

import numba
import numpy as np

from ppicod._jit.decorators import inlined, kernel, primitive
from ppicod._jit.primitives import to_int64
from ppicod._types import Array

_POWERS = np.array([float(10**k) for k in range(23)])  # The powers of ten that a double holds exactly.
_SPACE, _QUOTE, _PLUS, _MINUS, _ZERO, _E = b' "+-0e'


@primitive
def _fused(_typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a · b + c, rounded once."""
    return numba.float64(a, b, c), lambda _context, builder, _signature, args: builder.fma(*args)


@inlined
def _scale(digits: np.uint64, exponent: int) -> float:
    """digits · 10^exponent, correctly rounded; or NaN where that would take more precision."""
    high = float(digits)
    if abs(exponent) > 22 or (exponent > 0 and high >= 2.0**53):
        return np.nan
    power: float = _POWERS[abs(exponent)]
    if high < 2.0**53:
        return high * power if exponent >= 0 else high / power
    quotient = high / power
    correction: float = (_fused(-quotient, power, high) + to_int64(digits - np.uint64(high))) / power
    result = quotient + correction * (1 + 1e-9)
    return result if result == quotient + correction * (1 - 1e-9) else np.nan


@inlined
def _number(text: Array, at: int, mark: int) -> tuple[float, int]:
    """The number that starts here, or NaN, and where it ends."""
    negative = text[at] == _MINUS
    at += negative
    digits, size, places, point = np.uint64(0), 0, 0, False
    while True:
        digit = to_int64(text[at]) - _ZERO
        if 0 <= digit <= 9:
            digits = digits * np.uint64(10) + np.uint64(digit)
            size += size > 0 or digit > 0
            places += point
        elif text[at] == mark and not point:
            point = True
        else:
            break
        at += 1
    exponent = 0
    if text[at] | 32 == _E and (text[at + 1] == _PLUS or text[at + 1] == _MINUS):
        tens, units = to_int64(text[at + 2]) - _ZERO, to_int64(text[at + 3]) - _ZERO
        if 0 <= tens <= 9 and 0 <= units <= 9:
            exponent = (10 * tens + units) * (-1 if text[at + 1] == _MINUS else 1)
            at += 4
    value = _scale(digits, exponent - places) if size <= 19 and (places or not point) else np.nan
    return -value if negative else value, at


@kernel
def parse_lines(
    text: Array, separator: int, mark: int, words: Array, meanings: Array, values: Array, plain: Array
) -> None:
    """Parse lines that each end in a zero byte into values[:, 1:], and say which were plain.

    `words` are cells of up to seven bytes packed into integers. `text` has a few bytes of padding.
    """
    at = 0
    for line in range(len(values)):
        good = True
        if text[at] == _QUOTE:
            at += 1
            while text[at] and text[at] != _QUOTE:
                at += 1
            good = text[at] == _QUOTE
            at += good
        else:
            while text[at] and text[at] != separator:
                at += 1
        column = 1
        while good and text[at] == separator and column < values.shape[1]:
            at += 1
            while text[at] == _SPACE and separator != _SPACE:
                at += 1
            if 0 <= to_int64(text[at + (text[at] == _MINUS)]) - _ZERO <= 9:
                value, at = _number(text, at, mark)
                good = value == value
            else:
                word, start, value, good = 0, at, 0.0, False
                while text[at] and text[at] != separator:
                    word = word << 8 | to_int64(text[at])
                    at += 1
                for k in range(len(words) if at - start < 8 else 0):
                    if words[k] == word:
                        value, good = meanings[k], True
                        break
            values[line, column] = value
            column += 1
        plain[line] = good and column == values.shape[1] and text[at] == 0
        while text[at]:
            at += 1
        at += 1
