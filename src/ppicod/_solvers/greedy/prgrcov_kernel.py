"""Algorithm 1 of the paper, with the effect of every candidate message kept up to date.

While a set S grows, a waiting receiver lacks none of it (it is *clear*), lacks exactly one message that it
accepts (it is *served*), or is lost until the next set. A receiver touches the gains only when its state
changes, which is at most twice a set.
"""

import numpy as np

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import stopped
from ppicod._jit.random import random_below
from ppicod._jit.structs import Struct
from ppicod._solvers.greedy.prgrcov_graph import ACCEPTED, HELD, Graph, count_clear, count_move, count_served
from ppicod._types import Array

# Fitness values that agree to this relative precision tie: rounding must not break a real tie.
_TIE = 1e-12


class Work(Struct):
    gained: Array  # What adding each message does to the number served: for S in row 0, for no set in row 1.
    paid: Array  # Likewise for the sum of their ranks.
    fitness: Array
    in_set: Array
    lists: Array  # The waiting receivers, the clear, the served, and the messages of the served.
    rank: Array  # Of those messages.
    stream: Array


def new_work(receiver_count: int, message_count: int, stream: Array) -> Work:
    return Work(
        gained=np.empty((2, message_count), np.int32),
        paid=np.empty((2, message_count)),
        fitness=np.empty(message_count),
        in_set=np.empty(message_count, bool),
        lists=np.empty((4, receiver_count), np.int32),
        rank=np.empty(receiver_count),
        stream=stream,
    )


@helper
def _pick(work: Work, alpha: float, served: int, total: float, drift: float) -> int:
    """Lines 9 and 10: a random best message, or -1 if it would not raise the fitness."""
    fitness, best, most = work.fitness, -np.inf, 0
    for j in range(len(fitness)):
        size = served + work.gained[0, j]
        value = alpha * size - (1 - alpha) * (total + work.paid[0, j]) / size
        fitness[j] = value if size > 0 and not work.in_set[j] else -np.inf
    for j in range(len(fitness)):
        if fitness[j] > best:
            best, most = fitness[j], served + work.gained[0, j]
    if best == -np.inf:
        return -1
    margin = _TIE * (alpha * most + abs(alpha * most - best)) + (1 - alpha) * drift / most
    if served > 0 and best - margin <= alpha * served - (1 - alpha) * total / served:
        return -1
    ties = 0
    for j in range(len(fitness)):
        ties += fitness[j] >= best - margin
    skip = random_below(work.stream, ties)
    for j in range(len(fitness)):
        skip -= fitness[j] >= best - margin
        if skip < 0:
            return j
    return -1


@helper
def _grow(graph: Graph, work: Work, alpha: float, waiting: int, members: Array, stop: Array) -> tuple[int, int]:
    """Lines 5 to 14: grow one set in `members`. Returns its size and the number that it serves."""
    clear, served, message, rank = work.lists[1], work.lists[2], work.lists[3], work.rank
    gained, paid, cells = work.gained[0], work.paid[0], graph.cells
    drift = 0.0  # How far rounding may have moved a running sum.
    for j in range(len(gained)):
        gained[j], paid[j], work.in_set[j] = work.gained[1, j], work.paid[1, j], False
        drift = max(drift, _TIE / 16 * abs(paid[j]))
    for k in range(waiting):
        clear[k] = work.lists[0, k]
    clear_count, served_count, size, total = waiting, 0, 0, 0.0
    while not stopped(stop):
        j = _pick(work, alpha, served_count, total, drift)
        if j < 0:
            break
        members[size], work.in_set[j] = j, True
        size += 1
        kept, total = 0, 0.0
        for k in range(served_count):
            if cells[served[k], j] == HELD:
                served[kept], message[kept], rank[kept] = served[k], message[k], rank[k]
                total += rank[k]
                kept += 1
            else:
                count_served(graph, served[k], rank[k], -1, gained, paid)
        served_count, kept, moved = kept, 0, 0
        # Sorted without branches, so that the cache misses of one column overlap.
        for k in range(clear_count):
            i = clear[kept] = served[served_count + moved] = clear[k]
            kept += cells[i, j] == HELD
            moved += cells[i, j] != HELD
        clear_count = kept
        for k in range(served_count, served_count + moved):
            i = served[k]
            if cells[i, j] < ACCEPTED:
                count_clear(graph, i, -1, gained, paid)
            else:
                value = cells[i, j] - ACCEPTED if graph.whole[i] else graph.ranks[i, j]
                count_move(graph, i, value, gained, paid)
                served[served_count], message[served_count], rank[served_count] = i, j, value
                served_count += 1
                total += value
    return size, served_count


@kernel
def cover(
    graph: Graph, work: Work, alpha: float, choice: Array, received: Array, members: Array, sizes: Array, stop: Array
) -> tuple[int, int]:
    """Lines 4 to 18: append sets to `members` and `sizes` until everyone is satisfied or they are full.

    A receiver that needs more messages comes to hold the one that it decoded. Returns the number of sets,
    and of receivers still waiting.
    """
    gained, paid, waiting, demand = work.gained[1], work.paid[1], work.lists[0], choice.shape[1]
    count = sets = used = counted = 0
    for i in range(len(choice)):
        if received[i] < demand:
            waiting[count] = i
            count += 1
    while count and sets < len(sizes) and used + len(gained) <= len(members):
        if counted == 0:
            for j in range(len(gained)):
                gained[j], paid[j] = 0, 0.0
            for k in range(count):
                count_clear(graph, waiting[k], 1, gained, paid)
            counted = count
        size, served = _grow(graph, work, alpha, count, members[used:], stop)
        if stopped(stop):
            break
        sizes[sets] = size
        sets, used = sets + 1, used + size
        # Counting afresh whenever half have left is cheap, and keeps rounding errors from piling up.
        if 2 * (count - served) < counted:
            counted = 0
        for k in range(served):
            i, j = work.lists[2, k], work.lists[3, k]
            choice[i, received[i]] = j
            received[i] += 1
            if received[i] < demand:
                gained[j] -= 1
                paid[j] -= work.rank[k]
                graph.cells[i, j] = HELD
            elif counted:
                count_clear(graph, i, -1, gained, paid)
        kept = 0
        for k in range(count):
            waiting[kept] = waiting[k]
            kept += received[waiting[k]] < demand
        count = kept
    return sets, count
