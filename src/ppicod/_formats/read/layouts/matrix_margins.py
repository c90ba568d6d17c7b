"""Whether a table's first row and first column are labels or ranks.

Words settle it. Numbers may be ids, as pandas writes them, or ranks; when they could be either, the user is
asked rather than guessed for.
"""

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.layouts.matrix_body import Body, first_values
from ppicod._formats.read.text.grid import Grid, cell_at, kinds, mostly_text
from ppicod._formats.read.text.numbers import BLANK, Numbers, kind
from ppicod._model.problems.labels import heads_names, role
from ppicod._text import format_list
from ppicod._types import Array

_SAMPLE = 1000  # Cells of the first column.


def header_by_words(grid: Grid) -> bool | None:
    """Whether the first row is a header, or None if it is all numbers and the rest must tell."""
    cells = grid.head[0][1]
    corner, others = cell_at(cells, grid.left), kinds(cells[grid.left + 1 :])
    ranks = others["number"] + others["word"]
    if role(corner) in ("receiver", "message", "index"):
        return others["text"] > 0 or others["word"] == 0
    if others["text"]:
        # Some names are numbers, as "1917" is; but a row of ranks with a typing error must not pass for names.
        if kind(corner) == "text":
            return others["text"] >= ranks + others["word"]
        return kind(corner) == "blank" or others["text"] >= 2 * (ranks + 1)
    below = grid.column(grid.left, 1)
    if others["word"] or kind(corner) == "word" or not below:
        return False
    if kind(corner) == "blank" and mostly_text(below):
        return True
    if kind(corner) == "text" and (role(corner) or not others["number"]):
        return role(corner) is not None or not mostly_text(below)
    return None


def _counts_up(values: Array, starts: tuple[int, ...] = (0, 1)) -> bool:
    return len(values) > 0 and values[0] in starts and bool((np.diff(values) == 1).all())


def _could_be_ids(values: Array, others: Array, width: int) -> bool:
    """Whether these numbers could be labels: distinct whole numbers that are sorted or out of scale."""
    are_whole = len(values) and (np.isfinite(values) & (values >= 0) & (values == np.rint(values))).all()
    if not are_whole or len(np.unique(values)) < len(values) or not others.size:
        return False
    if _counts_up(values, (0, 1) if len(values) > 1 else (0,)) or (len(values) > 2 and (np.diff(values) > 0).all()):
        return True
    largest = others.max(where=np.isfinite(others), initial=width)
    return len(values) > 1 and bool(np.median(values) > largest or values.max() > 2 * largest)


def header_by_numbers(body: Body, cells: list[str]) -> bool:
    """Whether a first row of numbers is a header. Raises if that cannot be told."""
    used = np.flatnonzero((body.values[:, 1:] > BLANK).any(axis=0)) + 1
    top, corner, below = body.values[0, used], kind(body.first[0]), body.first[1:]
    if corner == "number":
        top = np.append(first_values(Body(body.lines, body.first[:1], top), Numbers(None), 0), top)
    has_index = corner == "blank" and (top > BLANK).all() and len(np.unique(top)) == len(top)
    has_index = has_index and len({cell.strip() for cell in below if cell.strip().isdecimal()}) == len(below)
    if has_index and _counts_up(top, (0,)):
        return True
    has_corner = corner == "text" and not mostly_text(below[:_SAMPLE])
    if has_index or has_corner or _could_be_ids(top, body.values[1:, 1:], len(top)):
        raise InputError(
            f"Line {body.lines[0]} ({format_list([cell.strip() for cell in cells])}) could be the ids of the messages "
            "or the ranks of a receiver; give `header=True` if it is ids, or `header=False` if it is ranks."
        )
    return False


def has_names(body: Body, header: list[str] | None, hints: Hints, left: int) -> bool:
    """Whether the first column has names. Raises if that cannot be told."""
    if hints.names is not None or body.values.shape[1] == 1:
        return bool(hints.names)
    heads_messages = header and role(header[0]) == "message"
    if header and heads_messages and not hints.transpose:
        raise InputError(
            f"The first column is headed '{header[0].strip()}', so the rows may be messages; give `transpose=True` if "
            "they are, `names=True` if they are receivers, or `names=False` if that is the name of a message."
        )
    if heads_messages or (header and heads_names(header[0])):
        return True
    if set(kinds(some := body.first[:_SAMPLE])) - {"number"}:
        return mostly_text(some)
    column = first_values(body, Numbers(hints.decimal), left)
    is_telling = len(column) > 2 or (len(column) == 2 and column[0] != 1)  # Two ranks are often 1 and 2.
    if is_telling and _could_be_ids(column, body.values[:, 1:], body.values.shape[1]):
        raise InputError(
            f"The first column ({format_list([cell.strip() for cell in body.first])}) could be the ids of the "
            "receivers or the ranks of a message; give `names=True` if it is ids, or `names=False` if it is ranks."
        )
    return False
