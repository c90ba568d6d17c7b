"""With one row dropped, what a candidate row and all its one-message changes would gain.

A *wish* is a message that a receiver prefers to what it decodes without the row. The candidate delivers it exactly
when their words agree outside the span of the other rows. Adding or removing message k changes the candidate's word
by that of k, so one comparison per wish and message scores every change.

Only a message that is in some row can come out of the sum of several. Wishes for those are *targets*. A wish for any
other message is met only by adding that very message, which is much cheaper to score.
"""

import math

import numpy as np

from ppicod._jit.decorators import helper, inlined
from ppicod._jit.primitives import get, prefetch, put, to_int64
from ppicod._jit.structs import Struct
from ppicod._jit.vectors import load, splat, store, where
from ppicod._solvers.engine.payments import payment
from ppicod._solvers.search.rows.tableau import AHEAD, LANES, Tableau, word_of
from ppicod._types import Array

SEEN_SIZE = 2048
_USUAL_DEPTH = 4  # Most receivers keep one of this many first wishes.
WISH = np.dtype([("receiver", "u4"), ("message", "u4"), ("word", "u4"), ("gain", "f4")])
COUNTS = np.dtype([("listed", "i8"), ("targets", "i8"), ("others", "i8"), ("work", "i8")])


class SearchInstance(Struct):
    """The problem, in the units of the search."""

    order: Array  # Each receiver's messages from the best,
    sorted_regret: Array  # their regrets,
    wanted: Array  # and how many of them count.
    lacked: Array  # Bit-packed.
    places: Array
    base_penalty: Array  # The least penalty for leaving a receiver short of a message,
    fallback: Array  # and what that truly costs, which is also the most. inf if it must not be.


class GainTable(Struct):
    mask: Array  # By receiver: the bits outside the span of the other rows,
    candidate: Array  # the candidate's word,
    penalty: Array
    kept: Array  # and the regrets of what it keeps without the row, worst first. If all have one place, it is a vector,
    first_places: Array  # and otherwise a column, in which these are where each receiver starts.
    listed: Array  # The receivers with wishes.
    wishes: Array  # The targets from the start, with their gains; the others from the end, with their regrets.
    twins: Array  # For each target, how many better ones of its receiver have the same word and so come with it.
    seen: Array  # The latest target with each hash of a word.
    counts: Array
    used: Array  # Whether each message is in some row, or has been tried in the candidate.
    score: Array


@inlined
def _first_place(table: GainTable, i: int) -> int:
    return to_int64(i if table.kept.ndim == 1 else get(table.first_places, i))


@inlined
def _places(table: GainTable, i: int) -> int:
    """A constant in the usual case, for which the loops over the places then compile to nothing."""
    return 1 if table.kept.ndim == 1 else _first_place(table, i + 1) - _first_place(table, i)


@inlined
def _prefetch_wishes(instance: SearchInstance, tableau: Tableau, i: int) -> None:
    """The start of a receiver's list and the words of its first wishes, which need its order to have come sooner."""
    stride = instance.order.shape[1]
    prefetch(instance.order, (i + AHEAD) * stride)
    prefetch(instance.sorted_regret, i * stride)
    for place in range(i * stride, i * stride + min(_USUAL_DEPTH, stride)):
        prefetch(tableau.words, i * tableau.words.shape[1] + get(instance.order, place))


@helper
def list_wishes(
    instance: SearchInstance, tableau: Tableau, table: GainTable, row: int, growth: float, decay: float
) -> float:
    """List the wishes with their regrets, start the candidate as the row, and adjust the penalties.

    Returns the regret of the code with the row, which is inf if anyone is short who must not be.
    """
    stride, width = instance.order.shape[1], tableau.words.shape[1]
    total, listed, targets, others = 0.0, 0, 0, len(table.wishes) - 1
    for i in range(len(instance.order)):
        _prefetch_wishes(instance, tableau, min(i + AHEAD, len(instance.order) - 1))
        own, outside = get(tableau.image, row * len(instance.order) + i), ~get(tableau.span, i)
        mask = outside | (own & ~get(tableau.shared, i))
        first_target, first_other, decoded, kept, paid = targets, others, 0, 0, np.float32(0)
        first, places = _first_place(table, i), _places(table, i)
        for place in range(i * stride, i * stride + get(instance.wanted, i)):
            j, regret = get(instance.order, place), get(instance.sorted_regret, place)
            word = get(tableau.words, i * width + j)
            takes = (word & outside == 0) & (decoded < places)
            paid, decoded = paid + regret * np.float32(takes), decoded + takes
            if word & mask == 0:
                kept += 1
                put(table.kept, first + places - kept, regret)
                if kept == places:
                    break
            else:
                is_target = get(table.used, j)
                wish = table.wishes[np.uint64(others + is_target * (targets - others))]
                wish.receiver, wish.message, wish.word, wish.gain = i, j, word & mask, regret
                targets, others = targets + is_target, others - 1 + is_target
        base, penalty = get(instance.base_penalty, i), get(table.penalty, i)
        penalty = penalty + growth * base if decoded < places else base + decay * (penalty - base)
        penalty = min(penalty, get(instance.fallback, i))
        total += payment(np.float64(paid), places - decoded, np.float64(get(instance.fallback, i)))
        for k in range(places - kept):
            put(table.kept, first + k, penalty)
        gains = get(table.kept, first) > get(instance.sorted_regret, i * stride)
        targets, others = targets if gains else first_target, others if gains else first_other
        put(table.penalty, i, penalty)
        put(table.mask, i, mask)
        put(table.candidate, i, own)
        put(table.listed, listed, i)
        listed += gains
    counts = table.counts[0]
    counts.listed, counts.targets, counts.others = listed, targets, others + 1
    counts.work += 4 * len(instance.order) + 2 * targets + len(table.wishes) - others
    return total


@helper
def weigh_targets(table: GainTable) -> None:
    """Turn the regrets of the targets into gains.

    Targets with equal words come together, so the k-th of them replaces the k-th worst message kept.
    """
    for t in range(table.counts[0].targets):
        target = table.wishes[t]
        twin = get(table.seen, target.word & SEEN_SIZE - 1)
        put(table.seen, target.word & SEEN_SIZE - 1, t)
        earlier = table.wishes[np.uint64(twin)]
        is_twin = (twin < t) & (earlier.receiver == target.receiver) & (earlier.word == target.word)
        place = is_twin * (1 if table.kept.ndim == 1 else get(table.twins, twin) + 1)
        if table.kept.ndim > 1:
            put(table.twins, t, place)
        places = _places(table, target.receiver)
        gain = get(table.kept, _first_place(table, target.receiver) + min(place, places - 1)) - target.gain
        target.gain = max(gain, np.float32(0)) * np.float32(place < places)


@helper
def change_candidate(words: Array, table: GainTable, messages: Array, afresh: bool) -> None:
    """Add these messages to the candidate or remove them; or, `afresh`, make it their sum."""
    counts = table.counts[0]
    for a in range(counts.listed):
        i = get(table.listed, a)
        put(table.candidate, i, word_of(words, i, messages) ^ (0 if afresh else get(table.candidate, i)))
    counts.work += counts.listed * (1 + len(messages)) // 2
    for k in messages:
        if not table.used[k]:
            for w in range(counts.others, len(table.wishes)):
                if table.wishes[np.uint64(w)].message == k:
                    table.wishes[counts.targets] = table.wishes[w]
                    target = table.wishes[counts.targets]
                    target.gain = max(
                        get(table.kept, _first_place(table, target.receiver)) - target.gain, np.float32(0)
                    )
                    counts.targets += 1
        table.used[k] = 1


@helper
def delivered(table: GainTable) -> tuple[float, float]:
    """The candidate's gain, and its spread: the size of a typical part times the root of their number."""
    total = roots = parts = 0.0
    for t in range(table.counts[0].targets):
        target = table.wishes[t]
        is_met = 1.0 * (table.candidate[target.receiver] & table.mask[target.receiver] == target.word)
        total, roots, parts = total + is_met * target.gain, roots + is_met * math.sqrt(target.gain), parts + is_met
    table.counts[0].work += table.counts[0].targets
    return total, roots * roots / (parts * math.sqrt(parts)) if parts else 0.0


@helper
def score_flips(words: Array, table: GainTable) -> None:
    """Set score[k] to the gain of the candidate with message k added or removed."""
    counts, width = table.counts[0], words.shape[1]
    for column in range(0, width, LANES):
        total = splat(np.float32(0), LANES)
        for t in range(counts.targets):
            target = table.wishes[t]
            i = target.receiver
            flipped = load(words, i * width + column, LANES) ^ (table.candidate[i] ^ target.word)
            total = where(flipped & table.mask[i] == 0, total + target.gain, total)
        store(table.score, column, total)
    # Another message reaches those for whom the rest of the candidate is already known.
    for w in range(counts.others, len(table.wishes)):
        wish = table.wishes[np.uint64(w)]
        reaches = (table.candidate[wish.receiver] & table.mask[wish.receiver] == 0) & (
            get(table.used, wish.message) == 0
        )
        gain = get(table.kept, _first_place(table, wish.receiver)) - wish.gain
        table.score[wish.message] += gain * np.float32(reaches)
    counts.work += (counts.targets + 160) * (width // LANES) // 2 + (len(table.wishes) - counts.others) // 2
