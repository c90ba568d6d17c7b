"""Lifting the messages of one user out of a code of sums, and putting them back by one assignment.

The user lacks them all, so no two fit one sum, and the best way to put them back is a matching of messages to rows.
The old way is one of those, so with equal sizes the code never gets longer.
"""

import math

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import bit_count, get, put, stopped
from ppicod._jit.random import random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._types import Array

LIFTED = -1
_ROW = 1e6  # The cost of a row of the mean size, which outweighs all preferences.


class Sums(Struct):
    """Sets of users are rows of words. There is room for a row of the code for each message."""

    wanters: Array  # Of each message,
    lackers: Array  # which include those.
    sizes: Array  # Over their mean.
    homes: Array  # The row of each message.
    row_wanters: Array
    row_lackers: Array
    row_sizes: Array
    counts: Array  # The members of each row.
    lifted: Array
    columns: Array  # The rows that may take one of those.
    costs: Array
    reals: Array  # Room for three vectors over the columns,
    wholes: Array  # and four more.
    stream: Array
    users: int
    turns: int = 0
    heat: float = 0.0  # The noise in a preference at first, in users. It falls to nothing.


@helper
def _lift(sums: Sums, user: int) -> int:
    """As many of its messages as there is room for, and count the rows anew. Returns how many."""
    count, words, total = 0, sums.wanters.shape[1], len(sums.homes)
    for r in range(total):
        sums.counts[r] = sums.row_sizes[r] = 0
        for w in range(words):
            sums.row_wanters[r, w] = sums.row_lackers[r, w] = 0
    first = random_below(sums.stream, total)
    for k in range(total):
        j = first + k - total * (first + k >= total)
        if sums.wanters[j, user >> 6] >> (user & 63) & 1 and count < len(sums.lifted):
            sums.homes[j], sums.lifted[count], count = LIFTED, j, count + 1
        r = sums.homes[j]
        if r != LIFTED:
            sums.counts[r], sums.row_sizes[r] = sums.counts[r] + 1, max(sums.row_sizes[r], sums.sizes[j])
            for w in range(words):
                sums.row_wanters[r, w] |= sums.wanters[j, w]
                sums.row_lackers[r, w] |= sums.lackers[j, w]
    return count


@helper
def _cost(sums: Sums, j: int, r: int, noise: float) -> float:
    """A message prefers a full row, and one that it closes to few users who held all its members."""
    lost = 0
    for w in range(sums.wanters.shape[1]):
        own, others = sums.lackers[j, w], sums.row_lackers[r, w]
        if own & sums.row_wanters[r, w] or others & sums.wanters[j, w]:
            return math.inf
        lost += bit_count(own & ~others)
    liking = math.sqrt(sums.counts[r]) - lost + noise * random_share(sums.stream)
    return float(_ROW * max(0.0, sums.sizes[j] - sums.row_sizes[r]) - liking)


@helper
def _assign(sums: Sums, count: int, width: int) -> int:
    """By shortest augmenting paths. Leaves the column of each message in the last of `wholes`. Returns its steps.

    Each message may also stay alone, at the cost that follows its columns. Its column is then -1.
    """
    costs, prices, distances, offers = sums.costs, sums.reals[0], sums.reals[1], sums.reals[2]
    takers, before, order, own, steps = sums.wholes[0], sums.wholes[1], sums.wholes[2], sums.wholes[3], 0
    for c in range(width):
        prices[c], takers[c] = 0.0, -1
    for start in range(count):
        for c in range(width):
            distances[c], order[c] = math.inf, c
        k, reached, left, alone, loner, end = start, 0.0, width, math.inf, -1, -1
        offers[start], own[start] = 0.0, -1
        while True:
            row, base, nearest, least = k * (width + 1), reached - offers[k], -1, math.inf
            if base + costs[row + width] < alone:
                alone, loner = base + costs[row + width], k
            for place in range(left):
                c = get(order, place)
                distance = base + get(costs, row + c) - get(prices, c)
                if distance < get(distances, c):
                    put(distances, c, distance)
                    put(before, c, k)
                if get(distances, c) < least:
                    nearest, least = place, get(distances, c)
            steps += left
            if alone <= least:
                reached, end, own[loner] = alone, own[loner], -1
                break
            end, reached, left = order[nearest], least, left - 1
            order[nearest], order[left] = order[left], end
            k = takers[end]
            if k < 0:
                break
        offers[start] += reached
        for place in range(left, width):
            c = order[place]
            prices[c] -= reached - distances[c]
            if takers[c] >= 0:
                offers[takers[c]] += reached - distances[c]
        while end >= 0:
            k = takers[end] = before[end]
            end, own[k] = own[k], end
    return steps


@helper
def _rematch(sums: Sums, user: int, noise: float) -> int:
    count, width, empty = _lift(sums, user), 0, 0
    for r in range(len(sums.homes)):
        if sums.counts[r] and not sums.row_lackers[r, user >> 6] >> (user & 63) & 1:
            sums.columns[width], width = r, width + 1
    for k in range(count):
        for c in range(width):
            sums.costs[k * (width + 1) + c] = _cost(sums, sums.lifted[k], sums.columns[c], noise)
        sums.costs[k * (width + 1) + width] = _ROW * sums.sizes[sums.lifted[k]]
    steps = _assign(sums, count, width)
    for k in range(count):
        c = sums.wholes[3, k]
        while c < 0 and sums.counts[empty]:
            empty += 1
        sums.homes[sums.lifted[k]] = empty if c < 0 else sums.columns[c]
        empty += c < 0
    return int(steps + (count * width + 4 * len(sums.homes)) * sums.wanters.shape[1])


@kernel
def rematch(sums: Sums, most_steps: int, stop: Array) -> int:
    """For each user in turn, and then for users drawn at random. Returns its steps."""
    steps = 0
    while steps < most_steps and not stopped(stop):
        user = sums.turns if sums.turns < sums.users else random_below(sums.stream, sums.users)
        steps += _rematch(sums, user, sums.heat * (1 - steps / most_steps))
        sums.turns += 1
    return steps
