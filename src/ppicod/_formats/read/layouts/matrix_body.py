"""The rows of a table as numbers."""

import struct
import sys
from array import array
from dataclasses import dataclass

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.text.grid import Grid, cell_at, extent, ragged
from ppicod._formats.read.text.numbers import BEYOND_ROW, Numbers, kind
from ppicod._model.problems.cells import CELL_HELP
from ppicod._model.problems.limits import MAX_CELLS, MAX_RANK, MAX_RECEIVERS, check_size
from ppicod._types import Array

_BLOCKS_FROM = 1 << 19  # Cells. For fewer, loading the kernels costs more than it saves.


@dataclass
class Body:
    """The rows under the header. The first column is kept as text until its meaning is known."""

    lines: Array
    first: list[str]
    values: Array  # Column 0 is room for `first`.

    def part(self, rows: slice) -> "Body":
        return Body(self.lines[rows], self.first[rows], self.values[rows])


def _bad_cell(line: int, column: int, cell: str, label: str = "", remedy: str = "") -> InputError:
    where = f"Line {line}, column {column + 1}" + (f" ({label.strip()})" if label.strip() else "")
    if kind(cell) == "number":
        remedy = f"numbers must lie within ±{MAX_RANK:g} and agree on the decimal mark; see `decimal`"
        return InputError(f"{where} is '{cell.strip()[:60]}'; {remedy}.")
    return InputError(f"{where} is '{cell.strip()[:60]}', which is not a rank or a value; {CELL_HELP}{remedy}.")


def read_body(grid: Grid, right: int, numbers: Numbers, header: list[str] | None) -> Body:
    left, width = grid.left, right - grid.left
    pack, store, lines, first = struct.Struct(f"{width}d").pack, bytearray(), array("q"), []
    most = min(MAX_RECEIVERS, MAX_CELLS // max(1, width - 1))
    after = _BLOCKS_FROM // width if width > 1 and not left else sys.maxsize
    for found in grid.rows_and_runs(header is not None, width, after, lambda block: Body(*block.table(numbers))):
        if len(lines) > most + 1:
            check_size(len(lines), width - 1)
        if isinstance(found, Body):
            lines.extend(found.lines.tolist())
            first += found.first
            store += found.values.data
            continue
        line, row = found
        if (len(row) > right and extent(row) > right) or (left and "".join(row[:left]).strip() and header is None):
            raise ragged(line, extent(row), right)
        cells = row[left:right] or [""]
        first.append(cells[0])
        cells[0] = "0"
        try:
            store += pack(*numbers.row(cells), *[BEYOND_ROW] * (width - len(cells)))
        except ValueError:
            remedy = ", or give `header=True` if this row has the names" * (not header)
            remedy += ", or give `drop` if the column has no ranks, or `layout='choices'` for ballots"
            k = next(k for k, cell in enumerate(cells) if not numbers.has(cell))
            raise _bad_cell(line, left + k, cells[k], cell_at(header or [], k), "" if lines else remedy) from None
        lines.append(line)
    return Body(np.array(lines), first, np.frombuffer(store).reshape(-1, width))


def first_values(body: Body, numbers: Numbers, left: int) -> Array:
    try:
        return np.array(numbers.row(body.first), float)
    except ValueError:
        i = next(i for i, cell in enumerate(body.first) if not numbers.has(cell))
        remedy = ", or give `names=True` if this column has the receivers" + ("" if i else ", or `header=True`")
        raise _bad_cell(body.lines[i], left, body.first[i], remedy=remedy) from None
