"""A set of plain messages, with what each other message would gain and what each member is worth.

Sending or dropping a message visits only the receivers whose choice, or whose next best choice, it changes. A place
that stays empty pays the receiver's penalty.

The regret is always exact. But counting a receiver in the gains and losses takes a pass over its list, and one change
among many places hardly moves them. So that waits for several changes, and a change costs the same whatever the places.
"""

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, prefetch, put, to_int64
from ppicod._jit.structs import Struct
from ppicod._solvers.engine.payments import payment
from ppicod._solvers.wishes.instance import AHEAD, Instance, Wishers, prefetch_list, regret_of
from ppicod._types import Array

INFINITY = float("inf")
MOST_PENALTY = 1e9  # In units. Larger ones would leave rounding errors in the gains.
_PLACES_PER_CHANGE = 16  # A receiver is counted again after one change for so many of its places.
RECEIVER = np.dtype(
    [
        ("taken", "f8"),  # The regrets of the wishes that it takes.
        ("penalty", "f8"),
        ("worst", "f8"),  # What its last place pays, as counted in the gains,
        ("next", "f8"),  # and what one more would, as counted in the losses.
        ("filled", "i4"),  # Places.
        ("empty", "i4"),
        ("last", "i4"),  # The depth of the worst wish that it takes, or -1;
        ("spare", "i4"),  # and that of the next one that is sent, or the length of its list.
        ("changes", "i4"),  # Since it was counted.
        ("short_place", "i4"),  # In the list of those who are short, or -1.
    ]
)


class Selection(Struct):
    instance: Instance
    wishers: Wishers
    members: Array  # The first `count` are sent.
    place: Array  # Of each message in `members`, or -1.
    receivers: Array
    short: Array  # The first `short_count` are the receivers with an empty place that they may not have.
    gain: Array  # Of sending each message,
    loss: Array  # and of dropping each member.
    count: int = 0
    cost: int = 0
    regret: float = 0.0  # With the penalties.
    short_count: int = 0
    is_settled: bool = True  # Whether everyone is counted as they are.
    deepest: int = 0  # No spare is deeper.
    work: int = 0


@inlined
def _regret_at(selection: Selection, i: int, depth: int) -> float:
    """Past the end of its list, the receiver's penalty."""
    instance = selection.instance
    wish = get(instance.starts, i) + depth
    if wish < get(instance.ends, i):
        return min(regret_of(instance, i, wish), MOST_PENALTY * instance.unit)
    return float(selection.receivers[np.uint64(i)].penalty)


@inlined
def _paid(selection: Selection, i: int) -> float:
    receiver = selection.receivers[np.uint64(i)]
    return float(payment(receiver.taken, to_int64(receiver.empty), receiver.penalty))


@inlined
def _take(selection: Selection, i: int, depth: int, sign: int) -> None:
    """Fill a place with this wish, or empty it."""
    instance, receiver, regret = selection.instance, selection.receivers[np.uint64(i)], _regret_at(selection, i, depth)
    j = get(instance.messages, get(instance.starts, i) + depth)
    receiver.taken += sign * regret
    receiver.filled, receiver.empty = receiver.filled + sign, receiver.empty - sign
    put(selection.loss, j, get(selection.loss, j) + sign * (receiver.next - regret))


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
def _sent_before(selection: Selection, i: int, depth: int) -> int:
    """The depth of the receiver's last wish before this one that is sent. There must be one."""
    instance = selection.instance
    start = get(instance.starts, i)
    wish = start + depth - 1
    while get(selection.place, get(instance.messages, wish)) < 0:
        wish -= 1
    selection.work += (start + depth - wish + 2) // 3
    return int(wish - start)


@helper
def _recount(selection: Selection, i: int) -> None:
    instance, receiver = selection.instance, selection.receivers[np.uint64(i)]
    start, end, spare = get(instance.starts, i), get(instance.ends, i), _regret_at(selection, i, receiver.spare)
    old, new = receiver.worst, receiver.penalty if receiver.empty else _regret_at(selection, i, receiver.last)
    wish = start
    if old != new:
        while wish < end and regret_of(instance, i, wish) < max(old, new):
            j, regret = get(instance.messages, wish), regret_of(instance, i, wish)
            put(selection.gain, j, get(selection.gain, j) + max(new, regret) - max(old, regret))
            wish += 1
    depth = to_int64(receiver.last)
    for k in range(receiver.filled if spare != receiver.next else 0):
        depth = _sent_before(selection, i, depth) if k else depth
        j = get(instance.messages, start + depth)
        put(selection.loss, j, get(selection.loss, j) + (spare - receiver.next))
    receiver.worst, receiver.next, receiver.changes = new, spare, 0
    selection.work += (wish - start) // 2
    is_short, place = receiver.empty > 0 and get(instance.fallback, i) == INFINITY, receiver.short_place
    if is_short and place < 0:
        selection.short[selection.short_count], receiver.short_place = i, selection.short_count
        selection.short_count += 1
    elif place >= 0 and not is_short:
        selection.short_count -= 1
        moved = selection.short[place] = selection.short[selection.short_count]
        selection.receivers[moved].short_place = place
        receiver.short_place = -1


@helper
def settle(selection: Selection) -> None:
    """Count all who have changed."""
    for i in range(len(selection.receivers)):
        if selection.receivers[i].changes:
            _recount(selection, i)
    selection.work += len(selection.receivers)
    selection.is_settled = True


@inlined
def prefetch_wisher(selection: Selection, w: int) -> None:
    i = get(selection.wishers.pairs, 2 * min(w, len(selection.wishers.pairs) - 1))
    prefetch(selection.receivers, i)
    prefetch_list(selection.instance, i)


@helper
def set_penalty(selection: Selection, i: int, penalty: float) -> None:
    selection.regret -= _paid(selection, i)
    selection.receivers[i].penalty = penalty
    selection.regret += _paid(selection, i)
    selection.work += 12
    _recount(selection, i)


@inlined
def _receive(selection: Selection, i: int, depth: int) -> None:
    receiver = selection.receivers[np.uint64(i)]
    last = to_int64(receiver.last)
    if receiver.empty:
        _take(selection, i, depth, 1)
        receiver.last = max(last, depth)
    elif depth < last:
        _take(selection, i, last, -1)
        receiver.last, receiver.spare = _sent_before(selection, i, last) if receiver.filled else depth, last
        _take(selection, i, depth, 1)
    else:
        receiver.spare = depth


@inlined
def _lose(selection: Selection, i: int, depth: int, length: int) -> None:
    receiver = selection.receivers[np.uint64(i)]
    spare = to_int64(receiver.spare)
    if depth < spare:
        _take(selection, i, depth, -1)
        if spare < length:
            _take(selection, i, spare, 1)
            receiver.last = spare
        elif depth == receiver.last:
            receiver.last = _sent_before(selection, i, depth) if receiver.filled else -1
    receiver.spare = _next_sent(selection, i, spare + 1)
    selection.deepest = max(selection.deepest, receiver.spare)


@helper
def _list(selection: Selection, j: int) -> None:
    selection.members[selection.count], selection.place[j] = j, selection.count
    selection.count += 1
    selection.cost += selection.instance.sizes[j]


@helper
def flip(selection: Selection, j: int) -> None:
    """Send the message, or drop it if it is sent."""
    instance, wishers, is_new = selection.instance, selection.wishers, selection.place[j] < 0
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
        receiver = selection.receivers[np.uint64(i)]
        if depth <= receiver.spare and depth < get(instance.ends, i) - get(instance.starts, i):
            length, paid = get(instance.ends, i) - get(instance.starts, i), _paid(selection, i)
            had_spare = receiver.spare < length
            if is_new:
                _receive(selection, i, depth)
            else:
                _lose(selection, i, depth, length)
            selection.regret += _paid(selection, i) - paid
            selection.work += 12
            receiver.changes += 1
            meets_penalty = not had_spare or receiver.spare == length
            if meets_penalty or receiver.changes * _PLACES_PER_CHANGE >= receiver.filled:
                _recount(selection, i)
            else:
                selection.is_settled = False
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
    instance = selection.instance
    for j in messages:
        _list(selection, j)
    for i in range(len(selection.receivers)):
        prefetch_list(instance, i + AHEAD)
        receiver, depth = selection.receivers[i], _next_sent(selection, i, 0)
        receiver.empty, receiver.last, receiver.short_place = get(instance.places, i), -1, -1
        while receiver.empty and depth < get(instance.ends, i) - get(instance.starts, i):
            _take(selection, i, depth, 1)
            receiver.last, depth = depth, _next_sent(selection, i, depth + 1)
        receiver.spare, selection.deepest = depth, max(selection.deepest, depth)
        selection.regret += _paid(selection, i)
        selection.work += 10 + 2 * receiver.filled
        _recount(selection, i)
