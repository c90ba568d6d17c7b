"""What each receiver gets from a set of blocks, kept up to date through only the wishes that a change touches.

A receiver pays for the best wishes that some block delivers, and its penalty for each place that stays empty.
What a plain message would gain, and what dropping a block would lose, are brought up to date only when asked for.
"""

import numpy as np

from ppicod._jit.decorators import helper, inlined
from ppicod._jit.primitives import get, lowest_bit, put, to_float32
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import load, mask_bits
from ppicod._solvers.engine.payments import payment
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

MARGIN = 0.25  # Of the least penalty over the worst wish.
SCAN_LANES = 32  # Wishes that are looked at together. `givers` has this many to spare.
RECEIVER = np.dtype(
    [
        ("threshold", "f4"),  # The regret of the worst that it takes. Only a cheaper wish would gain.
        ("paid", "f4"),
        ("penalty", "f4"),
        ("surcharge", "f4"),  # The part of what it pays that comes from its penalty having risen.
        ("counted", "f4"),  # The threshold with which it is counted in the gains,
        ("spare", "f4"),  # and the regret of what it would take next, with which it is counted in the worths.
        ("last_wish", "i4"),  # The wish with the threshold as its regret,
        ("spare_wish", "i4"),  # and that with the spare. Without one, either is the end of its list.
        ("first_place", "i4"),  # In `taken`,
        ("place_count", "i4"),  # and how many it has there.
        ("short_place", "i4"),  # In the list of those who are short, or -1.
        ("is_stale", "i4"),
        ("tabu_until", "i4"),  # The number of admissions before which it may not be evicted.
        ("value", "f4"),  # What the block that is being drafted saves it.
    ]
)


class Coverage(Struct):
    givers: Array  # By wish: how many blocks deliver it,
    giver: Array  # and the exclusive or of their numbers, which names the block if there is only one.
    receivers: Array
    taken: Array  # For each place that a wish can fill: the wish as counted, and its only giver. Either may be -1.
    wanting: Array  # The receivers that could do better, as bits.
    short: Array
    stale: Array  # The receivers that have changed since they were counted.
    gain: Array  # Of sending each message plainly.
    worth: Array  # Of each block.
    severity: float  # A factor of all the penalties.
    regret: float = 0.0  # What all the receivers pay.
    surcharge: float = 0.0
    short_count: int = 0
    stale_count: int = 0
    changes: int = 0  # How often some receiver's payment has changed.
    admissions: int = 0
    work: int = 0


@inlined
def _mark_stale(coverage: Coverage, i: int) -> None:
    receiver = coverage.receivers[np.uint64(i)]
    put(coverage.stale, coverage.stale_count, i)
    coverage.stale_count += 1 - receiver.is_stale
    receiver.is_stale = 1


@inlined
def _penalty(wishes: Wishes, coverage: Coverage, i: int) -> float:
    return min(get(wishes.fallback, i), to_float32(coverage.receivers[np.uint64(i)].penalty * coverage.severity))


@inlined
def _next_given(coverage: Coverage, e: int, end: int) -> int:
    """The first wish from e on that some block delivers, or else `end`."""
    found = 0
    while e < end and not found:
        found = mask_bits(load(coverage.givers, e, SCAN_LANES) != 0)
        e += lowest_bit(found | 1 << SCAN_LANES)
    return min(e, end)


@inlined
def refresh(wishes: Wishes, coverage: Coverage, i: int) -> None:
    """Let a receiver choose again."""
    receiver, start, end = coverage.receivers[np.uint64(i)], get(wishes.starts, i), get(wishes.starts, i + 1)
    places = get(wishes.places, i)
    missing, taken, e = places, to_float32(0), start - 1
    while missing and e < end:
        e = _next_given(coverage, e + 1, end)
        if e < end:
            missing, taken = missing - 1, taken + get(wishes.regret, e)
    threshold = _penalty(wishes, coverage, i) if missing else get(wishes.regret, e)
    paid = to_float32(payment(taken, missing, threshold))
    coverage.regret += np.float64(paid) - np.float64(receiver.paid)
    coverage.changes += paid != receiver.paid
    coverage.work += 14 + (e - start) // SCAN_LANES + 2 * max(0, places - missing - 1)
    is_short = missing > 0 and get(wishes.fallback, i) == np.inf
    surcharge = to_float32(
        missing * (threshold - get(wishes.regret, end - 1) - MARGIN) if is_short and end > start else 0
    )
    coverage.surcharge += np.float64(surcharge) - np.float64(receiver.surcharge)
    receiver.paid, receiver.threshold, receiver.surcharge, receiver.last_wish = paid, threshold, surcharge, e
    is_wanting = end > start and e - start >= places - missing and threshold > get(wishes.regret, start)
    put(coverage.wanting, i >> 6, get(coverage.wanting, i >> 6) & ~(1 << (i & 63)) | is_wanting << (i & 63))
    if is_short and receiver.short_place < 0:
        coverage.short[coverage.short_count], receiver.short_place = i, coverage.short_count
        coverage.short_count += 1
    elif not is_short and receiver.short_place >= 0:
        coverage.short_count -= 1
        moved = coverage.short[receiver.short_place] = coverage.short[coverage.short_count]
        coverage.receivers[moved].short_place, receiver.short_place = receiver.short_place, -1
    _mark_stale(coverage, i)


@helper
def deliver(wishes: Wishes, coverage: Coverage, block: int, deliveries: Array, sign: int) -> None:
    """Start or end a block's deliveries, which are places in `wishes.wishers`."""
    for w in deliveries:
        i, e = get(wishes.wishers, 2 * w), get(wishes.wishers, 2 * w + 1)
        givers, receiver = get(coverage.givers, e) + sign, coverage.receivers[np.uint64(i)]
        put(coverage.givers, e, givers)
        put(coverage.giver, e, get(coverage.giver, e) ^ block)
        if e <= receiver.last_wish and givers == (sign > 0):
            refresh(wishes, coverage, i)
        elif e <= receiver.spare_wish:
            _mark_stale(coverage, i)
    coverage.work += 20 + 7 * len(deliveries)


@inlined
def _count_taken(wishes: Wishes, coverage: Coverage, i: int, sign: float) -> None:
    receiver = coverage.receivers[np.uint64(i)]
    for place in range(receiver.first_place, receiver.first_place + receiver.place_count):
        e, block = get(coverage.taken, 2 * place), get(coverage.taken, 2 * place + 1)
        if block >= 0:
            coverage.worth[block] += sign * (np.float64(receiver.spare) - get(wishes.regret, e))
        if e >= 0 and get(wishes.regret, e) < receiver.counted:  # It cannot be gained twice.
            coverage.gain[get(wishes.message, e)] -= sign * (np.float64(receiver.counted) - get(wishes.regret, e))


@helper
def count_changes(wishes: Wishes, coverage: Coverage) -> None:
    """Bring `gain` and `worth` up to date."""
    for i in coverage.stale[: coverage.stale_count]:
        receiver, start, end = coverage.receivers[np.uint64(i)], get(wishes.starts, i), get(wishes.starts, i + 1)
        _count_taken(wishes, coverage, i, -1.0)
        old, new, e = np.float64(receiver.counted), np.float64(receiver.threshold), start
        while old != new and e < end and get(wishes.regret, e) < max(old, new):
            regret, j = np.float64(get(wishes.regret, e)), get(wishes.message, e)
            put(coverage.gain, j, get(coverage.gain, j) + max(new, regret) - max(old, regret))
            e += 1
        coverage.work += 25 + e - start + 6 * max(0, receiver.place_count - 1)
        e = _next_given(coverage, start, end)
        for place in range(receiver.first_place, receiver.first_place + receiver.place_count):
            has_one_giver = e < end and get(coverage.givers, e) == 1
            put(coverage.taken, 2 * place, e if e < end else -1)
            put(coverage.taken, 2 * place + 1, get(coverage.giver, e) if has_one_giver else -1)
            e = _next_given(coverage, e + 1, end)
        receiver.spare = get(wishes.regret, e) if e < end else _penalty(wishes, coverage, i)
        receiver.counted, receiver.spare_wish, receiver.is_stale = receiver.threshold, e, 0
        coverage.work += (e - start) // SCAN_LANES
        _count_taken(wishes, coverage, i, 1.0)
    coverage.stale_count = 0
