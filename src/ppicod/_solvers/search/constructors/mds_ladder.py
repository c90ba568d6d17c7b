"""One MDS block for each length, on messages that are chosen so that everyone can decode it.

A block needs as many rows as the most that any receiver lacks of its messages. So a row is saved by dropping messages
until each of the receivers who lack most has lost one of theirs, and good messages to drop are those that many such
receivers lack and few like best.
"""

from collections.abc import Iterator

import numpy as np

from ppicod._slices import row_slices
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.codes import code_of, one_block, unpacked
from ppicod._solvers.tuning import FIRST
from ppicod._solvers.wishes.appeal import most_used
from ppicod._types import Array

_WATCHED = 2000  # The receivers that lack most. The others count for next to nothing.


def _lacked_bits(run: Run, messages: Array) -> tuple[Array, Array]:
    """Which of the messages each receiver lacks, packed; and how many."""

    def of(rows: slice) -> tuple[Array, Array]:
        lacked = run.ranks.block(rows, messages) != np.inf
        return np.packbits(lacked, axis=1, bitorder="little"), lacked.sum(axis=1, dtype=np.int16)

    bits, counts = zip(*run.map(of, row_slices(run.receiver_count, len(messages), 1 << 18)), strict=True)
    return np.concatenate(bits), np.concatenate(counts)


def _relief(bits: Array, counts: Array, width: int) -> Array:
    """For each message, the urgency of the receivers that lack it."""
    watched = np.argpartition(-counts, min(_WATCHED, len(counts) - 1))[:_WATCHED]
    urgencies = FIRST.mds_urgency ** (counts[watched] - counts.max())
    relief: Array = np.einsum("i,ij->j", urgencies, np.unpackbits(bits[watched], 1, width, "little"))
    return relief


def mds_blocks(run: Run, useful: Array) -> Iterator[Array]:
    """From the longest to the shortest, on the first of the `useful` messages that the field has room for."""
    messages = useful[: run.goal.field + 1]
    if run.goal.field == 2 or run.ranks.held_counts(messages).min() < 2:  # It would save one row at most.
        return
    bits, counts = _lacked_bits(run, messages)
    liked = run.receivers.fans()[messages] + 1
    worth, is_kept = liked / np.maximum(run.cost_function.sizes[messages], 0.5), np.ones(len(messages), bool)
    longer = len(messages)
    while 1 < (length := int(counts.max())) < is_kept.sum() - 1 and not run.stopped:
        if length < longer:
            yield one_block(messages[is_kept], length)
        longer, dropped = length, int(np.argmax(is_kept * _relief(bits, counts, len(messages)) / worth))
        is_kept[dropped] = False
        counts -= bits[:, dropped >> 3] >> (dropped & 7) & 1


def mds_ladder(run: Run) -> None:
    """Its codes gain most near the long end, so it goes down from there for as long as they keep up."""
    for block in mds_blocks(run, run.shared(most_used)):
        rows, _, members = unpacked(block)
        if np.sort(run.cost_function.sizes[members])[-rows[0] :].sum() > run.archive.max_cost:
            return
        outcome = run.confirm(code_of(block, run.message_count, run.goal.field))
        if not outcome or len(outcome.short) or run.archive.lag(outcome.satisfaction, outcome.cost) >= FIRST.lag:
            return
        run.archive.add(outcome)
