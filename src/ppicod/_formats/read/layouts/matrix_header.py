"""From a table as people keep it to one header over a column of names and columns of ranks."""

from collections.abc import Collection
from dataclasses import replace
from itertools import zip_longest

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.layouts.headings import named_column, names_column
from ppicod._formats.read.text.grid import Grid, cell_at, extent, kinds, mostly_text
from ppicod._model.problems.labels import NAME_HEADINGS, heads_names, ordinal, role

_ASIDES = ("remark", "time", "person", "key", "index", "receiver")  # Roles of columns of text that are not ranks.
_MOST_HEADERS = 3
_WIDE, _END, _FRONT = 1024, 64, 16  # In a wide table, asides stand at the ends. Past the front, they need a heading.


def _with_corner(grid: Grid, hints: Hints) -> Grid:
    """R, and a printed DataFrame, leave out the corner."""
    (line, top), left, below = grid.head[0], grid.left, grid.column(grid.left, 1)
    if not below or len(top) != min(len(row) for _, row in grid.head[1:]) - 1 or extent(top) != grid.right - 1:
        return grid
    counts = [cell.strip() for cell in below[:3]] in (list("012")[: len(below)], list("123")[: len(below)])
    if not (hints.names or mostly_text(below) or mostly_text(grid.column(left + 1, 1)) or (counts and len(below) > 2)):
        raise InputError(
            f"The header on line {line} is one cell short; add the missing name, or give `names=True` if the first "
            "column has the receivers."
        )
    return replace(grid, head=[(line, [*top[:left], "", *top[left:]]), *grid.head[1:]])


def _has_ranks(cells: list[str]) -> bool:
    found = kinds(cells)
    return found["number"] + found["word"] > 0 or any(map(ordinal, cells))


def _with_one_header(grid: Grid, hints: Hints) -> Grid:
    """Survey tools put the question, or the option, in a second row. That names the columns if the first does not."""
    for _ in range(_MOST_HEADERS - 1):
        rows = [cells[grid.left + 1 :] for _, cells in grid.head]
        if len(rows) < 3 or _has_ranks(rows[1]) or not _has_ranks(rows[-1]):
            break
        (line, top), (other_line, second) = grid.head[:2]
        ranked = [k for k, cell in enumerate(grid.head[-1][1]) if k > grid.left and _has_ranks([cell])]
        if sum(kinds([cell_at(second, k)])["text"] for k in ranked) < max(2, len(ranked) / 2 + 1):
            break
        upper, lower = ({cell_at(row, k).strip() for k in ranked} - {""} for row in (top, second))
        corner = cell_at(second, grid.left).strip()
        is_receiver = (
            corner and not role(corner) and not corner.startswith("{") and corner != cell_at(top, grid.left).strip()
        )
        if len(upper) == len(ranked) and is_receiver and (len(lower) < len(ranked) or " " not in "".join(lower)):
            break  # Under a whole header, a name with marks or words is a receiver, and its cells are refused.
        if len(upper) < len(ranked):
            pairs = enumerate(zip_longest(top, second, fillvalue=""))
            top = [under if k in ranked or not over.strip() else over for k, (over, under) in pairs]
        hints.notes.append(f"a second header on line {other_line}")
        grid = replace(grid, head=[(line, top), *grid.head[2:]])
    return grid


def _rearranged(grid: Grid, columns: Collection[int], names: int | None = None) -> Grid:
    """Without these columns, and with that of the names moved to the front."""

    def edit(cells: list[str]) -> list[str]:
        cells = [*cells, *[""] * (max(columns, default=0) + 1 - len(cells))]
        if names is not None and names < len(cells):
            cells.insert(grid.left, cells.pop(names))
        gone = {k + (names is not None and k < names) for k in columns}
        return [cell for k, cell in enumerate(cells) if k not in gone]

    return replace(grid.edited(edit), right=grid.right - len(columns)) if columns or names is not None else grid


def without_dropped(grid: Grid, hints: Hints) -> Grid:
    dropped = {named_column(grid.head[0][1], key, "drop") for key in hints.dropped}
    if dropped.issuperset(range(grid.left, len(grid.head[0][1]))):
        raise InputError("`drop` leaves no column; drop fewer.")
    return _rearranged(grid, dropped)


def _names_at(grid: Grid, is_text: dict[int, bool], first_is_aside: bool) -> int:
    """The column of names. It is the first, unless a form or a database has put times or keys there."""
    top, left = grid.head[0][1], grid.left
    texts, second = names_column(top, [is_text.get(k, False) for k in range(len(top))]), role(cell_at(top, left + 1))
    is_form = second == "time" and len({*grid.column(texts or 0)}) == len(grid.head)
    is_better = texts == left + 1 or is_form or role(top[left]) not in ("receiver", "index")
    if first_is_aside and texts is not None and is_better:
        return texts
    is_outdone = second == "receiver" and role(top[left]) != "receiver"
    if first_is_aside and (is_outdone or (is_text[left] and second == "index")):
        return left + 1
    headed = (k for k in is_text if k > left and top[k].strip().lower() in NAME_HEADINGS)
    return left if heads_names(top[left]) or is_text[left] else next(headed, left)


def _with_names_first(grid: Grid, hints: Hints) -> Grid:
    top, left = grid.head[0][1], grid.left
    ends = [*range(left, left + _END), *range(len(top) - _END, len(top))] if len(top) > _WIDE else range(left, len(top))
    columns = {k: grid.column(k, 1) for k in ends if k < left + _FRONT or role(top[k])}
    is_text = {k: mostly_text(cells) and not any(map(ordinal, cells)) for k, cells in columns.items()}
    first_is_aside = role(top[left]) in ("time", "person", "key") or (heads_names(top[left]) and not is_text[left])
    names = left if hints.names is False else _names_at(grid, is_text, first_is_aside)
    asides = {k for k in columns if is_text[k] and (role(top[k]) in _ASIDES or "name" in top[k].lower())}
    asides |= {k for k, cells in columns.items() if role(top[k]) == "remark" and not _has_ranks(cells)}
    if any(role(top[k]) == "time" for k in columns):  # A form leaves blank what it did not ask.
        asides |= {k for k, cells in columns.items() if role(top[k]) in _ASIDES and not "".join(cells).strip()}
    asides -= {left, names}
    if names != left and first_is_aside and (is_text[left] or heads_names(top[left])):
        asides.add(left)
    hints.ignored.extend(grid.ignoring(sorted(asides)))
    if names == left + 1 and asides == {left}:
        return replace(grid, left=names)
    return _rearranged(grid, asides, names if names != left else None)


def _with_ordinals_as_numbers(grid: Grid, hints: Hints) -> Grid:
    is_named = heads_names(grid.head[0][1][grid.left]) if hints.names is None else hints.names  # As 1st and 2nd may be.
    start = grid.left + (is_named or not all(ordinal(cell) or not cell.strip() for cell in grid.column(grid.left, 1)))
    cells = {cell for _, cells in grid.head[1:] for cell in cells[start : start + _END]}
    if not any(ordinal(cell) for cell in cells if cell[-1:].isalpha() or cell[:1].isalpha()):
        return grid
    hints.refuse("cells such as '1st choice', where lower is better", "scores")
    hints.notes.append("cells such as '1st choice' as ranks")
    return grid.edited(lambda cells: [*cells[:start], *(str(ordinal(cell) or cell) for cell in cells[start:])], 1)


def tidy(grid: Grid, hints: Hints) -> Grid:
    """For a grid whose first row is a header."""
    grid = without_dropped(_with_one_header(_with_corner(grid, hints), hints), hints)
    return _with_ordinals_as_numbers(_with_names_first(grid, hints), hints)
