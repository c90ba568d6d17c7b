"""Whether a table's first row and first column are labels or ranks.

Words settle it. Numbers may be ids, as pandas writes them, or ranks; when they could be either, the user is
asked rather than guessed for.
"""

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.text.grid import Grid, cell_at, kinds, mostly_text
from ppicod._formats.read.text.numbers import kind
from ppicod._model.problems.labels import heads_names, role
from ppicod._text import format_list
from ppicod._types import Array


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


def counts_up(values: Array, starts: tuple[int, ...] = (0, 1)) -> bool:
    return len(values) > 0 and values[0] in starts and bool((np.diff(values) == 1).all())


def could_be_ids(values: Array, others: Array, width: int) -> bool:
    """Whether these numbers could be labels: distinct whole numbers that are sorted or out of scale."""
    if not len(values) or not (np.isfinite(values) & (values >= 0) & (values == np.rint(values))).all():
        return False
    if len(np.unique(values)) < len(values) or not others.size:
        return False
    if (counts_up(values) and (len(values) > 1 or values[0] == 0)) or (len(values) > 2 and (np.diff(values) > 0).all()):
        return True
    largest = others.max(where=np.isfinite(others), initial=width)
    return len(values) > 1 and bool(np.median(values) > largest or values.max() > 2 * largest)


def ask_about_header(line: int, cells: list[str]) -> InputError:
    return InputError(
        f"Line {line} ({format_list([cell.strip() for cell in cells])}) could be the ids of the messages or the ranks "
        "of a receiver; give `header=True` if it is ids, or `header=False` if it is ranks."
    )


def names_by_words(corner: str | None, column: list[str]) -> bool | None:
    """Whether the first column holds names, or None if it is numbers and the rest must tell."""
    if corner is not None and (heads_names(corner) or role(corner) == "message"):
        return True
    found = kinds(column[:1000])
    if found["text"]:
        return found["text"] > found["number"] + found["word"]
    return False if found["word"] or found["blank"] or found["missing"] else None


def ask_about_names(column: list[str]) -> InputError:
    return InputError(
        f"The first column ({format_list([cell.strip() for cell in column])}) could be the ids of the receivers or the "
        "ranks of a message; give `names=True` if it is ids, or `names=False` if it is ranks."
    )
