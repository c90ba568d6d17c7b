"""Matrices of zeros and ones."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Draft, Hints, SparseDraft, names_of
from ppicod._formats.read.layouts.matrix import read_table
from ppicod._formats.read.text.grid import Grid
from ppicod._formats.read.text.numbers import BITS, kind
from ppicod._model.problems.entries import ABSENT, Entries, Pairs
from ppicod._model.problems.labels import heads_names, role

_NUMERIC_BIT = re.compile(r"[01](\.0*)?([eE][+-]?0+)?")  # As numpy.savetxt writes them.


def are_bits(cells: Iterable[str]) -> bool:
    return all(cell.strip().lower() in BITS or _NUMERIC_BIT.fullmatch(cell.strip()) for cell in cells)


def _as_digit(cell: str) -> str:
    return BITS.get(cell.strip().lower(), cell) if cell.strip() else cell


def read_zero_one(grid: Grid, hints: Hints) -> Draft:
    """As a table, in which a first row or column of bits is not doubted, and truth values are bits too."""
    top, first = grid.head[0][1][grid.left : grid.right], grid.column(grid.left, 1)
    has_corner = not top[0].strip() and all(cell.strip() for cell in first)
    header = hints.header
    if header is None and (has_corner or role(top[0]) is not None):
        header = True
    elif header is None:
        # Numbers that are not bits are a header only if they count the columns. Otherwise they are a fault.
        numbers = [cell.strip() for cell in top[1:] if kind(cell) == "number"]
        counts = len(numbers) > 1 and all(map(str.isdecimal, numbers)) and (np.diff([*map(float, numbers)]) > 0).all()
        header = not are_bits(top[1:]) and bool(counts or len(numbers) < len(top) - 1)
    is_headed = header and (heads_names(top[0]) or grid.with_corner() is not grid)
    names = not are_bits(first) or is_headed if hints.names is None else hints.names
    start = grid.left + names
    if any(kind(cell) != "number" for _, cells in grid.head[header:] for cell in cells[start:]):
        grid = grid.edited(lambda cells: [*cells[:start], *map(_as_digit, cells[start:])], header)
    return read_table(grid, replace(hints, header=header, names=names, missing=hints.missing or "known"))


def as_pliable(draft: AnyDraft, hints: Hints) -> SparseDraft:
    """Plain pliable coding, from a 1 for each message held or for each one lacked."""
    hints.refuse("a matrix of side information", "scores")
    ones, holds = ones_of(draft, "a matrix of side information"), hints.layout == "holdings"
    hints.notes.append(f"a 1 for each message {'held' if holds else 'lacked'}, and any new message will do")
    names = hints.oriented(names_of(draft.transposed() if hints.transpose else draft))
    listed, unlisted = (np.inf, 1.0) if holds else (1.0, np.inf)
    otherwise = np.full(hints.oriented(draft.shape)[0], unlisted)  # By receiver, though the entries are turned later.
    return SparseDraft(Entries(ones, np.full(len(ones.receivers), listed), otherwise=otherwise), *names)


def ones_of(draft: AnyDraft, what: str) -> Pairs:
    """Where the ones are. A gap counts as a zero."""
    if isinstance(draft, Draft):
        cells = Pairs(*np.nonzero((draft.values != 0) & (draft.values != ABSENT)))
        values = draft.values[cells]
    else:
        filled = (draft.entries.values != 0) & (draft.entries.values != ABSENT)
        cells, values = Pairs(*(side[filled] for side in draft.entries.cells)), draft.entries.values[filled]
    for k in np.flatnonzero(values != 1)[:1]:
        raise InputError(
            f"Row {cells.receivers[k] + 1}, column {cells.messages[k] + 1} is {values[k]:g}, but {what} has only "
            "0 and 1; correct it, or choose another `layout`."
        )
    return cells
