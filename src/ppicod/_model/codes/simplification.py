"""Lighter rows for a code. Row operations change nobody's decoding."""

import numpy as np

from ppicod._algebra.field import Field, gf
from ppicod._jit.primitives import new_flag
from ppicod._model.codes.code import Code, code_block, code_entries, code_from_entries, code_on, plain_code, stacked
from ppicod._model.codes.components import split_code
from ppicod._types import Array


def without_messages(code: Code, messages: Array) -> Code:
    """With their columns set to zero, and without the rows that this leaves empty."""
    rows, columns, values = code_entries(code)
    kept = ~np.isin(columns, messages)
    left, rows = np.unique(rows[kept], return_inverse=True)
    return code_from_entries(rows, columns[kept], values[kept], (len(left), code._shape[1]), code.field)


def plain_messages(code: Code) -> Array:
    """Those that have a row to themselves."""
    rows, columns, _ = code_entries(code)
    return np.unique(columns[np.bincount(rows, minlength=1)[rows] == 1])


def _with_plain(code: Code, messages: Array) -> Code:
    width = code._shape[1]
    return stacked([without_messages(code, messages), plain_code(messages, width, code.field)], width, code.field)


def plain_subtracted(code: Code) -> Code:
    """No message that has a row to itself is in any other row."""
    while np.isin(code_entries(code)[1], plain := plain_messages(code)).sum() > len(plain):
        code = _with_plain(code, plain)
    return code


def _lighten_by(rows: Array, s: int, field: Field, sizes: Array) -> bool:
    """Subtract a multiple of row s from each row that this leaves lighter and no dearer. Returns whether any is."""
    members, has_changed = np.flatnonzero(rows[s]), False
    for r in np.flatnonzero(2 * np.count_nonzero(rows[:, members], axis=1) > len(members)):
        ratios = field.multiply[rows[r, members], field.inverse[rows[s, members]]]
        factor = np.bincount(ratios[ratios > 0]).argmax()
        row = field.subtract[rows[r], field.multiply[factor, rows[s]]]
        is_lighter = r != s and np.count_nonzero(row) < np.count_nonzero(rows[r])
        if is_lighter and sizes[row > 0].max(initial=0) <= sizes[rows[r] > 0].max():
            rows[r], has_changed = row, True
    return has_changed


def simplified(code: Code, sizes: Array) -> Code:
    """What everyone can decode is sent plainly, and no row can be made lighter by one other. Some may be dependent."""
    plain = split_code(code, len(sizes), new_flag())[0].plain
    support, rows = code_block(without_messages(code, plain))
    while sum(_lighten_by(rows, s, gf(code.field), sizes[support]) for s in range(len(rows))):
        pass
    return _with_plain(code_on(support, rows, len(sizes), code.field), plain)
