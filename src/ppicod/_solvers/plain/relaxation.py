"""The Lagrangian relaxation, whose multipliers rise by the volume algorithm of Barahona and Anbil (2000).

Each receiver offers its multiplier for each of its places. A message *collects* what those offers exceed the regrets
of it by. Whatever the multipliers, no messages within the budget have a total regret below all the offers less the
most that such messages can collect. A pass reads a list only as far as the regrets are below the multiplier.

In a cover each message is charged its size, and the same sum bounds the cost.
"""

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import get, prefetch, put, stopped
from ppicod._jit.structs import Struct
from ppicod._solvers.engine.regrets import EPSILON
from ppicod._solvers.wishes.instance import AHEAD, Instance, prefetch_list, regret_of
from ppicod._types import Array

FREE, SENT, BARRED = 0, 1, 2  # What branching has decided about a message.

_LEAST_SHARE = 0.01  # Of a pass in the running averages. Until then the k-th has 2 / k, as Frank and Wolfe's has.
_AIM = 0.2  # A step aims to close the gap, but to raise the bound by at most this share, times the stride.
_LONGER, _SHORTER = 1.1, 0.6  # The stride grows after a gain in the same direction, and shrinks
_PATIENCE = 4  # after this many passes without a gain,
_LEAST_STRIDE = 0.001  # until the bound counts as stalled.
_MOST_PASSES = 2000  # It usually stalls after a few hundred.


class Relaxation(Struct):
    instance: Instance
    multipliers: Array  # The best so far,
    trial: Array  # and those of the last pass,
    depths: Array  # with how far it read each list.
    direction: Array  # The running average of the subgradients.
    collected: Array  # By each message in the last pass.
    chosen: Array  # The share of each message that the last pass sends,
    average: Array  # and the running average of that, which tends to a solution of the linear relaxation.
    decided: Array
    order: Array  # Room for the messages that compete for the budget,
    keys: Array  # and for what each collects for its size.
    bound: float = 0.0  # Of the best multipliers, less its rounding error.
    error: float = 0.0  # The most that rounding can have added in the last pass,
    offered: float = 0.0  # and all its offers.
    price: float = 0.0  # What the last byte within the budget collected.
    norm: float = 0.0  # Of the direction, squared.
    work: int = 0


@helper
def _collect(relaxation: Relaxation, step: float) -> None:
    """With the best multipliers moved this far along the direction, each in proportion to its own size."""
    instance, collected, offered, read = relaxation.instance, relaxation.collected, 0.0, 0
    for j in range(len(collected)):
        put(collected, j, 0.0)
    for i in range(len(relaxation.trial)):
        prefetch_list(instance, i + AHEAD)
        offer = get(relaxation.multipliers, i)
        offer += step * get(relaxation.direction, i) * (offer + instance.unit)
        offer = min(max(offer, 0.0), get(instance.least_fallback, i))
        start, end = get(instance.starts, i), get(instance.ends, i)
        wish = start
        while wish < end and regret_of(instance, i, wish) < offer:
            j = get(instance.messages, wish)
            put(collected, j, get(collected, j) + (offer - regret_of(instance, i, wish)))
            wish += 1
        put(relaxation.trial, i, offer)
        put(relaxation.depths, i, wish - start)
        offered, read = offered + offer * get(instance.places, i), read + wish - start
    relaxation.offered = offered
    relaxation.work += 40 + 6 * len(relaxation.trial) + 2 * read // 3 + 2 * len(collected)


@helper
def _pack(relaxation: Relaxation, count: int, room: int) -> None:
    """The fractional knapsack over the first `count` of `order`, by partitioning as quickselect does."""
    order, keys, sizes, low, high = relaxation.order, relaxation.keys, relaxation.instance.sizes, 0, count
    while low < high:
        pivot, above, below, k, size = get(keys, get(order, (low + high) // 2)), low, high, low, 0
        relaxation.work += 2 * (high - low)
        while k < below:
            j = get(order, k)
            if get(keys, j) > pivot:
                put(order, k, get(order, above))
                put(order, above, j)
                above, k, size = above + 1, k + 1, size + get(sizes, j)
            elif get(keys, j) < pivot:
                below -= 1
                put(order, k, get(order, below))
                put(order, below, j)
            else:
                k += 1
        if size > room:
            high = above
            continue
        for j in order[low:below]:
            put(relaxation.chosen, j, min(1.0, room / get(sizes, j)))
            room -= get(sizes, j)
            if room < 0:
                relaxation.price = pivot
                return
        low = below


@helper
def charge(instance: Instance, j: int) -> float:
    return float(instance.sizes[j]) if instance.is_cover else 0.0


@helper
def evaluate(relaxation: Relaxation, budget: int, step: float) -> float:
    """One pass. Returns its bound, rounded down. The messages that are decided to be sent must fit the budget."""
    _collect(relaxation, step)
    instance, collected, sizes = relaxation.instance, relaxation.collected, relaxation.instance.sizes
    room, count = budget, 0
    for j in range(len(sizes)):
        room -= get(sizes, j) * (get(relaxation.decided, j) == SENT)
    for j in range(len(sizes)):
        profit, decided = get(collected, j) - charge(instance, j), get(relaxation.decided, j)
        competes = decided == FREE and profit > 0 and get(sizes, j) <= room
        put(relaxation.chosen, j, decided == SENT or (competes and not get(sizes, j)))
        put(relaxation.keys, j, profit / max(1, get(sizes, j)))
        put(relaxation.order, count, j)
        count += competes and get(sizes, j) > 0
    relaxation.price = 0.0
    _pack(relaxation, count, room)
    total = magnitude = relaxation.offered
    for j in range(len(sizes)):
        total -= get(relaxation.chosen, j) * (get(collected, j) - charge(instance, j))
        magnitude += get(collected, j) + get(relaxation.chosen, j) * charge(instance, j)
    relaxation.error = (len(relaxation.trial) + len(sizes) + 8) * EPSILON * magnitude
    return total - relaxation.error


@helper
def _turn(relaxation: Relaxation, share: float) -> float:
    """Add the last pass to the averages. Returns the product of its subgradient and the direction."""
    instance, norm, agreement = relaxation.instance, 0.0, 0.0
    for i in range(len(relaxation.trial)):
        prefetch(instance.messages, get(instance.starts, min(i + AHEAD, len(instance.starts) - 1)))
        slope, start = float(get(instance.places, i)), get(instance.starts, i)
        for wish in range(start, start + get(relaxation.depths, i)):
            slope -= get(relaxation.chosen, get(instance.messages, wish))
        direction, offer = get(relaxation.direction, i), get(relaxation.multipliers, i)
        direction += share * (slope - direction)
        put(relaxation.direction, i, direction)
        can_move = offer < get(instance.least_fallback, i) if direction > 0 else offer > 0
        scaled = direction * (offer + instance.unit) * can_move
        norm, agreement = norm + scaled * direction, agreement + scaled * slope
    for j in range(len(relaxation.chosen)):
        put(relaxation.average, j, (1 - share) * get(relaxation.average, j) + share * get(relaxation.chosen, j))
    relaxation.norm = norm
    return agreement


@helper
def refutes(relaxation: Relaxation, bound: float, total: float) -> bool:
    """Whether the bound leaves no room for anything below the total. Fractions that differ by rounding are equal."""
    step = relaxation.instance.step
    return bound > total - step if step else bound >= total - 2 * relaxation.error


@helper
def climb(relaxation: Relaxation, budget: int, total: float, passes: int, end: int, stop: Array) -> None:
    """Raise the bound until it refutes the total or stalls, or the passes or the work end. The best pass comes last."""
    relaxation.bound, stride, misses = evaluate(relaxation, budget, 0.0), 1.0, 0
    _turn(relaxation, 1.0)
    for done in range(passes):
        is_over = stride < _LEAST_STRIDE or relaxation.norm <= 0 or relaxation.work >= end or stopped(stop)
        if is_over or refutes(relaxation, relaxation.bound, total):
            break
        scale = max(abs(relaxation.bound), relaxation.instance.unit)
        aim = min(total - relaxation.bound, _AIM * scale) if relaxation.bound > 0 else min(total, scale) / 2
        bound = evaluate(relaxation, budget, stride * aim / relaxation.norm)
        has_gained = bound > relaxation.bound
        misses = 0 if has_gained else misses + 1
        if has_gained:
            relaxation.bound = bound
            for i in range(len(relaxation.trial)):
                put(relaxation.multipliers, i, get(relaxation.trial, i))
        agrees = _turn(relaxation, max(_LEAST_SHARE, 2 / (done + 2))) > 0
        if has_gained and agrees:
            stride *= _LONGER
        elif not has_gained and misses % _PATIENCE == 0:
            stride *= _SHORTER
    if misses:
        evaluate(relaxation, budget, 0.0)


@kernel
def ascend(relaxation: Relaxation, budget: int, total: float, work: int, stop: Array) -> None:
    climb(relaxation, budget, total, _MOST_PASSES, relaxation.work + work, stop)
