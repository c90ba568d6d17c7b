"""The `known` file: what each receiver holds, as pairs, as a row of messages each, or as a matrix of 0 and 1."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import AnyDraft, Hints, names_of
from ppicod._formats.read.layouts.headings import column_for
from ppicod._formats.read.layouts.zero_one import are_bits, ones_of, read_zero_one
from ppicod._formats.read.text.columns import Batch, batches, unfolded_batches
from ppicod._formats.read.text.grid import Grid, cell_at, extent
from ppicod._formats.read.text.lists import entries
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import BITS, kind
from ppicod._model.problems.entries import Pairs
from ppicod._model.problems.labels import heads_holdings, heads_list, heads_names, role
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.roster import name_all
from ppicod._text import format_list

_NOTHING = -2  # In place of a message, for a blank cell.
_PAIR = "a receiver and a message"
_NO_FLAG = "Line {} has '{}' for whether it is held; write 1 or 0."


def _without_titles(grid: Grid, receivers: Container[str]) -> Grid:
    """From the header, or else from the first row that is more than a lone cell that no receiver is called."""
    for k, cells in enumerate(grid.possible_headers()):
        filled = [cell for cell in cells if cell.strip()]
        if clean_name(filled[0]) in receivers or (len(filled) > 1 and any(map(role, filled[:3]))):
            titles = [row for _, row in grid.head[:k]]
            is_header = clean_name(filled[0]) not in receivers
            start = (
                k
                if is_header
                else next((t for t, row in enumerate(titles) if sum(bool(c.strip()) for c in row) > 1), k)
            )
            head = grid.head[start:]
            return replace(grid, head=head, right=max(extent(row) for _, row in head))
    return grid


def _is_matrix(grid: Grid, receivers: Sequence[str], messages: Sequence[str]) -> bool:
    """Whether there is a bit for each message, where the same cells could not as well be the names of messages."""
    top, body = grid.head[0][1][grid.left :], [cells[grid.left :] for _, cells in grid.head[1:]]
    if not all(are_bits(cells[1:]) for cells in body) or heads_list(top) or len(top) < 2:
        return False
    headings = [clean_name(cell) for cell in top[1:] if cell.strip()]
    if (
        body
        and len(headings) > 1
        and clean_name(top[0]) not in receivers
        and not are_bits(top)
        and set(headings) <= set(messages)
    ):
        return True
    cells = [[cell.strip() for cell in row[1:] if cell.strip()] for row in [top, *body]]
    could_be_names = (
        all(len(set(row)) == len(row) and set(row) <= set(messages) for row in cells)
        and clean_name(top[0]) in receivers
    )
    is_wide = len(top) in (len(messages), len(messages) + 1) or len(top) > 3
    return is_wide and not could_be_names and (bool(body) or are_bits(top[1:])) and any(cells[-1:] + cells[1:])


def _with_messages_alone(grid: Grid, messages: Sequence[str], hints: Hints) -> Grid:
    """Under a header that names every message: the receivers first, and no column about anything else."""
    top, named = [clean_name(cell) for cell in grid.head[0][1]], set(messages)
    who = next((k for k, name in enumerate(top) if name and name not in named and heads_names(name)), None)
    kept = [k for k, name in enumerate(top) if name in named]
    if who is None or len(kept) != len(named) or len(kept) < 2 or [who, *kept] == list(range(grid.left, len(top))):
        return grid
    hints.ignored.extend(grid.ignoring(k for k, name in enumerate(top) if k != who and name not in named))
    return replace(grid.edited(lambda row: [cell_at(row, k) for k in (who, *kept)]), left=0, right=len(kept) + 1)


def _unpacked(grid: Grid, messages: Container[str]) -> Grid:
    """With a cell for each message, if the second column has lists of them."""
    start = grid.left + 1
    cells = [cell for cell in grid.column(start) if clean_name(cell) not in messages]
    for mark in ";|, " if grid.right == start + 1 else "":

        def names(cell: str, mark: str = mark) -> list[str]:
            return [cell] if clean_name(cell) in messages else [entry[0] for entry in entries(cell, mark) if entry]

        lists = ([*filter(None, map(clean_name, names(cell)))] for cell in cells)
        if any(listed and all(name in messages for name in listed) for listed in lists):
            return grid.edited(lambda row: [*row[:start], *(name for cell in row[start:] for name in names(cell))])
    return grid


def _under_any_heading(
    grid: Grid, receivers: Container[str], messages: Container[str], notes: list[str]
) -> Iterator[Batch]:
    """Two columns, of which the receivers are in the one that has more of their names."""
    columns, top = [grid.left, grid.left + 1], grid.head[0][1]
    first, second = (sum(clean_name(cell) in receivers for cell in grid.column(k, 1)) for k in columns)
    notes.append(f"the line '{top[grid.left].strip()},{top[grid.left + 1].strip()}' of `known` taken as a header")
    if second > first and not first:
        return batches(grid, columns[::-1], True, grid.left + 2, 0, _PAIR)
    return unfolded_batches(_unpacked(grid, messages), True)


def _batches(grid: Grid, receivers: Container[str], messages: Container[str], hints: Hints) -> Iterator[Batch]:
    """Of receivers, messages that they hold, and perhaps whether they do."""
    top, corner = grid.head[0][1], clean_name(cell_at(grid.head[0][1], grid.left))
    names = [clean_name(cell) for cell in top[grid.left : extent(top)]]
    are_strange = all(name and name not in receivers and name not in messages for name in names)
    if len(names) == 2 and are_strange and len(grid.head) > 1 and not heads_list(top):
        yield from _under_any_heading(grid, receivers, messages, hints.notes)
        return
    roles, width = [role(cell) for cell in top], max(len(cells) for _, cells in grid.head)
    has_header = (
        any(roles[grid.left : grid.left + 2])
        and corner not in receivers
        and (roles[grid.left] is not None or not corner)
    )
    if heads_list(top) or (has_header and {*roles} & {"key", "rank", "score", "value", "time", "flag"}):
        who = column_for(top, "receiver", "index")
        others = [k for k, cell in enumerate(top) if k != who and cell.strip() and roles[k] in (None, "key")]
        what = others[0] if (what := column_for(top, "message")) is None and others else what
        flags = [k for k, cell in enumerate(top) if heads_holdings(cell) and k not in (who, what)]
        flags = [k for k in flags if roles[k] == "flag"] or [k for k in flags if are_bits(grid.column(k, 1))]
        flag = flags[0] if flags else None
        if who is None or what is None:
            raise InputError(f"The columns are {format_list(top, 12)}; head one receiver and one message.")
        unused = grid.ignoring(k for k, cell in enumerate(top) if k not in (who, what, flag) and cell.strip())
        if unused or flag is not None or what != who + 1 or who != grid.left:
            hints.ignored.extend(column._replace(cells=[]) if flags else column for column in unused)
            yield from batches(grid, [who, what, *flags[:1]], True, width, 0, _PAIR)
            return
    owners = grid.column(grid.left, has_header)
    if (
        len({extent(cells) for _, cells in grid.head}) == 1
        and grid.right - grid.left > 2
        and (
            len(set(owners)) < len(owners)
            or (has_header and not any(map(str.isdigit, top[grid.left + 1])))
            or all(kind(cell) == "number" for cell in grid.column(grid.right - 1, has_header))
        )
    ):
        warn(
            "Every column of `known` after the first was read as messages held. If one is something else, head the "
            "columns as in receiver,message,rating."
        )
    yield from unfolded_batches(_unpacked(grid, messages), has_header)


def _truth(cell: str) -> bool:
    if kind(cell) != "missing" and not are_bits([cell]):
        raise ValueError(cell)
    return BITS.get(cell.strip().lower(), cell.strip()[:1]) == "1"


def _of_matrix(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str]) -> Pairs:
    """Its rows and columns go by their names, or else by their positions."""
    places = []
    given_names, kinds = (draft.receivers, draft.messages), ("receiver", "message")
    for theirs, given, ours, what in zip(names_of(draft), given_names, (receivers, messages), kinds, strict=True):
        position = {name: k for k, name in enumerate(ours)}
        if given is None or tuple(theirs) == name_all(None, len(theirs), what):
            if len(theirs) != len(ours):
                raise InputError(
                    f"The matrix of 0 and 1 is for {len(theirs):,} {what}s, and the problem has {len(ours):,}; "
                    "name them, or give one each."
                )
            position = {name: k for k, name in enumerate(theirs)}
        if strangers := [name for name in theirs if name not in position]:
            raise InputError(
                f"The matrix of 0 and 1 has the {what} '{strangers[0]}', which is not in the problem "
                f"({format_list(ours)}); correct it."
            )
        places.append(np.array([position[name] for name in theirs]))
    return Pairs(*(place[side] for place, side in zip(places, ones_of(draft, "a matrix of holdings"), strict=True)))


def read_holdings(
    found: Grid | AnyDraft, receivers: Sequence[str], messages: list[str], may_add: bool, hints: Hints
) -> Pairs:
    """With `may_add`, messages of a list that are new are appended to `messages`."""
    if not isinstance(found, Grid):
        return _of_matrix(found, receivers, messages)
    rows = dict(zip(receivers, range(len(receivers)), strict=True))
    grid = _without_titles(found, rows)
    if any(map(role, grid.head[0][1][:2])) and clean_name(grid.head[0][1][grid.left]) not in receivers:
        grid = grid.with_corner()
    grid = _with_messages_alone(grid, messages, hints)
    if _is_matrix(grid, receivers, messages):
        hints.notes.append("`known` as a matrix of 0 and 1")
        return _of_matrix(read_zero_one(grid, Hints()), receivers, messages)
    columns = {name: k for k, name in enumerate(messages)}
    pairs = _of_lists(_batches(grid, rows, columns, hints), rows, columns, may_add)
    if added := list(columns)[len(messages) :]:
        warn("Held, but ranked by nobody: %s.", format_list(added))
        messages += added
    if not len(pairs.receivers) and grid.right - grid.left < 2:
        raise InputError("It has only one column, so nobody holds anything; give lines of receiver,message.")
    return pairs


def _of_lists(found: Iterator[Batch], rows: dict[str, int], columns: dict[str, int], may_add: bool) -> Pairs:
    parts, count = [], 0
    for batch in found:
        for name in filterfalse(columns.__contains__, filter(None, batch.names(1))) if may_add else ():
            columns[name] = len(columns)
        pairs = np.array([batch.positions(0, rows), batch.positions(1, columns)])
        if "" in (names := batch.names(1)):
            pairs[1, np.array([not name for name in names])[batch.columns[1].codes]] = _NOTHING
        if len(batch.columns) > 2:
            pairs[1, ~batch.decode(2, _truth, bool, _NO_FLAG)] = _NOTHING
        for k in np.flatnonzero((pairs.min(axis=0) < 0) & (pairs[1] != _NOTHING))[:1]:
            side = int(pairs[0, k] >= 0)
            name = clean_name(batch.columns[side].cells[batch.columns[side].codes[k]])
            raise InputError(
                f"Line {batch.lines[k]} has the {('receiver', 'message')[side]} '{name}', which is not in the problem "
                f"({format_list(list((rows, columns)[side]))}); correct the name or remove it."
            )
        parts.append(pairs if pairs.min(initial=0) >= 0 else pairs.compress(pairs[1] != _NOTHING, axis=1))
        check_sparse_size(len(rows), len(columns), count := count + parts[-1].shape[1])
    return Pairs(*np.hstack(parts))
