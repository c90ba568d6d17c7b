"""The `known` file: what each receiver holds, as pairs, as a row of messages each, or as a matrix of 0 and 1."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from functools import partial

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Hints, names_of
from ppicod._formats.read.layouts.zero_one import are_bits, ones_of, read_zero_one
from ppicod._formats.read.side_files.amounts import is_amount
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Kind, Table
from ppicod._formats.read.states import bit, heads_lacked, is_date, says_no, says_yes
from ppicod._formats.read.text.columns import Batch, unfolded_batches
from ppicod._formats.read.text.grid import Grid, cell_at, extent
from ppicod._formats.read.text.lists import entry_names
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import kind
from ppicod._model.problems.entries import Pairs
from ppicod._model.problems.labels import asks_if_held, heads_list, heads_names, role
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.roster import name_all
from ppicod._text import format_count, format_list

_NOTHING = -2  # In place of a message, for a blank cell.
HOLDINGS = Kind(
    "holdings",
    "a receiver and a message",
    remedy="head it 'held', with 1 or 0 in it, or keep only the lines that count and remove it",
)
_FEW_STRANGERS = 2  # So few may be all that is held, and yet be unranked.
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
    if heads_list(top) or len(top) < 2:
        return False
    headings, is_receiver = [clean_name(cell) for cell in top[1:] if cell.strip()], clean_name(top[0]) in receivers
    if body and len(headings) > 1 and not is_receiver and not are_bits(top) and set(headings) <= messages:
        return all(
            are_bits([cell]) or (is_amount(cell) and cell not in messages) for cells in body for cell in cells[1:]
        )
    if not all(are_bits(cells[1:]) for cells in body):
        return False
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


def _unfolded(table: Table, listed: Names) -> Iterator[Batch] | None:
    """Of rows that have a name and then all that goes with it: a cell each, or in the second cell as a list."""

    def names(cell: str, mark: str) -> list[str]:
        return [cell] if listed.find(clean_name(cell)) >= 0 else entry_names(cell, mark)

    start, has_header = table.grid.left + 1, table.start > 0
    grid, rows = table.grid.from_row(table.start - has_header), [row[start : extent(row)] for row in table.sample]
    if max(map(len, rows)) <= 1:
        cells = [row[0] for row in rows if row and listed.find(row[0]) < 0]
        for mark in ";|, ":
            lists = ([*filter(None, map(clean_name, names(cell, mark)))] for cell in cells)
            if any(some and all(listed.find(name) >= 0 for name in some) for some in lists):
                return unfolded_batches(grid, has_header, partial(names, mark=mark))
        return unfolded_batches(grid, has_header) if len(table.free) <= 2 and not table.header else None
    headings = {re.sub(r"[\d\W_]", "", heading) for heading in table.header[start:]} - {""}
    further, is_ragged = [cell for row in rows for cell in row[1:]], len({*map(len, rows)}) > 1
    are_unranked = is_ragged and not any(is_date(c) or says_no(c) or says_yes(c) or bit(c) for c in further)
    if len(headings) > 1 or not (are_unranked or any(listed.find(cell) >= 0 for cell in further)):
        return None
    owners, are_numbers = table.cells(start - 1), all(is_amount(row[-1]) for row in rows if row)
    is_list = len(set(owners)) < len(owners) or any(len(set(row)) < len(row) for row in rows)
    if not table.header and are_numbers and not is_ragged and (is_list or len(rows[0]) == 2):
        raise InputError(
            f"Column {start + len(rows[0])} could be more that is held, or something else such as a rating; head the "
            "columns as in receiver,message,rating or as in receiver,message 1,message 2."
        )
    return unfolded_batches(grid, has_header)


def _flag_column(table: Table) -> list[int]:
    """The one that says whether a line counts, if there is one."""
    able = [k for k in table.free if asks_if_held(table.heading(k))]
    able = [k for k in able if role(table.heading(k)) == "flag" or all(map(bit, table.cells(k)))]
    if len(able := [k for k in able if table.heading(k).lower() == "held"] or able) > 1:
        raise table.doubt(able, "word on what is held", "held")
    return list(map(table.take, able))


def _refuse_lacked(table: Table, messages: Names) -> None:
    for k in table.free:
        is_suspect = heads_lacked(heading := table.heading(k)) and messages.find(heading) < 0
        if is_suspect and (len(table.free) <= 2 or (messages.find_all(table.cells(k)) >= 0).any()):
            raise InputError(
                f"The messages under '{heading}' may be those that are not held; list only what is held, under the "
                "heading 'message'."
            )


def _lines(table: Table, receivers: Names, messages: Names) -> Iterator[Batch]:
    """Of receivers, messages that they hold, and perhaps whether they do."""
    _refuse_lacked(table, messages)
    leads = [np.count_nonzero(names.find_all(table.cells(table.grid.left)) >= 0) for names in (receivers, messages)]
    if not leads[0] and leads[1] and (found := _unfolded(table, receivers)):
        return (batch._replace(columns=batch.columns[::-1]) for batch in found)
    if leads[0] and (found := _unfolded(table, messages)):
        return found
    columns = [table.name_column(receivers), table.name_column(messages), *(flags := _flag_column(table))]
    if flags:  # That settles it, whatever other columns say yes or no to.
        table.kind = table.kind._replace(has_states=False)
    return table.lines(columns)


def _truth(cell: str) -> bool:
    if bit(cell) is None and kind(cell) != "missing" and not are_bits([cell]):
        raise ValueError(cell)
    return (bit(cell) or cell.strip()[:1]) == "1"


def _of_matrix(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str], hints: Hints) -> Pairs:
    """Its rows and columns go by their names, or else by their positions. With values, it may have more of either."""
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
        strangers = [name for name in theirs if name not in position]
        if hints.values and 0 < len(strangers) < len(theirs) and not Names(ours, what).misspelt(strangers):
            hints.notes.append(f"in `known`, {format_count(len(strangers), what)} with no values ignored")
        elif strangers:
            raise InputError(
                f"The matrix of 0 and 1 has the {what} '{strangers[0]}', which is not in the problem "
                f"({format_list(ours)}); correct it."
            )
        places.append(np.array([position.get(name, -1) for name in theirs]))
    pairs = np.array([place[side] for place, side in zip(places, ones_of(draft, "a matrix of holdings"), strict=True)])
    return Pairs(*pairs[:, pairs.min(axis=0) >= 0])


def _check_added(added: list[str], messages: Names, are_all: bool) -> None:
    """A list names only the messages that someone ranks, so others may be held. But the names may also be wrong."""
    if near := messages.misspelt(added):
        raise InputError(
            f"It has the message '{near[0]}', and the problem has '{near[1]}'; spell them alike, or give `names=True` "
            "if they are two."
        )
    is_unlike = added[0].isdecimal() != next(iter(messages.position)).isdecimal()
    if are_all and (len(added) > _FEW_STRANGERS or is_unlike):
        raise InputError(
            f"None of its messages ({format_list(added)}) is ranked by anyone "
            f"({format_list(list(messages.position))}); use the same names in both files, or give `names=True` if they "
            "are right."
        )


def read_holdings(
    found: Grid | AnyDraft, receivers: Sequence[str], messages: list[str], may_add: bool, hints: Hints
) -> Pairs:
    """With `may_add`, messages of a list that are new are appended to `messages`."""
    if not isinstance(found, Grid):
        return _of_matrix(found, receivers, messages, hints)
    rows, columns = Names(receivers, "receiver", hints.values), Names(messages, "message")
    grid = _without_titles(found, rows.position)
    if any(map(role, grid.head[0][1][:2])) and clean_name(grid.head[0][1][grid.left]) not in rows.position:
        grid = grid.with_corner()
    if _is_matrix(
        matrix := _with_messages_alone(grid, columns.position.keys(), hints), rows.position, columns.position.keys()
    ):
        hints.notes.append("`known` as a matrix of 0 and 1")
        return _of_matrix(read_zero_one(matrix, Hints()), receivers, messages, hints)
    table, added = Table(found, HOLDINGS, [rows, columns]), dict[str, int]()
    if table.sample and all(extent(cells) <= found.left + 1 for _, cells in found.head):
        raise InputError(f"It has only one column, so nobody holds anything; give {HOLDINGS.line} on each line.")
    pairs = _of_lists(_lines(table, rows, columns) if table.sample else (), rows, columns, added if may_add else None)
    if ignored := rows.passed_over(has_others=len(pairs.receivers) > 0):
        hints.notes.append(f"in `known`, {ignored}")
    if table.header and not any(map(role, table.header)):
        hints.notes.append(f"the line '{','.join(table.header)}' of `known` taken as a header")
    hints.notes.extend(f"{title} of `known` ignored" for title in table.ignored)
    if added and not hints.names:
        _check_added(list(added), columns, are_all=not (pairs.messages < len(messages)).any())
    if added:
        hints.notes.append(
            f"{format_count(len(added), 'message')} held but ranked by nobody ({format_list(list(added), 3)})"
        )
    messages += added
    return pairs


def _of_lists(found: Iterable[Batch], rows: Names, columns: Names, added: dict[str, int] | None) -> Pairs:
    parts, count, ranked = [np.empty((2, 0), np.int32)], 0, len(columns.position)
    for batch in found:
        places, codes = columns.find_all(names := batch.names(1)), batch.columns[1].codes
        counts = batch.decode(2, _truth, bool, _NO_FLAG) if len(batch.columns) > 2 else None
        for k in np.flatnonzero(places < 0).tolist():
            if not names[k]:
                places[k] = _NOTHING
            elif added is not None:
                places[k] = added.setdefault(names[k], ranked + len(added))
        pairs = np.array([rows.find_all(batch.names(0))[batch.columns[0].codes], places[codes]])
        if counts is not None:
            pairs[1, ~counts] = _NOTHING
        if pairs.min(initial=0) < 0:
            rows.pass_over(batch, 0, (pairs[0] < 0) & (pairs[1] != _NOTHING))
            columns.pass_over(batch, 1, (pairs[0] >= 0) & (pairs[1] == -1))
            pairs = pairs.compress(pairs.min(axis=0) >= 0, axis=1)
        parts.append(pairs)
        check_sparse_size(len(rows.position), ranked + len(added or ()), count := count + parts[-1].shape[1])
    return Pairs(*np.hstack(parts))
