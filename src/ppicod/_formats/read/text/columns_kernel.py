"""Compiled splitting of lines into cells, and numbering of the distinct cells of a column."""

from ppicod._jit.decorators import inlined, kernel
from ppicod._jit.primitives import get, put
from ppicod._types import Array

_MIXER = 0x1E3779B97F4A7C15
_NEWLINE, _QUOTE = b'\n"'


@kernel
def split_lines(text: Array, separator: int, edges: Array) -> bool:
    """Cell k of each line lies between the bytes at edges[k] and edges[k + 1]. False if a line has another width."""
    line, column, is_quoted, before = 0, 0, False, -1
    for at in range(len(text)):
        byte = get(text, at)
        is_quoted ^= byte == _QUOTE
        if byte == _NEWLINE or (byte == separator and not is_quoted):
            column += 1
            if is_quoted or (byte == _NEWLINE) != (column == len(edges) - 1):
                return False
            edges[column, line] = at
            if byte == _NEWLINE:
                edges[0, line], before = before, at
                line, column = line + 1, 0
    return True


@inlined
def _is_at(text: Array, start: int, size: int, found: Array, place: int) -> bool:
    k = 0
    while k < size and get(text, start + k) == get(found, place + k):
        k += 1
    return bool(k == size and get(found, place + k) == 0)


@kernel
def number_cells(
    text: Array, befores: Array, ends: Array, codes: Array, found: Array, places: Array, table: Array
) -> int:
    """Write each distinct cell to `found`, with a zero byte after it, and return how many bytes that takes.

    `codes` gets each row's number among them. `table`, a hash table of zeros, has a power of two of slots.
    """
    count, filled, mask = 0, 0, len(table) - 1
    for row in range(len(ends)):
        start, size, digest = befores[row] + 1, ends[row] - befores[row] - 1, 0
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
