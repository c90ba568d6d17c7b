"""The ranks that are left after a broadcast."""

import numpy as np

from ppicod._model.codes.code import Code, code_entries
from ppicod._model.codes.simplification import without_messages
from ppicod._model.evaluation.decoding import all_decodable, choose
from ppicod._model.evaluation.verification import needs_of
from ppicod._model.problems.choice import NO_RANKS, Choice, starts_of
from ppicod._model.problems.entries import Entries, Pairs, ranks_of_entries
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.roster import Roster
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._model.results.point import Point
from ppicod._types import Array


def ranks_after(ranks: RankMatrix, roster: Roster, code: Code) -> tuple[RankMatrix, Array, Array]:
    """With all that can be decoded now held: the ranks, the receivers who still want something, and the messages."""
    if isinstance(ranks, SparseRanks):
        after, messages = _lists_after(ranks, roster, code)
    else:
        cells = ranks.dense.copy()
        for pairs in all_decodable(ranks, code):
            cells[pairs] = np.inf
        after, messages = DenseRanks(cells), np.arange(ranks.shape[1])
    left = np.flatnonzero(after.wanted_counts)
    return after.take(left), left, messages


def values_after(problem: Problem, point: Point) -> RankMatrix:
    """With what each receiver takes or is required to have now held."""
    needs = needs_of(problem, point)
    choice = choose(needs.ranks, point.code, needs.places, point._choice and needs.by_row(point._choice)).choice
    owners = needs.owners[choice.owners]
    counts, order = np.bincount(owners, minlength=len(problem.receivers)), np.argsort(owners, kind="stable")
    return rank_matrix(problem).holding(Choice(starts_of(counts), choice.messages[order], NO_RANKS))


def _lists_after(ranks: SparseRanks, roster: Roster, code: Code) -> tuple[RankMatrix, Array]:
    """Nobody lists a message that nobody wants any more, since no code needs it. Most of what is sent is such.

    If some receivers rank all that they do not list, the message itself has to go.
    """
    rows, columns, _ = code_entries(code)
    wishers, plain = ranks.wisher_counts(np.arange(ranks.shape[0])), columns[np.bincount(rows)[rows] == 1]
    coded, wishers[plain] = without_messages(code, plain), 0
    for receivers, messages in all_decodable(ranks, coded):
        (some, row), (sent, column) = (np.unique(part, return_inverse=True) for part in (receivers, messages))
        wishers -= np.bincount(messages[np.isfinite(ranks.block(some, sent)[row, column])], minlength=len(wishers))
    is_wanted, lists = wishers > 0, ranks.lists
    is_kept = is_wanted[lists.messages] | np.isnan(lists.values)
    parts, count = [np.empty((2, 0), np.int32)], int(is_kept.sum())
    for receivers, messages in all_decodable(ranks, coded):
        parts.append(np.array([receivers, messages], np.int32)[:, is_wanted[messages]])
        check_sparse_size(*ranks.shape, count := count + parts[-1].shape[1])
    owners = np.arange(ranks.shape[0], dtype=np.int32).repeat(np.diff(lists.starts))
    cells = Pairs(owners[is_kept], lists.messages[is_kept])
    entries = Entries(cells, lists.values[is_kept], Pairs(*np.hstack(parts)), lists.otherwise)
    after = ranks_of_entries(entries, roster.receivers, roster.messages, None)[0]
    if np.isfinite(lists.otherwise).any():
        return after.keep(np.flatnonzero(is_wanted)), np.flatnonzero(is_wanted)
    return after, np.arange(ranks.shape[1])
