"""Some columns of a long grid, in batches of rows.

A column of a list repeats few distinct cells, so it is kept as those and a number for each row. What a cell means is
then worked out once. Regular stretches of text are split in blocks, and all else row by row.
"""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ppicod._formats.read.draft import Row
from ppicod._formats.read.text.grid import Grid, cell_at, extent
from ppicod._formats.read.text.names import clean_names
from ppicod._model.problems.frames import Frame
from ppicod._types import Array

_BATCH_ROWS, _BLOCK_CHARACTERS, _FRAME_ROWS = 1 << 12, 1 << 22, 1 << 20
_BLOCKS_FROM = 20_000  # Lines. For fewer, loading the kernels costs more than it saves.
# Rows that start otherwise may be blank, comments or rules, which the grid sets aside.
_ORDINARY_START = np.array([bytes([byte]).isalnum() or byte >= 0xC3 for byte in range(256)])


class Column(NamedTuple):
    cells: list[str]  # Each once, in the order in which they first appear.
    codes: Array  # For each row, a position in `cells`.


class BadCellError(ValueError):
    """Its arguments are the line and the cell."""


class Batch(NamedTuple):
    lines: Array
    columns: list[Column]

    def decode(self, k: int, meaning: Callable[[str], Any], kind: type) -> Array:
        """Column k, with each cell replaced by its meaning. That raises ValueError for a cell that has none."""
        (cells, codes), meanings = self.columns[k], list[Any]()
        try:
            meanings.extend(map(meaning, cells))
        except ValueError:
            raise BadCellError(int(self.lines[np.argmax(codes == len(meanings))]), cells[len(meanings)]) from None
        return np.array(meanings, kind)[codes]

    def names(self, k: int) -> list[str]:
        """The distinct cells of column k, as names."""
        return clean_names(self.columns[k].cells)

    def positions(self, k: int, known: Mapping[str, int]) -> Array:
        """For each row, the position of the name in column k, or -1."""
        return np.fromiter(map(known.get, self.names(k), repeat(-1)), np.int32)[self.columns[k].codes]


class RaggedError(ValueError):
    """Its arguments are the line and its number of cells."""


def _of_cells(cells: Iterable[str]) -> Column:
    seen: dict[str, int] = {}
    codes = [seen.setdefault(cell, len(seen)) for cell in cells]
    return Column(list(seen), np.array(codes, np.int64))


def _of_rows(rows: list[Row], wanted: Sequence[int]) -> Batch:
    columns = [_of_cells([cell_at(cells, k) for _, cells in rows]) for k in wanted]
    return Batch(np.array([line for line, _ in rows], np.int32), columns)


def _column(text: Array, befores: Array, ends: Array, separator: str) -> Column | None:
    from ppicod._formats.read.text.columns_kernel import number_cells

    (codes, places), found = np.empty((2, len(ends)), np.int32), np.empty(len(text), np.uint8)
    table = np.zeros(2 << len(ends).bit_length(), np.int32)
    size = number_cells(text, befores, ends, codes, found, places, table)
    joined = found[: size - 1].tobytes().decode()
    cells = joined.split("\0")
    for k in [k for k, cell in enumerate(cells) if '"' in cell] if '"' in joined else ():
        inner = cells[k].strip(" ")[1:-1]
        if cells[k].strip(" ") != f'"{inner}"' or '"' in inner.replace('""', ""):
            return None
        cells[k] = next(csv.reader([cells[k]], delimiter=separator, skipinitialspace=True))[0]
    return Column(cells, codes)


def the_reader_of_long_lists() -> None:
    """The rehearsal of its kernels."""
    _of_block("a", ",", 1, [0], 1)


def _of_block(block: str, separator: str, width: int, wanted: Sequence[int], first_line: int) -> Batch | None:
    """None unless every line has `width` cells and nothing that the careful reader would treat specially."""
    from ppicod._formats.read.text.columns_kernel import split_lines

    block = block.replace("\r\n", "\n") if "\r" in block else block
    data = (block if block.endswith("\n") else block + "\n").encode(errors="replace")
    if separator == "::" and b'"' not in data and b"\x1f" not in data:
        data, separator = data.replace(b"::", b"\x1f"), "\x1f"
    if len(separator) > 1 or b"\r" in data or b"\x1a" in data or (separator == " " and b"\t" in data):
        return None
    text = np.frombuffer(data, np.uint8)
    edges = np.empty((width + 1, count := np.count_nonzero(text == ord("\n"))), np.int32)
    if not split_lines(text, ord(separator), edges):
        return None
    opening = text[edges[0] + 1] if b'"' not in data else text[edges[0] + 1 + (text[edges[0] + 1] == ord('"'))]
    if not _ORDINARY_START[opening].all() or (separator == " " and (np.diff(edges, axis=0) == 1).any()):
        return None
    columns = [_column(text, edges[k], edges[k + 1], separator) for k in wanted]
    found = [column for column in columns if column is not None]
    return (
        Batch(np.arange(first_line, first_line + count, dtype=np.int32), found) if len(found) == len(wanted) else None
    )


def cell_text(value: object) -> str:
    """A value of a frame as a cell."""
    if isinstance(value, np.ndarray):  # NumPy would leave out the middle of a long one.
        return str(value.tolist())
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)


def _has_value(values: Array) -> Array:
    return np.array([value is not None for value in values]) if values.dtype == object else ~np.isnan(values)


def _of_values(values: Array) -> Column:
    if values.dtype == object:
        return _of_cells(map(cell_text, values.tolist()))
    distinct, first, codes = np.unique(values, return_index=True, return_inverse=True)
    order = first.argsort()
    return Column(list(map(cell_text, distinct[order].tolist())), order.argsort()[codes])


def _of_frame(frame: Frame, wanted: Sequence[int]) -> Iterator[Batch]:
    for start in range(0, frame.shape[0], _FRAME_ROWS):
        parts = [column[start : start + _FRAME_ROWS] for column in frame.columns]
        filled = np.flatnonzero(np.any([_has_value(part) for part in parts], axis=0))
        yield Batch((start + 2 + filled).astype(np.int32), [_of_values(parts[k][filled]) for k in wanted])


def _batches(
    grid: Grid, wanted: Sequence[int], has_header: bool, width: int, expand: Callable[[Row], list[Row]]
) -> Iterator[Batch]:
    """`expand` checks or rewrites a row, and must leave one of `width` cells as it is."""
    if grid.frame is not None and grid.frame.shape[1] == width:
        yield from _of_frame(grid.frame, wanted)
        return
    rows: list[Row] = []
    for row in grid.rows(int(has_header)):
        rows += expand(row)
        if len(rows) >= _BATCH_ROWS:
            yield _of_rows(rows, wanted)
            rows = []
        feed = grid.feed if row[0] > max(_BLOCKS_FROM, grid.head[-1][0]) and len(row[1]) == width else None
        while feed and (block := feed.block(_BLOCK_CHARACTERS)):
            if (batch := _of_block(block, feed.separator, width, wanted, feed.taken + 1)) is None:
                feed.put_back(block)
                break
            yield _of_rows(rows, wanted)
            yield batch
            rows, feed.taken = [], feed.taken + len(batch.lines)
    yield _of_rows(rows, wanted)


def batches(grid: Grid, wanted: Sequence[int], has_header: bool, width: int, least: int) -> Iterator[Batch]:
    """The `wanted` columns. Raises RaggedError for a row with more cells than `width` or fewer than `least`."""

    def checked(row: Row) -> list[Row]:
        if len(row[1]) < least or (len(row[1]) > width and extent(row[1]) > width):
            raise RaggedError(row[0], extent(row[1]))
        return [row]

    return _batches(grid, wanted, has_header, width, checked)


def unfolded_batches(grid: Grid, has_header: bool) -> Iterator[Batch]:
    """Two columns that pair the first cell of each row with each of its others."""
    left = grid.left

    def pairs(row: Row) -> list[Row]:
        return [(row[0], [*row[1][: left + 1], cell]) for cell in row[1][left + 1 :]]

    return _batches(grid, (left, left + 1), has_header, left + 2, pairs)
