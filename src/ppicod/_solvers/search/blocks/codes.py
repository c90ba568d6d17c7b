"""From blocks to a code, and back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppicod._model.codes.achievability import mds_code
from ppicod._model.codes.code import Code, code_entries, code_from_entries, stacked
from ppicod._model.evaluation.decoding import elimination_work
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import NANOSECONDS, Budget
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.draft import MOST_MEMBERS
from ppicod._solvers.tuning import BLOCKS
from ppicod._solvers.wishes.completion import confirm_completed
from ppicod._types import Array

NO_BLOCKS = np.empty(0, np.int32)


class Blocks(NamedTuple):
    """Blocks that serve everyone, as far as the wishes tell. Receivers that combine them can only do better."""

    cost: int
    estimate: float  # Of the satisfaction.
    worst_regret: float  # About the furthest that anyone is from its best rank.
    written: Array  # For each block the complements of its rows and of its size, and then its members.


def unpacked(written: Array) -> tuple[Array, Array, Array]:
    """The rows and the size of each block, and all the members."""
    heads = ~written[written < 0]
    return heads[::2], heads[1::2], written[written >= 0]


def code_of(written: Array, message_count: int, field: int) -> Code:
    rows, sizes, members = unpacked(written)
    is_sum = rows == 1
    summed, length = members[is_sum.repeat(sizes)], int(is_sum.sum())
    sums = code_from_entries(
        np.arange(length).repeat(sizes[is_sum]), summed, np.ones(len(summed)), (length, message_count), field
    )
    ends = sizes.cumsum()
    others = (
        mds_code(members[ends[b] - sizes[b] : ends[b]], int(rows[b]), message_count, field)
        for b in np.flatnonzero(~is_sum)
    )
    return sums if is_sum.all() else stacked([sums, *filter(None, others)], message_count, field)


def one_block(messages: Array, rows: int) -> Array:
    return np.append([~rows, ~len(messages)], messages).astype(np.int32)


def sparing_rows(messages: Array, count: int) -> Array:
    """These messages as so many blocks of neighbours, each with one row fewer than it has members."""
    parts = np.array_split(messages, count)
    return np.concatenate([one_block(part, len(part) - 1) for part in parts])


def sums_of(code: Code) -> Array:
    """Each row as a block of its own."""
    rows, messages, _ = code_entries(code)
    sizes = np.bincount(rows)
    sizes, messages = sizes[(sizes > 0) & (sizes <= MOST_MEMBERS)], messages[sizes[rows] <= MOST_MEMBERS]
    heads = np.column_stack([np.full(len(sizes), ~1), ~sizes]).ravel()
    return np.insert(messages, (sizes.cumsum() - sizes).repeat(2), heads).astype(np.int32)


def written_blocks(outcome: Outcome | None) -> Array:
    """Those from which it was made; or else its rows, which may give less one at a time than they do together."""
    if outcome is None:
        return NO_BLOCKS
    return outcome.origin.written if isinstance(outcome.origin, Blocks) else sums_of(outcome.code)


def is_affordable(run: Run, written: Array) -> bool:
    """An MDS block is judged by counting. But one that shares a message with another must be eliminated with it."""
    rows, sizes, members = unpacked(written)
    is_coded, is_mds = (sizes > 1).repeat(sizes), ((rows > 1) & (sizes > rows + 1)).repeat(sizes)
    uses = np.bincount(members[is_coded], minlength=run.message_count)
    if not (uses[members[is_mds]] > 1).any():
        return True
    each = elimination_work(run.ranks, int(rows[sizes > 1].sum()), int(np.count_nonzero(uses)), is_binary=False)
    return run.receiver_count * each / NANOSECONDS <= run.allowance(BLOCKS.most_evaluation)


def confirm_blocks(run: Run, blocks: Blocks, budget: Budget) -> Outcome | None:
    outcome = confirm_completed(run, code_of(blocks.written, run.message_count, run.goal.field), budget, run.stop)
    return replace(outcome, origin=blocks) if outcome and outcome.cost <= blocks.cost else outcome
