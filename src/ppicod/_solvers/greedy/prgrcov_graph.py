"""The paper's graph in the compact form that PrGrCov's kernel reads, and each receiver's part in the gains.

The kernel is bound by memory, so it reads 16-bit cells rather than ranks, and short lists when η is strict.
"""

import numpy as np

from ppicod._jit.decorators import inlined, kernel
from ppicod._jit.structs import Struct
from ppicod._model.problems.ranks import RankMatrix
from ppicod._slices import row_slices
from ppicod._types import Array

# A cell is 1 if lacked but rejected. An accepted one is ACCEPTED plus its rank, if that is small and whole.
HELD, ACCEPTED = 0, 2
_LARGEST = 65000
_LANES = 16  # Rows are padded with held messages, so that vector loops have no remainder.


class Graph(Struct):
    ranks: Array  # It has no rows if the cells hold them all.
    cells: Array
    accepted: Array  # Each receiver's accepted messages, if they fit.
    sizes: Array  # How many it accepts.
    whole: Array  # Whether its cells hold its ranks.
    heeds_ranks: bool  # False when α = 1, where ranks play no part.


def build_graph(matrix: RankMatrix, eta: Array, heeds_ranks: bool) -> Graph:
    """A sparse matrix is spelled out a few rows at a time, unless the cells cannot hold its ranks."""
    receiver_count, message_count = matrix.shape
    parts: dict[str, Array] = {
        "cells": np.zeros((receiver_count, -(-message_count // _LANES) * _LANES), np.uint16),
        "accepted": np.empty((receiver_count, message_count // 24), np.int32),
        "sizes": np.empty(receiver_count, np.int32),
        "whole": np.empty(receiver_count, bool),
    }
    for rows in row_slices(*matrix.shape, 1 << 18):
        some = {name: array[rows] for name, array in parts.items()}
        _fill(Graph(ranks=matrix.block(rows), heeds_ranks=heeds_ranks, **some), eta[rows])
    ranks = matrix.block(slice(0 if parts["whole"].all() else None))
    return Graph(ranks=ranks, heeds_ranks=heeds_ranks, **parts)


@kernel
def _fill(graph: Graph, eta: Array) -> None:
    ranks, cells = graph.ranks, graph.cells
    for i in range(len(ranks)):
        size = odd = 0
        limit = eta[i]
        for j in range(ranks.shape[1]):
            cells[i, j] = (ranks[i, j] != np.inf) + (ranks[i, j] <= limit)
            size += ranks[i, j] <= limit
        if graph.heeds_ranks:
            for j in range(ranks.shape[1]):
                rank = ranks[i, j]
                small = np.int32(rank if (rank >= 0) & (rank <= min(limit, _LARGEST)) else 0.0)
                cells[i, j] += small
                odd += (rank <= limit) & (small != rank)
        graph.sizes[i], graph.whole[i] = size, odd == 0
        j = 0
        if size <= graph.accepted.shape[1]:
            for k in range(size):
                while cells[i, j] < ACCEPTED:
                    j += 1
                graph.accepted[i, k] = j
                j += 1


@inlined
def count_clear(graph: Graph, i: int, sign: int, served: Array, total: Array) -> None:
    """Add or remove a receiver that each message it accepts would serve."""
    cells = graph.cells
    if graph.sizes[i] <= graph.accepted.shape[1]:
        for k in range(graph.sizes[i]):
            j = graph.accepted[i, k]
            if cells[i, j] != HELD:  # With a demand above 1, it may have decoded the message since.
                served[j] += sign
                total[j] += sign * (cells[i, j] - ACCEPTED if graph.whole[i] else graph.ranks[i, j])
        return
    # One pass over the row in each case: on short rows, starting a vector loop costs as much as running it.
    if not graph.heeds_ranks:
        for j in range(len(served)):
            served[j] += np.int32(sign if cells[i, j] >= ACCEPTED else 0)
    elif graph.whole[i]:
        for j in range(len(served)):
            served[j] += np.int32(sign if cells[i, j] >= ACCEPTED else 0)
            total[j] += np.float64(np.int32(sign * (cells[i, j] - ACCEPTED) if cells[i, j] >= ACCEPTED else 0))
    else:
        for j in range(graph.ranks.shape[1]):
            rank = graph.ranks[i, j]
            served[j] += np.int32(sign if cells[i, j] >= ACCEPTED else 0)
            total[j] += sign * rank if cells[i, j] >= ACCEPTED else 0.0


@inlined
def count_served(graph: Graph, i: int, rank: float, sign: int, served: Array, total: Array) -> None:
    """Add or remove a receiver, served at this rank, that each message it lacks would spoil."""
    cells = graph.cells
    for j in range(len(served)):
        served[j] -= np.int32(sign if cells[i, j] != HELD else 0)
    if graph.heeds_ranks:
        for j in range(len(served)):
            total[j] -= sign * rank if cells[i, j] != HELD else 0.0


@inlined
def count_move(graph: Graph, i: int, rank: float, served: Array, total: Array) -> None:
    """A clear receiver becomes served."""
    if graph.heeds_ranks:
        count_clear(graph, i, -1, served, total)
        count_served(graph, i, rank, 1, served, total)
        return
    for j in range(len(served)):
        served[j] -= graph.cells[i, j]  # Without ranks in it, a cell is 1 for lacking plus 1 for accepting.
