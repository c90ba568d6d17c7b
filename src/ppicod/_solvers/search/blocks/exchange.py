"""Finding the best plain message to send in place of a block, without lifting the block.

Nearly all exchanges lose, and lifting a block and putting it back goes through all its deliveries several times. But
what each message would gain, and what the block is worth, are known already. Their difference is wrong only for the
receivers that rely on the block, since a new message would spare them part of their loss. So only those are visited,
and only their wishes are considered. This follows the interchange of Resende and Werneck (2007) for p-medians.
"""

from ppicod._jit.decorators import helper
from ppicod._jit.primitives import get, put, to_float32, to_int64
from ppicod._jit.random import random_below
from ppicod._solvers.search.blocks.coverage import Coverage, count_changes
from ppicod._solvers.search.blocks.draft import Draft
from ppicod._solvers.search.blocks.store import Store, deliveries_of
from ppicod._solvers.search.blocks.wishes import Wishes
from ppicod._types import Array


@helper
def _list_reliant(wishes: Wishes, coverage: Coverage, draft: Draft, code: Store, b: int) -> int:
    """Put those who take a message from this block alone into `draft.active`. Returns their number."""
    count, deliveries = 0, deliveries_of(code, b)
    for w in deliveries:
        i, relies = get(wishes.wishers, 2 * w), False
        for place in range(i * coverage.demand, (i + 1) * coverage.demand):
            relies |= get(coverage.taken, 2 * place + 1) == b
        put(draft.active, count, i)
        count += relies
    coverage.work += len(deliveries) * (1 + coverage.demand) // 2
    return count


@helper
def best_exchange(
    wishes: Wishes, coverage: Coverage, draft: Draft, code: Store, b: int, room: int, price: float, allowance: float,
    noise: float, stream: Array,
) -> int:  # fmt: skip
    """The best message, with noise, in place of plain block b; or -1 if it would lose more than the allowance.

    It may be larger than the block by `room`, at this price. The draft must be empty, and only lends its arrays.
    """
    count_changes(wishes, coverage)
    listed = 0
    for i in draft.active[: _list_reliant(wishes, coverage, draft, code, b)]:
        receiver, start, end = coverage.receivers[i], get(wishes.starts, i), get(wishes.starts, i + 1)
        e, threshold, spare = start, receiver.threshold, receiver.spare
        while e < end and get(wishes.regret, e) < spare:
            j, spared = get(wishes.message, e), spare - max(threshold, get(wishes.regret, e))
            spared *= to_float32(get(coverage.givers, e) == 0)
            put(draft.candidates, listed, j)
            listed += (get(draft.gain, j) == 0) & (spared > 0)
            put(draft.gain, j, get(draft.gain, j) + spared)
            e += 1
        coverage.work += 10 + e - start
    shift, pick, record, loss = random_below(stream, len(draft.noise)), -1, -1e300, 0.0
    for k in range(listed):
        j = get(draft.candidates, k)
        extra = get(draft.sizes, j) - code.blocks[b].cost
        score = get(coverage.gain, j) + get(draft.gain, j) - price * extra
        noisy = score + noise * get(draft.noise, shift + k & len(draft.noise) - 1)
        put(draft.gain, j, 0)
        if noisy > record and extra <= room:
            pick, record, loss = to_int64(j), noisy, coverage.worth[b] - score
    coverage.work += 2 * listed
    return pick if loss <= allowance else -1
