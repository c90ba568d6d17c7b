"""Simulated annealing of disjoint blocks, for receivers that count all that they decode.

Each message has one *home*: out, plain, or a block. A block keeps two vectors over the receivers: how many of its
members each lacks, and what each would gain from them. A move changes at most two homes, with a pass over each.

A bundle is a block whose members are cut into pieces. Its lacks and its rows are counted in those.
"""

import math
from typing import Any

import numpy as np

from ppicod._algebra.mds import has_mds
from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, stopped, to_float32, to_int64
from ppicod._jit.random import new_stream, random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import load, splat, square_roots, store, where
from ppicod._model.codes.bundles import MOST_PIECES, SPARE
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
_SIGMAS = 2.3  # From even chances to certain ones, on the cubic that stands in for the normal distribution.
_BLURRED = 0.7  # The share of an anneal in which the blur falls to nothing.
_ROW_STEP = 0.03  # The most of a bundle's rows that a move of its own changes.
_NO_ROWS, _ALL_ROWS = 0.35, 0.15  # The shares of the moves in which a member brings no rows, or one for each piece.


class Gains(Struct):
    cells: Array  # For each message, what each receiver gains from it. A last one, which all hold, stands for none.
    totals: Array  # Over the receivers.
    sizes: Array
    order: Array  # The messages that are worth sending, from the most promising.
    pieces: Array  # Of each message, which is 1 unless the blocks are bundles.
    overheads: Array  # What it costs to name each in a bundle.
    piece_cost: int = 0  # Of a bundle's row. With 0, the rows of a block cost its largest members.
    stale: float = 0.0  # For bundles: the chance that a holding is gone,
    is_common: bool = False  # and whether every receiver must be able to decode them.


class Packing(Struct):
    home: Array
    members: Array  # Of each home. Unless it is a bundle, they are from the largest,
    tops: Array  # and these are the sizes of the first so many.
    place: Array  # For bundles: where each message is among the members.
    counts: Array
    extents: Array  # The pieces of the members.
    rows: Array
    value: Array
    cost: Array
    lacks: Array
    gains: Array
    spreads: Array  # For a bundle: the sum of the squares of the pieces of what each receiver holds.
    lanes: Array  # Room for one vector.
    stream: Array
    best_home: Array  # Within the budget.
    best_rows: Array
    field: int
    most_members: int  # Of a *dense* block, which is one that is too large for an MDS code.
    fitting: float  # How far it can be fitted to the receivers, for each member beyond its rows. 1 is wholly.
    blur: float = 0.0  # In pieces. For a while, receivers this near to decoding a bundle count in part.
    best_value: float = -1.0
    price: float = 0.0  # Of a unit of cost.
    moves: int = 0
    work: int = 0


def new_packing(
    table: Gains, home: Array, rows: Array, rng: np.random.Generator, field: int = 2, most_members: int = 0,
    fitting: float = 0.0,
) -> Packing:  # fmt: skip
    """The last three are for blocks of whole messages."""
    homes, count, width = len(rows), len(home), table.cells.shape[1]
    members, place = np.empty((2, homes, count), np.int32)
    (counts, extents, cost), (lacks, gains, spreads) = np.zeros((3, homes), np.int64), np.zeros((3, homes, width), "f4")
    packing = Packing(
        home=home, members=members, tops=np.zeros((homes, count + 1), np.int64), place=place, counts=counts,
        extents=extents, rows=rows, value=np.zeros(homes), cost=cost, lacks=lacks, gains=gains, spreads=spreads,
        lanes=np.empty(LANES, np.float32), stream=new_stream(rng), best_home=home.copy(), best_rows=rows.copy(),
        field=field, most_members=most_members, fitting=fitting,
    )  # fmt: skip
    _load(table, packing)
    return packing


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
def _lacks(table: Gains, packing: Packing, b: int, added: int, removed: int, i: int) -> Any:
    """The pieces that some receivers lack after a change."""
    width = table.cells.shape[1]
    new, old = load(table.cells, added * width + i, LANES), load(table.cells, removed * width + i, LANES)
    lacks = load(packing.lacks, b * width + i, LANES)
    lacks = where(new >= 0, lacks + to_float32(get(table.pieces, added)), lacks)
    return where(old >= 0, lacks - to_float32(get(table.pieces, removed)), lacks)


@inlined
def _gains_and_spreads(table: Gains, packing: Packing, b: int, added: int, removed: int, i: int) -> tuple[Any, Any]:
    width, more, fewer = table.cells.shape[1], get(table.pieces, added), get(table.pieces, removed)
    new, old = load(table.cells, added * width + i, LANES), load(table.cells, removed * width + i, LANES)
    spreads = load(packing.spreads, b * width + i, LANES)
    spreads = where(new < 0, spreads + to_float32(more * more), spreads)
    gains = load(packing.gains, b * width + i, LANES) + where(new > 0, new, 0) - where(old > 0, old, 0)
    return gains, where(old < 0, spreads - to_float32(fewer * fewer), spreads)


@helper
def _most_lacked(table: Gains, packing: Packing, b: int, added: int, removed: int) -> int:
    most, width = splat(np.float32(0), LANES), table.cells.shape[1]
    for i in range(0, width, LANES):
        lacks = _lacks(table, packing, b, added, removed, i)
        most = where(lacks > most, lacks, most)
    store(packing.lanes, 0, most)
    packing.work += _LANES_WORK * width // LANES
    largest = 0
    for k in range(LANES):
        largest = max(largest, int(get(packing.lanes, k)))
    return largest


@helper
def _bundle_value(table: Gains, packing: Packing, b: int, added: int, removed: int, rows: int) -> float:
    """The pieces that a receiver has lost are taken to be normal, with their true mean and variance."""
    extent = get(packing.extents, b) + get(table.pieces, added) - get(table.pieces, removed)
    if extent > max(MOST_PIECES, get(packing.extents, b) - 1):
        return -_LARGE
    stale, width, total = table.stale, table.cells.shape[1], splat(np.float32(0), LANES)
    room, most = splat(to_float32(rows - SPARE + 0.5 - stale * extent), LANES), rows - SPARE + _SIGMAS * packing.blur
    kept, scatter, least = to_float32(1 - stale), to_float32(stale * (1 - stale)), to_float32(packing.blur**2 + 1e-4)
    for i in range(0, width, LANES):
        lacks = _lacks(table, packing, b, added, removed, i)
        gains, spreads = _gains_and_spreads(table, packing, b, added, removed, i)
        z = room - lacks * kept
        if stale or packing.blur:
            z = z / square_roots((where(spreads > 0, spreads, 0) * scatter + least) * _SIGMAS**2)
            z = where(z > -1, where(z < 1, z, 1), -1)
            gains = gains * (z * (z * z * -0.25 + 0.75) + 0.5)
        total += where(lacks <= to_float32(most), gains, 0)
    store(packing.lanes, 0, total)
    packing.work += _LANES_WORK * (4 if stale or packing.blur else 1) * width // LANES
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
    if table.piece_cost:
        least = SPARE + max(1, _most_lacked(table, packing, b, added, removed) if table.is_common else 0)
        rows = min(max(least, get(packing.rows, b) + step), MOST_PIECES) * (count > 0)
        overhead = get(table.overheads, added) - get(table.overheads, removed)
        return count, rows, get(packing.cost, b) + (rows - get(packing.rows, b)) * table.piece_cost + overhead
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
    if table.piece_cost:
        return _bundle_value(table, packing, b, added, removed, rows)
    is_sharp = _is_mds(rows, count, packing.field)
    if not is_sharp and count > max(packing.most_members, get(packing.counts, b) - 1):
        return -_LARGE
    fit, miss = min(1.0, packing.fitting * (count - rows)), _SHORTFALL / packing.field
    edge, slope = 1 - miss * (1 - fit), (1 - 2 * miss) * (1 - fit) + _FITTED_SLOPE * fit
    return _block_value(table, packing, b, added, removed, rows, 1.0 if is_sharp else edge, 1.0 if is_sharp else slope)


@inlined
def _sort_in(table: Gains, packing: Packing, b: int, added: int, removed: int) -> None:
    none, members, count = len(packing.home), packing.members[b], 0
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
    packing.work += count


@inlined
def _put_in(packing: Packing, b: int, added: int, removed: int) -> None:
    """In any order, since a bundle can have thousands of members."""
    none, count = len(packing.home), packing.counts[b]
    if removed < none:
        count -= 1
        last, place = packing.members[b, count], packing.place[b, removed]
        packing.members[b, place], packing.place[b, last] = last, place
    if added < none:
        packing.members[b, count], packing.place[b, added] = added, count
    packing.counts[b] = count + (added < none)


@helper
def _change(table: Gains, packing: Packing, b: int, added: int, removed: int) -> None:
    """The members of a home, and all that follows from them but its rows, value and cost."""
    if table.piece_cost:
        _put_in(packing, b, added, removed)
    else:
        _sort_in(table, packing, b, added, removed)
    width = table.cells.shape[1]
    packing.extents[b] += get(table.pieces, added) - get(table.pieces, removed)
    for i in range(0, width * (b != PLAIN), LANES):
        gains, spreads = _gains_and_spreads(table, packing, b, added, removed, i)
        store(packing.lacks, b * width + i, _lacks(table, packing, b, added, removed, i))
        store(packing.gains, b * width + i, gains)
        store(packing.spreads, b * width + i, spreads)
    packing.work += _MOVE_WORK + _LANES_WORK * width // LANES


@inlined
def _promising(table: Gains, stream: Array, reach: float) -> int:
    """A message, which is about `reach` places down the order."""
    return to_int64(get(table.order, int(-reach * math.log(random_share(stream))) % len(table.order)))


@inlined
def _rows_for(pieces: int, stream: Array) -> int:
    return round(pieces * min(1.0, max(0.0, (random_share(stream) - _NO_ROWS) / (1 - _NO_ROWS - _ALL_ROWS))))


@inlined
def _propose(table: Gains, packing: Packing, reach: float) -> tuple[int, int, int, int, int, int]:
    """Two homes, a message that goes from the first to the second, one that comes back, and changes to their rows."""
    stream, none, homes = packing.stream, len(packing.home), len(packing.counts)
    j = _promising(table, stream, reach)
    source = to_int64(get(packing.home, j))
    target = (source + 2 + random_below(stream, homes)) % (homes + 1) - 1
    if random_share(stream) < _ROW_MOVES:
        step = 2 * random_below(stream, 2) - 1
        if table.piece_cost:
            step *= 1 + int(_ROW_STEP * get(packing.rows, max(source, target)) * random_share(stream) ** 3)
        return source, target, none, none, step, -step
    back = none
    if target != OUT and get(packing.counts, target) and random_below(stream, 2):
        place = target * packing.members.shape[1] + random_below(stream, get(packing.counts, target))
        back = to_int64(get(packing.members, place))
    if table.piece_cost:
        moved = get(table.pieces, j) - get(table.pieces, back)
        return source, target, j, back, -_rows_for(moved, stream), _rows_for(moved, stream)
    if back < none:
        return source, target, j, back, 0, 0
    return source, target, j, none, -random_below(stream, 2), random_below(stream, 2)


@inlined
def _charge(excess: int, price: float, kink: float) -> float:
    return price * excess * (1 + kink if excess > 0 else 1 - kink)


@helper
def _revalue(table: Gains, packing: Packing) -> float:
    """Of all the homes together."""
    none, total = len(packing.home), packing.value[PLAIN]
    for b in range(1, len(packing.counts)):
        packing.value[b] = max(0.0, _value(table, packing, b, none, none, packing.counts[b], packing.rows[b]))
        total += packing.value[b]
    return float(total)


@kernel
def _load(table: Gains, packing: Packing) -> None:
    """From `home` and `rows`."""
    none = len(packing.home)
    for j in table.order:
        b = to_int64(packing.home[j])
        if b != OUT:
            _change(table, packing, b, to_int64(j), none)
            packing.value[PLAIN] += table.totals[j] * (b == PLAIN)
            packing.cost[b] += table.sizes[j] if b == PLAIN else table.overheads[j]
    for b in range(1, len(packing.counts)):
        packing.cost[b] += packing.rows[b] * table.piece_cost
        _, packing.rows[b], packing.cost[b] = _shape(table, packing, b, none, none, 0)


@kernel
def anneal(
    table: Gains, packing: Packing, budget: int, reach: float, first: float, last: float, work: int, moves: int,
    stop: Array,
) -> None:  # fmt: skip
    """From the `first` temperature to the `last`. By the end, room that is left over earns nothing."""
    none, began, value, cost, blur = len(packing.home), packing.work, _revalue(table, packing), 0, packing.blur
    for b in range(len(packing.counts)):
        cost += packing.cost[b]
    packing.best_value, packing.moves = -1.0, 0
    for step in range(1, _STEPS + 1):
        kink, over, before = step / _STEPS, 0, packing.moves
        temperature, price, end = first * (last / first) ** kink, packing.price, began + int(work * kink)
        if packing.blur:
            packing.blur = blur * max(0.0, 1 - kink / _BLURRED) ** 2
            value = _revalue(table, packing)
        while packing.work < end and packing.moves < moves * kink and not stopped(stop):
            if cost <= budget and value > packing.best_value and not packing.blur:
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
