"""Finding tolls for a pool of chains, and prices for the receivers.

Each user decodes a *share* of each message. A chain spreads its charge for a message over the users that count there,
nearly all on those with the largest shares. A share rises while it is charged less than it is worth, which is
Sinkhorn's iteration. A chain's toll rises while its *load*, the left side of its constraint, is over the budget.

The tables have a plane for each `LANES` messages, so that all the chains pass over one while it is in the cache.
"""

import math
from typing import Any

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, put, stopped, to_float32
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import bit_mask, lane_total, load, single_bits, single_of_bits, splat, store, where
from ppicod._types import Array

LANES = 32
_BIT, _ONE = float(1 << 23), float(127 << 23)  # What `single_bits` gains from a doubling, and what it makes of 1.
_DEPTH = 16  # Doublings below a share of 0, at which a user takes next to nothing of a charge.
_UNSPENT = 1.5  # And those of what a chain keeps back. So a share stays at 0 until its chains have little left.
_GAIN, _MOST_EXCESS = 0.4, 0.4  # A level rises by the first times the logarithm of the load, up to the second.
_LEAST_LOAD, _MOST_LOAD, _LOWEST, _HIGHEST = 0.05, 20.0, -20.0, 5.0  # They keep tolls within single precision.
_PRICE_RATE = 1.0  # Of a price's logarithm, over the sharpness. Prices that outrun the shares swing.


class Wishes(Struct):
    """Of the receivers that have a choice, from the best."""

    starts: Array
    cells: Array  # Of the tables.
    regrets: Array
    scales: Array  # The budget over the size of the message.
    places: Array
    prices: Array  # As regrets.
    dearest: Array  # That each may be.


class Pool(Struct):
    links: Array  # The users of each chain,
    lengths: Array  # and their number.
    tolls: Array  # Each is e to its level, times its load. That damps the swings.
    levels: Array
    loads: Array  # As parts of the budget.


class Tables(Struct):
    lacks: Array  # A word of bits for each plane and user.
    sizes: Array  # As parts of the budget.
    worths: Array  # Of each message to each user at these prices, over its size.
    shares: Array
    scratch: Array  # Two planes.
    sharpness: float = 0.0  # The doublings of a user's part of a charge, from a share of 0 to one of 1.


@inlined
def _clipped(vector: Any, low: float, high: float) -> Any:
    raised = where(vector > low, vector, low)
    return where(raised < high, raised, high)


@helper
def _charge(tables: Tables, pool: Pool, plane: int) -> int:
    """Leaves in the scratch planes the two factors of each charge, and adds to the loads. Returns its steps."""
    count, width, steps = tables.lacks.shape[1], pool.links.shape[1], 0
    scratch, links, lacks, first = tables.scratch, pool.links, tables.lacks, plane * count
    span, zero, sums = tables.sharpness * _BIT, _ONE - tables.sharpness * _BIT / 2, count * LANES
    nothing, sizes = splat(to_float32(0), LANES), load(tables.sizes, plane * LANES, LANES)
    for u in range(count):
        store(scratch, u * LANES, single_of_bits(load(tables.shares, (first + u) * LANES, LANES) * span + zero))
        store(scratch, sums + u * LANES, nothing)
    unspent, least = single_of_bits(nothing + (zero - _UNSPENT * _BIT)), single_of_bits(nothing + zero)
    for c in range(len(pool.lengths)):
        total, top, lacked = unspent, least, -1
        start = end = c * width
        while end < start + get(pool.lengths, c):
            u = get(links, end)
            lacked &= get(lacks, first + u)
            if not lacked:
                break
            part = where(bit_mask(lacked, LANES), load(scratch, u * LANES, LANES), 0)
            total, top, end = total + part, where(part > top, part, top), end + 1
        put(pool.loads, c, get(pool.loads, c) + lane_total((single_bits(top) - zero) * sizes) / span)
        rate, lacked = splat(to_float32(get(pool.tolls, c)), LANES) / total, -1
        for k in range(start, end):
            u = get(links, k)
            lacked &= get(lacks, first + u)
            before = load(scratch, sums + u * LANES, LANES)
            store(scratch, sums + u * LANES, where(bit_mask(lacked, LANES), before + rate, before))
        steps += end - start + 2
    return int(steps + 2 * count)


@helper
def _move_shares(tables: Tables, plane: int) -> None:
    count, scratch, lowest = tables.lacks.shape[1], tables.scratch, -_DEPTH / tables.sharpness
    for u in range(count):
        at = (plane * count + u) * LANES
        charges = load(scratch, u * LANES, LANES) * load(scratch, (count + u) * LANES, LANES)
        worths = load(tables.worths, at, LANES)
        rise = (single_bits(worths) - single_bits(charges)) * (1 / (_BIT * tables.sharpness))
        store(tables.shares, at, where(worths > 0, _clipped(load(tables.shares, at, LANES) + rise, lowest, 1), lowest))


@helper
def _move_tolls(pool: Pool) -> None:
    for c in range(len(pool.lengths)):
        load = min(_MOST_LOAD, max(_LEAST_LOAD, pool.loads[c]))
        level = pool.levels[c] + _GAIN * min(_MOST_EXCESS, max(-_MOST_EXCESS, math.log(load)))
        pool.levels[c] = min(_HIGHEST, max(_LOWEST, level))
        pool.tolls[c] = math.exp(pool.levels[c]) * load


@helper
def _move_prices(tables: Tables, wishes: Wishes) -> int:
    """Each rises while the shares of the wishes that it pays for leave places empty. Returns its steps."""
    steps = 0
    for i in range(len(wishes.places)):
        start, end, old = wishes.starts[i], wishes.starts[i + 1], wishes.prices[i]
        filled, w, offset = 0.0, start, wishes.dearest[i] / (end - start + 1)  # So that a price can leave 0.
        while w < end and get(wishes.regrets, w) < old:
            filled, w = filled + max(0.0, get(tables.shares, get(wishes.cells, w))), w + 1
        change = _PRICE_RATE / tables.sharpness * max(-1.0, 1 - filled / wishes.places[i])
        new = wishes.prices[i] = min(wishes.dearest[i], max(0.0, old + (old + offset) * change))
        for w in range(start, end):
            regret, cell = get(wishes.regrets, w), get(wishes.cells, w)
            if regret >= max(old, new):
                break
            more = (max(new, regret) - max(old, regret)) * get(wishes.scales, w)
            put(tables.worths, cell, get(tables.worths, cell) + more)
            steps += 1
    return steps + 2 * len(wishes.places)


@kernel
def balance(tables: Tables, pool: Pool, wishes: Wishes, rounds: int, stop: Array) -> int:
    """Returns its steps."""
    steps = 0
    for _ in range(rounds):
        for c in range(len(pool.loads)):
            pool.loads[c] = 0
        for plane in range(len(tables.lacks)):
            if stopped(stop):
                return steps
            steps += _charge(tables, pool, plane)
            _move_shares(tables, plane)
        _move_tolls(pool)
        steps += _move_prices(tables, wishes) + 5 * len(pool.loads)
    return steps
