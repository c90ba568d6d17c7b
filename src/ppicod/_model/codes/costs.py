"""What a code costs to send when its messages differ in size: each row is as long as its largest member."""

import numpy as np

from ppicod._algebra.field import Field, gf
from ppicod._model.codes.code import Code, code_entries, code_from_entries, plain_code, stacked
from ppicod._types import Array

_SPELLED_CELLS = 1 << 24  # Rows are kept in full only up to this, so that memory follows the entries of a long code.


def code_cost(code: Code, sizes: Array | None) -> int:
    """In bytes, or in rows if there are no sizes."""
    if sizes is None:
        return code.length
    rows, columns, _ = code_entries(code)
    return int(np.maximum.reduceat(sizes[columns], np.flatnonzero(np.diff(rows, prepend=-1))).sum()) if len(rows) else 0


def cheapest_basis(code: Code, sizes: Array) -> Code:
    """A basis of the same row space that no other beats in bytes. The code itself if it is one, and has no empty row.

    With the columns in order of falling size, a row costs its first entry. Rows that start in different columns are
    cheapest, since every basis has as many rows that start at or before each column as that echelon form has.
    """
    rows, columns, values = code_entries(code)
    plain = np.unique(columns[np.bincount(rows, minlength=1)[rows] == 1])
    coded = ~np.isin(columns, plain)
    others, places = np.unique(columns[coded], return_inverse=True)
    order = np.argsort(-sizes[others], kind="stable")
    rows, places, values = _without_clashes(rows[coded], order.argsort()[places], values[coded], gf(code.field))
    kept, rows = np.unique(rows, return_inverse=True)
    parts = (
        code_from_entries(rows, others[order][places], values, (len(kept), len(sizes)), code.field),
        plain_code(plain, len(sizes), code.field),
    )
    basis = stacked(parts, len(sizes), code.field)
    return code if (code_cost(basis, sizes), basis.length) == (code_cost(code, sizes), code.length) else basis


def _without_clashes(rows: Array, columns: Array, values: Array, field: Field) -> tuple[Array, Array, Array]:
    """Entries, row by row, after row operations that make all rows start in different columns.

    The lightest row keeps each column, and only the others change, which keeps a sparse code sparse.
    """
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    ends, width = np.append(starts[1:], len(rows)), columns.max(initial=0) + 1
    by_degree = np.argsort(ends[: len(starts)] - starts, kind="stable")
    leads, keepers = np.unique(np.minimum.reduceat(columns, starts)[by_degree], return_index=True)
    owner, spelled = dict(zip(leads.tolist(), by_degree[keepers].tolist(), strict=True)), dict[int, Array]()
    changed: dict[int, tuple[Array, Array]] = {}  # The columns and the values of the rows that have changed.

    def spelled_out(k: int) -> Array:
        if k not in spelled:
            places, entries = changed.get(k) or (columns[starts[k] : ends[k]], values[starts[k] : ends[k]])
            spelled[k] = np.zeros(width, np.uint8)
            spelled[k][places] = entries
        return spelled[k]

    for k in np.delete(by_degree, keepers).tolist():
        if len(spelled) * width > _SPELLED_CELLS:
            spelled.clear()
        row = spelled_out(k)
        while row[lead := int((row > 0).argmax())] and owner.setdefault(lead, k) != k:
            by = spelled_out(owner[lead])
            factor = field.multiply[row[lead], field.inverse[by[lead]]]
            row[:] = row ^ by if field.order == 2 else field.subtract[row, field.multiply[factor].take(by)]
        changed[k] = (places := np.flatnonzero(row > 0)), row[places]
    same = ~np.isin(rows, rows[starts[list(changed)]])
    parts = [(rows[same], columns[same], values[same])]
    parts += [(np.full(len(places), rows[starts[k]]), places, entries) for k, (places, entries) in changed.items()]
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    return rows, columns, values
