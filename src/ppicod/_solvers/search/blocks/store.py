"""The blocks of a code, in a form in which a move can be tried and then kept or undone."""

import numpy as np

from ppicod._jit.decorators import helper, macro
from ppicod._jit.primitives import get, put, to_int64
from ppicod._jit.structs import Struct
from ppicod._solvers.search.blocks.coverage import Coverage, deliver
from ppicod._solvers.search.blocks.draft import Draft, draft_cost, lacked_members
from ppicod._solvers.search.blocks.holdings import Holdings
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

BLOCK = np.dtype(
    [("start", "i8"), ("cost", "i8"), ("size", "i4"), ("rows", "i4"), ("deliveries", "i4"), ("place", "i4")]
)
_HEADER = 2  # In the heap, a block starts with its number and its length there.


class Store(Struct):
    blocks: Array  # By number. A block's `place` is in `live`, or -1.
    heap: Array  # For each block its header, its members and its deliveries.
    live: Array
    free: Array  # Numbers to use again.
    changes: Array  # Of the present move: the number of each block added, and the complement of each one lifted.
    factor: Array  # Minus one over the cost, so that the weakest has the largest worth times this. NaN if not to drop.
    home: Array  # For each message, the latest block that had it.
    cost: int = 0
    member_count: int = 0
    live_count: int = 0
    free_count: int = 0
    change_count: int = 0
    numbers: int = 0  # That have been used.
    top: int = 0  # Of the heap: now,
    kept_top: int = 0  # before the present move,
    tidy_top: int = 0  # and when it last had no gaps.
    is_full: bool = False  # Whether the present move ran out of room.


@macro
def members_of(store: Store, b: int) -> Array:
    block = store.blocks[b]
    return store.heap[block.start : block.start + block.size]


@macro
def deliveries_of(store: Store, b: int) -> Array:
    block = store.blocks[b]
    return store.heap[block.start + block.size : block.start + block.size + block.deliveries]


@helper
def _switch(wishes: Wishes, coverage: Coverage, store: Store, b: int, sign: int) -> None:
    block = store.blocks[b]
    deliver(wishes, coverage, b, deliveries_of(store, b), sign)
    store.cost, store.member_count, store.live_count = (
        store.cost + sign * block.cost,
        store.member_count + sign * block.size,
        store.live_count + sign,
    )
    if sign > 0:
        store.live[store.live_count - 1], block.place = b, store.live_count - 1
    else:
        moved = store.live[block.place] = store.live[store.live_count]
        store.blocks[moved].place, block.place, store.factor[b] = block.place, -1, np.nan


@helper
def lift(wishes: Wishes, coverage: Coverage, store: Store, b: int) -> None:
    _switch(wishes, coverage, store, b, -1)
    store.changes[store.change_count] = ~b
    store.change_count += 1


@helper
def place(wishes: Wishes, holdings: Holdings, coverage: Coverage, draft: Draft, store: Store) -> None:
    """Add the draft. With a row for each member, those become plain messages, and the draft need not be open."""
    rows, size = draft.rows, draft.size
    is_plain = rows == size
    for part in range(size if is_plain else 1):
        members, room = draft.members[part : part + 1 if is_plain else size], len(store.heap) - store.top - _HEADER
        for j in members:
            room -= 2 + wishes.wisher_starts[j + 1] - wishes.wisher_starts[j]
        if room < 0 or (store.free_count == 0 and store.numbers == len(store.blocks)):
            store.is_full = True
            return
        b = store.free[store.free_count - 1] if store.free_count else store.numbers
        store.numbers, store.free_count = store.numbers + (store.free_count == 0), max(0, store.free_count - 1)
        block, start = store.blocks[b], store.top + _HEADER
        top = start + len(members)
        for k in range(len(members)):
            j = store.heap[start + k] = members[k]
            for w in range(wishes.wisher_starts[j], wishes.wisher_starts[j + 1]):
                put(store.heap, top, w)
                top += is_plain or lacked_members(holdings, draft, get(wishes.wishers, 2 * w)) <= rows
            coverage.work += 10 + wishes.wisher_starts[j + 1] - wishes.wisher_starts[j]
        block.start, block.size, block.deliveries = start, len(members), top - start - len(members)
        block.rows, block.cost = (1, draft.sizes[members[0]]) if is_plain else (rows, draft_cost(draft))
        store.heap[store.top], store.heap[store.top + 1] = b, top - store.top
        store.changes[store.change_count], store.change_count, store.top = b, store.change_count + 1, top
        _switch(wishes, coverage, store, b, 1)


@helper
def _tidy(store: Store) -> None:
    """Close the gaps in the heap."""
    source, target = 0, 0
    while source < store.top:
        block, length = store.blocks[store.heap[source]], to_int64(store.heap[source + 1])
        if block.place >= 0 and block.start == source + _HEADER:
            for k in range(length):
                put(store.heap, target + k, get(store.heap, source + k))
            block.start, target = target + _HEADER, target + length
        source += length
    store.top = store.tidy_top = target


@helper
def finish_move(wishes: Wishes, coverage: Coverage, store: Store, is_kept: bool) -> None:
    for change in store.changes[: store.change_count]:
        b = to_int64(change if change >= 0 else ~change)
        if not is_kept:
            _switch(wishes, coverage, store, b, -1 if change >= 0 else 1)
        if store.blocks[b].place < 0:
            store.free[store.free_count], store.free_count = b, store.free_count + 1
        else:
            store.factor[b] = -1 / max(store.blocks[b].cost, 0.5)
            for j in members_of(store, b):
                store.home[j] = b
    store.top = store.top if is_kept else store.kept_top
    if store.top > min(3 * store.tidy_top // 2 + 4096, (store.tidy_top + len(store.heap)) // 2):
        _tidy(store)
    store.kept_top, store.change_count, store.is_full = store.top, 0, False


@helper
def write_blocks(store: Store, written: Array) -> int:
    """For each block its rows, its size and its members. Returns their length, or -1 if they do not fit."""
    end = 0
    if store.member_count + 2 * store.live_count > len(written):
        return -1
    for b in store.live[: store.live_count]:
        written[end], written[end + 1], end = ~store.blocks[b].rows, ~store.blocks[b].size, end + 2
        for j in members_of(store, b):
            written[end], end = j, end + 1
    return end
