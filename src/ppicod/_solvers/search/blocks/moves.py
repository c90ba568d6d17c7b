"""The moves of the block search. Each lifts some blocks and drafts another; `anneal` keeps or undoes the result."""

import math

import numpy as np

from ppicod._jit.decorators import helper, inlined
from ppicod._jit.primitives import get, lowest_bit, to_int64
from ppicod._jit.random import random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import load, mask_bits, splat, store, where
from ppicod._solvers.search.blocks.coverage import Coverage, count_changes
from ppicod._solvers.search.blocks.draft import MOST_MEMBERS, Draft, enlist, remove_cleared
from ppicod._solvers.search.blocks.holdings import BITS, HELD_LISTS, Holdings, holds, random_held
from ppicod._solvers.search.blocks.store import Store, deliveries_of, lift, members_of
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

REBUILD, ADMIT, EXCHANGE, EXTEND, CYCLE = range(MOVE_KINDS := 5)
PICK_LANES = 16  # The gains and the worths are padded to a multiple of this.
_HOSTS = 16  # Blocks that are tried for a wish where little is held,
_HOST_WORK = 20_000  # and the most work for that anywhere.
_MOST_RIVALS = 200
_TRIES = 4  # Draws for anything else that is found by chance.
_LONGEST_CYCLE = 1024  # Each step of the walk looks back along all of it.

SCAN = np.dtype([("level", "f8"), ("cursor", "i8")])
GAINS, WORTHS = range(2)


class Picker(Struct):
    inverse_size: Array  # Of each message.
    scans: Array  # For the gains and for the worths: the score that is good enough, and where the last one was found.
    lanes: Array  # Room for one vector.
    stream: Array


@helper
def _pick(picker: Picker, which: int, values: Array, factors: Array, least_factor: float, slack: float) -> int:
    """A place where value times factor is within the slack of the largest, or -1. Smaller factors are passed over.

    The largest is found again only when nothing reaches the level of the scan, so many picks share one pass.
    """
    scan, count = picker.scans[which], len(values) // PICK_LANES
    for _ in range(2):
        if scan.level < np.inf:
            for step in range(count):
                group = scan.cursor + step - (count if scan.cursor + step >= count else 0)
                factor = load(factors, group * PICK_LANES, PICK_LANES)
                found = mask_bits(
                    (load(values, group * PICK_LANES, PICK_LANES) * factor >= scan.level) & (factor >= least_factor)
                )
                if found:
                    later = found & -1 << random_below(picker.stream, PICK_LANES)
                    scan.cursor = group
                    return to_int64(group * PICK_LANES + lowest_bit(later if later else found))
        best = splat(-np.inf, PICK_LANES)
        for group in range(count):
            factor = load(factors, group * PICK_LANES, PICK_LANES)
            score = load(values, group * PICK_LANES, PICK_LANES) * factor
            best = where((score > best) & (factor >= least_factor), score, best)
        store(picker.lanes, 0, best)
        largest = -np.inf
        for score in picker.lanes:
            largest = max(largest, score)
        scan.level, scan.cursor = largest - slack * abs(largest), random_below(picker.stream, count)
    scan.level = np.inf
    return -1


@helper
def best_message(wishes: Wishes, coverage: Coverage, picker: Picker, room: int, slack: float) -> int:
    """One that gains nearly the most for its size, sent plainly; or -1."""
    count_changes(wishes, coverage)
    coverage.work += 40 + (len(coverage.gain) // 4 if picker.scans[GAINS].level == np.inf else 200)
    return _pick(picker, GAINS, coverage.gain, picker.inverse_size, 1 / max(room, 0.5), slack)


@helper
def weakest_block(wishes: Wishes, coverage: Coverage, code: Store, picker: Picker, slack: float) -> int:
    """One that is worth nearly the least for its cost, and is not new in this move; or -1."""
    count_changes(wishes, coverage)
    count = -(-code.numbers // PICK_LANES) * PICK_LANES
    coverage.work += 40 + (count // 4 if picker.scans[WORTHS].level == np.inf else 200)
    picker.scans[WORTHS].cursor *= picker.scans[WORTHS].cursor * PICK_LANES < count
    return _pick(picker, WORTHS, coverage.worth[:count], code.factor, -np.inf, slack)


@helper
def _needy_receiver(coverage: Coverage, stream: Array) -> int:
    """Usually one that is short, and otherwise one that could do better."""
    pick, words = random_below(stream, len(coverage.receivers)), len(coverage.wanting)
    if coverage.short_count and random_below(stream, _TRIES):
        return to_int64(coverage.short[random_below(stream, coverage.short_count)])
    for step in range(words + 1):
        w = ((pick >> 6) + step) % words
        wanting = coverage.wanting[w] & (-1 if step else -1 << (pick & 63))
        if wanting:
            return to_int64(64 * w + lowest_bit(wanting))
    return pick


@helper
def needy_wish(wishes: Wishes, coverage: Coverage, stream: Array, draws: int) -> tuple[int, int]:
    """A needy receiver and a message that would gain it something, or -1: of some draws, the most sought after."""
    i, pick = _needy_receiver(coverage, stream), -1
    start = end = wishes.starts[i]
    while end < wishes.starts[i + 1] and get(wishes.regret, end) < coverage.receivers[i].threshold:
        end += 1
    coverage.work += 60 + (end - start) // 2
    if end == start:
        return i, pick
    for _ in range(draws):
        e = start + int((end - start) * random_share(stream) ** (1.5 if wishes.regret[end - 1] > 0 else 1.0))
        if not coverage.givers[e] and (pick < 0 or coverage.gain[wishes.message[e]] > coverage.gain[pick]):
            pick = to_int64(wishes.message[e])
    return i, pick


@inlined
def most_members(rows: int, field: int) -> int:
    """Of an MDS block. A sum has no limit, and any field allows one member more than there are rows."""
    return MOST_MEMBERS if rows == 1 else min(MOST_MEMBERS, max(rows, field) + 1)


@inlined
def random_block(code: Store, stream: Array) -> int:
    return to_int64(code.live[random_below(stream, code.live_count)])


@helper
def weak_block(wishes: Wishes, coverage: Coverage, code: Store, stream: Array) -> int:
    """The weakest of a few, or of many."""
    count_changes(wishes, coverage)
    pick = random_block(code, stream)
    for _ in range(log_uniform_count(stream, min(code.live_count, _MOST_RIVALS)) - 1):
        b = random_block(code, stream)
        pick = b if coverage.worth[b] * code.factor[b] > coverage.worth[pick] * code.factor[pick] else pick
        coverage.work += 6
    return pick


@helper
def take_over(wishes: Wishes, coverage: Coverage, draft: Draft, code: Store, b: int) -> None:
    """Lift a block, and give its rows and its members to the draft."""
    lift(wishes, coverage, code, b)
    draft.rows += code.blocks[b].rows
    for j in members_of(code, b):
        enlist(draft, j)


@helper
def shed(draft: Draft, count: int, stream: Array) -> int:
    """Drop up to this many random members. Returns the last, or -1."""
    j = -1
    for _ in range(count):
        j = to_int64(draft.members[random_below(stream, draft.size)])
        draft.is_member[j] = 0
    remove_cleared(draft)
    return j


@inlined
def log_uniform_count(stream: Array, most: int) -> int:
    """From 1 to `most`, each about as likely as its inverse."""
    return int(math.exp(random_share(stream) * math.log(most + 1)))


@helper
def _eviction(
    wishes: Wishes, holdings: Holdings, coverage: Coverage, code: Store, b: int, i: int, j: int, enough: float
) -> float:
    """What a block's receivers would lose if it also gave message j to receiver i, or anything from `enough` up.

    It is taken for a sum, which would keep only the members that i holds, and only the receivers that hold j.
    """
    loss, tested = 0.0, 0
    for w in deliveries_of(code, b):
        other, e = get(wishes.wishers, 2 * w), get(wishes.wishers, 2 * w + 1)
        receiver, regret, x = coverage.receivers[np.uint64(other)], get(wishes.regret, e), get(wishes.message, e)
        stays = (x == j) | holds(holdings, other, j) & holds(holdings, i, x)
        relies = (regret <= receiver.threshold) & (get(coverage.givers, e) == 1)
        loss, tested = loss + (receiver.spare - regret) * (relies > stays), tested + 1
        if (relies > stays) & (receiver.tabu_until > coverage.admissions):
            loss = np.inf
        if loss >= enough:
            break
    coverage.work += 8 + tested * (3 if holdings.form == BITS else 30)
    return loss


@helper
def host_for(wishes: Wishes, holdings: Holdings, coverage: Coverage, code: Store, i: int, j: int, stream: Array) -> int:
    """The block that would lose least by taking up a wish, of as many as are worth trying.

    Where little is held, those are the blocks with a message that the receiver holds.
    """
    count_changes(wishes, coverage)
    first, enough_work = random_below(stream, code.live_count), coverage.work + _HOST_WORK
    host, least = to_int64(code.live[first]), np.inf
    tried = min(code.live_count, _HOSTS) if holdings.form == HELD_LISTS else code.live_count
    for k in range(first, first + tried):
        b = get(code.live, k - code.live_count if k >= code.live_count else k)
        if holdings.form == HELD_LISTS:
            home = get(code.home, random_held(holdings, i, len(code.home), stream))
            b = home if code.blocks[home].place >= 0 else b
        loss = _eviction(wishes, holdings, coverage, code, b, i, j, least)
        if loss < least:
            host, least = b, loss
        if least <= 0 or coverage.work > enough_work:
            break
    return host


@helper
def make_room(holdings: Holdings, draft: Draft, i: int, stream: Array) -> None:
    """Drop members that the receiver lacks, until it could decode one more."""
    spare, shift = draft.rows - 1, random_below(stream, draft.size)
    for k in range(draft.size):
        j = draft.members[(k + shift) % draft.size]
        if not holds(holdings, i, j):
            draft.is_member[j], spare = spare > 0, spare - 1
    rows = draft.rows
    remove_cleared(draft)
    draft.rows = min(rows, draft.size + 1)


@inlined
def _plain_message_held(holdings: Holdings, code: Store, i: int, stream: Array) -> int:
    """One that the receiver holds, and that is a block of its own; or -1 if a few draws find none."""
    for _ in range(_TRIES):
        j = random_held(holdings, i, len(code.home), stream)
        home = code.blocks[code.home[j]]
        is_plain = home.place >= 0 and home.size == 1 and code.heap[home.start] == j
        if is_plain and home.deliveries and holds(holdings, i, j):
            return j
    return -1


@inlined
def _receiver_of(wishes: Wishes, coverage: Coverage, deliveries: Array, stream: Array) -> int:
    """Probably one that relies on its delivery."""
    i = 0
    for _ in range(_TRIES):
        w = deliveries[random_below(stream, len(deliveries))]
        i = get(wishes.wishers, 2 * w)
        if wishes.regret[get(wishes.wishers, 2 * w + 1)] <= coverage.receivers[i].threshold:
            break
    return i


@helper
def take_cycle(
    wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft, code: Store, stream: Array
) -> None:
    """Walk from a needy receiver's wish along plain messages, each held by a receiver that relies on the one before.

    If the walk comes back to itself, the messages of that cycle go into the draft, with one row fewer than they are.
    """
    path, length, first = draft.candidates, 0, -1
    i, j = needy_wish(wishes, coverage, stream, 1)
    while j >= 0 and first < 0 and length < min(_LONGEST_CYCLE, len(path)):
        for k in range(length):
            if holds(holdings, i, path[k]):
                first = k
        path[length], length = j, length + 1
        coverage.work += 150 + 4 * length
        j = _plain_message_held(holdings, code, i, stream)
        if j >= 0:
            i = _receiver_of(wishes, coverage, deliveries_of(code, code.home[j]), stream)
    if first < 0:
        return
    if first == 0:
        enlist(draft, path[0])
    for k in range(max(first, 1), length):
        take_over(wishes, coverage, draft, code, code.home[path[k]])
    draft.rows = draft.size - 1
