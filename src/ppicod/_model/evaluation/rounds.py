"""The ranks that are left after a broadcast."""

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.evaluation.decoding import all_decodable
from ppicod._model.problems.entries import Entries, Pairs, ranks_of_entries
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.roster import Roster
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._types import Array


def ranks_after(ranks: RankMatrix, roster: Roster, code: Code) -> tuple[RankMatrix, Array]:
    """With all that can be decoded now held: the ranks of the receivers who still want something, and who they are."""
    if isinstance(ranks, SparseRanks):
        parts, count = [np.empty((2, 0), np.int32)], ranks.entry_count
        for receivers, messages in all_decodable(ranks, code):
            check_sparse_size(*ranks.shape, count := count + len(receivers))
            parts.append(np.array([receivers, messages], np.int32))
        lists = ranks.lists
        owners = np.arange(ranks.shape[0], dtype=np.int32).repeat(np.diff(lists.starts))
        entries = Entries(Pairs(owners, lists.messages), lists.values, Pairs(*np.hstack(parts)), lists.otherwise)
        after = ranks_of_entries(entries, roster.receivers, roster.messages, None)[0]
    else:
        cells = ranks.dense.copy()
        for pairs in all_decodable(ranks, code):
            cells[pairs] = np.inf
        after = DenseRanks(cells)
    left = np.flatnonzero(after.wanted_counts)
    return after.take(left), left
