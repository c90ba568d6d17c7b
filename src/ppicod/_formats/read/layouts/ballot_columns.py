"""Which columns of ballots have the choices, the names and the holdings."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from string import digits
from typing import NamedTuple

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.layouts.headings import named_column, names_column
from ppicod._formats.read.text.grid import Grid, cell_at, mostly_text
from ppicod._formats.read.text.lists import (
    SCORED,
    are_floats,
    entry_names,
    has_brackets,
    have_scores,
    is_bracketed,
    split,
)
from ppicod._formats.read.text.numbers import kind, style
from ppicod._model.problems.labels import asks_if_held, heads_holdings, heads_names, ordinal, role
from ppicod._text import format_list

_NEVER_LISTS = ("remark", "receiver", "index")
WIDEST = 64  # Columns in which a list is looked for.
_AUTOMATIC = re.compile(r"(?i)(?:v|x|_c|column_?)?\d")  # How programs head a first column that has no heading.
_CHANCE = 0.005  # That first choices would all be messages that nobody else lists.
_RECURRING = 0.8  # Messages recur in lists, unlike the parts of names: there are at most this many for each entry.


class Packed(NamedTuple):
    """A column whose cells list several messages."""

    column: int
    mark: str


class Columns(NamedTuple):
    has_header: bool
    names: int | None
    ranked: list[int]  # From the best. With neither these nor `packed`, all the columns that are not `others`.
    packed: Packed | None
    held: Packed | None
    others: set[int]


def ranked_columns(top: list[str]) -> list[int]:
    """Those that are headed 1st choice, choice 2 and so on."""
    found = {k: place for k, cell in enumerate(top) if (place := ordinal(cell))}
    return sorted(found, key=found.__getitem__) if sorted(found.values()) == list(range(1, len(found) + 1)) else []


def _numbered_columns(top: list[str], free: Iterable[int]) -> list[int]:
    """The longest series of headings such as rec1, rec2, in the order of its numbers. Scores are none."""
    series = defaultdict[str, dict[int, int]](dict)
    for k in free:
        if (parts := re.fullmatch(r"(.*?)(\d{1,6})(\D*)", top[k].strip())) and role(parts[1]) != "score":
            series[parts[1] + parts[3]].setdefault(int(parts[2]), k)
    found = max(series.values(), key=len, default={})
    counts = len(found) > 1 and min(found) <= 1 and max(found) - min(found) < len(found)
    return [found[number] for number in sorted(found)] if counts else []


def _mark(cells: list[str], is_sure: bool) -> str | None:
    """What separates the messages, if most cells list several."""
    if has_brackets(cells) or (is_sure and 2 * sum(map(is_bracketed, cells)) > len(cells)):
        return ","
    for mark in ">;|,":
        lists = [
            {part.strip() for part in re.split("-?>|=" if mark == ">" else re.escape(mark), cell)} - {""}
            for cell in cells
            if mark in cell and (mark != "," or len(split(cell, mark)) > 1) and (is_sure or kind(cell) == "text")
        ]
        recur = len(set().union(*lists)) < _RECURRING * sum(map(len, lists)) or len(cells) == 1
        if (2 * len(lists) > len(cells) and recur and set(map(len, lists)) != {1}) or (is_sure and lists):
            return mark
    are_codes = all(any(map(str.isdigit, word)) for cell in cells for word in cell.split())
    return " " if is_sure and are_codes and any(" " in cell.strip() for cell in cells) else None


def packed_columns(grid: Grid, is_sure: bool = False) -> list[Packed]:
    """Those that may have the choices. If the rows are sure to be ballots, a lone column needs no evidence."""
    top, found = grid.head[0][1], []
    columns = range(grid.left, min(max(grid.right, len(top)), grid.left + WIDEST))
    for k in (k for k in columns if is_bracketed(cell := cell_at(top, k)) or role(cell) not in _NEVER_LISTS):
        if mark := _mark(grid.column(k, int(len(grid.head) > 1)), is_sure and grid.right - 1 == k <= grid.left + 1):
            found.append(Packed(k, mark))
    wishes = [one for one in found if not heads_holdings(cell := cell_at(top, one.column)) and role(cell) != "score"]
    return wishes or found


def _listed(grid: Grid, packed: Packed) -> set[str]:
    return {name.strip() for cell in grid.column(packed.column, 1) for name in entry_names(cell, packed.mark)}


def _held_column(grid: Grid, choices: list[Packed], free: list[int]) -> Packed | None:
    """One that asks what each has, and names some message."""
    messages = set().union(*(_listed(grid, packed) for packed in choices)) - {""}
    for k in (k for k in free if heads_holdings(grid.head[0][1][k])):
        text = "".join(grid.column(k, 1))
        if messages & _listed(grid, held := Packed(k, next((mark for mark in ";|," if mark in text), ";"))):
            return held
    return None


def _has_header(grid: Grid, packed: Packed | None) -> bool:
    top = grid.head[0][1]
    if role(cell_at(top, grid.left)) is not None or len(grid.head) == 1:
        return role(cell_at(top, grid.left)) is not None
    if packed:
        heading = cell_at(top, packed.column).strip()
        is_list = is_bracketed(heading) or (packed.mark in heading and (packed.mark != " " or heading[:1].isdigit()))
        return not is_list and not any(heading in cell for cell in grid.column(packed.column, 1))
    # Headings that count, as rec1 and rec2 do, and are no messages of the other rows.
    counts = [re.sub(r"\D", "", cell) for cell in top[grid.left + 1 :]]
    series = {top[k] for k in _numbered_columns(top, range(grid.left, len(top)))}
    below = {cell for _, cells in grid.head[1:] for cell in cells[grid.left + 1 :]}
    is_unlike = not cell_at(top, grid.left).strip() or mostly_text(top[grid.left + 1 :]) > mostly_text([*below])
    is_unlike |= len(below) < _RECURRING * sum(len(cells) - 1 for _, cells in grid.head[1:]) and not below & {*top}
    if series and not series & below and "receiver" in map(role, top):
        return True
    return is_unlike and (counts[:1] in (["0"], ["1"]) or (len(series) == len(top) and not top[0].strip().isdecimal()))


def _has_names(grid: Grid, skip: int, hints: Hints, is_packed: bool) -> bool:
    """Without a heading to tell by: whether the first column has what no other does, and not by chance."""
    first = [cell.strip() for cell in grid.column(grid.left, skip)]
    filled = [(line, cell) for line, cells in grid.head[skip:] for cell in cells if cell.strip()]
    if all(map(SCORED.fullmatch, first)) and have_scores(filled):
        return False
    others = Counter(cell.strip() for _, cells in grid.head[skip:] for cell in cells[grid.left + 1 :] if cell.strip())
    is_apart, recurring = others.keys().isdisjoint(first), sum(count for count in others.values() if count > 1)
    counts = len(first) > 2 and all(map(str.isdecimal, first)) and all(int(a) < int(b) for a, b in pairwise(first))
    stems = {re.sub(r"\d+", "0", cell) for cell in first}  # As of box1 and box2.
    has_own_stem = len(stems) == 1 < len(first) and stems.isdisjoint(re.sub(r"\d+", "0", cell) for cell in others)
    is_unlike = has_own_stem or set(map(style, first)).isdisjoint(map(style, others))
    is_no_chance = (1 - recurring / (others.total() + 2)) ** len(first) < _CHANCE
    if not is_packed and (not (counts or is_unlike or is_no_chance) if is_apart else counts):
        hints.doubt(
            f"The first column ({format_list(first, 3)}) could be the receivers or their first choices; give "
            "`names=True` or `names=False`."
        )
    return is_apart


def _is_question(grid: Grid, packed: Packed, is_headed: bool) -> bool:
    """Whether it has lists rather than names with a mark, whose parts keep their places and which columns share."""
    heading, *cells = grid.column(packed.column)
    lists = {tuple(map(str.strip, split(cell, re.escape(packed.mark)))) for cell in cells}
    if len(set(map(frozenset, lists))) < len(lists):
        return True
    others = {cell for _, row in grid.head[1:] for k, cell in enumerate(row) if k != packed.column}
    if any(packed.mark in cell for cell in others.intersection(cells)) or heading in {*others, *cells}:
        return False
    parts_move = len({placed for parts in lists for placed in enumerate(parts)}) > len(set().union(*lists))
    asks = is_headed and not re.search(rf"[{packed.mark}\d]", heading)  # Unlike rec1.
    return asks or (parts_move and packed.mark != ",")


def _has_scores(grid: Grid, k: int, skip: int) -> bool:
    """pandas writes whole numbers with a point too, in a column with gaps."""
    cells = [cell.strip() for cell in grid.column(k, skip) if cell.strip()]
    return are_floats(cells) and not all(cell.endswith(".0") for cell in cells)


def _series(grid: Grid, free: list[int]) -> list[int]:
    """The numbered columns, unless some row is longer, or another column has messages too."""
    top = grid.head[0][1]
    if _AUTOMATIC.fullmatch(cell_at(top, grid.left)) or any(len(cells) > len(top) for _, cells in grid.head):
        return []
    series = _numbered_columns(top, free)
    messages = {cell for k in series for cell in grid.column(k, 1)} - {""}
    others = (set(grid.column(k, 1)) for k in free[1:] if k not in series and role(top[k]) is None)
    return [] if any(len(messages & cells) > 1 for cells in others) else series


def _list_column(grid: Grid, dropped: set[int]) -> Packed | None:
    lists = [one for one in packed_columns(grid, is_sure=True) if one.column not in dropped]
    has_rivals = len(lists) > 1 or (grid.right > grid.left + 2 and lists == [Packed(grid.left, ",")])
    is_headed = all(cell_at(grid.head[0][1], one.column) for one in lists)
    if has_rivals and not any(_is_question(grid, one, is_headed) for one in lists):
        return None  # They are choices or receivers with marks in their names, such as "Lee, Ann" or "Books > Art".
    if len(lists) > 1:
        headings = format_list([cell_at(grid.head[0][1], one.column) for one in lists])
        raise InputError(f"Several columns ({headings}) have lists; leave out all but the choices with `drop`.")
    return lists[0] if lists else None


def ballot_columns(grid: Grid, hints: Hints) -> Columns:
    top, left = grid.head[0][1], grid.left
    dropped = {named_column(top, key, "drop") for key in hints.dropped}
    ranked = [] if hints.header is False else ranked_columns(top)
    packed = None if ranked else _list_column(grid, dropped)
    has_header = bool(ranked) or _has_header(grid, packed) if hints.header is None else hints.header
    lists = [packed] if packed else [Packed(k, ";") for k in ranked]
    free = [k for k in range(left, len(top)) if k not in {*dropped, *(one.column for one in lists)}]
    held = _held_column(grid, lists, free) if has_header else None
    if held and not asks_if_held(top[held.column]):
        hints.doubt(
            f"The column '{top[held.column].strip()}' could say what each receiver holds; head it 'has' if so, or "
            "leave it out with `drop`."
        )
    free = [k for k in free if not held or k != held.column]
    if has_header and not lists:
        ranked = _series(grid, [k for k in free if k != left or not hints.names])
    is_form = role(cell_at(top, left)) == "time" and role(cell_at(top, left + 1)) in ("receiver", "index")
    has_names_elsewhere = ranked and (left in ranked or any(role(top[k]) == "receiver" for k in free[1:]))
    if hints.names is False:
        names = None
    elif has_header and (lists or is_form or has_names_elsewhere):
        may_name = [mostly_text(grid.column(k, 1)) or heads_names(h) or role(h) == "key" for k, h in enumerate(top)]
        names = names_column(top, [k in free and k not in ranked and may for k, may in enumerate(may_name)])
    else:
        is_named = (
            hints.names
            or (has_header and heads_names(top[left]))
            or _has_names(grid, int(has_header), hints, bool(packed))
        )
        names = left if is_named and left in free else None
    asides = ("time", "score", "person", "remark", "index") if has_header else ()
    free = [k for k in free if k != names]
    if not (ranked or packed) and len(free) > 3 and [k for k in free if _has_scores(grid, k, has_header)] == free[1::2]:
        ranked = free[::2]
    unused = [k for k in free if k not in ranked and (ranked or packed or role(top[k].rstrip(digits)) in asides)]
    others = {*dropped, *unused, *([] if names is None else [names])}
    hints.ignored.extend(grid.ignoring(unused, has_header))
    return Columns(has_header, names, ranked, packed, held, others)
