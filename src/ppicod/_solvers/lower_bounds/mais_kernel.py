"""Looking for a heavy acyclic chain: vertices in an order in which none has an arc to a later one."""

import numpy as np

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import stopped
from ppicod._jit.random import random_below, random_share
from ppicod._types import Array


@helper
def _greedy(arcs: Array, back: Array, chain: Array, degree: Array, stream: Array) -> int:
    """Take a vertex with the fewest arcs to those that remain, and remove their ends. Returns the chain's length."""
    for v in range(len(arcs)):
        degree[v] = 0
        for u in range(len(arcs)):
            degree[v] += arcs[v, u]
    for size in range(len(arcs) + 1):
        pick, ties = -1, 0
        for v in range(len(arcs)):
            if degree[v] >= 0 and (pick < 0 or degree[v] <= degree[pick]):
                ties = ties + 1 if pick >= 0 and degree[v] == degree[pick] else 1
                pick = v if random_below(stream, ties) == 0 else pick
        if pick < 0:
            return size
        chain[size] = pick
        for u in range(len(arcs)):
            if degree[u] >= 0 and (arcs[pick, u] or u == pick):
                degree[u] = -1
                for v in range(len(arcs)):
                    degree[v] -= back[u, v]
    return 0


@helper
def _oppose(arcs: Array, back: Array, v: int, rows: int, opposed: Array) -> None:
    """Count v against each vertex with arcs both ways, which no order lets into a chain with it."""
    for u in range(len(arcs)):
        opposed[u] += rows * (arcs[v, u] & back[v, u])


@kernel
def longest_chain(
    arcs: Array,
    back: Array,
    rows: Array,
    temperature: float,
    moves: int,
    enough: int,
    scratch: Array,
    best: Array,
    stream: Array,
    stop: Array,
) -> int:
    """Anneal a greedy chain until its rows are `enough`. Returns the size of the best, which is left in `best`.

    `back` is `arcs` transposed. A move puts a vertex just after the last one that it has an arc to, or just before the
    first that has an arc to it, and removes those that are then out of order.
    """
    chain, spare, inside, opposed = scratch[0], scratch[1], scratch[2], scratch[3]
    size, total, record, best_size = _greedy(arcs, back, chain, inside, stream), 0, 0, 0
    for v in range(len(arcs)):
        inside[v] = opposed[v] = 0
    for k in range(size):
        inside[chain[k]], total = 1, total + rows[chain[k]]
        _oppose(arcs, back, chain[k], rows[chain[k]], opposed)
    for move in range(moves + 1):
        if total > record:
            record, best_size = total, size
            for k in range(size):
                best[k] = chain[k]
        v = random_below(stream, len(arcs))
        if record >= enough or stopped(stop):
            break
        allowance = rows[v] - temperature * (1 - move / (2 * moves + 1)) * np.log(random_share(stream))
        if inside[v] or opposed[v] > allowance:
            continue
        is_late, place, lost = random_below(stream, 2) == 0, size, 0
        if is_late:
            while place and not arcs[v, chain[place - 1]]:
                place -= 1
            for k in range(place):
                lost += back[v, chain[k]] * rows[chain[k]]
        else:
            place = 0
            while place < size and not back[v, chain[place]]:
                place += 1
            for k in range(place, size):
                lost += arcs[v, chain[k]] * rows[chain[k]]
        if lost <= allowance:
            _oppose(arcs, back, v, rows[v], opposed)
            kept = 0
            for k in range(size + 1):
                spare[kept] = v
                kept += k == place
                if k < size:
                    u = spare[kept] = chain[k]
                    inside[u] = not (back[v, u] if k < place else arcs[v, u])
                    kept += inside[u]
                    if not inside[u]:
                        _oppose(arcs, back, u, -rows[u], opposed)
            chain, spare, size, inside[v], total = spare, chain, kept, 1, total + rows[v] - lost
    return best_size
