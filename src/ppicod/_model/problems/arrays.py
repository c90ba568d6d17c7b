"""A matrix of ranks from whatever a Python caller passes."""

from numbers import Real
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.cells import CELL_HELP, parse_cell
from ppicod._model.problems.entries import ABSENT, Entries, Pairs
from ppicod._model.problems.limits import check_size, check_sparse_size
from ppicod._types import Array


def to_matrix(data: Any) -> tuple[Array, Array]:
    """A fresh float matrix of the cells, and which of them are missing."""
    cells = data if isinstance(data, np.ndarray) else _nested(data)
    if cells.ndim != 2 or not cells.size:
        raise InputError(
            f"The ranks have shape {cells.shape}; give a matrix with a row per receiver and a column per message."
        )
    check_size(*cells.shape)
    masked = np.ma.getmask(cells)
    if cells.dtype.kind in "iuf":
        values = np.array(cells, np.float64, order="C")
        return values, np.isnan(values) | masked
    values, absent = np.zeros(cells.shape), np.zeros(cells.shape, bool)
    for (i, j), cell in np.ndenumerate(cells):
        try:
            is_number = isinstance(cell, Real) and not isinstance(cell, bool) and cell == cell
            value = float(cell) if is_number else parse_cell(str(cell))
        except (ValueError, OverflowError):
            raise InputError(f"Row {i + 1}, column {j + 1} is '{cell}'; {CELL_HELP}.") from None
        values[i, j], absent[i, j] = value or 0, value is None
    return values, absent | masked


def _nested(data: Any) -> Array:
    try:
        if isinstance(data, str | bytes):
            raise TypeError
        rows = [list(row) for row in data]
    except TypeError:
        raise InputError(
            "The ranks must be a matrix, such as a list of rows; to load a file, use ppicod.read."
        ) from None
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {i + 1} has {len(row)} cells but row 1 has {len(rows[0])}; give one cell per message."
            )
    if all(type(cell) is float or (type(cell) is int and abs(cell) < 2**63) for row in rows for cell in row):
        return np.array(rows, np.float64)
    return np.array(rows, object)


def is_sparse(data: object) -> bool:
    """Whether it is one of SciPy's sparse matrices, told without importing SciPy."""
    return hasattr(data, "tocoo") and hasattr(data, "nnz")


def to_entries(matrix: Any) -> Entries:
    """What a sparse matrix stores. A stored zero is a rank of 0, and repeats add up, as in SciPy."""
    if matrix.ndim != 2 or not min(matrix.shape) or matrix.dtype.kind not in "iuf":
        raise InputError(
            f"The sparse matrix holds {matrix.dtype} in shape {matrix.shape}; give numbers, with a row per "
            "receiver and a column per message."
        )
    check_sparse_size(matrix.shape[0], matrix.shape[1], matrix.nnz)
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    stored = rows.tocoo()
    values = stored.data.astype(np.float64)
    return Entries(Pairs(stored.row, stored.col), np.where(np.isnan(values), ABSENT, values))
