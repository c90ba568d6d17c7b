"""Ballots and top lists: each row has a receiver's messages from the best, in columns or packed into one cell."""

import re
from array import array
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Literal

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.ballot_columns import (
    WIDEST,
    Columns,
    ballot_columns,
    packed_columns,
    ranked_columns,
)
from ppicod._formats.read.layouts.evidence import Evidence
from ppicod._formats.read.layouts.headings import usable_names
from ppicod._formats.read.layouts.register import Register, merged_numbers
from ppicod._formats.read.text.grid import Grid, cell_at, kinds
from ppicod._formats.read.text.lists import (
    CLOCK,
    GAPS,
    SCORED,
    are_floats,
    entries,
    entry_names,
    has_brackets,
    have_scores,
    is_bracketed,
)
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.entries import Entries, Pairs, dense_ranks
from ppicod._model.problems.labels import role
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.roster import name_all
from ppicod._text import format_list

_NO_CHOICE, _DASHES = GAPS | {""}, {"-", "--", "–", "—"}

Choice = tuple[str, float]  # A message, and its place or the number that is paired with it.
Scoring = Literal["before", "after"] | None  # Where each message has its score.


def suggest(grid: Grid, hints: Hints) -> Evidence:
    grid = grid.with_corner()
    top, ranked = grid.head[0][1], [] if hints.header is False else ranked_columns(grid.head[0][1])
    found = kinds([cell for k in ranked for cell in grid.column(k, 1)])
    if ranked and found["text"] > found["number"] + found["word"]:
        return Evidence.DECLARED
    if len(ranked) > 1 and not found["word"]:
        # With numbers under it, "choice 1" may be the name of a message. "1st choice" is not.
        is_explicit = all(re.search(r"(st|nd|rd|th)[\W_]*[a-z]{4}", top[k].lower()) for k in ranked)
        return Evidence.LIKELY if is_explicit else Evidence.RIVAL
    if len(top) >= WIDEST or any(kinds(cells[grid.left + 1 :])["word"] for _, cells in grid.head):
        return Evidence.NONE
    if len(packed := packed_columns(grid)) != 1:
        return Evidence.NONE
    names = grid.left + (packed[0].column == grid.left and role(cell_at(top, grid.left + 1)) == "receiver")
    who, what = (grid.column(k, int(len(grid.head) > 1)) for k in (names, packed[0].column))
    if packed[0].column != names and has_brackets(what) and len(set(who)) == len(who):
        return Evidence.DECLARED
    return Evidence.NONE if kinds(grid.head[-1][1][grid.right - 1 : grid.right])["number"] else Evidence.LIKELY


def _listed(cells: list[str], columns: Columns, left: int) -> list[list[str]]:
    """The entries of a row, from the best."""
    if columns.packed:
        return entries(cell_at(cells, columns.packed.column), columns.packed.mark)
    used = columns.ranked or [k for k in range(left, len(cells)) if k not in columns.others]
    return [[cell_at(cells, k)] for k in used]


def _pairs(listed: list[list[str]]) -> list[list[str]]:
    filled = (entry for entry in listed if "".join(entry).strip() not in _NO_CHOICE)
    return [SCORED.split(entry[0])[1:3] if len(entry) == 1 else entry for entry in filled]


def _scoring(listed: list[list[list[str]]], in_brackets: bool, hints: Hints) -> Scoring:
    rows = list(map(_pairs, listed))
    if not (pairs := list(chain.from_iterable(rows))):
        return None
    if any(len(entry) > 1 for row in listed for entry in row):
        is_first = all(len(pair) == 2 and are_floats(pair[:1]) and not are_floats(pair[1:]) for pair in pairs)
        return "before" if is_first else "after"
    if not all(pairs) or all(CLOCK.fullmatch(":".join(pair).strip()) for pair in pairs):
        return None
    if in_brackets or hints.higher_is_better or hints.ranks:
        return "after"
    is_falling = all(float(a) >= float(b) for row in rows for (_, a), (_, b) in pairwise(row))
    is_likely = is_falling and max(map(len, rows)) > 1 and any("." in number for _, number in pairs)
    scored = [(i, ":".join(pair)) for i, row in enumerate(rows) for pair in row]
    return "after" if is_likely and have_scores(scored) else None


def _gaps(listed: list[list[list[str]]], hints: Hints) -> set[str]:
    """What stands for no choice. That ends a ballot, so a word for it that comes earlier may be a message."""
    rows = [["".join(entry).strip() for entry in row] for row in listed]
    early = {a for row in rows for a, b in pairwise(row) if b not in _NO_CHOICE and b != a}
    words = sorted(word for word in early & {"NA", "None", "none"} if all(row.count(word) < 2 for row in rows))
    if words and not hints.names:
        hints.doubt(
            f"'{words[0]}' could be a gap or a message, since choices follow it; leave a gap blank, or give "
            "`names=True` if it is a message."
        )
    signs = {cell for row in rows for cell in row if re.fullmatch(r"\W+", cell)}
    is_padding = signs <= _DASHES - early and not (hints.names or hints.exclude or hints.exclude_from)
    return {*_NO_CHOICE, *(_DASHES if is_padding else ())}.difference(words)


def _choices(line: int, listed: list[list[str]], scoring: Scoring, has_ties: bool) -> Iterable[Choice]:
    try:
        if scoring:
            pairs = [pair[::-1] if scoring == "before" else pair for pair in _pairs(listed)]
            return [(name, float(number)) for name, number in pairs]
        places = enumerate((name.split("=") if has_ties else [name] for (name,) in listed), 1)
        return [(name, place) for place, tied in places for name in tied]
    except ValueError:
        shown = format_list([" ".join(entry).strip()[:40] for entry in listed])
        raise InputError(f"Line {line} lists {shown}; give every message one score, or none of them any.") from None


def read_choices(grid: Grid, hints: Hints) -> SparseDraft:
    grid = grid.with_corner()
    columns, width = ballot_columns(grid, hints), len(grid.head[0][1])
    skip, packed, held = int(columns.has_header), columns.packed, columns.held
    first = [_listed(cells, columns, grid.left) for _, cells in grid.head[skip:]]
    bare = (cell for cell in (grid.column(packed.column, skip) if packed else ()) if not re.search("['\"]", cell))
    scoring = _scoring(first, any(map(is_bracketed, bare)), hints)
    gaps = _gaps(first, hints)
    has_ties = packed is not None and packed.mark == ">"
    hints.refuse("ballots", "transpose", *["scores"] * (not scoring))
    receivers, names, holdings, repeat = list[str](), Register(), list[tuple[int, str]](), 0
    owners, chosen, values = array("i"), array("i"), array("d")
    for line, cells in grid.rows_within(width, skip) if columns.ranked or packed else grid.rows(skip):
        found = _choices(line, _listed(cells, columns, grid.left), scoring, has_ties)
        row = [(names[cell], value) for cell, value in found if cell in names or clean_name(cell) not in gaps]
        repeat = repeat or line * (len(dict(row)) < len(row))
        for message, value in row:
            owners.append(len(receivers))
            chosen.append(message)
            values.append(value)
        if held:
            holdings += [(len(receivers), name) for name in entry_names(cell_at(cells, held.column), held.mark)]
        receivers.append(clean_name(cell_at(cells, columns.names or 0)))
        check_sparse_size(len(receivers), 1, len(values))
    if not values:
        raise InputError("The ballots name no messages; give each receiver's from the best.")
    hints.notes.append("ballots, with each receiver's messages from the best")
    listed = Entries(Pairs(np.asarray(owners), np.asarray(chosen)), np.asarray(values))
    if scoring and not (hints.higher_is_better or hints.ranks) and _is_falling(listed):
        hints.notes.append("the falling number beside each message as its score")
        listed.values, scoring = dense_ranks(listed.cells.receivers, np.nan_to_num(listed.values)), None
    listed, messages = _with_messages(listed, list(names.names), holdings)
    if repeat and hints.layout is None and all(map(str.isdecimal, messages)):
        raise InputError(
            f"Line {repeat} lists a message twice; give `layout='choices'`, or `layout='table'` for ranks."
        )
    if repeat:
        hints.notes.append(f"a message that is listed twice, as on line {repeat}, at its first place")
    if held:
        hints.notes.append(f"holdings from the column '{grid.head[0][1][held.column].strip()}'")
    if grid.feed and grid.feed.separator == " " and not hints.names and all(r.endswith((":", ",")) for r in receivers):
        receivers = [name[:-1] for name in receivers]  # As in `7: 310 42`.
    named = None if columns.names is None else usable_names(receivers, hints)
    receivers = named or list(name_all(None, len(receivers), "receiver"))
    return SparseDraft(
        listed,
        receivers,
        messages,
        is_partial=True,
        heading="" if scoring else "rank",
        is_spelled=True,
        may_have_header=not columns.has_header and hints.header is None,
    )


def _is_falling(listed: Entries) -> bool:
    """From each message of a receiver to the next."""
    return bool(((np.diff(listed.cells.receivers) > 0) | (listed.values[1:] <= listed.values[:-1])).all())


def _with_messages(listed: Entries, names: list[str], holdings: list[tuple[int, str]]) -> tuple[Entries, list[str]]:
    """Each at its first place."""
    (merged, columns), owners, messages = (
        merged_numbers(names, listed.cells.messages),
        listed.cells.receivers,
        Register(),
    )
    for name in merged:
        messages[name]
    firsts = np.unique(owners.astype(np.int64) * len(names) + columns, return_index=True)[1]
    held = np.array([(i, messages[name]) for i, name in holdings if name.strip() not in _NO_CHOICE], np.int32)
    cells = Pairs(owners[firsts], columns[firsts])
    return Entries(cells, listed.values[firsts], Pairs(*held.reshape(-1, 2).T)), list(messages.names)
