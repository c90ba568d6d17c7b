"""Local search on a selection within a budget.

While everyone is served, a move exchanges one member for another message. Nearly all exchanges lose, so they are judged
before anything is changed: the gain of the one less the loss of the other is wrong only for the receivers that take
the old member, and only those are visited. That is the fast interchange of Resende and Werneck (2007).

While some are short, a move drops the weakest member, sends a wish of one of them, and raises the penalties of those
who still are. With the ranks ignored, that alone looks for ever cheaper covers.
"""

import math

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, put, stopped
from ppicod._jit.random import random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._solvers.plain.selection import (
    INFINITY,
    MOST_PENALTY,
    Selection,
    become,
    flip,
    prefetch_wisher,
    set_penalty,
    settle,
)
from ppicod._solvers.wishes.instance import AHEAD, regret_of
from ppicod._types import Array

_NOTHING = 1e-7  # In units: a gain that may be such an error.
_DRIFT = 1e-10  # Of the regret: more than its rounding can take off it in a circle of moves.
_GREEDY_SLACK = 0.02  # A greedy pass takes all that is this near the best, so that many steps share one scan.
_RAISED = 8  # The most receivers whose penalties one move raises, since each costs a pass over its list.
_TABU = 3  # A message that is dropped stays out for up to this many moves.
_NOISE_REACH = 4  # In temperatures. Noise next to never lifts a message that is further behind.


class Interchange(Struct):
    selection: Selection
    best: Array  # The first `best_count` are the best messages that served everyone. That is -1 if none did.
    moved_at: Array  # The move in which each message was last sent or dropped.
    spared: Array  # Room for what each message would spare the takers of a member,
    candidates: Array  # and for the list of those that would spare them anything.
    stream: Array
    place_count: int  # Of all the receivers.
    heat: float = 0.0  # The first temperature, beside the spread of what the weakest member is worth. It falls to 0.
    growth: float = 0.0  # Of a penalty in a move, as a share of itself. A unit is added too.
    price_share: float = 0.0  # Of what a byte is worth at the margin, which each move is charged.
    best_count: int = -1
    best_cost: int = 0
    best_regret: float = 0.0
    moves: int = 0


@inlined
def _density(selection: Selection, amounts: Array, j: int) -> float:
    return float(get(amounts, j) / max(get(selection.instance.sizes, j), 0.5))


@helper
def _move(search: Interchange, j: int) -> None:
    flip(search.selection, j)
    search.moved_at[j] = search.moves


@helper
def _weakest(search: Interchange, since: int) -> int:
    """The member with the least loss for its size, and of those the oldest. One moved `since` is the last resort."""
    selection, pick, record = search.selection, -1, INFINITY
    for j in selection.members[: selection.count]:
        density = _density(selection, selection.loss, j) if get(search.moved_at, j) < since else 1e300
        if density < record or (density == record and get(search.moved_at, j) < get(search.moved_at, pick)):
            pick, record = j, density
    selection.work += selection.count
    return pick


@helper
def _strongest(selection: Selection, room: int, price: float) -> int:
    """The unsent message within the room that gains most beyond its price, or without one for its size; or -1."""
    pick, record, sizes = -1, 0.0, selection.instance.sizes
    for j in range(len(sizes)):
        score = _density(selection, selection.gain, j) if price < 0 else get(selection.gain, j) - price * get(sizes, j)
        is_better = score > record and get(selection.place, j) < 0 and get(sizes, j) <= room
        if is_better and get(selection.gain, j) > _NOTHING * selection.instance.unit:
            pick, record = j, score
    selection.work += len(sizes) // 2
    return pick


@helper
def _trim(search: Interchange, budget: int) -> None:
    """Drop the weakest members until the cost is within the budget."""
    selection = search.selection
    while selection.cost > budget and selection.count:
        weakest = _weakest(search, 1 << 62)
        least = _density(selection, selection.loss, weakest)
        _move(search, weakest)
        for k in range(selection.count - 1, -1, -1):
            j = get(selection.members, k)
            if selection.cost > budget and _density(selection, selection.loss, j) <= least + _GREEDY_SLACK * abs(least):
                _move(search, j)


@helper
def _drop_needless(search: Interchange) -> None:
    selection = search.selection
    for k in range(selection.count - 1, -1, -1):
        if get(selection.loss, get(selection.members, k)) <= _NOTHING * selection.instance.unit:
            _move(search, get(selection.members, k))
    selection.work += selection.count // 2


@helper
def _fill(search: Interchange, budget: int, stop: Array) -> None:
    """Send the strongest messages until none is left that fits and helps, and none is sent for nothing."""
    selection, sizes = search.selection, search.selection.instance.sizes
    _drop_needless(search)
    for _ in range(len(sizes)):  # Rounding errors must not make it endless.
        first = _strongest(selection, budget - selection.cost, -1.0)
        if first < 0 and selection.cost < budget and not selection.is_settled:
            settle(selection)
            first = _strongest(selection, budget - selection.cost, -1.0)
        if first < 0 or stopped(stop):
            return
        least = (1 - _GREEDY_SLACK) * _density(selection, selection.gain, first)
        _move(search, first)
        for j in range(len(sizes)):
            is_near = _density(selection, selection.gain, j) >= least and get(selection.place, j) < 0
            if is_near and selection.cost + get(sizes, j) <= budget:
                _move(search, j)
        selection.work += len(sizes) // 2
        _drop_needless(search)


@helper
def _fit(search: Interchange, budget: int, stop: Array) -> None:
    """Greedily. A strong message displaces weak ones, or else small ones would take each bit of room as it comes."""
    selection, before = search.selection, INFINITY
    while True:
        _trim(search, budget)
        _fill(search, budget, stop)
        _remember(search)
        strongest, room = _strongest(selection, budget, -1.0), budget - selection.cost
        if strongest < 0 or stopped(stop):
            return
        for j in selection.members[: selection.count]:
            is_weaker = _density(selection, selection.loss, j) < _density(selection, selection.gain, strongest)
            room += get(selection.instance.sizes, j) * is_weaker
        error = _NOTHING * selection.instance.unit + _DRIFT * abs(selection.regret)
        if room < selection.instance.sizes[strongest] or selection.regret >= before - error:
            return
        before = selection.regret
        _move(search, strongest)


@helper
def _admit(search: Interchange, budget: int) -> None:
    selection, instance = search.selection, search.selection.instance
    if selection.count:
        _move(search, _weakest(search, search.moves - 1))
    i, pick, record = get(selection.short, random_below(search.stream, selection.short_count)), -1, -INFINITY
    since = search.moves - random_below(search.stream, _TABU)  # Undoing the last moves would lead in circles.
    for wish in range(instance.starts[i], instance.ends[i]):
        j = get(instance.messages, wish)
        if get(selection.place, j) < 0 and get(instance.sizes, j) <= budget:
            density = _density(selection, selection.gain, j) if get(search.moved_at, j) < since else -1.0
            if density > record or (density == record and get(search.moved_at, j) < get(search.moved_at, pick)):
                pick, record = j, density
    selection.work += instance.ends[i] - instance.starts[i]
    if pick >= 0:
        _move(search, pick)
    while selection.cost > budget:
        _move(search, _weakest(search, search.moves - 1))
    first = random_below(search.stream, selection.short_count)
    for k in range(min(_RAISED, selection.short_count)):
        i = get(selection.short, (first + k) % selection.short_count)
        raised = selection.receivers[i].penalty * (1 + search.growth) + instance.unit
        set_penalty(selection, i, min(raised, MOST_PENALTY * instance.unit))


@helper
def _list_candidates(search: Interchange, member: int) -> int:
    """Fill `spared` and `candidates` for the case that this member goes. Returns the number of those."""
    selection, instance, wishers = search.selection, search.selection.instance, search.selection.wishers
    w, listed, read = wishers.starts[member], 0, 0
    while w < wishers.starts[member + 1] and get(wishers.pairs, 2 * w + 1) <= selection.deepest:
        i, depth = get(wishers.pairs, 2 * w), get(wishers.pairs, 2 * w + 1)
        w += 1
        prefetch_wisher(selection, w + AHEAD)
        receiver = selection.receivers[np.uint64(i)]
        if depth < receiver.spare:
            worst, spare = receiver.worst, receiver.next
            wish, end = get(instance.starts, i), get(instance.ends, i)
            while worst < spare and wish < end and regret_of(instance, i, wish) < spare:
                j, regret = get(instance.messages, wish), regret_of(instance, i, wish)
                put(search.candidates, listed, j)
                listed += get(search.spared, j) == 0
                put(search.spared, j, get(search.spared, j) + (spare - max(worst, regret)))
                wish += 1
            read += 16 + wish - get(instance.starts, i)
    selection.work += (read + w - wishers.starts[member]) // 2 + listed
    return listed


@helper
def _exchange(search: Interchange, budget: int, price: float, temperature: float, strongest: int) -> None:
    """Try the weaker of two members against its best successor. That may be the `strongest` message, or none."""
    selection, sizes, stream = search.selection, search.selection.instance.sizes, search.stream
    member = get(selection.members, random_below(stream, selection.count))
    other = get(selection.members, random_below(stream, selection.count))
    if _density(selection, selection.loss, other) < _density(selection, selection.loss, member):
        member = other
    listed, room = _list_candidates(search, member), budget - selection.cost + sizes[member]
    if strongest >= 0 and search.spared[strongest] == 0:
        search.candidates[listed], listed = strongest, listed + 1
    pick, record, gain = -1, 0.0, 0.0
    for j in search.candidates[:listed]:
        score = get(selection.gain, j) + get(search.spared, j) - price * get(sizes, j)
        put(search.spared, j, 0.0)
        if score + _NOISE_REACH * temperature > record and get(selection.place, j) < 0 and get(sizes, j) <= room:
            noisy = score + temperature * random_share(stream) * _NOISE_REACH
            if noisy > record:
                pick, record, gain = j, noisy, score
    if selection.loss[member] - price * sizes[member] - gain <= -temperature * math.log(random_share(stream)):
        if pick >= 0:
            _move(search, pick)
        _move(search, member)


@helper
def _remember(search: Interchange) -> None:
    """Keep the selection if it serves everyone, and is the best so far."""
    selection, nothing = search.selection, _NOTHING * search.selection.instance.unit
    is_cheaper = selection.regret <= search.best_regret + nothing and selection.cost < search.best_cost
    is_better = search.best_count < 0 or selection.regret < search.best_regret - nothing or is_cheaper
    if is_better and not selection.short_count:
        for k in range(selection.count):
            put(search.best, k, get(selection.members, k))
        search.best_count, search.best_cost, search.best_regret = selection.count, selection.cost, selection.regret
        selection.work += selection.count // 8


@helper
def _shrink(search: Interchange, end: int, stop: Array) -> None:
    """Look for a cheaper cover each time that one is found."""
    selection = search.selection
    while search.best_count >= 0 and search.best_cost and selection.work < end and not stopped(stop):
        search.moves += 1
        selection.work += 30
        if selection.short_count:
            _admit(search, search.best_cost - 1)
        else:
            _drop_needless(search)
            selection.regret = search.best_regret  # Both are 0, but for rounding errors.
            _remember(search)
            _trim(search, search.best_cost - 1)


@helper
def _anneal(search: Interchange, budget: int, end: int, stop: Array) -> None:
    selection, instance = search.selection, search.selection.instance
    weakest, work = _weakest(search, 1 << 62), end - selection.work
    takers = search.place_count / selection.count
    spread = min(
        selection.loss[weakest], _density(selection, selection.loss, weakest) * selection.cost / selection.count
    )
    heat, price = search.heat * max(spread, 0.0) / math.sqrt(takers), 0.0
    strongest = _strongest(selection, budget, -1.0)
    if strongest >= 0:
        price = search.price_share * _density(selection, selection.gain, strongest)
    scanned_at = -4 * len(instance.sizes)
    while selection.work < end and not stopped(stop):
        search.moves += 1
        selection.work += 30
        if selection.work > scanned_at + 2 * len(instance.sizes):  # So a fifth of the work goes to these scans.
            strongest = _strongest(selection, budget - selection.cost, price) if selection.cost < budget else -1
            if strongest >= 0:
                _move(search, strongest)
            strongest, scanned_at = _strongest(selection, budget, price), selection.work
        elif selection.short_count and random_below(search.stream, 2):
            _admit(search, budget)
        elif selection.count:
            _exchange(search, budget, price, heat * (end - selection.work) / work, strongest)
        _remember(search)


@kernel
def improve(search: Interchange, budget: int, work: int, stop: Array) -> None:
    """Fit the selection to the budget greedily, and search for this much work. It ends as the best that was seen."""
    selection, search.best_count = search.selection, -1
    _fit(search, budget, stop)
    if work <= 0 or not selection.count:
        return
    if selection.instance.is_cover:
        _shrink(search, selection.work + work, stop)
    else:
        _anneal(search, budget, selection.work + work, stop)
    if search.best_count >= 0:
        become(selection, search.best[: search.best_count])
        _fill(search, budget, stop)
        _remember(search)
