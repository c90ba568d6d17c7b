"""The fast path for large files: kernels split regular stretches of text, many lines at once.

A block with anything irregular goes back to the careful reader. So does the meaning of any cell but a plain number,
once for each distinct cell. The two ways therefore cannot disagree.
"""

import csv
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ppicod._formats.read.text import kernels
from ppicod._formats.read.text.numbers import Numbers
from ppicod._formats.read.text.separators import Feed
from ppicod._types import Array

_CHARACTERS = 1 << 22
# Rows that start otherwise may be blank, comments or rules, which the grid sets aside.
_ORDINARY_START = np.array([byte >= 0xC3 or (32 < byte < 127 and byte not in b'#%/`-:,;|"') for byte in range(256)])
_Result = TypeVar("_Result")


class Block:
    """Lines of `width` cells. Raises ValueError for anything that the careful reader would treat specially."""

    def __init__(self, lines: str, separator: str, width: int, first_line: int) -> None:
        lines = lines.replace("\r\n", "\n") if "\r" in lines else lines
        data = (lines if lines.endswith("\n") else lines + "\n").encode(errors="replace")
        if separator == "::" and b'"' not in data and b"\x1f" not in data:
            data, separator = data.replace(b"::", b"\x1f"), "\x1f"
        text = np.frombuffer(data, np.uint8)
        count = np.count_nonzero(text == ord("\n"))
        is_odd = b"\r" in data or b"\x1a" in data or (separator == " " and b"\t" in data)
        if is_odd or len(separator) > 1 or count * width > len(text):
            raise ValueError
        edges = np.full(count * width + 1, -1, np.int32)
        if not kernels.split_lines(text, ord(separator), width, edges):
            raise ValueError
        starts = edges[:-1:width] + 1
        for prefix in b'"-':
            starts += text[starts] == prefix
        if not _ORDINARY_START[text[starts]].all() or (separator == " " and (np.diff(edges) == 1).any()):
            raise ValueError
        self._text, self._edges, self._separator, self._width = text, edges, separator, width
        self.lines = np.arange(first_line, first_line + count, dtype=np.int32)

    def _distinct(self, cells: Array) -> tuple[list[str], Array]:
        (codes, places), found = np.empty((2, len(cells)), np.int32), np.empty(len(self._text), np.uint8)
        table = np.zeros(2 << len(cells).bit_length(), np.int32)
        size = kernels.number_cells(self._text, self._edges, cells, codes, found, places, table)
        joined = found[:size].tobytes().decode()
        distinct = joined.split("\0")[:-1]
        for k in [k for k, cell in enumerate(distinct) if '"' in cell] if '"' in joined else ():
            inner = distinct[k].strip(" ")[1:-1]
            if distinct[k].strip(" ") != f'"{inner}"' or '"' in inner.replace('""', ""):
                raise ValueError
            distinct[k] = next(csv.reader([distinct[k]], delimiter=self._separator, skipinitialspace=True))[0]
        return distinct, codes

    def column(self, k: int) -> tuple[list[str], Array]:
        """Its distinct cells in the order in which they appear, and for each line a position among those."""
        return self._distinct(np.arange(k, len(self._edges) - 1, self._width))

    def table(self, numbers: Numbers) -> tuple[Array, list[str], Array]:
        """The numbers of the lines, their first cells, and the values of the others after a column of zeros."""
        values, mark = np.empty(len(self._edges) - 1), numbers.settled_mark
        kernels.parse_numbers(self._text, self._edges, ord(mark) if mark and mark != self._separator else 0, values)
        values[:: self._width] = 0
        cells, codes = self._distinct(others := np.flatnonzero(np.isnan(values)))
        values[others] = np.array([numbers[cell] for cell in cells])[codes]
        names, codes = self.column(0)
        return self.lines, list(map(names.__getitem__, codes.tolist())), values


def blocks(feed: Feed, width: int, convert: Callable[[Block], _Result]) -> Iterator[_Result]:
    """Take blocks from the feed until one is irregular."""
    while lines := feed.block(_CHARACTERS):
        try:
            found = convert(block := Block(lines, feed.separator, width, feed.taken + 1))
        except ValueError:
            feed.put_back(lines)
            return
        feed.taken += len(block.lines)
        yield found


def the_reader_of_large_files() -> None:
    """The rehearsal of its kernels."""
    Block("a,1", ",", 2, 1).table(Numbers(None))
