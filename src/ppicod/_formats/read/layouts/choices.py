"""Ballots: each row lists a receiver's messages from the best, in columns or packed into one cell."""

import re

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.evidence import Evidence
from ppicod._formats.read.layouts.headings import named_column, names_column
from ppicod._formats.read.layouts.register import Register
from ppicod._formats.read.text.grid import Grid, cell_at, extent, kinds, mostly_text
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import kind
from ppicod._model.problems.entries import Entries, Pairs
from ppicod._model.problems.labels import heads_names, ordinal, role
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.roster import name_all


def _ranked_columns(top: list[str]) -> dict[int, int]:
    """The rank of each column that is headed 1st choice, choice 2 and so on."""
    found = {k: place for k, cell in enumerate(top) if (place := ordinal(cell))}
    return found if sorted(found.values()) == list(range(1, len(found) + 1)) else {}


def _packed_column(grid: Grid, is_sure: bool = False) -> tuple[int, str] | None:
    """The one column in which most cells list several messages, and what separates them."""
    found = []
    for k, mark in ((k, mark) for k in range(grid.left, min(grid.right, grid.left + 16)) for mark in ">;|,"):
        cells = grid.column(k, int(len(grid.head) > 1))
        lists = [
            {part.strip() for part in re.split(">|=" if mark == ">" else re.escape(mark), cell)} - {""}
            for cell in cells
            if mark in cell and kind(cell) == "text"
        ]
        recur = len(set().union(*lists)) < 0.8 * sum(map(len, lists)) or len(cells) == 1  # Unlike the parts of names.
        is_the_only = is_sure and grid.right - 1 == k <= grid.left + 1
        if ((2 * len(lists) > len(cells) and recur) or (is_the_only and lists)) and role(
            cell_at(grid.head[0][1], k)
        ) not in ("remark", "receiver", "index"):
            found.append((k, mark))
    return found[0] if len({k for k, _ in found}) == 1 else None


def suggest(grid: Grid, hints: Hints) -> Evidence:
    grid = grid.with_corner()
    top, ranked = grid.head[0][1], {} if hints.header is False else _ranked_columns(grid.head[0][1])
    found = kinds([cell for k in ranked for cell in grid.column(k, 1)])
    if ranked and found["text"] > found["number"] + found["word"]:
        return Evidence.DECLARED
    if len(ranked) > 1 and not found["word"]:
        # With numbers under it, "choice 1" may be the name of a message. "1st choice" is not.
        is_explicit = all(re.search(r"(st|nd|rd|th)[\W_]*[a-z]{4}", top[k].lower()) for k in ranked)
        return Evidence.LIKELY if is_explicit else Evidence.RIVAL
    if (
        len(grid.head[0][1]) < 64
        and not any(kinds(cells[grid.left + 1 :])["word"] for _, cells in grid.head)
        and _packed_column(grid)
    ):
        return Evidence.LIKELY if not kinds(grid.head[-1][1][grid.right - 1 : grid.right])["number"] else Evidence.NONE
    return Evidence.NONE


def _has_names(grid: Grid, skip: int) -> bool:
    """Without a heading to tell by: whether the first column has what no other does."""
    first = {cell.strip() for cell in grid.column(grid.left, skip)}
    return not first & {cell.strip() for _, cells in grid.head[skip:] for cell in cells[grid.left + 1 :]}


def read_choices(grid: Grid, hints: Hints) -> SparseDraft:
    hints.refuse("ballots", "scores", "transpose")
    grid = grid.with_corner()
    top = grid.head[0][1]
    ranked = {} if hints.header is False else _ranked_columns(top)
    packed = None if ranked else _packed_column(grid, is_sure=True)
    has_header = hints.header
    if has_header is None:
        has_header = (
            bool(ranked)
            or role(cell_at(top, grid.left)) is not None
            or bool(
                packed
                and packed[1] not in cell_at(top, packed[0])
                and len(grid.head) > 1
                and not any(cell_at(top, packed[0]).strip() in cell for cell in grid.column(packed[0], 1))
            )
        )
    dropped = {named_column(top, key, "drop") for key in hints.dropped}
    free = [k >= grid.left and k not in {*ranked, *dropped, *(packed or ())} for k in range(len(top))]
    if hints.names is False:
        names = None
    elif has_header and (ranked or packed):
        names = names_column(
            top,
            [
                f and (mostly_text(grid.column(k, 1)) or heads_names(top[k]) or role(top[k]) == "key")
                for k, f in enumerate(free)
            ],
        )
    else:
        is_named = hints.names or (has_header and heads_names(top[grid.left])) or _has_names(grid, int(has_header))
        names = grid.left if is_named and free[grid.left] else None
    receivers: list[str] = []
    messages, entries = Register(), []
    for line, cells in grid.rows(int(has_header)):
        if (ranked or packed) and extent(cells) > len(top):
            raise InputError(f"Line {line} has more cells than the header; quote names that contain the separator.")
        if packed:
            places = enumerate(
                (
                    part.split("=") if packed[1] == ">" else [part]
                    for part in cell_at(cells, packed[0]).split(packed[1])
                ),
                1,
            )
        else:
            columns = sorted(ranked, key=ranked.__getitem__) or [
                k for k in range(grid.left, len(cells)) if k != names and k not in dropped
            ]
            places = enumerate(([cell_at(cells, k)] for k in columns), 1)
        row = [
            (messages[re.sub(r"^(\d+)\.0$", r"\1", cell)], rank)
            for rank, tied in places
            for cell in tied
            if kind(cell) not in ("blank", "missing")
        ]
        if len(dict(row)) < len(row):
            raise InputError(
                f"Line {line} lists a message twice; keep its better place, "
                "or give `layout='table'` if these are ranks."
            )
        entries += [(len(receivers), j, rank) for j, rank in row]
        receivers.append(clean_name(cell_at(cells, names or 0)))
        check_sparse_size(len(receivers), len(messages.names), len(entries))
    if not entries:
        raise InputError("The ballots name no messages; give each receiver's from the best.")
    hints.notes.append("ballots, with each receiver's messages from the best")
    rows, listed, ranks = np.array(entries, np.int32).T
    named = name_all(None, len(receivers), "receiver") if names is None else receivers
    return SparseDraft(
        Entries(Pairs(rows, listed), ranks.astype(float)), named, messages.listed("message"), is_partial=True
    )
