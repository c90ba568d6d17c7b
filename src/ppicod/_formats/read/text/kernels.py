"""Compiled splitting and parsing of text. Cell n lies between the bytes at `edges[n]` and `edges[n + 1]`."""

from typing import Any

import numba
import numpy as np

from ppicod._jit.decorators import inlined, kernel, primitive
from ppicod._jit.primitives import get, put, to_int64
from ppicod._types import Array

_POWERS = np.array([float(10**k) for k in range(23)])  # The powers of ten that a double holds exactly.
_MIXER = 0x1E3779B97F4A7C15
_NEWLINE, _TAB, _SPACE, _QUOTE, _PLUS, _MINUS, _ZERO, _E, _END_OF_FILE = b'\n\t "+-0e\x1a'
_STARTING, _PLAIN, _QUOTED, _CLOSED = range(4)  # Where in a cell a byte is, as the csv module sees it.
# Rows that start otherwise may be blank, comments or rules, which the grid sets aside.
_ORDINARY_START = np.array([byte >= 0xC3 or (32 < byte < 127 and byte not in b'#%/`-:,;|"') for byte in range(256)])


@kernel
def split_lines(text: Array, separator: int, width: int, edges: Array, is_regular: Array) -> int:
    """Move the regular lines to the front of the text, and return their number.

    They have `width` cells, and nothing that the careful reader would treat specially.
    """
    kept, line, to, column, state, is_odd = 0, 0, 0, 0, _STARTING, False
    for at in range(len(text)):
        byte = get(text, at)
        put(text, to, byte)
        is_odd |= byte == _END_OF_FILE or (byte == _TAB and separator == _SPACE)
        if byte == _QUOTE and state != _PLAIN:
            state = _CLOSED if state == _QUOTED else _QUOTED
        elif state != _QUOTED and byte in (separator, _NEWLINE):
            is_odd |= separator == _SPACE and state == _STARTING
            column, state = column + 1, _STARTING
            put(edges, kept * width + min(column, width), to)
        elif state != _QUOTED and (state != _STARTING or byte != _SPACE):
            state = _PLAIN
        to += 1
        if byte == _NEWLINE:
            first = edges[kept * width] + 1
            first += text[first] == _QUOTE
            first += text[first] == _MINUS
            is_regular[line] = column == width and state != _QUOTED and not is_odd and _ORDINARY_START[text[first]]
            kept += is_regular[line]
            line, to, column, is_odd = line + 1, edges[kept * width] + 1, 0, state == _QUOTED
    return kept


@inlined
def _is_at(text: Array, start: int, size: int, found: Array, place: int) -> bool:
    k = 0
    while k < size and get(text, start + k) == get(found, place + k):
        k += 1
    return bool(k == size and get(found, place + k) == 0)


@kernel
def number_cells(
    text: Array, edges: Array, cells: Array, codes: Array, found: Array, places: Array, table: Array
) -> int:
    """Write the distinct `cells` to `found`, each with a zero byte after it. Returns their size.

    `codes` gets the number of each among those. `table`, a hash table of zeros, has a power of two of slots.
    """
    count, filled, mask = 0, 0, len(table) - 1
    for row, cell in enumerate(cells):
        start, size, digest = edges[cell] + 1, edges[cell + 1] - edges[cell] - 1, 0
        for k in range(size):
            digest = (digest + get(text, start + k)) * _MIXER
        slot = digest >> 32 & mask
        while get(table, slot) and not _is_at(text, start, size, found, get(places, get(table, slot) - 1)):
            slot = slot + 1 & mask
        if not get(table, slot):
            for k in range(size):
                found[filled + k] = get(text, start + k)
            places[count], found[filled + size] = filled, 0
            count, filled = count + 1, filled + size + 1
            put(table, slot, count)
        codes[row] = get(table, slot) - 1
    return filled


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
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9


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
    has_sign = text[at] | 32 == _E and (text[at + 1] == _PLUS or text[at + 1] == _MINUS)
    if has_sign and _is_digit(text[at + 2]) and _is_digit(text[at + 3]):
        exponent = 10 * (to_int64(text[at + 2]) - _ZERO) + to_int64(text[at + 3]) - _ZERO
        exponent, at = -exponent if text[at + 1] == _MINUS else exponent, at + 4
    value = _scale(digits, exponent - places) if size <= 19 and (places or not point) else np.nan
    return -value if negative else value, at


@kernel
def parse_numbers(text: Array, edges: Array, mark: int, values: Array) -> None:
    """The value of each cell that is a plain number with this decimal mark, and NaN for the others."""
    for cell in range(len(values)):
        at, value = to_int64(edges[cell]) + 1, np.nan
        while text[at] == _SPACE:
            at += 1
        if _is_digit(text[at + (text[at] == _MINUS)]):
            value, at = _number(text, at, mark)
        values[cell] = value if at == edges[cell + 1] else np.nan
