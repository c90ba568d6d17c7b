"""What receivers get from a code."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ppicod._jit.primitives import new_flag
from ppicod._model.codes.code import Code, code_entries, code_support, on_support
from ppicod._model.codes.components import split_code
from ppicod._model.evaluation.decoding_kernels import EXTRA_ROWS, Room, Scratch, choose_dense, choose_sparse
from ppicod._model.evaluation.peeling import choose_by_peeling, graph_of
from ppicod._model.problems.choice import Choice, spans, starts_of
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.shortlists import has_shortlists, shortlists
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._slices import row_slices
from ppicod._types import Array

_SLICE_WORK = 1 << 23  # Steps between looks at the stop flag: some hundredths of a second.
_CALL_WORK = 100_000  # The Python around a kernel.
_PLACE_WORK = 40  # Of keeping and adding up each message beyond the first of a receiver.
_SMALL_CORE = 1500  # The work for a core that is always worth peeling, since giving up has a cost too.
FEW_CELLS = 1 << 14  # Either way takes no time here, and elimination alone is less to compile.
_HEAVY, _HEAVY_DEGREE = 0.3, 3  # Rows with this share of the messages, each in more than this many, do not peel.
_LONG = 64  # With more coded rows, elimination takes longer than sorting the wishes does.
_COLUMNS_PER_ENTRY = 32


class Decoded(NamedTuple):
    choice: Choice
    work: int  # Roughly, the nanoseconds that it took.


def choose(
    matrix: RankMatrix,
    code: Code,
    places: Array | int,
    only: Choice | None = None,
    stop: Array | None = None,
    fallback: Array | float = np.inf,
) -> Decoded:
    """Each receiver's best decodable messages for its places, from its own in `only` if that is given.

    None of them has a rank above its `fallback`. Receivers that are not reached before `stop` is raised get too few.
    """
    room = _new_room(np.minimum(matrix.wanted_counts, np.minimum(places, len(code_support(code)))), only)
    work, counts = _fill(matrix, code, room, new_flag() if stop is None else stop), room.counts.clip(min=0)
    starts = starts_of(counts)
    filled = slice(None) if starts[-1] == len(room.messages) else spans(room.starts, counts)
    choice = Choice(starts, room.messages[filled], room.ranks[filled]).within(fallback)
    return Decoded(choice, work + _PLACE_WORK * max(0, len(choice.messages) - len(counts)))


def _new_room(sizes: Array, only: Choice | None) -> Room:
    starts, bounds, allowed = starts_of(sizes), np.empty((len(sizes), 0), np.int64), np.empty(0, np.int64)
    if only is not None:
        bounds = np.column_stack([only.starts[:-1], only.starts[1:]]).astype(np.int64)
        allowed = np.sort(only.owners << 32 | only.messages) & 0xFFFFFFFF
    counts, messages, ranks = np.zeros(len(sizes), np.int64), np.empty(starts[-1], np.int32), np.empty(starts[-1])
    return Room(starts[:-1], sizes.astype(np.int64), counts, bounds, allowed, messages, ranks)


def _fill(matrix: RankMatrix, code: Code, room: Room, stop: Array) -> int:
    """Returns the work done."""
    if not suits_peeling(matrix, code) or not (lists := shortlists(matrix, stop)):
        return _eliminate(matrix, np.arange(matrix.shape[0]), code, room, stop)
    graph = graph_of(code, matrix.shape[1])
    each = elimination_work(matrix, len(graph.row_starts) - 1, len(graph.message), len(graph.field.inverse) == 2)
    left, work = choose_by_peeling(matrix, lists, graph, room, max(each, _SMALL_CORE), stop)
    if len(left):
        room.counts[left] = 0
        rest = room.of(left)
        work += 0 if stop[0] else _eliminate(matrix, left, code, rest, stop)
        room.counts[left] = rest.counts
    return work + _CALL_WORK


def elimination_work(matrix: RankMatrix, rank: int, support: int, is_binary: bool) -> int:
    """For one receiver and one component: the tails that it lacks are eliminated on the pivots that it holds."""
    tails, pivots = max(0, support - rank) * (1 - matrix.held_share), rank * matrix.held_share
    step = 1 + rank // 32 if is_binary else 4 + rank // 3
    return int(4 * min(support, matrix.entry_count // matrix.shape[0]) + tails * min(tails, pivots) * step)


def suits_peeling(matrix: RankMatrix, code: Code) -> bool:
    """Whether peeling should be the faster way. Both are exact."""
    if matrix.cell_count <= FEW_CELLS:
        return False
    rows, messages, _ = code_entries(code)
    degrees = np.bincount(rows, minlength=1)
    coded, entries = int((degrees > 1).sum()), int(degrees[degrees > 1].sum())
    support = int(np.count_nonzero(np.bincount(messages[degrees[rows] > 1])))
    if entries > _HEAVY * coded * support and entries > _HEAVY_DEGREE * support:
        return False
    if isinstance(matrix, SparseRanks):  # Elimination looks only at a receiver's entries, and peeling at every column.
        return coded > _LONG or support <= _COLUMNS_PER_ENTRY * matrix.entry_count // matrix.shape[0]
    return coded > _LONG or has_shortlists(matrix)


def _eliminate(matrix: RankMatrix, receivers: Array, code: Code, room: Room, stop: Array) -> int:
    """Fill the room of these receivers by elimination in each component. Returns an estimate of the work."""
    receiver_count, message_count, entries = len(receivers), matrix.shape[1], matrix.entry_count // matrix.shape[0]
    if isinstance(matrix, SparseRanks) and receiver_count < matrix.shape[0]:
        matrix = matrix.take(receivers)
    components, tails = split_code(code, message_count, stop)
    size, rank = len(components.members) + 1, int(components.rank[components.first_tail >= 0].max(initial=0))
    scratch = Scratch(
        lacked=np.empty(size, np.int64),
        marker=np.empty(size, np.int64),
        basis=np.empty((rank + EXTRA_ROWS, tails.shape[-1]), tails.dtype),
        decodable=np.empty(size, bool),
        listed_by=np.empty(message_count, np.int32),
        lacks=np.empty(message_count, bool),
        solved_for=np.empty(len(components.rank), np.int32),
    )
    work = min(len(components.support), entries) + 1 + rank * tails.nbytes // 32
    for rows in row_slices(receiver_count, work, _SLICE_WORK):
        if stop[0]:
            break
        part = room.of(rows)
        if isinstance(matrix, SparseRanks):
            scratch.listed_by[:] = scratch.solved_for[:] = -1
            lists = matrix.lists._replace(
                starts=matrix.lists.starts[rows.start : rows.stop + 1], otherwise=matrix.lists.otherwise[rows]
            )
            choose_sparse(lists, components, tails, part, scratch)
        else:
            choose_dense(matrix.dense, receivers[rows], components, tails, part, scratch)
    visits, tails_each = min(len(components.support), entries), len(tails) / 2
    steps = tails_each * min(tails_each, rank / 2) * (1 + rank // 32 if tails.ndim == 2 else 4 + rank // 3)
    return 2 * _CALL_WORK + int(receiver_count * (40 + 5 * visits + 20 * tails_each + steps))


def all_decodable(matrix: RankMatrix, code: Code) -> Iterator[tuple[Array, Array]]:
    """Pairs of a receiver and a message that it lacks and can decode, wanted or not, some receivers at a time."""
    support, narrow = on_support(code)
    for part in row_slices(matrix.shape[0] if len(support) else 0, len(support), _SLICE_WORK // 4):
        indifferent = DenseRanks(np.where(matrix.block(part, support) == np.inf, np.inf, np.arange(len(support))))
        chosen = choose(indifferent, narrow, min(code.length, len(support))).choice
        yield part.start + chosen.owners, support[chosen.messages]
