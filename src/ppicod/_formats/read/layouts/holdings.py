"""The `known` file: what each receiver holds, as pairs, as a row of messages each, or as a matrix of 0 and 1."""

import re
from collections.abc import Container, Iterator, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import filterfalse

import numpy as np

from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import AnyDraft, Hints, names_of
from ppicod._formats.read.layouts.headings import column_for
from ppicod._formats.read.layouts.zero_one import are_bits, ones_of, read_zero_one
from ppicod._formats.read.text.columns import Batch, batches, unfolded_batches
from ppicod._formats.read.text.grid import Grid, cell_at, extent, kinds
from ppicod._formats.read.text.lists import entry_names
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
    rows = [[cell for cell in cells if cell.strip()] for cells in grid.possible_headers()]
    for k, filled in enumerate(rows):
        if clean_name(filled[0]) in receivers:
            k = next((title for title in range(k) if len(rows[title]) > 1), k)
        elif len(filled) < 2 or not any(map(role, filled[:3])):
            continue
        return replace(grid.from_row(k), right=max(extent(cells) for _, cells in grid.head[k:]))
    return grid


def _is_matrix(grid: Grid, receivers: Container[str], messages: Set[str]) -> bool:
    """Whether there is a bit for each message, where the same cells could not as well be the names of messages."""
    top, *body = (cells[grid.left :] for _, cells in grid.head)
    if not all(are_bits(cells[1:]) for cells in body) or heads_list(top) or len(top) < 2:
        return False
    headings, is_receiver = [clean_name(cell) for cell in top[1:] if cell.strip()], clean_name(top[0]) in receivers
    if body and len(headings) > 1 and not is_receiver and not are_bits(top) and set(headings) <= messages:
        return True
    cells = [[cell.strip() for cell in row[1:] if cell.strip()] for row in [top, *body]]
    could_be_names = is_receiver and all(len(set(row)) == len(row) and set(row) <= messages for row in cells)
    is_wide = len(top) in (len(messages), len(messages) + 1) or len(top) > 3
    return is_wide and not could_be_names and (bool(body) or are_bits(top[1:])) and any(cells[-1:] + cells[1:])


def _with_messages_alone(grid: Grid, messages: Set[str], hints: Hints) -> Grid:
    """Under a header that names every message: the receivers first, and no column about anything else."""
    top = [clean_name(cell) for cell in grid.head[0][1]]
    who = next((k for k, name in enumerate(top) if name and name not in messages and heads_names(name)), None)
    kept = [k for k, name in enumerate(top) if name in messages]
    if who is None or not 1 < len(kept) == len(messages) or [who, *kept] == list(range(grid.left, len(top))):
        return grid
    hints.ignored.extend(grid.ignoring(k for k, name in enumerate(top) if k != who and name not in messages))
    return replace(grid.edited(lambda row: [cell_at(row, k) for k in (who, *kept)]), left=0, right=len(kept) + 1)


def _unfolded(grid: Grid, has_header: bool, messages: Container[str]) -> Iterator[Batch]:
    """Of rows that have a receiver and then messages: a cell each, or in the second cell as a list."""

    def names(cell: str, mark: str) -> list[str]:
        return [cell] if clean_name(cell) in messages else entry_names(cell, mark)

    start = grid.left + 1
    cells = [cell for cell in grid.column(start) if clean_name(cell) not in messages]
    for mark in ";|, " if grid.right == start + 1 else "":
        lists = ([*filter(None, map(clean_name, names(cell, mark)))] for cell in cells)
        if any(listed and all(name in messages for name in listed) for listed in lists):
            return unfolded_batches(grid, has_header, partial(names, mark=mark))
    return unfolded_batches(grid, has_header)


def _as_bit(flag: str) -> str:
    """Databases write a letter. In a matrix, that would be a name."""
    return {"y": "1", "t": "1", "n": "0", "f": "0"}.get(word := flag.strip().lower(), word)


def _headed_columns(grid: Grid, hints: Hints) -> list[int]:
    """Of the receivers, the messages and perhaps whether they are held."""
    top = grid.head[0][1]
    who, what = column_for(top, "receiver", "index"), column_for(top, "message")
    others = [k for k, cell in enumerate(top) if k not in (who, what) and cell.strip()]
    what = next((k for k in others if role(top[k]) in (None, "key")), None) if what is None else what
    if who is None or what is None:
        raise InputError(f"The columns are {format_list(top, 12)}; head one receiver and one message.")
    others = [k for k in others if k != what]
    flags = [k for k in others if role(top[k]) == "flag"]
    flags = flags or [k for k in others if heads_holdings(top[k]) and are_bits(map(_as_bit, grid.column(k, 1)))]
    unused = grid.ignoring(k for k in others if k not in flags[:1])
    # Beside a flag, only another that could be one leaves a doubt.
    hints.ignored.extend(one._replace(cells=[]) if flags and one.number - 1 not in flags else one for one in unused)
    return [who, what, *flags[:1]]


def _batches(grid: Grid, receivers: Container[str], messages: Container[str], hints: Hints) -> Iterator[Batch]:
    """Of receivers, messages that they hold, and perhaps whether they do."""
    top, left = grid.head[0][1], grid.left
    names = [clean_name(cell) for cell in top[left : extent(top)]]
    are_strange = all(name and name not in receivers and name not in messages for name in names)
    if len(names) == 2 and are_strange and len(grid.head) > 1 and not heads_list(top):
        hints.notes.append(f"the line '{','.join(names)}' of `known` taken as a header")
        first, second = (any(clean_name(cell) in receivers for cell in grid.column(k, 1)) for k in (left, left + 1))
        if second and not first:
            return batches(grid, [left + 1, left], True, left + 2, 0, _PAIR)
        return _unfolded(grid, True, messages)
    roles = [role(cell) for cell in top]
    has_header = names[0] not in receivers and bool(roles[left] if names[0] else role(cell_at(top, left + 1)))
    is_headed = heads_list(top) or (has_header and {*roles} & {"key", "rank", "score", "value", "time", "flag"})
    if is_headed and ((columns := _headed_columns(grid, hints)) != [left, left + 1] or hints.ignored):
        return batches(grid, columns, True, max(len(cells) for _, cells in grid.head), 0, _PAIR)
    owners = grid.column(left, has_header)
    if len({extent(cells) for _, cells in grid.head}) == 1 and grid.right - left > 2:
        ends_in_numbers = set(kinds(grid.column(grid.right - 1, has_header))) <= {"number"}
        if len(set(owners)) < len(owners) or (has_header and not re.search(r"\d", top[left + 1])) or ends_in_numbers:
            warn(
                "Every column of `known` after the first was read as messages held. If one is something else, head the "
                "columns as in receiver,message,rating."
            )
    return _unfolded(grid, has_header, messages)


def _truth(cell: str) -> bool:
    if kind(word := _as_bit(cell)) != "missing" and not are_bits([word]):
        raise ValueError(cell)
    return BITS.get(word, word[:1]) == "1"


def _of_matrix(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str]) -> Pairs:
    """Its rows and columns go by their names, or else by their positions."""
    places = []
    given_names, nouns = (draft.receivers, draft.messages), ("receiver", "message")
    for theirs, given, ours, what in zip(names_of(draft), given_names, (receivers, messages), nouns, strict=True):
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
    if any(map(role, grid.head[0][1][:2])) and clean_name(grid.head[0][1][grid.left]) not in rows:
        grid = grid.with_corner()
    columns = {name: k for k, name in enumerate(messages)}
    grid = _with_messages_alone(grid, columns.keys(), hints)
    if _is_matrix(grid, rows, columns.keys()):
        hints.notes.append("`known` as a matrix of 0 and 1")
        return _of_matrix(read_zero_one(grid, Hints()), receivers, messages)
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
        names = batch.names(1)
        for name in filterfalse(columns.__contains__, filter(None, names)) if may_add else ():
            columns[name] = len(columns)
        places = np.array([columns.get(name, -1) if name else _NOTHING for name in names], np.int32)
        pairs = np.array([batch.positions(0, rows), places[batch.columns[1].codes]])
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
