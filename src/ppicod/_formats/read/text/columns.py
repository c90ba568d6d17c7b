"""Some columns of a long grid, in batches of rows.

A column of a list repeats few distinct cells, so it is kept as those and a number for each row. What a cell means is
then worked out once. Regular stretches of text are split by NumPy, and all else row by row.
"""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ppicod._formats.read.draft import Row
from ppicod._formats.read.text.grid import Grid, cell_at, extent
from ppicod._model.problems.frames import Frame
from ppicod._types import Array

_BATCH_ROWS, _BLOCK_CHARACTERS, _FRAME_ROWS = 1 << 12, 1 << 22, 1 << 20
_LONGEST_CELL = 128  # Bytes. Longer cells are compared row by row.
_NEWLINE, _QUOTE = b'\n"'
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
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
        cells, codes = self.columns[k]
        meanings = []
        try:
            for cell in cells:
                meanings.append(meaning(cell))
        except ValueError:
            raise BadCellError(int(self.lines[np.argmax(codes == len(meanings))]), cells[len(meanings)]) from None
        return np.array(meanings, kind)[codes]


class RaggedError(ValueError):
    """Its arguments are the line and its number of cells."""


def _of_cells(cells: Iterable[str]) -> Column:
    seen: dict[str, int] = {}
    codes = [seen.setdefault(cell, len(seen)) for cell in cells]
    return Column(list(seen), np.array(codes, np.int64))


def _of_rows(rows: list[Row], wanted: Sequence[int]) -> Batch:
    columns = [_of_cells([cell_at(cells, k) for _, cells in rows]) for k in wanted]
    return Batch(np.array([line for line, _ in rows], np.int32), columns)


def _first_equal(words: list[Array]) -> Array:
    """For each row, the first one with the same words. Rows whose hashes collide go round again with other hashes."""
    first, waiting = np.empty(len(words[0]), np.int64), np.arange(len(words[0]))
    table, salt = np.empty(1 << 20, np.int32), np.uint64(0)
    while len(waiting):
        slots = np.full(len(waiting), salt := salt + np.uint64(1))
        for word in words:
            slots = (slots ^ slots >> np.uint64(29) ^ word) * _MIXER
        slots = (slots >> np.uint64(44)).view(np.int64)
        table[slots[::-1]] = np.arange(len(waiting))[::-1]
        holders = table[slots]
        differs = np.logical_or.reduce([word != word[holders] for word in words])
        first[waiting] = waiting[holders]
        waiting, words = waiting[differs], [word[differs] for word in words]
    return first


def _column(data: bytes, starts: Array, sizes: Array, separator: str) -> Column | None:
    if sizes.max() > _LONGEST_CELL:
        return None
    unaligned: Array = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    first = _first_equal(
        [unaligned[starts + k] & _MASKS[np.clip(sizes - k, 0, 8)] for k in range(0, sizes.max() or 1, 8)]
    )
    fresh = first == np.arange(len(first))
    cells = [data[a : a + n].decode() for a, n in zip(starts[fresh].tolist(), sizes[fresh].tolist(), strict=True)]
    for k in [k for k, cell in enumerate(cells) if '"' in cell]:
        inner = cells[k].strip(" ")[1:-1]
        if cells[k].strip(" ") != f'"{inner}"' or '"' in inner.replace('""', ""):
            return None
        cells[k] = next(csv.reader([cells[k]], delimiter=separator, skipinitialspace=True))[0]
    return Column(cells, (fresh.cumsum() - 1)[first])


def _of_block(block: str, separator: str, width: int, wanted: Sequence[int], first_line: int) -> Batch | None:
    """None unless every line has `width` cells and nothing that the careful reader would treat specially."""
    data = block.encode(errors="replace").replace(b"\r\n", b"\n").removesuffix(b"\n") + b"\n"
    if separator == "::" and b'"' not in data and b"\x1f" not in data:
        data, separator = data.replace(b"::", b"\x1f"), "\x1f"
    if len(separator) > 1 or b"\r" in data or b"\x1a" in data or (separator == " " and b"\t" in data):
        return None
    text, data = np.frombuffer(data, np.uint8), data + bytes(_LONGEST_CELL + 8)
    is_end = text == _NEWLINE
    count, is_end = np.count_nonzero(is_end), is_end | (text == ord(separator))
    if b'"' in data:
        is_end &= ~np.logical_xor.accumulate(text == _QUOTE)
    ends = np.flatnonzero(is_end)
    if len(ends) != count * width or (text[ends[width - 1 :: width]] != _NEWLINE).any():
        return None
    starts = np.append(0, ends[:-1] + 1)
    opening = starts[::width] + (text[starts[::width]] == _QUOTE)
    if not _ORDINARY_START[text[opening]].all() or (separator == " " and (starts == ends).any()):
        return None
    columns = [_column(data, starts[k::width], ends[k::width] - starts[k::width], separator) for k in wanted]
    found = [column for column in columns if column is not None]
    return (
        Batch(np.arange(first_line, first_line + count, dtype=np.int32), found) if len(found) == len(wanted) else None
    )


def cell_text(value: object) -> str:
    """A value of a frame as a cell."""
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
        feed = grid.feed if row[0] > grid.head[-1][0] and len(row[1]) == width else None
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
