"""Some columns of a long grid, in batches of rows.

A column of a list repeats few distinct cells, so it is kept as those and a number for each row. What a cell means is
then worked out once.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Row
from ppicod._formats.read.text.grid import Grid, cell_at, extent, ragged
from ppicod._formats.read.text.names import clean_names
from ppicod._model.problems.frames import Frame
from ppicod._types import Array

_BATCH_ROWS, _FRAME_ROWS = 1 << 12, 1 << 20
_BLOCKS_FROM = 20_000  # Lines. For fewer, loading the kernels costs more than it saves.
_SHORTEST_RUN = 100  # Lines. A batch of its own costs about as much as reading these carefully.


class Column(NamedTuple):
    cells: list[str]  # Each once, in the order in which they first appear.
    codes: Array  # For each row, a position in `cells`.


class Batch(NamedTuple):
    lines: Array
    columns: list[Column]

    def part(self, rows: slice) -> "Batch":
        return Batch(self.lines[rows], [_of_values(codes[rows], cells.__getitem__) for cells, codes in self.columns])

    def decode(self, k: int, meaning: Callable[[str], Any], kind: type, complaint: str = "") -> Array:
        """Column k by the meaning of each cell. Where that raises ValueError, the complaint gets the line and cell."""
        (cells, codes), meanings = self.columns[k], list[Any]()
        try:
            meanings.extend(map(meaning, cells))
        except ValueError:
            line = self.lines[np.argmax(codes == len(meanings))]
            raise InputError(complaint.format(line, cells[len(meanings)].strip()[:60])) from None
        return np.array(meanings, kind)[codes]

    def names(self, k: int) -> list[str]:
        """The distinct cells of column k, as names."""
        return clean_names(self.columns[k].cells)


def _of_cells(cells: Iterable[str]) -> Column:
    seen: dict[str, int] = {}
    codes = [seen.setdefault(cell, len(seen)) for cell in cells]
    return Column(list(seen), np.array(codes, np.int64))


def _of_rows(rows: list[Row], wanted: Sequence[int]) -> Batch:
    columns = [_of_cells([cell_at(cells, k) for _, cells in rows]) for k in wanted]
    return Batch(np.array([line for line, _ in rows], np.int32), columns)


def cell_text(value: object) -> str:
    """A value of a frame as a cell."""
    if isinstance(value, np.ndarray):  # NumPy would leave out the middle of a long one.
        return str(value.tolist())
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)


def _has_value(values: Array) -> Array:
    return np.array([value is not None for value in values]) if values.dtype == object else ~np.isnan(values)


def _of_values(values: Array, text: Callable[[Any], str] = cell_text) -> Column:
    if values.dtype == object:
        return _of_cells(map(cell_text, values.tolist()))
    distinct, first, codes = np.unique(values, return_index=True, return_inverse=True)
    order = first.argsort()
    return Column(list(map(text, distinct[order].tolist())), order.argsort()[codes])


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

    def convert(block: Any) -> Batch:
        return Batch(block.lines, [Column(*block.column(k)) for k in wanted])

    for found in grid.rows_and_runs(has_header, width, _BLOCKS_FROM, convert, _SHORTEST_RUN):
        if isinstance(found, Batch) or len(rows) >= _BATCH_ROWS:
            yield _of_rows(rows, wanted)
            rows = []
        if isinstance(found, Batch):
            yield found
        else:
            rows += expand(found)
    yield _of_rows(rows, wanted)


def batches(grid: Grid, wanted: Sequence[int], has_header: bool, width: int, least: int, what: str) -> Iterator[Batch]:
    """The `wanted` columns. Each row must have from `least` to `width` cells, and `what` says which."""

    def checked(row: Row) -> list[Row]:
        if len(row[1]) < least or (len(row[1]) > width and extent(row[1]) > width):
            raise ragged(row[0], extent(row[1]), width, what)
        return [row]

    return _batches(grid, wanted, has_header, width, checked)


def unfolded_batches(grid: Grid, has_header: bool, split: Callable[[str], list[str]] | None = None) -> Iterator[Batch]:
    """Two columns that pair the first cell of each row with each of its others, or with what those `split` into."""
    start = grid.left + 1

    def pairs(row: Row) -> list[Row]:
        others = chain.from_iterable(map(split, row[1][start:])) if split else row[1][start:]
        return [(row[0], [*row[1][:start], cell]) for cell in others]

    grid = replace(grid, feed=None, frame=None) if split else grid  # The fast paths split no cell.
    return _batches(grid, (grid.left, start), has_header, start + 1, pairs)
