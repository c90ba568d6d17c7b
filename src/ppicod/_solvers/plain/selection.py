"""A set of plain messages, with what each other message would gain and what each member is worth.

Sending or dropping a message visits only the receivers whose choice, or whose next best choice, it changes. A place
that stays empty pays the receiver's penalty.
"""

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, prefetch, put
from ppicod._jit.structs import Struct
from ppicod._solvers.plain.instance import AHEAD, Instance, Wishers, prefetch_list, regret_of
from ppicod._types import Array

INFINITY = float("inf")


class Selection(Struct):
    instance: Instance
    wishers: Wishers
    members: Array  # The first `count` are sent.
    place: Array  # Of each message in `members`, or -1.
    taken: Array  # The depths of each receiver's first `demand` + 1 wishes that are sent, or the length of its list.
    penalty: Array
    short: Array  # The first `short_count` are the receivers with an empty place that they may not have.
    short_place: Array  # Of each receiver in `short`, or -1.
    gain: Array  # Of sending each message,
    loss: Array  # and of dropping each member.
    count: int = 0
    cost: int = 0
    regret: float = 0.0  # With the penalties.
    short_count: int = 0
    deepest: int = 0  # Nothing in `taken` is deeper.
    work: int = 0


@inlined
def paid(selection: Selection, i: int, k: int) -> float:
    """The regret of the receiver's k-th best member, from 0. No regret counts for more than the penalty."""
    instance, penalty = selection.instance, get(selection.penalty, i)
    wish = get(instance.starts, i) + get(selection.taken, i * (instance.demand + 1) + k)
    return min(regret_of(instance, i, wish), penalty) if wish < get(instance.ends, i) else penalty


@inlined
def _count(selection: Selection, i: int, sign: float) -> float:
    """Add the receiver's part to the regret and the losses, or take it away. Returns the worst regret that it pays."""
    instance, regret = selection.instance, 0.0
    spare = paid(selection, i, instance.demand)
    for k in range(instance.demand):
        regret = paid(selection, i, k)
        selection.regret += sign * regret
        wish = get(instance.starts, i) + get(selection.taken, i * (instance.demand + 1) + k)
        if wish < get(instance.ends, i):
            j = get(instance.messages, wish)
            put(selection.loss, j, get(selection.loss, j) + sign * (spare - regret))
    return regret


@helper
def _recount(selection: Selection, i: int, old: float) -> None:
    """After the receiver has chosen again. `old` is the worst regret with which it is counted in the gains."""
    instance, new = selection.instance, _count(selection, i, 1.0)
    start, end, first = get(instance.starts, i), get(instance.ends, i), i * (instance.demand + 1)
    wish = start
    if old != new:
        while wish < end and regret_of(instance, i, wish) < max(old, new):
            j, regret = get(instance.messages, wish), regret_of(instance, i, wish)
            put(selection.gain, j, get(selection.gain, j) + max(new, regret) - max(old, regret))
            wish += 1
    selection.work += 12 + (wish - start) // 2
    selection.deepest = max(selection.deepest, get(selection.taken, first + instance.demand))
    is_empty = get(selection.taken, first + instance.demand - 1) == end - start
    is_short, place = is_empty and get(instance.fallback, i) == INFINITY, get(selection.short_place, i)
    if is_short and place < 0:
        selection.short[selection.short_count], selection.short_place[i] = i, selection.short_count
        selection.short_count += 1
    elif place >= 0 and not is_short:
        selection.short_count -= 1
        moved = selection.short[place] = selection.short[selection.short_count]
        selection.short_place[moved] = place
        selection.short_place[i] = -1


@inlined
def _next_sent(selection: Selection, i: int, depth: int) -> int:
    """The depth of the receiver's first wish from this one on that is sent, or the length of its list."""
    instance = selection.instance
    start, end = get(instance.starts, i), get(instance.ends, i)
    wish = min(start + depth, end)
    while wish < end and get(selection.place, get(instance.messages, wish)) < 0:
        wish += 1
    selection.work += (wish - start - depth) // 3
    return int(wish - start)


@inlined
def prefetch_wisher(selection: Selection, w: int) -> None:
    i = get(selection.wishers.pairs, 2 * min(w, len(selection.wishers.pairs) - 1))
    prefetch(selection.taken, i * (selection.instance.demand + 1))
    prefetch_list(selection.instance, i)


@helper
def set_penalty(selection: Selection, i: int, penalty: float) -> None:
    old = _count(selection, i, -1.0)
    put(selection.penalty, i, penalty)
    _recount(selection, i, old)


@helper
def _list(selection: Selection, j: int) -> None:
    selection.members[selection.count], selection.place[j] = j, selection.count
    selection.count += 1
    selection.cost += selection.instance.sizes[j]


@helper
def flip(selection: Selection, j: int) -> None:
    """Send the message, or drop it if it is sent."""
    instance, wishers, taken, is_new = selection.instance, selection.wishers, selection.taken, selection.place[j] < 0
    if is_new:
        _list(selection, j)
    else:
        selection.count -= 1
        selection.cost -= instance.sizes[j]
        moved = selection.members[selection.place[j]] = selection.members[selection.count]
        selection.place[moved] = selection.place[j]
        selection.place[j] = -1
    w, deepest = wishers.starts[j], selection.deepest
    while w < wishers.starts[j + 1] and get(wishers.pairs, 2 * w + 1) <= deepest:
        i, depth = get(wishers.pairs, 2 * w), get(wishers.pairs, 2 * w + 1)
        w += 1
        prefetch_wisher(selection, w + AHEAD)
        first = i * (instance.demand + 1)
        last = first + instance.demand
        if depth <= get(taken, last) and depth < get(instance.ends, i) - get(instance.starts, i):
            old = _count(selection, i, -1.0)
            if is_new:
                for k in range(first, last + 1):
                    other = get(taken, k)
                    put(taken, k, min(depth, other))
                    depth = max(depth, other)
            else:
                for k in range(first, last):
                    put(taken, k, get(taken, k + (get(taken, k) >= depth)))
                put(taken, last, _next_sent(selection, i, get(taken, last) + 1))
            _recount(selection, i, old)
    selection.work += 20 + (w - wishers.starts[j]) // 2


@helper
def become(selection: Selection, messages: Array) -> None:
    """Send just these distinct messages, by flipping those that differ."""
    for j in messages:
        if selection.place[j] < 0:
            flip(selection, j)
    for k in range(len(messages)):
        j, other = messages[k], selection.members[k]
        selection.members[selection.place[j]], selection.place[other] = other, selection.place[j]
        selection.members[k], selection.place[j] = j, k
    while selection.count > len(messages):
        flip(selection, get(selection.members, selection.count - 1))
    selection.work += 2 * len(messages)


@kernel
def load(selection: Selection, messages: Array, is_fresh: bool) -> None:
    """Send just these messages. A selection that is fresh has not counted any receiver yet."""
    if not is_fresh:
        become(selection, messages)
        return
    for j in messages:
        _list(selection, j)
    places = selection.instance.demand + 1
    for i in range(len(selection.penalty)):
        prefetch_list(selection.instance, i + AHEAD)
        depth = -1
        for k in range(places):
            depth = _next_sent(selection, i, depth + 1)
            put(selection.taken, i * places + k, depth)
        _recount(selection, i, 0.0)
