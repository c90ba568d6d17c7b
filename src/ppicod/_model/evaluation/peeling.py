"""Decoding by peeling, which suits long codes with light rows. `peeling_kernels` has the method."""

import numpy as np

from ppicod._algebra.byte_rows import arithmetic
from ppicod._model.codes.code import Code, code_entries
from ppicod._model.codes.components import PLAIN, UNSENT, decoding_order
from ppicod._model.evaluation.decoding_kernels import Room
from ppicod._model.evaluation.peeling_kernels import LANES, WORDS, Graph, Lanes, take_coded, take_plain
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.shortlists import Shortlists, packed_holdings
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._slices import row_slices
from ppicod._types import Array

CORE_WORDS = 1 << 23  # Room for a core: 64 MB, of which only what is needed is ever touched.


def graph_of(code: Code, message_count: int) -> Graph:
    (rows, messages, values), column = code_entries(code), np.full(message_count, UNSENT, np.int32)
    column[messages[np.bincount(rows, minlength=1)[rows] == 1]] = PLAIN
    coded = column[messages] != PLAIN
    rows, messages, values = rows[coded], messages[coded], values[coded]
    degrees = np.bincount(messages)
    support, opens = np.flatnonzero(degrees), np.diff(rows, prepend=-1) > 0
    column[support] = np.arange(len(support))
    by_column = (opens.cumsum() - 1)[np.argsort(messages)]
    row_starts, column_starts = np.append(np.flatnonzero(opens), len(rows)), np.append(0, degrees[support].cumsum())
    field = arithmetic(decoding_order(code))
    return Graph(column, support, row_starts, column[messages], values, column_starts, by_column, field)


def _new_lanes(graph: Graph) -> Lanes:
    height, width = len(graph.row_starts) - 1, len(graph.message)
    room = np.empty(min(CORE_WORDS, (height + 1) * (width // 8 + 2 * WORDS)), np.int64)
    return Lanes(
        unknown=np.empty((width, WORDS), np.int64),
        target=np.empty((width, WORDS), np.int64),
        in_core=np.empty((height, WORDS), np.int64),
        suspects=np.empty(WORDS, np.int64),
        gathered=np.empty(64, np.uint8),
        place=np.full(width, -1),
        core_columns=np.empty(width, np.int64),
        core_rows=np.empty(height + 1, np.int64),
        owner=np.empty(width, np.int64),
        words=room,
        elements=room.view(np.uint8),
    )


def choose_by_peeling(
    matrix: RankMatrix, lists: Shortlists, graph: Graph, room: Room, most_work: int, stop: Array
) -> tuple[Array, int]:
    """Fill the room. Returns the work done, after the receivers that this cannot settle.

    Those are the ones that need more than their shortlists, or more than `most_work` each.
    """
    waiting = np.empty(matrix.shape[0], np.int64)
    count, work = take_plain(lists, graph, room, waiting)
    waiting = waiting[:count]
    if count and len(lists.held):
        work += take_coded(lists, graph, room, waiting, lists.held, waiting, _new_lanes(graph), most_work, stop)
    elif count:
        assert isinstance(matrix, SparseRanks)
        lanes = _new_lanes(graph)
        for part in (waiting[rows] for rows in row_slices(count, 1, LANES) if not stop[0]):
            held = packed_holdings(matrix, part)
            work += held.size // 16 + take_coded(
                lists, graph, room, part, held, np.arange(len(part)), lanes, most_work, stop
            )
    return np.flatnonzero((room.counts < 0) | ((room.counts < room.sizes) & (lists.beyond < np.inf))), work
