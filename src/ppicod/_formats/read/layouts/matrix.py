"""A table with a row per receiver and a column per message."""

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Draft, Hints
from ppicod._formats.read.layouts.headings import CLEAN_HEADER, VALUES_CORNER, refuse_totals, usable_names
from ppicod._formats.read.layouts.matrix_body import Body, first_values, read_body
from ppicod._formats.read.layouts.matrix_header import tidy, without_dropped
from ppicod._formats.read.layouts.matrix_margins import has_names, header_by_numbers, header_by_words
from ppicod._formats.read.text.grid import Grid, cell_at, extent, ragged
from ppicod._formats.read.text.names import clean_name, clean_names
from ppicod._formats.read.text.numbers import BEYOND_ROW, BLANK, Numbers, kind
from ppicod._model.problems.labels import role
from ppicod._model.problems.limits import MAX_MESSAGES
from ppicod._text import format_count
from ppicod._types import Array


def _without_notes(body: Body, header: list[str] | None, hints: Hints) -> Body:
    """Without remarks under the table, and the row that pandas gives to the name of the index."""
    empty = np.asarray((body.values[:, 1:] <= BLANK).all(axis=1))
    gaps = np.flatnonzero(np.diff(body.lines) > 1) + 1
    last = np.flatnonzero(~empty)[-1:]
    end = int(last[0]) + 1 if len(last) else 0
    if end in gaps and all(kind(cell) == "text" for cell in body.first[end:]):
        hints.notes.append(f"{format_count(len(empty) - end, 'row')} of notes under the table skipped")
        body = body.part(slice(end))
    if header is not None and len(last) and empty[0] and role(body.first[0]) == "receiver":
        header[0], body = body.first[0], body.part(slice(1, None))
    return body


def _used_columns(body: Body, header: list[str] | None, named: bool, hints: Hints, left: int) -> Array:
    values = body.values
    used = ((values != BLANK) & (values != BEYOND_ROW)).any(axis=0)
    filled = np.flatnonzero(used)
    if header is not None:
        used |= np.array([bool(cell_at(header, k).strip()) for k in range(len(used))])
    elif hints.missing and len(filled):
        used[filled[0] : filled[-1]] = True  # With gaps allowed, an inner blank column is a message.
    used[0] &= not named
    if not used.any():
        raise InputError("The table has no ranks; give a row per receiver and a column per message.")
    reach = (values != BEYOND_ROW).sum(axis=1)
    end = int(np.flatnonzero(used)[-1]) + 1
    if (reach < end).any():
        usual = end if header is not None and extent(header) == end else int(np.bincount(reach).argmax())
        odd = int(np.argmax(reach < end if usual >= end else reach > usual))
        raise ragged(body.lines[odd], left + int(reach[odd]), left + min(usual, end))
    if blank := end - int(used.sum()) - named + left:
        hints.notes.append(f"{format_count(blank, 'empty column')} skipped")
    return np.flatnonzero(used)


def _doubt_blocks(lines: Array, hints: Hints) -> None:
    """Without names, nothing but gaps would show that a file has several tables."""
    steps = np.diff(lines)
    heights = np.diff(np.flatnonzero(np.r_[True, steps > steps.min(initial=1), True]))
    if len(heights) > 1 and heights.min() > 1 and (heights.min() == heights.max() or steps.max() > 2):
        hints.doubt(
            f"After line {lines[heights[0] - 1]} there is a gap, so this could be {len(heights)} tables; keep one, or "
            "give `names=False` if all the rows belong together."
        )


def read_table(grid: Grid, hints: Hints) -> Draft:
    has_header = header_by_words(grid) if hints.header is None else hints.header
    grid = tidy(grid, hints) if has_header else without_dropped(grid, hints)
    left, header = grid.left, grid.head[0][1][grid.left :] if has_header else None
    right = max(left + len(header or ""), *(len(cells) for _, cells in grid.head))
    right = min(right, left + MAX_MESSAGES + 2)
    numbers = Numbers(hints.decimal, grid.local)
    body = read_body(grid, right, numbers, header)
    if has_header is None and header_by_numbers(body, grid.head[0][1][left:]):
        header, body = grid.head[0][1][left:], body.part(slice(1, None))
    if not body.first:
        raise InputError("The table has a header but no rows under it; add a row per receiver.")
    body = _without_notes(body, header, hints)
    named = has_names(body, header, hints, left)
    if not named:
        body.values[:, 0] = first_values(body, numbers, left)
    numbers.settle(hints.notes)
    columns = _used_columns(body, header, named, hints, left)
    rows = usable_names(clean_names(body.first), hints) if named else None
    labels = [clean_name(cell_at(header, k)) for k in columns] if header else None
    if rows and "" in rows:
        raise InputError(
            f"Line {body.lines[rows.index('')]} has no name in its first column; add one, or give `names=False` "
            "(and `header=False`) if that column has ranks."
        )
    if labels and "" in labels:
        column = columns[labels.index("")]
        line = body.lines[np.argmax(body.values[:, column] > BLANK)]
        raise InputError(
            f"Line {line} has a cell in column {left + column + 1}, which has no name in the header; name that "
            "column, or remove the cell."
        )
    hints.notes.append(f"a table with {'a' if header else 'no'} header and {'a' if named else 'no'} column of names")
    values = body.values.take(columns, axis=1)
    draft = Draft(np.maximum(values, BLANK, out=values), rows, labels, says_has=numbers.says_has)
    has_corner = header is not None and header[0] in (CLEAN_HEADER[0], VALUES_CORNER) and not hints.ignored
    is_bare = header is None and not named and not (np.isfinite(values[0]).all() or np.isfinite(values[:, 0]).all())
    draft.naming = "exact" if has_corner else "cells"
    draft.is_of_values = header is not None and header[0].strip() == VALUES_CORNER
    is_unlike_ranks = hints.higher_is_better or draft.says_has
    draft.is_clean = (draft.is_of_values or ((has_corner or is_bare) and not is_unlike_ranks)) and not (
        values == BLANK
    ).any()
    if not draft.is_clean:
        refuse_totals((rows or [])[1:], "row", "`names=True`", hints.names)  # The first has nothing before it to sum.
        refuse_totals((labels or [])[1:], "column", "`header=True`", hints.header)
    if not named and hints.names is None:
        _doubt_blocks(body.lines, hints)
    return draft
