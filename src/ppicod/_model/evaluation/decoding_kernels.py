"""Each receiver's best decodable messages.

A message is undecodable exactly when it takes part in a dependence among the columns that the receiver lacks. Within
a component, the columns of lacked pivots are unit vectors. So the tails of the lacked free messages are eliminated on
the pivots that the receiver holds. One that vanishes there is a dependence: of itself, the lacked pivots that remain
in it, and the earlier tails that it used, which the second half of each vector records.
"""

from typing import NamedTuple

import numpy as np

from ppicod._algebra.byte_rows import subtract_multiple
from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import lowest_bit, to_int64
from ppicod._model.codes.components import PLAIN, UNSENT, Components
from ppicod._model.problems.sparse_ranks import Lists
from ppicod._types import Array


class Scratch(NamedTuple):
    lacked: Array  # The places of the members that the receiver lacks, pivots first.
    marker: Array  # For each of those, the coordinate at which a dependence would show it; -1 if one already has.
    basis: Array  # A row for each pivot, followed by the four rows named below.
    decodable: Array  # By place.
    listed_by: Array  # For each message, the latest receiver that lists it,
    lacks: Array  # and whether that one lacks it.
    solved_for: Array  # For each component, the latest receiver for which `decodable` was set.


class Room(NamedTuple):
    """For a choice. Receiver i may take sizes[i] messages, which go from starts[i] on."""

    starts: Array
    sizes: Array
    counts: Array  # How many it has taken.
    bounds: Array  # Of the only messages that it may take, in `allowed`. With no columns, it may take any.
    allowed: Array  # In order, for each receiver.
    messages: Array
    ranks: Array

    def of(self, receivers: slice | Array) -> "Room":
        """It shares the messages and the ranks."""
        return Room._make([*(column[receivers] for column in self[:4]), *self[4:]])


EXTRA_ROWS = 4  # The vector being reduced, the pivots held, those that have a basis row, and all that is undecodable.


@inlined
def _eliminate_bits(tails: Array, offset: int, start: int, rank: int, count: int, scratch: Scratch) -> None:
    basis, words = scratch.basis, tails.shape[1]
    held, taken, dead = len(basis) - 3, len(basis) - 2, len(basis) - 1
    for w in range(words):
        basis[held, w] = -1 if rank >= 64 * w + 64 else (1 << max(0, rank - 64 * w)) - 1
        basis[taken, w] = basis[dead, w] = 0
    for k in range(count):
        position = scratch.lacked[k] - start
        if position < rank:
            basis[held, position >> 6] ^= 1 << (position & 63)
        elif words == 1:  # The usual case, which stays in a register.
            word, pivots = tails[offset + position, 0], basis[held, 0]
            while word & pivots & basis[taken, 0]:
                word ^= basis[lowest_bit(word & pivots & basis[taken, 0]), 0]
            position = -1
            if word & pivots:
                pivot = lowest_bit(word & pivots)
                position = rank + pivot
                basis[pivot, 0] = word | 1 << position
                basis[taken, 0] |= 1 << pivot
            else:
                basis[dead, 0] |= word
        else:
            position = _reduce_words(tails, offset + position, rank, basis)
        scratch.marker[k] = position
    for k in range(count):
        marker = scratch.marker[k]
        scratch.decodable[scratch.lacked[k]] = marker >= 0 and basis[dead, marker >> 6] >> (marker & 63) & 1 == 0


@helper
def _reduce_words(tails: Array, tail: int, rank: int, basis: Array) -> int:
    """Add a tail of several words to the basis, and return its marker."""
    vector, held, taken, dead = basis[-4], basis[-3], basis[-2], basis[-1]
    for w in range(len(vector)):
        vector[w] = tails[tail, w]
    for w in range(len(vector)):
        while vector[w] & held[w]:
            bit = lowest_bit(vector[w] & held[w])
            pivot: int = 64 * w + bit
            if taken[w] >> bit & 1 == 0:
                taken[w] |= 1 << bit
                vector[rank + pivot >> 6] |= 1 << (rank + pivot & 63)
                for k in range(len(vector)):
                    basis[pivot, k] = vector[k]
                return rank + pivot
            for k in range(len(vector)):
                vector[k] ^= basis[pivot, k]
    for w in range(len(vector)):
        dead[w] |= vector[w]
    return -1


@helper
def _eliminate_bytes(
    code: Components, tails: Array, offset: int, start: int, rank: int, count: int, scratch: Scratch
) -> None:
    basis, field = scratch.basis, code.field
    vector, held, taken, dead = len(basis) - 4, len(basis) - 3, len(basis) - 2, len(basis) - 1
    for w in range(basis.shape[1]):
        basis[held, w], basis[taken, w], basis[dead, w] = 1, 0, 0
    for k in range(count):
        position = scratch.marker[k] = scratch.lacked[k] - start
        if position < rank:
            basis[held, position] = 0
            continue
        for w in range(basis.shape[1]):
            basis[vector, w] = tails[offset + position, 0, w]
        scratch.marker[k] = -1
        for pivot in range(rank):
            if basis[held, pivot] and basis[vector, pivot]:
                if not basis[taken, pivot]:
                    # Rows are not scaled. `taken` keeps the inverse of the leading entry.
                    basis[taken, pivot], basis[vector, rank + pivot] = field.inverse[basis[vector, pivot]], 1
                    for w in range(basis.shape[1]):
                        basis[pivot, w] = basis[vector, w]
                    scratch.marker[k] = rank + pivot
                    break
                factor = to_int64(field.multiply[basis[vector, pivot], basis[taken, pivot]])
                subtract_multiple(field, basis, vector, factor, pivot)
        for w in range(basis.shape[1] if scratch.marker[k] < 0 else 0):
            basis[dead, w] |= basis[vector, w]
    for k in range(count):
        scratch.decodable[scratch.lacked[k]] = scratch.marker[k] >= 0 and basis[dead, scratch.marker[k]] == 0


@inlined
def _solve(code: Components, tails: Array, c: int, count: int, scratch: Scratch) -> None:
    """Set `decodable` for the first `count` of `lacked`, which are members of the component c."""
    offset = code.first_tail[c] - code.rank[c]
    if tails.ndim == 2:
        _eliminate_bits(tails, offset, code.first[c], code.rank[c], count, scratch)
    else:
        _eliminate_bytes(code, tails, offset, code.first[c], code.rank[c], count, scratch)


@inlined
def _is_before(rank: float, j: int, room: Room, place: int) -> bool:
    """Ties go to the first message."""
    return bool(rank < room.ranks[place] or (rank == room.ranks[place] and j < room.messages[place]))


@inlined
def is_allowed(room: Room, i: int, j: int) -> bool:
    if room.bounds.shape[1] == 0:
        return True
    low, high = room.bounds[i, 0], room.bounds[i, 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if room.allowed[middle] < j else (low, middle)
    return bool(low < room.bounds[i, 1] and room.allowed[low] == j)


@inlined
def _sink(room: Room, start: int, size: int, j: int, rank: float) -> None:
    """So many places from the start are a heap with the worst on top. Put j in place of that."""
    messages, ranks, place, child = room.messages, room.ranks, start, start + 1
    while child < start + size:
        child += child + 1 < start + size and _is_before(ranks[child], to_int64(messages[child]), room, child + 1)
        if not _is_before(rank, j, room, child):
            break
        messages[place], ranks[place] = messages[child], ranks[child]
        place, child = child, 2 * child - start + 1
    messages[place], ranks[place] = j, rank


@inlined
def _consider(room: Room, i: int, start: int, j: int, rank: float) -> None:
    """Let receiver i take the decodable message j if it is wanted and among the best."""
    if _is_before(rank, j, room, start) and is_allowed(room, i, j):
        _sink(room, start, room.sizes[i], j, rank)


@inlined
def _sort(room: Room, i: int) -> None:
    """From a heap to the best first."""
    start, count = room.starts[i], 0
    for size in range(room.sizes[i] - 1, -1, -1):
        j, rank = to_int64(room.messages[start + size]), room.ranks[start + size]
        room.messages[start + size], room.ranks[start + size] = room.messages[start], room.ranks[start]
        count += room.messages[start] >= 0
        _sink(room, start, size, j, rank)
    room.counts[i] = count


@kernel
def choose_dense(
    all_ranks: Array, receivers: Array, code: Components, tails: Array, room: Room, scratch: Scratch
) -> None:
    for i in range(len(receivers)):
        ranks, start = all_ranks[receivers[i]], room.starts[i]
        if not room.sizes[i]:
            continue
        for place in range(start, start + room.sizes[i]):
            room.messages[place], room.ranks[place] = -1, np.inf
        for j in code.plain:
            _consider(room, i, start, to_int64(j), ranks[j])
        for c in range(len(code.rank)):
            count = 0
            for place in range(code.first[c], code.first[c + 1]):
                scratch.lacked[count] = place
                count += ranks[code.members[place]] != np.inf
            is_mds = code.first_tail[c] < 0
            if not is_mds:
                _solve(code, tails, c, count, scratch)
            for k in range(0 if is_mds and count > code.rank[c] else count):
                place = scratch.lacked[k]
                j = to_int64(code.members[place])
                _consider(room, i, start, j, ranks[j] if is_mds or scratch.decodable[place] else np.inf)
        _sort(room, i)


@helper
def _list_lacked(lists: Lists, i: int, code: Components, c: int, scratch: Scratch) -> int:
    """Fill `lacked` for the component c, or only count them if it is MDS. Takes no pass over what is all held."""
    count, holds_rest = 0, lists.otherwise[i] == np.inf
    if holds_rest or code.first_tail[c] < 0:
        free = len(scratch.lacked)
        for e in range(lists.starts[i], lists.starts[i + 1]):
            j = lists.messages[e]
            if code.component[j] == c and (lists.values[e] == np.inf) != holds_rest:
                if code.place[j] < code.first[c] + code.rank[c]:
                    scratch.lacked[count] = code.place[j]
                    count += 1
                else:
                    free -= 1
                    scratch.lacked[free] = code.place[j]
        for k in range(free, len(scratch.lacked)):
            scratch.lacked[count] = scratch.lacked[k]
            count += 1
        return count if holds_rest else to_int64(code.first[c + 1] - code.first[c] - count)
    _mark_listed(lists, i, scratch)
    for place in range(code.first[c], code.first[c + 1]):
        j = code.members[place]
        scratch.lacked[count] = place
        count += scratch.listed_by[j] != i or scratch.lacks[j]
    return count


@inlined
def _mark_listed(lists: Lists, i: int, scratch: Scratch) -> None:
    for e in range(lists.starts[i], lists.starts[i + 1]):
        scratch.listed_by[lists.messages[e]], scratch.lacks[lists.messages[e]] = i, lists.values[e] != np.inf


@kernel
def choose_sparse(lists: Lists, code: Components, tails: Array, room: Room, scratch: Scratch) -> None:
    """Each receiver goes through its list and then, if it ranks them, the other messages, until it has enough."""
    for i in range(len(lists.otherwise)):
        e, end, unlisted, taken = lists.starts[i], lists.starts[i + 1], 0, 0
        while taken < room.sizes[i]:
            if e < end and lists.values[e] < np.inf:
                j, rank = to_int64(lists.messages[e]), lists.values[e]
                e += 1
            elif lists.otherwise[i] < np.inf and unlisted < len(code.support):
                if unlisted == 0:
                    _mark_listed(lists, i, scratch)
                j, rank = code.support[unlisted], lists.otherwise[i]
                unlisted += 1
                if scratch.listed_by[j] == i:
                    continue
            else:
                break
            c = to_int64(code.component[j])
            if c == UNSENT:
                continue
            if c != PLAIN:
                is_mds = code.first_tail[c] < 0
                if scratch.solved_for[c] != i:
                    scratch.solved_for[c], count = i, _list_lacked(lists, i, code, c, scratch)
                    if is_mds:
                        scratch.decodable[code.first[c]] = count <= code.rank[c]
                    else:
                        _solve(code, tails, c, count, scratch)
                if not scratch.decodable[code.first[c] if is_mds else code.place[j]]:
                    continue
            if is_allowed(room, i, j):
                room.messages[room.starts[i] + taken], room.ranks[room.starts[i] + taken] = j, rank
                taken += 1
        room.counts[i] = taken
