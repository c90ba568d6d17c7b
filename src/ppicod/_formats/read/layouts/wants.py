"""Index coding as a row for each receiver: what it wants, and what it has."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.evidence import Evidence
from ppicod._formats.read.layouts.headings import refuse_totals
from ppicod._formats.read.layouts.matrix_header import without_dropped
from ppicod._formats.read.layouts.register import Register, plain_numbers
from ppicod._formats.read.text.grid import Grid, cell_at, extent, kinds
from ppicod._formats.read.text.lists import NOTHING, listed_names
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.entries import Entries, Pairs
from ppicod._model.problems.labels import heads_names
from ppicod._model.problems.limits import check_sparse_size
from ppicod._text import format_count

_HEADINGS = (
    re.compile(r"(?:want|demand|request|need)(?:s|ed)?(?:set|messages?|files?|packets?)?"),
    re.compile(r"(?:has|have|holds?|held|holdings|knows?|known|cache[ds]?|owns?|sideinfo(?:rmation)?)(?:set|messages|files|packets)?"),
)  # fmt: skip


class Receiver(NamedTuple):
    line: int
    name: str
    wants: list[str]
    has: list[str]


def wants_draft(receivers: Sequence[Receiver], hints: Hints) -> SparseDraft:
    """One that wants several messages needs them all, and so stands for a receiver for each."""
    hints.refuse("index coding", "scores", "columns", "transpose")
    receivers = [
        Receiver(line, name, *([message for message in some if message not in NOTHING] for some in lists))
        for line, name, *lists in receivers
    ]
    listed = [name for one in receivers for name in one.wants] + [name for one in receivers for name in one.has]
    plain = plain_numbers(listed, "message", hints)
    listed = [plain.get(name, name) for name in listed]
    messages, names, wanted, held = Register(), list[str](), [], []
    for name in sorted(listed, key=lambda name: (len(name), name)) if all(map(str.isdecimal, listed)) else listed:
        messages[name]
    for line, name, *lists in receivers:
        wants, has = ([plain.get(message, message) for message in some] for some in lists)
        if not wants or set(wants) & set(has):
            fault = "has what it wants" if wants else "wants nothing"
            raise InputError(f"Line {line}: receiver '{name}' {fault}; correct it, or remove that receiver.")
        for want in dict.fromkeys(wants):
            held += [(len(names), messages[other]) for other in has]
            wanted.append(messages[want])
            names.append(name if len(set(wants)) == 1 else f"{name}: {want}")
        check_sparse_size(len(names), len(messages.names), len(held))
    if not names:
        raise InputError("There are no receivers under the header; add a row for each.")
    if len(names) > len(receivers):
        hints.notes.append("a receiver for each wish of one that has several, so that it gets them all")
    hints.notes.append(f"index coding, with what {format_count(len(receivers), 'receiver')} want and have")
    cells, holdings = Pairs(np.arange(len(names)), np.array(wanted)), Pairs(*np.array(held, np.int32).reshape(-1, 2).T)
    entries = Entries(cells, np.ones(len(names)), holdings, np.full(len(names), np.nan))
    return SparseDraft(entries, names, list(messages.names), is_spelled=True)


def _header(grid: Grid) -> tuple[int, int, int] | None:
    """Its row, and the columns of the wants and of the holdings."""
    for k, top in enumerate(grid.possible_headers()):
        words = [re.sub(r"[\W_]", "", cell.lower().partition("(")[0]) for cell in top[:16]]
        wants, has = ([c for c, word in enumerate(words) if pattern.fullmatch(word)] for pattern in _HEADINGS)
        if len(wants) == len(has) == 1:
            return k, wants[0], has[0]
    return None


def suggest(grid: Grid, hints: Hints) -> Evidence:
    """A table of ranks may have films called Wanted and Held. It then has `inf`, or further columns of numbers."""
    if hints.header is False or not (found := _header(grid)):
        return Evidence.NONE
    columns = [kinds(grid.column(k, found[0] + 1)) for k in range(grid.left, extent(grid.head[found[0]][1]))]
    if any(column["word"] for column in columns):
        return Evidence.NONE
    others = [column for k, column in enumerate(columns, grid.left) if k not in (grid.left, *found[1:])]
    return Evidence.RIVAL if any(column["number"] for column in others) else Evidence.DECLARED


def _messages(line: int, cells: list[str], whole: set[str]) -> list[str]:
    """Spaces separate names too, except in one that is `whole`."""
    names = [name for cell in cells for name in listed_names(cell, whole=clean_name(cell) in whole)]
    for name in names:
        if re.fullmatch(r"\d+\.\d*[1-9]\d*", name) and name not in whole:
            raise InputError(
                f"Line {line} has '{name}', which may be a list that a spreadsheet took for a fraction; separate "
                "messages by spaces."
            )
    return names


def read_wants(grid: Grid, hints: Hints) -> SparseDraft:
    if not (found := _header(grid := without_dropped(grid.with_corner(), hints))):
        raise InputError("No columns are headed wants and has; add that header.")
    (skip, wants, has), top = found, grid.head[found[0]][1]
    others = [k for k in range(grid.left, extent(top)) if k not in (wants, has)]
    named = [k for k in others if top[k].strip() and heads_names(top[k])] or [k for k in others if k < min(wants, has)]
    ends_in_has = has + 1 == extent(top)  # Then the list of holdings needs no quotes.
    rows = list(grid.rows(skip + 1) if ends_in_has else grid.rows_within(extent(top), skip + 1))
    receivers = list[Receiver]()
    has_words = not all(
        re.fullmatch(r"[\W_]*[a-zA-Z]?[\d\W_]*", word) for _, row in rows for word in cell_at(row, wants).split()
    )
    whole = {clean_name(cell_at(row, wants)) for _, row in rows if has_words}
    for line, cells in rows:
        name = clean_name(cell_at(cells, named[-1])) if named else f"R{len(receivers) + 1}"
        held = _messages(line, cells[has : None if ends_in_has else has + 1], whole)
        receivers.append(Receiver(line, name, _messages(line, cells[wants : wants + 1], whole), held))
    refuse_totals([one.name for one in receivers], "row", "`names=True`", hints.names)
    plain = plain_numbers((one.name for one in receivers if one.name), "receiver", hints)
    hints.ignored.extend(grid.from_row(skip).ignoring(k for k in others if k not in named[-1:]))
    return wants_draft([one._replace(name=plain.get(one.name, one.name)) for one in receivers], hints)
