"""Simulated annealing of disjoint blocks, for receivers that count all that they decode.

Each message has one *home*: out, plain, or a block. A block keeps two vectors over the receivers: how many of its
members each lacks, and what each would gain from them. A move changes at most two homes, with a pass over each.
"""

import math

import numpy as np

from ppicod._algebra.mds import has_mds
from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, stopped, to_float32, to_int64
from ppicod._jit.random import random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import load, splat, store, where
from ppicod._types import Array

LANES = 16  # The receivers are padded to a multiple of this.
OUT, PLAIN = -1, 0  # The homes that are not blocks.
HELD = -1.0  # In place of a gain.
_MOVE_WORK, _LANES_WORK = 20, 1
_STEPS = 256  # Of the temperature and the price.
_PRICE_STEP = 0.1  # The most by which its logarithm changes in one.
_OVER = 0.3  # The price is set so that this share of the time is spent over the budget.
_ROW_MOVES = 0.05  # The share of the moves that change only rows.
_SHORTFALL = 0.8  # Over q: the share of a random dense block that is missed by one who lacks a member for each row.
_FITTED_SLOPE = 0.33  # A straight line through the halves, quarters and so on that those who lack more get.
_LARGE = 1e30


class Gains(Struct):
    cells: Array  # For each message, what each receiver gains from it. A last one, which all hold, stands for none.
    totals: Array  # Over the receivers.
    sizes: Array
    order: Array  # The messages that are worth sending, from the most promising.


class Packing(Struct):
    home: Array
    members: Array  # Of each home, from the largest,
    tops: Array  # and the sizes of the first so many.
    counts: Array
    rows: Array
    value: Array
    cost: Array
    lacks: Array
    gains: Array
    lanes: Array  # Room for one vector.
    stream: Array
    best_home: Array  # Within the budget.
    best_rows: Array
    field: int
    most_members: int  # Of a *dense* block, which is one that is too large for an MDS code.
    fitting: float  # How far it can be fitted to the receivers, for each member beyond its rows. 1 is wholly.
    best_value: float = -1.0
    price: float = 0.0  # Of a unit of cost.
    moves: int = 0
    work: int = 0


def move_work(receiver_count: int) -> int:
    return _MOVE_WORK + _LANES_WORK * receiver_count // LANES


_is_mds = inlined(has_mds)


@inlined
def _sum_lanes(packing: Packing) -> float:
    total = 0.0
    for k in range(LANES):
        total += get(packing.lanes, k)
    return total


@inlined
def _block_value(
    table: Gains, packing: Packing, b: int, added: int, removed: int, rows: int, edge: float, slope: float
) -> float:
    """Whoever lacks as many members as there are rows gets the share `edge`, less the slope for each more."""
    width, total = table.cells.shape[1], splat(np.float32(0), LANES)
    top, fall = splat(to_float32(edge + rows * slope), LANES), to_float32(slope)
    for i in range(0, width, LANES):
        new, old = load(table.cells, added * width + i, LANES), load(table.cells, removed * width + i, LANES)
        lacks = load(packing.lacks, b * width + i, LANES)
        lacks = where(new >= 0, lacks + 1, lacks)
        share = top - where(old >= 0, lacks - 1, lacks) * fall
        gain = load(packing.gains, b * width + i, LANES) + where(new > 0, new, 0) - where(old > 0, old, 0)
        total += where(share > 0, gain * where(share < 1, share, 1), 0)
    store(packing.lanes, 0, total)
    packing.work += _LANES_WORK * width // LANES
    return _sum_lanes(packing)


@inlined
def _top(table: Gains, packing: Packing, b: int, removed: int, count: int) -> int:
    """The sizes of the largest so many members but one."""
    first, size = b * packing.tops.shape[1], get(packing.counts, b)
    with_one_more = get(packing.tops, first + min(count + 1, size)) - get(table.sizes, removed)
    return to_int64(min(get(packing.tops, first + min(count, size)), with_one_more))


@inlined
def _shape(table: Gains, packing: Packing, b: int, added: int, removed: int, step: int) -> tuple[int, int, int]:
    """The members, the rows and the cost of a home after a change."""
    none = len(packing.home)
    if b == OUT:
        return 0, 0, 0
    count = get(packing.counts, b) + (added < none) - (removed < none)
    if b == PLAIN:
        return count, count, get(packing.cost, b) + get(table.sizes, added) - get(table.sizes, removed)
    rows = min(max(1, get(packing.rows, b) + step), count)
    with_new = _top(table, packing, b, removed, max(0, rows - 1)) + get(table.sizes, added)
    return count, rows, max(_top(table, packing, b, removed, rows), with_new)


@helper
def _value(table: Gains, packing: Packing, b: int, added: int, removed: int, count: int, rows: int) -> float:
    """Of a home after a change."""
    if b == PLAIN:
        return float(get(packing.value, b) + get(table.totals, added) - get(table.totals, removed))
    if b == OUT or not count:
        return 0.0
    is_sharp = _is_mds(rows, count, packing.field)
    if not is_sharp and count > max(packing.most_members, get(packing.counts, b) - 1):
        return -_LARGE
    fit, miss = min(1.0, packing.fitting * (count - rows)), _SHORTFALL / packing.field
    edge, slope = 1 - miss * (1 - fit), (1 - 2 * miss) * (1 - fit) + _FITTED_SLOPE * fit
    return _block_value(table, packing, b, added, removed, rows, 1.0 if is_sharp else edge, 1.0 if is_sharp else slope)


@helper
def _change(table: Gains, packing: Packing, b: int, added: int, removed: int) -> None:
    """The members of a home, and all that follows from them but its rows, value and cost."""
    none, width, members, count = len(packing.home), table.cells.shape[1], packing.members[b], 0
    for j in members[: packing.counts[b]]:
        members[count] = j
        count += j != removed
    if added < none:
        place = count
        while place and get(table.sizes, members[place - 1]) < get(table.sizes, added):
            members[place], place = members[place - 1], place - 1
        members[place], count = added, count + 1
    packing.counts[b] = count
    for k in range(count):
        packing.tops[b, k + 1] = packing.tops[b, k] + get(table.sizes, members[k])
    for i in range(0, width * (b != PLAIN), LANES):
        new, old = load(table.cells, added * width + i, LANES), load(table.cells, removed * width + i, LANES)
        lacks = load(packing.lacks, b * width + i, LANES)
        lacks = where(new >= 0, lacks + 1, lacks)
        store(packing.lacks, b * width + i, where(old >= 0, lacks - 1, lacks))
        gain = load(packing.gains, b * width + i, LANES) + where(new > 0, new, 0) - where(old > 0, old, 0)
        store(packing.gains, b * width + i, gain)
    packing.work += _MOVE_WORK + count + _LANES_WORK * width // LANES


@inlined
def _promising(table: Gains, stream: Array, reach: float) -> int:
    """A message, which is about `reach` places down the order."""
    return to_int64(get(table.order, int(-reach * math.log(random_share(stream))) % len(table.order)))


@inlined
def _propose(table: Gains, packing: Packing, reach: float) -> tuple[int, int, int, int, int, int]:
    """Two homes, a message that goes from the first to the second, one that comes back, and changes to their rows."""
    stream, none, homes = packing.stream, len(packing.home), len(packing.counts)
    j = _promising(table, stream, reach)
    source = to_int64(get(packing.home, j))
    target = (source + 2 + random_below(stream, homes)) % (homes + 1) - 1
    if random_share(stream) < _ROW_MOVES:
        step = 2 * random_below(stream, 2) - 1
        return source, target, none, none, step, -step
    if target != OUT and get(packing.counts, target) and random_below(stream, 2):
        place = target * packing.members.shape[1] + random_below(stream, get(packing.counts, target))
        return source, target, j, to_int64(get(packing.members, place)), 0, 0
    return source, target, j, none, -random_below(stream, 2), random_below(stream, 2)


@inlined
def _charge(excess: int, price: float, kink: float) -> float:
    return price * excess * (1 + kink if excess > 0 else 1 - kink)


@kernel
def load_packing(table: Gains, packing: Packing) -> None:
    """From `home` and `rows`."""
    none = len(packing.home)
    for j in table.order:
        if packing.home[j] != OUT:
            _change(table, packing, to_int64(packing.home[j]), to_int64(j), none)
            packing.value[PLAIN] += table.totals[j] * (packing.home[j] == PLAIN)
    packing.cost[PLAIN] = packing.tops[PLAIN, packing.counts[PLAIN]]
    for b in range(1, len(packing.counts)):
        count, rows, packing.cost[b] = _shape(table, packing, b, none, none, 0)
        packing.rows[b], packing.value[b] = rows, max(0.0, _value(table, packing, b, none, none, count, rows))


@kernel
def anneal(
    table: Gains, packing: Packing, budget: int, reach: float, first: float, last: float, work: int, moves: int,
    stop: Array,
) -> None:  # fmt: skip
    """From the `first` temperature to the `last`. By the end, room that is left over earns nothing."""
    none, began, value, cost = len(packing.home), packing.work, 0.0, 0
    for b in range(len(packing.counts)):
        value, cost = value + packing.value[b], cost + packing.cost[b]
    packing.best_value, packing.moves = -1.0, 0
    for step in range(1, _STEPS + 1):
        kink, over, before = step / _STEPS, 0, packing.moves
        temperature, price, end = first * (last / first) ** kink, packing.price, began + int(work * kink)
        while packing.work < end and packing.moves < moves * kink and not stopped(stop):
            if cost <= budget and value > packing.best_value:
                packing.best_value, packing.work = value, packing.work + none // LANES
                for j in range(none):
                    packing.best_home[j] = packing.home[j]
                for b in range(len(packing.rows)):
                    packing.best_rows[b] = packing.rows[b]
            packing.work, packing.moves, over = packing.work + _MOVE_WORK, packing.moves + 1, over + (cost > budget)
            source, target, sent, back, source_step, target_step = _propose(table, packing, reach)
            count, rows, new_cost = _shape(table, packing, source, back, sent, source_step)
            other_count, other_rows, other_cost = _shape(table, packing, target, sent, back, target_step)
            new_value = _value(table, packing, source, back, sent, count, rows)
            other_value = _value(table, packing, target, sent, back, other_count, other_rows)
            gain, extra = new_value + other_value, new_cost + other_cost
            for b in (source, target):
                if b != OUT:
                    gain, extra = gain - get(packing.value, b), extra - get(packing.cost, b)
            loss = _charge(cost + extra - budget, price, kink) - _charge(cost - budget, price, kink) - gain
            if loss <= 0 or (loss < 20 * temperature and loss < -temperature * math.log(random_share(packing.stream))):
                value, cost = value + gain, cost + extra
                for b, added, removed, k, worth, dues in (
                    (source, back, sent, rows, new_value, new_cost),
                    (target, sent, back, other_rows, other_value, other_cost),
                ):
                    if added < none:
                        packing.home[added] = b
                    if b != OUT:
                        _change(table, packing, b, added, removed)
                        packing.rows[b], packing.value[b], packing.cost[b] = k, worth, dues
        if packing.moves > before:
            packing.price *= math.exp(_PRICE_STEP * (over / (packing.moves - before) - _OVER))
