"""A list with a line for each receiver, message and value."""

import re
from collections.abc import Sequence

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Hints, SparseDraft
from ppicod._formats.read.layouts.evidence import Evidence
from ppicod._formats.read.layouts.headings import VALUES_HEADER, column_for, heads_clean_list, named_column
from ppicod._formats.read.layouts.register import Register, merged_numbers
from ppicod._formats.read.states import is_state
from ppicod._formats.read.text.columns import batches
from ppicod._formats.read.text.grid import Grid, cell_at, extent, kinds, mostly_text
from ppicod._formats.read.text.lists import has_brackets
from ppicod._formats.read.text.numbers import Numbers, kind
from ppicod._model.problems.cells import CELL_HELP
from ppicod._model.problems.entries import ABSENT, Entries, Pairs
from ppicod._model.problems.labels import heads_list, heads_names, role
from ppicod._model.problems.limits import check_sparse_size
from ppicod._text import format_list
from ppicod._types import Array

_CHOOSE = "choose them with `columns`: the receiver, the message and the value"
_VALUE_ROLES = ("rank", "score", "value")
_WIDEST, _WIDEST_BARE = 8, 4  # A list without telling headings has few columns, and one of numbers alone fewer.
_OWN_PAIRS = 0.9  # Of the lines of a list, which seldom gives a receiver a message twice.
_FEWEST_LINES = 4  # Fewer lines of numbers are no evidence of a list.


def _start(grid: Grid) -> int:
    """The first column, past any row numbers under a blank heading."""
    top = grid.head[0][1]
    return grid.left + (not cell_at(top, grid.left).strip() and grid.right - grid.left > 3)


def _by_headings(grid: Grid) -> Evidence:
    roles, left = [role(cell) for cell in grid.head[0][1]], _start(grid)
    if "receiver" not in roles and roles.count("key") == 1 and "message" in roles:  # As in box_id,file.
        roles[roles.index("key")] = "receiver"
    if "receiver" not in roles:
        return Evidence.NONE
    who = grid.column(roles.index("receiver"), 1)
    has_value, repeats = any(name in roles for name in _VALUE_ROLES), len(set(who)) < len(who)
    if "message" in roles:  # A table may have a message that is called "film".
        found = kinds(what := grid.column(roles.index("message"), 1))
        if (found["word"] and not found["text"]) or (has_brackets(what) and not repeats):
            return Evidence.NONE
        return Evidence.DECLARED if found["text"] or repeats or has_value else Evidence.EQUAL
    if "key" in roles and (has_value or grid.right - left == 2):
        return Evidence.DECLARED
    if not has_value or sum(name != "time" for name in roles[left : grid.right]) != 3:
        return Evidence.NONE
    has_text = any(mostly_text(grid.column(k, 1)) for k, name in enumerate(roles) if name is None and k >= left)
    return Evidence.DECLARED if has_text or repeats else Evidence.RIVAL


def _by_cells(grid: Grid, hints: Hints) -> Evidence:
    top, left = grid.head[0][1], _start(grid)
    if not 3 <= grid.right - left <= _WIDEST or role(cell_at(top, left + 1)) in ("receiver", "index", "person"):
        return Evidence.NONE
    skip = int(kind(cell_at(top, left + 2)) == "text")
    first, second, third = (grid.column(left + k, skip) for k in range(3))
    repeats = len(set(first)) < len(first)
    if mostly_text(second) and len(second) > 1:
        is_form = role(cell_at(top, left)) == "time" or (grid.right - left > 3 and not repeats and skip)
        return Evidence.NONE if is_form or mostly_text(third) else Evidence.LIKELY
    are_ids = all(cell.strip().isdecimal() for cell in second) and set(kinds(first)) <= {"number", "text"}
    if not are_ids or len(set(zip(first, second, strict=True))) <= _OWN_PAIRS * len(first):
        return Evidence.NONE
    if skip and role(cell_at(top, left + 2)) in _VALUE_ROLES and (repeats or role(cell_at(top, left + 1)) == "key"):
        return Evidence.DECLARED
    if left > grid.left and skip:  # A DataFrame of three messages, with its index.
        return Evidence.NONE
    places = [str(k + 1) for k in range(grid.right - left)]
    rankings = all(sorted(cell.strip() for cell in cells[left : grid.right]) == places for _, cells in grid.head[skip:])
    if len(first) < _FEWEST_LINES or rankings or grid.right - left > _WIDEST_BARE or hints.names is not None:
        return Evidence.NONE
    return Evidence.EQUAL if repeats else Evidence.RIVAL


def suggest(grid: Grid, hints: Hints) -> Evidence:
    grid = grid.with_corner()
    return (hints.header is not False and len(grid.head) > 1 and _by_headings(grid)) or _by_cells(grid, hints)


def convinces(draft: AnyDraft) -> bool:
    """Whether nearly every line is a pair of its own, and someone or something has several."""
    assert isinstance(draft, SparseDraft)
    receivers, messages = draft.entries.cells
    pairs = len(np.unique(receivers.astype(np.int64) * len(draft.messages) + messages))
    are_named = not str(draft.receivers[0]).isdecimal()  # A name each, with a whole rank beside it, is any table.
    has_several = len(draft.receivers) < pairs or (len(draft.messages) < pairs and not are_named)
    return pairs > _OWN_PAIRS * len(receivers) and (has_several or pairs < _FEWEST_LINES)


def _columns(grid: Grid, hints: Hints) -> Sequence[int]:
    """Of the receivers, the messages and, if there are any, the values."""
    top, left = grid.head[0][1], _start(grid)
    if hints.columns:
        skipped = int(grid.has_added_corner)  # Columns are counted as the header shows them.
        chosen = [skipped + named_column(top[skipped:], key, "columns") for key in hints.columns]
        if len(set(chosen)) < len(chosen):
            raise InputError("`columns` names a column twice; give different ones.")
        return chosen
    is_headed = hints.header is not False and (heads_list(top) or kind(cell_at(top, left + 2)) == "text")
    roles = ("receiver", "key") if "message" in map(role, top) else ("receiver",)
    if not is_headed or (receiver := column_for(top, *roles)) is None:
        # A fourth column of seconds since 1970 is how MovieLens ends its lines.
        width = grid.right - left
        is_timed = width == 4 and all(re.fullmatch(r"\s*[0-9]{9,13}\s*", cell) for cell in grid.column(left + 3, 1))
        if width - is_timed not in (2, 3):
            raise InputError(f"The list has {width} columns and no headings that say which to use; {_CHOOSE}.")
        return range(left, grid.right - is_timed)
    message = column_for(top, "message", "key")
    value = column_for(top, *(("score", "value", "rank") if hints.higher_is_better else _VALUE_ROLES))
    others = [k for k, cell in enumerate(top) if not heads_names(cell) and role(cell) != "time"]
    others = [k for k in others if k not in (receiver, message, value)]
    if message is not None and value is None and not others:
        return receiver, message
    if len(others) != [message, value].count(None) and None in (message, value):
        lacking = "item" if value else "rank, score or value"
        raise InputError(f"Of the columns {format_list(top, 12)}, none is headed {lacking}; {_CHOOSE}.")
    return receiver, others.pop(0) if message is None else message, others.pop(0) if value is None else value


def _check_direction(heading: str, hints: Hints) -> None:
    if role(heading) == "score" and not hints.higher_is_better and not hints.ranks:
        raise InputError(
            f"The column '{heading.strip()}' suggests that higher is better, but lower ranks are better; "
            "give `values=True` to add them up, `scores=True` to keep only their order, "
            "or `ranks=True` if it holds ranks."
        )
    is_other = role(heading) in ("amount", "person", "key") and not re.search("(?i)weight|demand", heading)
    if (is_other or is_state(heading, ())) and not hints.columns:
        hints.doubt(f"The column '{heading.strip()}' may not be the value of a wish; {_CHOOSE}, if there is one.")
    if role(heading) == "rank" and hints.higher_is_better:
        word = "value" if hints.values else "score"
        raise InputError(
            f"The column '{heading.strip()}' suggests that lower is better; drop `{word}s=True`, or rename the column "
            f"to '{word}'."
        )


def read_list(grid: Grid, hints: Hints) -> SparseDraft:
    hints.refuse("a list (choose its columns with `columns`)", "transpose", "drop")
    grid = grid.with_corner()
    chosen, top, has_header = list(_columns(grid, hints)), grid.head[0][1], hints.header
    m, v = chosen[1], chosen[-1]
    if len(chosen) == 2:
        hints.refuse("a list without values", "scores")
        is_unlike = kind(cell_at(top, m)) == "text" and not mostly_text(grid.column(m, 1))
        has_header = (is_unlike or any(role(cell_at(top, k)) for k in chosen)) if has_header is None else has_header
    elif has_header is None:
        numbered = [cell.strip() for cell in top[:3]] == ["0", "1", "2"]  # As pandas heads unnamed columns.
        if numbered and not mostly_text(grid.column(m, 1)):
            raise InputError("Line 1 (0, 1, 2) could be a header or an entry; give `header=True` or `header=False`.")
        has_header = kind(cell_at(top, v)) == "text" or numbered
    if has_header and len(chosen) > 2:
        _check_direction(cell_at(top, v), hints)
    receivers, messages, numbers = Register(), Register(), Numbers(hints.decimal, grid.local)
    # The clean form of a large problem says for each receiver what an absent line means.
    header = [cell.strip() for cell in top] if has_header else []
    wanted = [*chosen, 3] if heads_clean_list(header) else chosen
    width, parts, count = max(grid.right, extent(top)), [], 0
    complaint = f"Line {{}}, column {v + 1} is '{{}}'; {CELL_HELP}."
    for batch in batches(grid, wanted, has_header, width, max(wanted) + 1, "a receiver, a message and a value"):
        cells = receivers.number(batch, 0), messages.number(batch, 1)
        decoded = (batch.decode(k, numbers.__getitem__, float, complaint) for k in range(2, len(wanted)))
        parts.append([batch.lines, *cells, *decoded])
        check_sparse_size(len(receivers.names), len(messages.names), count := count + len(batch.lines))
    if not count:
        raise InputError("The list has a header but no lines under it; add a line per receiver and message.")
    numbers.settle(hints.notes)
    used = [cell_at(top, k).strip() if has_header else str(k + 1) for k in chosen]
    valued = f"values in {used[2]}" if len(used) > 2 else "no values, so that all wishes tie"
    hints.notes.append(f"a list with receivers in column {used[0]}, messages in {used[1]} and {valued}")
    lines, rows, columns, *rest = map(np.concatenate, zip(*parts, strict=True))
    values = rest.pop(0) if rest else np.ones(count)
    names = list(receivers.names), list(messages.names)
    if not rest:
        (who, rows), (what, columns) = map(_with_one_spelling, names, (rows, columns))
        names = who, what
    entries = Entries(Pairs(rows, columns), np.maximum(values, ABSENT))
    entries.otherwise = _otherwise(entries, rest[0], lines) if rest else None
    hints.ignored.extend(grid.ignoring((k for k in range(width) if k not in wanted), has_header))
    heading = used[2] if has_header and len(used) > 2 else ""
    return SparseDraft(
        entries, *names, lines, is_partial=True, has_line_per_pair=True, has_values=len(used) > 2, heading=heading,
        naming="exact" if rest else "cells", is_clean=bool(rest), says_has=numbers.says_has, is_spelled=True,
        is_of_values=header == VALUES_HEADER,
        may_have_header=len(used) == 2 and not has_header and hints.header is None,
    )  # fmt: skip


def _with_one_spelling(names: list[str], places: Array) -> tuple[list[str], Array]:
    """Where all are written as 1.0 is, they may be versions."""
    return merged_numbers(names, places) if any(map(str.isdecimal, names)) else (names, places)


def _otherwise(entries: Entries, stated: Array, lines: Array) -> Array:
    owners = entries.cells.receivers
    otherwise = np.empty(owners.max() + 1)
    otherwise[owners] = stated
    differs = (otherwise[owners] != stated) & ~(np.isnan(stated) & np.isnan(otherwise[owners]))
    for k in np.flatnonzero(differs | (stated <= ABSENT) | ((entries.values > stated) & (entries.values < np.inf)))[:1]:
        raise InputError(
            f"Line {lines[k]}: 'otherwise' must be the same on all the lines of a receiver, and be inf, no, or a "
            "rank no better than its others; correct it."
        )
    return otherwise
