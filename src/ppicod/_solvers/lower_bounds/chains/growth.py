"""Making chains heavier, by putting users in and taking them out."""

import numpy as np

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import stopped, to_float32
from ppicod._jit.random import new_stream, random_below
from ppicod._jit.vectors import lane_total, load, splat, store, where
from ppicod._solvers.lower_bounds.chains.balance import LANES
from ppicod._solvers.tuning import CHAINS
from ppicod._types import Array

_HELD = -1.0  # In the table.
_CLOSED = 1e30  # In place of what a message has added so far, once a user of the chain has held it.


@helper
def _gain(table: Array, u: int, scratch: Array, rest: int) -> float:
    """What this user and the chain from `rest` on add to the chain so far, which is in the last row of `scratch`."""
    width, total = table.shape[1], splat(to_float32(0), LANES)
    for j in range(0, width, LANES):
        own, later = load(table, u * width + j, LANES), load(scratch, rest * width + j, LANES)
        more = where(own > later, own, later) - load(scratch, (len(scratch) - 1) * width + j, LANES)
        total += where((own >= 0) & (more > 0), more, 0)
    return float(lane_total(total))


@helper
def _revise(
    table: Array, chain: Array, length: int, tries: int, least: float, scratch: Array, old: Array, stream: Array
) -> tuple[int, float]:
    """One pass, which tries users in each place or before it. Returns the length and the load."""
    width, nothing, nobody = table.shape[1], splat(to_float32(0), LANES), len(table) - 1
    so_far, kept, k, total = (len(scratch) - 1) * width, 0, 0, 0.0
    for j in range(0, width, LANES):
        store(scratch, length * width + j, nothing)
        store(scratch, so_far + j, nothing)
    for place in range(length - 1, -1, -1):
        u = old[place] = chain[place]
        for j in range(0, width, LANES):
            own, later = load(table, u * width + j, LANES), load(scratch, (place + 1) * width + j, LANES)
            store(scratch, place * width + j, where(own >= 0, where(own > later, own, later), 0))
    may_insert = True
    while kept < len(chain) and (k < length or may_insert):
        inserts = k == length or (may_insert and random_below(stream, 2) == 0)
        k += not inserts
        best, most = nobody, _gain(table, nobody, scratch, k) + least
        for attempt in range(tries):
            u = random_below(stream, nobody) if attempt or inserts else old[k - 1]
            gain = _gain(table, u, scratch, k)
            if gain > most:
                best, most = u, gain
        may_insert = not inserts or best != nobody
        if best != nobody:
            chain[kept], kept, added = best, kept + 1, nothing
            for j in range(0, width, LANES):
                own, before = load(table, best * width + j, LANES), load(scratch, so_far + j, LANES)
                added += where(own > before, own - before, 0)
                store(scratch, so_far + j, where(own >= 0, where(own > before, own, before), _CLOSED))
            total += lane_total(added)
    return kept, total


@kernel
def _grow(
    table: Array, links: Array, lengths: Array, loads: Array, tries: int, least: float, scratch: Array, old: Array,
    stream: Array, stop: Array,
) -> int:  # fmt: skip
    steps = 0
    for c in range(len(links)):
        if stopped(stop):
            break
        lengths[c], loads[c] = _revise(table, links[c], lengths[c], tries, least, scratch, old, stream)
        steps += (lengths[c] + 1) * (tries + 4) * (table.shape[1] // LANES + 2)
    return steps


def load_table(lacks: Array, amounts: Array) -> Array:
    """What each user adds to a load for each message. A last one holds and adds nothing."""
    table = np.zeros((len(lacks) + 1, -(-lacks.shape[1] // LANES) * LANES), np.float32)
    table[:-1, : lacks.shape[1]] = np.where(lacks, amounts, np.float32(_HELD))
    return table


def grow(
    table: Array, links: Array, lengths: Array, least: float, rng: np.random.Generator, stop: Array
) -> tuple[Array, int]:
    """Revise each chain in place. A user must add more than the `least`. Returns the loads and the steps."""
    loads, scratch = np.zeros(len(links)), np.empty((links.shape[1] + 2, table.shape[1]), np.float32)
    tries, old = min(CHAINS.tries, 2 * len(table)), np.empty(links.shape[1], np.int32)
    return loads, _grow(table, links, lengths, loads, tries, least, scratch, old, new_stream(rng), stop)
