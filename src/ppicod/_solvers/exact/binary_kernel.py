"""Branch and bound with forward checking, for the sum of ranks over GF(2) with one place for each receiver.

As in the general kernel, a receiver keeps the fixed columns that it lacks in *slots*, and pays at least for the best
message that is alive or unfixed. Here it keeps the dual basis: a linear functional for each slot. A column lies in its
span when the functionals of the free slots vanish on it, and then kills each slot whose functional does not.

Those sets of columns are bit sets, so the rise in the bound is found for all columns of all unfixed messages at once,
in bytes that are rounded down. A node is cut off when some message has no column left, and otherwise branches on the
message that is nearest to that.
"""

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, lowest_bit, put, stopped, to_int64
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import (
    add_saturated,
    bit_mask,
    lane_min,
    lane_sum,
    load,
    mask_bits,
    splat,
    store,
    where,
    widen,
)
from ppicod._types import Array

SLOTS = 16
PLACES = 64  # In a receiver's order of preference. The last is no message, and costs the fallback.
_END = -(1 << 63)  # Its bit.
# The kinds of receiver in the rise for a message: those whose best message is fixed; those whose best it is; and those
# who would give their last slot to it, and so lose another unfixed message that is their best.
_SETTLED, _OWN, _DISPLACED = range(3)
_BYTE = 255  # The rise of a column that is ruled out.
STATE = np.dtype([("alive", "i8"), ("unfixed", "i8"), ("regret", "f8"), ("free", "i4"), ("alive_slots", "i4")])


class Tree(Struct):
    regret: Array  # Receivers × PLACES,
    message: Array  # as is the message at each place.
    place: Array  # Of each message for each receiver. The last if it is unwanted.
    lacked: Array  # A set of messages for each receiver,
    first: Array  # and the same as *edges*: message j is lacked by receiver[first[j]:first[j + 1]].
    receiver: Array
    odd: Array  # odd[f] is the set of columns on which the functional f is 1.
    length: int
    is_whole: bool  # Whether the regrets are whole numbers, which bytes can hold exactly.


class State(Struct):
    states: Array  # By edge, after its message is fixed; then each receiver's first one. Sets are of places.
    dual: Array
    span: Array
    current: Array  # By depth and receiver: its state.
    slot_at: Array  # By receiver and place,
    place_at: Array  # and by receiver and slot. The path to a node writes each at most once.
    rises: Array  # By kind of receiver, message and column.
    least: Array  # By message.
    children: Array  # By depth: the rises of the message branched on, with those tried ruled out,
    scale: Array  # the bytes for each unit of regret,
    bound: Array  # the bound of the node,
    rank: Array  # the rank of its columns,
    path: Array  # and the message and column taken.


@helper
def _fix(tree: Tree, state: State, depth: int) -> None:
    """Give the message at this depth its column, and describe the node below."""
    j, column, count, words = state.path[depth, 0], state.path[depth, 1], len(tree.lacked), tree.odd.shape[1]
    bound = state.bound[depth]
    for i in range(count):
        put(state.current, (depth + 1) * count + i, get(state.current, depth * count + i))
    for edge in range(tree.first[j], tree.first[j + 1]):
        i = get(tree.receiver, edge)
        before, place = get(state.current, depth * count + i), get(tree.place, i * PLACES + j)
        old, new = state.states[np.uint64(before)], state.states[np.uint64(edge)]
        dual = load(state.dual, before * SLOTS, SLOTS)
        parity = dual & column
        parity ^= parity >> 8
        parity ^= parity >> 4
        parity ^= parity >> 2
        is_odd = (parity ^ parity >> 1) & 1 != 0
        odd, alive, free, alive_slots = mask_bits(is_odd), old.alive, to_int64(old.free), to_int64(old.alive_slots)
        if odd & free:
            slot = lowest_bit(odd & free)
            pivot = get(state.dual, before * SLOTS + slot)
            store(state.dual, edge * SLOTS, where(is_odd, dual ^ pivot, dual))
            put(state.dual, edge * SLOTS + slot, pivot)
            put(state.slot_at, i * PLACES + place, slot)
            put(state.place_at, i * SLOTS + slot, place)
            alive, free, alive_slots = alive | 1 << place, free ^ 1 << slot, alive_slots | 1 << slot
            for w in range(words):
                outside, rest = 0, free
                while rest:
                    outside |= get(tree.odd, get(state.dual, edge * SLOTS + lowest_bit(rest)) * words + w)
                    rest &= rest - 1
                put(state.span, edge * words + w, ~outside)
        else:
            store(state.dual, edge * SLOTS, dual)
            killed, alive_slots = odd & alive_slots, alive_slots & ~odd
            while killed:
                alive &= ~(1 << get(state.place_at, i * SLOTS + lowest_bit(killed)))
                killed &= killed - 1
            for w in range(words):
                put(state.span, edge * words + w, get(state.span, before * words + w))
        unfixed = (old.unfixed & ~(1 << place) if free else 0) | _END
        new.alive, new.unfixed, new.free, new.alive_slots = alive & ~_END, unfixed, free, alive_slots
        new.regret = get(tree.regret, i * PLACES + lowest_bit(alive | unfixed))
        bound += new.regret - old.regret
        put(state.current, (depth + 1) * count + i, edge)
    state.bound[depth + 1], state.rank[depth + 1] = bound, state.rank[depth] + (column >> state.rank[depth])


@inlined
def _in_bytes(regret: float, scale: float) -> np.uint8:
    return np.uint8(np.int32(regret * scale if regret * scale < _BYTE else _BYTE))


@inlined
def _add(rises: Array, offset: int, rise: Array) -> None:
    store(rises, offset, add_saturated(load(rises, offset, 64), rise))


@helper
def _look_ahead(tree: Tree, state: State, depth: int, unfixed: int, words: int) -> None:
    """Fill `rises` for the unfixed messages, and the first 64 · `words` columns."""
    count, stride, scale, rises = len(tree.lacked), tree.odd.shape[1], state.scale[depth], state.rises
    nothing, rest, plane = splat(np.uint8(0), 64), unfixed, rises.shape[1] * rises.shape[2]
    while rest:
        for w in range(words):
            for kind in range(3):
                store(rises, kind * plane + (lowest_bit(rest) * stride + w) * 64, nothing)
        rest &= rest - 1
    for i in range(count):
        lacked, at = get(tree.lacked, i) & unfixed, get(state.current, depth * count + i)
        now, row = state.states[np.uint64(at)], i * PLACES
        favourite = now.unfixed & -now.unfixed  # The best unfixed message, where a fall from the best one ends.
        is_settled = (now.alive & favourite - 1 != 0) | (favourite == _END)
        is_last_slot = now.free & now.free - 1 == 0
        if lacked:
            for w in range(words):
                # A column in the span makes the receiver fall past each alive message that it kills.
                fallen, rise, rest = get(state.span, at * stride + w), nothing, now.alive | now.unfixed
                span, others = fallen, lacked
                while rest & -rest != favourite:
                    slot = get(state.slot_at, row + lowest_bit(rest))
                    fallen &= get(tree.odd, get(state.dual, at * SLOTS + slot) * stride + w)
                    rest &= rest - 1
                    regret = _in_bytes(get(tree.regret, row + lowest_bit(rest)) - now.regret, scale)
                    rise = where(bit_mask(fallen, 64), splat(regret, 64), rise)
                if favourite != _END:
                    # As the column of the favourite itself, it makes the fall go on to the next unfixed message.
                    j, further = get(tree.message, row + lowest_bit(favourite)), rise
                    while True:
                        rest &= rest - 1
                        regret = _in_bytes(get(tree.regret, row + lowest_bit(rest)) - now.regret, scale)
                        further = where(bit_mask(fallen, 64), splat(regret, 64), further)
                        if rest & -rest & now.unfixed:
                            break
                        slot = get(state.slot_at, row + lowest_bit(rest))
                        fallen &= get(tree.odd, get(state.dual, at * SLOTS + slot) * stride + w)
                    _add(rises, (_SETTLED if is_settled else _OWN) * plane + (j * stride + w) * 64, further)
                    others ^= 1 << j
                # These loops go through all the unfixed messages, because their length is then predictable.
                rest = unfixed
                if is_settled:
                    while rest:
                        j = lowest_bit(rest)
                        _add(rises, (j * stride + w) * 64, where(bit_mask(-(others >> j & 1), 64), rise, 0))
                        rest &= rest - 1
                elif is_last_slot:
                    # A column outside the span takes the last slot, and so rules out the favourite.
                    while rest:
                        j = lowest_bit(rest)
                        place = lowest_bit(now.alive | 1 << get(tree.place, row + j))
                        regret = _in_bytes(get(tree.regret, row + place) - now.regret, scale)
                        displaces = bit_mask(~span & -(others >> j & 1), 64)
                        _add(
                            rises,
                            _DISPLACED * plane + (j * stride + w) * 64,
                            where(displaces, splat(regret, 64), nothing),
                        )
                        rest &= rest - 1


@helper
def _combine(tree: Tree, state: State, depth: int, unfixed: int, words: int) -> None:
    """Add up the kinds of rise in the first one.

    Every unfixed message costs its own receivers at least its least rise. Those are different receivers for each, so
    the least rises of all the other messages can stand in for the displaced receivers.
    """
    rises, stride, total, rest = state.rises, tree.odd.shape[1], 0, unfixed
    plane = rises.shape[1] * rises.shape[2]
    while rest:
        j, least = lowest_bit(rest), _BYTE * (state.rank[depth] == tree.length)  # A new unit vector is in no span.
        if least:
            for w in range(words):
                own = load(rises, _OWN * plane + (j * stride + w) * 64, 64)
                least = min(least, lane_min(where(bit_mask(_allowed(tree, tree.length, w), 64), own, _BYTE)))
        state.least[j], total, rest = least, total + least, rest & rest - 1
    while unfixed:
        j = lowest_bit(unfixed)
        others = min(_BYTE, total - state.least[j])
        for offset in range(j * stride * 64, (j * stride + words) * 64, 64):
            displaced = load(rises, _DISPLACED * plane + offset, 64)
            rise = add_saturated(load(rises, _OWN * plane + offset, 64), where(displaced > others, displaced, others))
            _add(rises, offset, rise)
        unfixed &= unfixed - 1


@inlined
def _allowed(tree: Tree, rank: int, w: int) -> int:
    """Of these 64 columns, those in the span of the earlier ones, and the next unit vector."""
    count = (1 << rank) + (rank < tree.length) - 64 * w
    return -1 if count >= 64 else (1 << count) - 1


@helper
def _tightest(tree: Tree, state: State, depth: int, unfixed: int, words: int, limit: int) -> int:
    """The message with the least sum of squared slacks over its columns, or -1 if one has no column below the limit."""
    best, least = -1, 1 << 62
    while unfixed:
        j, total = lowest_bit(unfixed), splat(np.int32(0), 64)
        for w in range(words):
            rise = load(state.rises, (j * tree.odd.shape[1] + w) * 64, 64)
            is_open = bit_mask(_allowed(tree, state.rank[depth], w), 64) & (rise < limit)
            slack = widen(where(is_open, splat(np.uint8(limit), 64) - rise, 0))
            total += slack * slack
        room = lane_sum(total)
        if room == 0:
            return -1
        if room < least:
            best, least = j, room
        unfixed &= unfixed - 1
    return best


@helper
def _open(tree: Tree, state: State, depth: int, unfixed: int, cutoff: float, forced: int, among: Array) -> int:
    """List the children of a node: for the message `forced` and the columns in `among`, unless that is -1.

    Returns the work done, and leaves -1 as the message if there are none.
    """
    gap, rank, count, stride = cutoff - state.bound[depth], state.rank[depth], len(tree.lacked), tree.odd.shape[1]
    state.scale[depth] = 1.0 if tree.is_whole and gap <= _BYTE else (_BYTE - 1) / gap
    words = ((1 << rank) + (rank < tree.length) + 63) >> 6
    _look_ahead(tree, state, depth, unfixed, words)
    _combine(tree, state, depth, unfixed, words)
    j = forced if forced >= 0 else _tightest(tree, state, depth, unfixed, words, _limit(tree, state, depth, cutoff))
    state.path[depth, 0] = j
    if j >= 0:
        for w in range(words):
            # A column that nobody can use only interferes: zero does at least as well.
            useful = to_int64(w == 0)
            for edge in range(tree.first[j], tree.first[j + 1]):
                i = get(tree.receiver, edge)
                is_wanted = get(tree.place, i * PLACES + j) < PLACES - 1
                useful |= ~get(state.span, get(state.current, depth * count + i) * stride + w) * is_wanted
            useful &= _allowed(tree, rank, w) & (among[w] if forced >= 0 else -1)
            rise = load(state.rises, (j * stride + w) * 64, 64)
            store(state.children, (depth * stride + w) * 64, where(bit_mask(useful, 64), rise, _BYTE))
    for w in range(words if j >= 0 else 0, stride):
        store(state.children, (depth * stride + w) * 64, splat(np.uint8(_BYTE), 64))
    return to_int64(count * (5 + 3 * words))


@inlined
def _limit(tree: Tree, state: State, depth: int, cutoff: float) -> int:
    """The least rise, in bytes, that is sure to reach the cutoff. Scaled regrets get a margin for their rounding."""
    room = (cutoff - state.bound[depth]) * state.scale[depth]
    return min(_BYTE, int(np.ceil(room if tree.is_whole and state.scale[depth] == 1 else room + 1e-6)))


@helper
def _next_child(state: State, depth: int, limit: int) -> int:
    """The untried column with the least rise, if that is below the limit; or -1."""
    column, words = -1, state.children.shape[1] >> 6
    for w in range(words):
        rise = load(state.children, (depth * words + w) * 64, 64)
        least = lane_min(rise)
        if least < limit:
            column, limit = 64 * w + lowest_bit(mask_bits(rise == least)), least
    return column


@kernel
def explore(
    tree: Tree,
    state: State,
    top: int,
    forced: int,
    among: Array,
    cutoff: float,
    margin: float,
    budget: int,
    winner: Array,
    stop: Array,
) -> tuple[float, int, int]:
    """Search below the node `path[:top]`, as `_open` lists its children. The cutoff must be finite.

    Returns the total of the best code found, whose columns are in `winner`; the work done; and the depth reached. If
    that is `top` or more, the budget ran out, and `children` has what is left at each depth up to it.
    """
    found, work, depth, unfixed, moved = np.inf, 0, top, (1 << len(winner)) - 1, False
    for d in range(top):
        _fix(tree, state, d)
        unfixed ^= 1 << state.path[d, 0]
    if not state.bound[top] < cutoff:
        return found, work, top - 1
    work += _open(tree, state, top, unfixed, cutoff, forced, among)
    while depth >= top and not stopped(stop) and not (moved and work >= budget):
        column = _next_child(state, depth, _limit(tree, state, depth, cutoff))
        if column < 0:
            depth -= 1
            unfixed |= 1 << state.path[depth, 0] if depth >= top else 0
            continue
        state.children[depth, column], state.path[depth, 1], moved = _BYTE, column, True
        _fix(tree, state, depth)
        work += 2 * len(tree.lacked)
        if not state.bound[depth + 1] < cutoff:
            continue
        if depth + 1 == len(winner):
            found, cutoff = state.bound[depth + 1], state.bound[depth + 1] * margin
            for d in range(len(winner)):
                winner[state.path[d, 0]] = state.path[d, 1]
            continue
        unfixed ^= 1 << state.path[depth, 0]
        depth += 1
        work += _open(tree, state, depth, unfixed, cutoff, -1, among)
    return found, work, depth
