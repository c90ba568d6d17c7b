"""Growing one block greedily, against what the other blocks already deliver.

A block of k rows gives all its members to whoever lacks at most k of them. A receiver that lacks fewer is *clear*: a
new member that it wishes for would reach it. One that lacks exactly k is *at stake*: a new member that it lacks would
cost it what the block gives it now. These gains and losses score every message at once.
"""

import numpy as np

from ppicod._jit.decorators import helper, inlined
from ppicod._jit.primitives import get, lowest_bit, put, to_float32, to_int64
from ppicod._jit.random import random_below
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import bit_mask, load, mask_bits, splat, store, where
from ppicod._solvers.search.blocks.coverage import Coverage
from ppicod._solvers.search.blocks.holdings import BITS, HELD_LISTS, LACKED_LISTS, Holdings
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

MOST_MEMBERS = 60_000  # Counts are 16 bits.
_MANY_MEMBERS = 48  # From here on, scoring again for each new member would take longer than it is worth,
_NEAR_BEST = 0.7  # so all that score this share of the best are added together.
_MOST_FORESEEN = 512  # With more active receivers, gains rarely tie, and weighing them all would take long.
_LEAST_GAIN = 1e-3  # Less is what rounding leaves of a gain that has been taken out again.


class Draft(Struct):
    sizes: Array  # Of each message, in the units of the cost.
    members: Array  # From the largest.
    is_member: Array
    counts: Array  # For each receiver, the members that it lacks; or holds, if the holdings are lists of that.
    active: Array  # The receivers that are clear or at stake.
    lackers: Array  # Room for those of them that lack one message,
    holders: Array  # and for the holders of one message, as bits.
    candidates: Array  # The messages that a clear receiver wishes for.
    gain: Array
    kept: Array  # Of all that is at stake, what would survive each message.
    queue: Array  # Changes to that which are still to be made: the receivers,
    amounts: Array  # and by how much.
    noise: Array  # Gumbel variates: the best noisy score is a sample from the Boltzmann distribution.
    size: int = 0
    rows: int = 0
    active_count: int = 0
    candidate_count: int = 0
    queued: int = 0
    value: float = 0.0  # What it saves the receivers in all,
    at_stake: float = 0.0  # and those at stake.
    breaks_ties: bool = False  # Whether, of equal gains, to take the one that leaves most receivers clear.
    foresight: float = 0.0  # For that, the share of its possible gain with which a clear receiver counts as at stake.


@helper
def enlist(draft: Draft, j: int) -> None:
    """Make a message a member, before the draft is opened."""
    place = draft.size
    if not draft.is_member[j]:
        while place and draft.sizes[draft.members[place - 1]] < draft.sizes[j]:
            draft.members[place], place = draft.members[place - 1], place - 1
        draft.members[place], draft.is_member[j] = j, 1
        draft.size += 1


@helper
def remove_cleared(draft: Draft) -> None:
    """Take out of `members` those whose `is_member` has been cleared."""
    size = 0
    for j in draft.members[: draft.size]:
        draft.members[size] = j
        size += draft.is_member[j]
    draft.size, draft.rows = size, min(size, draft.rows)


@inlined
def draft_cost(draft: Draft) -> int:
    """A block costs its largest members, one for each row."""
    total = 0
    for j in draft.members[: draft.rows]:
        total += draft.sizes[j]
    return total


@inlined
def lacked_members(holdings: Holdings, draft: Draft, i: int) -> int:
    return to_int64(draft.size - get(draft.counts, i) if holdings.form == HELD_LISTS else get(draft.counts, i))


@helper
def count_members(holdings: Holdings, coverage: Coverage, draft: Draft, members: Array, sign: int) -> None:
    """Add these members to the counts, or take them out."""
    words = holdings.lacked_by.shape[1]
    for w in range(words):
        counts = load(draft.counts, 64 * w, 64)
        for j in members:
            counts = where(bit_mask(get(holdings.lacked_by, j * words + w), 64), counts + sign, counts)
        store(draft.counts, 64 * w, counts)
    coverage.work += words * (2 + len(members)) // 2
    if holdings.form != BITS:
        for j in members:
            for e in range(holdings.receiver_starts[j], holdings.receiver_starts[j + 1]):
                put(draft.counts, get(holdings.receivers, e), get(draft.counts, get(holdings.receivers, e)) + sign)
            coverage.work += 10 + holdings.receiver_starts[j + 1] - holdings.receiver_starts[j]


@inlined
def _bar(wishes: Wishes, coverage: Coverage, i: int) -> float:
    """The regret under which a further member would gain. It is an estimate only with several places and rows."""
    receiver = coverage.receivers[np.uint64(i)]
    return to_float32(receiver.threshold - receiver.value / to_float32(get(wishes.places, i)))


@inlined
def _stake(draft: Draft, i: int, amount: float) -> None:
    put(draft.queue, draft.queued, i)
    put(draft.amounts, draft.queued, amount)
    draft.queued += amount != 0


@inlined
def _offer(wishes: Wishes, coverage: Coverage, draft: Draft, i: int, sign: int, lists: bool) -> None:
    """Add a clear receiver to the gains, or take it out. It `lists` new candidates if asked."""
    bar, start, end = _bar(wishes, coverage, i), get(wishes.starts, i), get(wishes.starts, i + 1)
    e, listed = start, draft.candidate_count
    while e < end and get(wishes.regret, e) < bar:
        if get(wishes.places, i) == 1 or not get(coverage.givers, e):
            j = get(wishes.message, e)
            put(draft.candidates, listed, j)
            listed += (get(draft.gain, j) == 0) & lists
            put(draft.gain, j, get(draft.gain, j) + to_float32(sign) * (bar - get(wishes.regret, e)))
        e += 1
    coverage.work += 9 + e - start
    draft.candidate_count = listed
    if draft.foresight and e > start:
        _stake(draft, i, sign * draft.foresight * (bar - get(wishes.regret, start)))


@helper
def _settle_stakes(holdings: Holdings, coverage: Coverage, draft: Draft) -> None:
    """Bring `kept` up to date. With lists of what is lacked, it has what is lost instead, and nothing is at stake."""
    words = holdings.held.shape[1]
    for first in range(0, draft.queued, 64):  # That many rows stay in the cache.
        for w in range(words):
            kept = load(draft.kept, 64 * w, 64)
            for k in range(first, min(first + 64, draft.queued)):
                held = bit_mask(get(holdings.held, get(draft.queue, k) * words + w), 64)
                kept = where(held, kept + get(draft.amounts, k), kept)
            store(draft.kept, 64 * w, kept)
    coverage.work += (draft.queued + 1) * (words + 4)
    for k in range(draft.queued):
        i, amount = draft.queue[k], -draft.amounts[k] if holdings.form == LACKED_LISTS else draft.amounts[k]
        draft.at_stake += 0 if holdings.form == LACKED_LISTS else amount
        if holdings.form != BITS:
            for e in range(holdings.starts[i], holdings.ends[i]):
                put(draft.kept, get(holdings.messages, e), get(draft.kept, get(holdings.messages, e)) + amount)
            coverage.work += 20 + holdings.ends[i] - holdings.starts[i]
    draft.queued = 0


@inlined
def _saving(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft, w: int) -> float:
    """What the draft would add for a receiver by delivering this wish of a member."""
    i, e = get(wishes.wishers, 2 * w), get(wishes.wishers, 2 * w + 1)
    if lacked_members(holdings, draft, i) > draft.rows or get(coverage.givers, e):
        return to_float32(0)
    return max(to_float32(0), _bar(wishes, coverage, i) - get(wishes.regret, e))


@helper
def _drop_useless(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft) -> None:
    """A member that gains nobody anything only interferes."""
    k = 0
    while k < draft.size:
        j = draft.members[k]
        w, end = wishes.wisher_starts[j], wishes.wisher_starts[j + 1]
        while w < end and _saving(wishes, holdings, coverage, draft, w) == 0:
            w += 1
        coverage.work += 10 + 2 * (w - wishes.wisher_starts[j])
        if w == end:
            draft.is_member[j] = 0
            count_members(holdings, coverage, draft, draft.members[k : k + 1], -1)
            remove_cleared(draft)
        k += w < end


@helper
def _list_clear(holdings: Holdings, coverage: Coverage, draft: Draft) -> None:
    count = 0
    if holdings.form == HELD_LISTS:  # A clear receiver holds some member.
        for j in draft.members[: draft.size]:
            for e in range(holdings.receiver_starts[j], holdings.receiver_starts[j + 1]):
                i = get(holdings.receivers, e)
                is_new = (get(coverage.wanting, i >> 6) & ~get(draft.holders, i >> 6)) >> (i & 63) & 1
                is_new &= lacked_members(holdings, draft, i) < draft.rows
                put(draft.holders, i >> 6, get(draft.holders, i >> 6) | is_new << (i & 63))
                put(draft.active, count, i)
                count += is_new
            coverage.work += 3 * (holdings.receiver_starts[j + 1] - holdings.receiver_starts[j])
        for i in draft.active[:count]:
            put(draft.holders, i >> 6, 0)
    else:
        for w in range(len(coverage.wanting)):
            clear = mask_bits(load(draft.counts, 64 * w, 64) < draft.rows) & get(coverage.wanting, w)
            while clear:
                put(draft.active, count, 64 * w + lowest_bit(clear))
                count, clear = count + 1, clear & clear - 1
        coverage.work += 3 * len(coverage.wanting)
    draft.active_count = count


@helper
def _give(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft, j: int, is_scored: bool) -> None:
    """Give a member to those who wish for it and can decode it. Once the messages are scored, keep the scores true."""
    for w in range(wishes.wisher_starts[j], wishes.wisher_starts[j + 1]):
        saving = _saving(wishes, holdings, coverage, draft, w)
        if saving > 0:
            i = get(wishes.wishers, 2 * w)
            receiver, is_clear = coverage.receivers[np.uint64(i)], lacked_members(holdings, draft, i) < draft.rows
            if not is_clear and is_scored:
                _stake(draft, i, saving)
            elif not is_clear and receiver.value == 0:
                draft.active[draft.active_count] = i
                draft.active_count += 1
            for sign in range(-1, 2, 2):
                if is_clear and is_scored:
                    _offer(wishes, coverage, draft, i, sign, False)
                receiver.value += saving if sign < 0 else 0
            draft.value += saving
            coverage.work += 15
    coverage.work += 10 + 2 * (wishes.wisher_starts[j + 1] - wishes.wisher_starts[j])


@helper
def open_draft(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft) -> None:
    """Work out what the members give, without those that give nothing."""
    count_members(holdings, coverage, draft, draft.members[: draft.size], 1)
    _drop_useless(wishes, holdings, coverage, draft)
    _list_clear(holdings, coverage, draft)
    for j in draft.members[: draft.size]:
        _give(wishes, holdings, coverage, draft, j, False)


@helper
def _score_all(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft) -> None:
    looks_ahead = draft.breaks_ties and 0 < draft.active_count <= _MOST_FORESEEN
    draft.foresight = 0.5 / draft.active_count if looks_ahead else 0.0
    for i in draft.active[: draft.active_count]:
        if lacked_members(holdings, draft, i) < draft.rows:
            _offer(wishes, coverage, draft, i, 1, True)
        else:
            _stake(draft, i, coverage.receivers[np.uint64(i)].value)
    for j in draft.candidates[: draft.candidate_count]:
        put(draft.kept, j, 0)
    coverage.work += 2 * draft.candidate_count


@helper
def _list_lackers(holdings: Holdings, coverage: Coverage, draft: Draft, j: int) -> int:
    """Those that lack a new member and may be active. The counts must include it."""
    count = 0
    first, end = (0, 0) if holdings.form == BITS else (holdings.receiver_starts[j], holdings.receiver_starts[j + 1])
    if holdings.form == LACKED_LISTS:
        for e in range(first, end):
            draft.lackers[e - first] = get(holdings.receivers, e)
        return to_int64(end - first)
    for e in range(first, end):
        draft.holders[get(holdings.receivers, e) >> 6] |= 1 << (get(holdings.receivers, e) & 63)
    words, flip = (holdings.lacked_by[j], 0) if holdings.form == BITS else (draft.holders, 1)
    kept = 0
    for i in draft.active[: draft.active_count]:
        put(draft.lackers, count, i)
        put(draft.active, kept, i)
        count += get(words, i >> 6) >> (i & 63) & 1 ^ flip
        kept += lacked_members(holdings, draft, i) <= draft.rows
    for e in range(first, end):
        draft.holders[get(holdings.receivers, e) >> 6] = 0
    coverage.work += 2 * (draft.active_count + end - first)
    draft.active_count = kept
    return count


@helper
def _add(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft, j: int) -> None:
    enlist(draft, j)
    draft.lackers[0] = j
    count_members(holdings, coverage, draft, draft.lackers[:1], 1)
    for i in draft.lackers[: _list_lackers(holdings, coverage, draft, j)]:
        receiver, excess = coverage.receivers[np.uint64(i)], lacked_members(holdings, draft, i) - draft.rows
        if excess == 0:
            _offer(wishes, coverage, draft, i, -1, False)
            _stake(draft, i, receiver.value)
        elif excess == 1:
            _stake(draft, i, -receiver.value)
            draft.value, receiver.value = draft.value - receiver.value, 0
    _give(wishes, holdings, coverage, draft, j, True)


@inlined
def _score(draft: Draft, j: int, price: float, room: int) -> float:
    """What a message would add to the draft, less the price of the cost that it would add."""
    extra = max(0, get(draft.sizes, j) - get(draft.sizes, get(draft.members, draft.rows - 1)))
    score = get(draft.gain, j) + get(draft.kept, j) - draft.at_stake - price * extra
    return float(
        score if (extra <= room) & (get(draft.gain, j) > _LEAST_GAIN) & (get(draft.is_member, j) == 0) else -np.inf
    )


@helper
def grow(
    wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft, most: int, barred: int, price: float,
    largest_cost: int, temperature: float, stream: Array,
) -> None:  # fmt: skip
    """Add the best noisy message while that gains, up to `most` members. The first to be added is not `barred`."""
    if 0 < draft.size < most:
        _score_all(wishes, holdings, coverage, draft)
    while draft.candidate_count and draft.size < most:
        _settle_stakes(holdings, coverage, draft)
        shift, room = random_below(stream, len(draft.noise)), largest_cost - draft_cost(draft)
        pick, record = -1, temperature * draft.noise[shift]
        for k in range(draft.candidate_count):
            j = get(draft.candidates, k)
            score = _score(draft, j, price, room) + temperature * get(draft.noise, shift + 1 + k & len(draft.noise) - 1)
            if score > record and j != barred:
                pick, record = j, score
        coverage.work += 30 + 3 * draft.candidate_count // 2
        if pick < 0:
            break
        _add(wishes, holdings, coverage, draft, pick)
        if draft.size >= _MANY_MEMBERS and record > 0:
            for j in draft.candidates[: draft.candidate_count]:
                if draft.queued:
                    _settle_stakes(holdings, coverage, draft)
                if draft.size < most and _score(draft, j, price, 0) >= _NEAR_BEST * record:
                    _add(wishes, holdings, coverage, draft, j)
        barred = -1


@helper
def close_draft(holdings: Holdings, coverage: Coverage, draft: Draft, is_open: bool) -> None:
    """Leave everything ready for the next draft."""
    if is_open:
        for w in range(holdings.lacked_by.shape[1]):
            store(draft.counts, 64 * w, splat(np.uint16(0), 64))
    if is_open and holdings.form != BITS:
        count_members(holdings, coverage, draft, draft.members[: draft.size], -1)
    for j in draft.members[: draft.size]:
        draft.is_member[j] = 0
    for i in draft.active[: draft.active_count]:
        coverage.receivers[np.uint64(i)].value = 0
    for j in draft.candidates[: draft.candidate_count]:
        put(draft.gain, j, 0)
    draft.size = draft.active_count = draft.candidate_count = draft.queued = 0
    draft.value = draft.at_stake = 0.0
