"""A code split into the parts that receivers can decode independently of each other."""

from typing import NamedTuple

import numpy as np

from ppicod._algebra.byte_rows import Arithmetic, arithmetic, padded, reduce_rows
from ppicod._algebra.echelon import pack
from ppicod._algebra.field import gf
from ppicod._algebra.mds import is_mds
from ppicod._jit.primitives import new_flag
from ppicod._model.codes.code import Code, code_entries, code_rows
from ppicod._types import Array

UNSENT, PLAIN = -2, -1  # In place of a component.


class Components(NamedTuple):
    """Each is a set of messages that the rows link when they are in reduced echelon form."""

    component: Array  # Of each message.
    place: Array  # Of each message in `members`.
    support: Array  # Every message in the code, in order.
    plain: Array  # Those that the rows give to everyone.
    members: Array  # Component c has those from first[c] to first[c + 1]: the pivots, then the free ones.
    first: Array
    rank: Array  # Its number of pivots.
    first_tail: Array  # Its first row in `tails`. -1 if it is MDS, where counting what a receiver lacks is enough.
    field: Arithmetic


def _reduced(rows: Array, columns: Array, values: Array, order: int, stop: Array) -> tuple[Array, Array, Array, Array]:
    """For these entries: the messages, the rows in reduced form, their pivots or -1, and a label a component."""
    messages = np.unique(columns)
    rows = np.cumsum(np.diff(rows, prepend=-1) > 0) - 1
    block = np.zeros((rows[-1] + 1 if len(rows) else 0, padded(len(messages))), np.uint8)
    block[rows, messages.searchsorted(columns)] = values
    pivots, labels = np.full(len(block), -1), np.arange(len(messages))
    if len(block):
        reduce_rows(arithmetic(order), block, pivots, labels, stop)
    return messages, block, pivots, labels


def decoding_order(code: Code) -> int:
    """The field to decode in. A binary matrix decodes the same over every field of characteristic 2."""
    return 2 if code.field % 2 == 0 and code_entries(code)[2].max(initial=0) <= 1 else code.field


def independent_rows(code: Code) -> Code:
    """The code without the rows that earlier rows imply."""
    rows, columns, values = code_entries(code)
    # A row with a message of its own is independent of all others.
    has_own = np.bincount(rows, np.bincount(columns)[columns] == 1, code.length) > 0
    doubtful = ~has_own[rows]
    pivots = _reduced(rows[doubtful], columns[doubtful], values[doubtful], decoding_order(code), new_flag())[2]
    kept = np.union1d(np.flatnonzero(has_own), np.unique(rows[doubtful])[pivots >= 0])
    return code if len(kept) == code.length else code_rows(code, kept)


def split_code(code: Code, message_count: int, stop: Array) -> tuple[Components, Array]:
    """The components, and the *tails*: for each free message outside an MDS one, its coefficient in each row there.

    A tail leaves as much room again for the kernel's own use. It is bit-packed if the code is binary, and has three
    dimensions if it is not, which selects the kernel. The result is unfinished once `stop` is raised.
    """
    rows, columns, values = code_entries(code)
    order = decoding_order(code)
    component, place = np.full((2, message_count), UNSENT, np.int32)
    component[columns[np.bincount(rows, minlength=1)[rows] == 1]] = PLAIN
    coded = component[columns] != PLAIN
    messages, block, pivots, labels = _reduced(rows[coded], columns[coded], values[coded], order, stop)
    block, pivots = block[pivots >= 0], pivots[pivots >= 0]
    row_of = np.full(len(messages), -1)
    row_of[pivots] = np.arange(len(pivots))
    alone = np.bincount(labels, minlength=1)[labels] == 1
    component[messages[alone & (row_of >= 0)]] = PLAIN
    linked = np.flatnonzero(~alone)
    linked = linked[np.argsort(2 * labels[linked] + (row_of[linked] < 0), kind="stable")]
    opens = np.diff(labels[linked], prepend=-1) > 0
    first, owner = np.append(np.flatnonzero(opens), len(linked)), opens.cumsum() - 1
    component[messages[linked]], place[messages[linked]] = owner, np.arange(len(linked))
    rank = np.bincount(owner[row_of[linked] >= 0], minlength=len(first) - 1)
    first_tail, parts, free = np.full(len(rank), -1), [], 0
    for c in np.flatnonzero((rank > 1) & (np.diff(first) - rank > 1)):
        inside = linked[first[c] : first[c + 1]]
        part = block[row_of[inside[: rank[c]]]][:, inside[rank[c] :]]
        if order == 2 or not is_mds(part, gf(order)):
            first_tail[c], free = free, free + part.shape[1]
            parts.append((first_tail[c], part.T))
    # A code without tails takes the binary kernel, whatever its field.
    tails = np.zeros((free, padded(2 * max((part.shape[1] for _, part in parts), default=1))), np.uint8)
    for start, part in parts:
        tails[start : start + len(part), : part.shape[1]] = part
    components = Components(
        component, place, np.flatnonzero(component != UNSENT), np.flatnonzero(component == PLAIN), messages[linked],
        first, rank, first_tail, arithmetic(order),
    )  # fmt: skip
    return components, pack(tails) if order == 2 or not parts else tails[:, None, :].copy()
