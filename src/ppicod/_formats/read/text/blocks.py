"""The fast path for large files: kernels split the regular lines of a block of text, all at once.

The other lines go back to the careful reader. So does the meaning of any cell but a plain number, once for each
distinct cell. The two ways therefore cannot disagree.
"""

import csv
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ppicod._formats.read.draft import Row
from ppicod._formats.read.text import kernels
from ppicod._formats.read.text.numbers import Numbers
from ppicod._formats.read.text.separators import Feed
from ppicod._types import Array

_CHARACTERS = 1 << 22


class Block:
    """Those of some lines that have `width` cells and are regular."""

    def __init__(self, lines: str, separator: str, width: int, first_line: int) -> None:
        lines = lines.replace("\r\n", "\n").replace("\r", "\n") if "\r" in lines else lines
        if separator == "::" and '"' not in lines and "\x1f" not in lines:
            lines, separator = lines.replace("::", "\x1f"), "\x1f"
        text = np.frombuffer(bytearray(lines if lines.endswith("\n") else lines + "\n", "utf-8", "replace"), np.uint8)
        self.is_regular = np.zeros(np.count_nonzero(text == ord("\n")), bool)
        edges = np.full(min(len(self.is_regular) * width, len(text)) + width + 1, -1, np.int32)
        count = kernels.split_lines(text, ord(separator), width, edges, self.is_regular) if len(separator) == 1 else 0
        self._text, self._edges, self._separator, self._width = text, edges[: count * width + 1], separator[0], width
        self.lines = (first_line + np.flatnonzero(self.is_regular)).astype(np.int32)

    def _distinct(self, cells: Array) -> tuple[list[str], Array]:
        (codes, places), found = np.empty((2, len(cells)), np.int32), np.empty(len(self._text), np.uint8)
        table = np.zeros(2 << len(cells).bit_length(), np.int32)
        size = kernels.number_cells(self._text, self._edges, cells, codes, found, places, table)
        distinct = (joined := found[:size].tobytes().decode()).split("\0")[:-1]
        if '"' in joined:
            distinct = list(map("".join, csv.reader(distinct, delimiter=self._separator, skipinitialspace=True)))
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
        return self.lines, list(map(names.__getitem__, codes.tolist())), values.reshape(-1, self._width)


def interleaved(
    feed: Feed, rows: Iterator[Row], width: int, convert: Callable[[Block], Any], shortest: int
) -> Iterator[Any]:
    """In the file's order: each run of `shortest` or more regular lines, as a `part` of its converted block, and rows.

    `rows` is the careful reader of the feed. It gets all of a block for which `convert` raises ValueError.
    """
    for row in rows:
        yield row
        while text := feed.block(_CHARACTERS):
            block = Block(text, feed.separator, width, (before := feed.taken) + 1)
            try:
                found = convert(block)
            except ValueError:
                feed.put_back(text)
                break
            if block.is_regular.all():
                feed.taken += len(block.lines)
                yield found
                continue
            feed.put_back(text)
            runs = np.flatnonzero(np.diff(block.is_regular, prepend=False, append=False)).reshape(-1, 2)
            runs = np.column_stack([before + runs, np.diff(runs).cumsum()])[np.diff(runs)[:, 0] >= shortest]
            for start, stop, end in runs.tolist():
                while feed.taken < start and (odd := next(rows, None)):  # It may read on into the run.
                    yield odd
                if (count := stop - feed.taken) > 0:
                    feed.skip(count)
                    yield found.part(slice(end - count, end))


def the_reader_of_large_files() -> None:
    """The rehearsal of its kernels."""
    Block("a,1", ",", 2, 1).table(Numbers(None))
