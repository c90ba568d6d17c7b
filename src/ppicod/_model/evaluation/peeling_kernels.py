"""What receivers decode from a long, sparse code, worked out for 512 of them at a time.

Each receiver has one bit of a vector, its *lane*. Three steps give the exact answer.

1. A row with one unknown message gives it away. Repeating that is *peeling*.
2. The receiver's *targets* are the unknown messages that it prefers to what it now has. If some other unknown message
   is in only one row, that row cannot help, since nothing would cancel that message. Repeating that leaves the *core*.
3. A target that is in no row of the core is undecodable. That is the usual case; otherwise the core is eliminated.
"""

from typing import NamedTuple

from ppicod._algebra.byte_rows import LANES as BYTE_LANES
from ppicod._algebra.byte_rows import Arithmetic, subtract_span
from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import get, lowest_bit, put, stopped, to_int64
from ppicod._jit.vectors import load, mask_bits, splat, store
from ppicod._model.codes.components import PLAIN, UNSENT
from ppicod._model.evaluation.decoding_kernels import Room, is_allowed
from ppicod._model.problems.shortlists import Shortlists
from ppicod._types import Array

WORDS = 8
LANES = 64 * WORDS
_ROW_WORK = 80  # Of writing out a row of a core.


class Graph(NamedTuple):
    """The rows that are not plain messages, on the messages that are not sent plainly, which are its columns."""

    column: Array  # Of each message, or PLAIN or UNSENT.
    message: Array  # Of each column, in order.
    row_starts: Array
    row_columns: Array
    row_values: Array
    column_starts: Array
    column_rows: Array
    field: Arithmetic


class Lanes(NamedTuple):
    unknown: Array  # Columns × WORDS, as is the next.
    target: Array
    in_core: Array  # Rows × WORDS.
    suspects: Array  # The lanes with a target in their core.
    gathered: Array  # One byte of the holdings of 64 receivers.
    place: Array  # Of each column in the core, or -1.
    core_columns: Array
    core_rows: Array
    owner: Array  # For each column of the core, the row of the basis that starts there, or -1.
    words: Array  # Room for the basis as bits,
    elements: Array  # and the same room as bytes.


@inlined
def _take(lists: Shortlists, room: Room, i: int, e: int, taken: int) -> int:
    room.messages[room.starts[i] + taken], room.ranks[room.starts[i] + taken] = lists.messages[e], lists.ranks[e]
    return taken + 1


@inlined
def _column(lists: Shortlists, graph: Graph, room: Room, i: int, e: int) -> int:
    """The column of a wish, or PLAIN. UNSENT also if the receiver may not take it."""
    j = to_int64(get(lists.messages, e))
    return to_int64(get(graph.column, j) if is_allowed(room, i, j) else UNSENT)


@kernel
def take_plain(lists: Shortlists, graph: Graph, room: Room, waiting: Array) -> tuple[int, int]:
    """Give each receiver its best plain messages, unless it has a wish in the graph before those.

    Lists the latter in `waiting`. Returns their number, and the work done.
    """
    count = work = 0
    for i in range(len(lists.starts)):
        taken, e = 0, lists.starts[i]
        while e < lists.ends[i] and taken < room.sizes[i]:
            c = _column(lists, graph, room, i, e)
            if c >= 0:
                waiting[count], count = i, count + 1
                break
            taken, e = _take(lists, room, i, e, taken) if c == PLAIN else taken, e + 1
        room.counts[i] = taken
        work += 12 + (e - lists.starts[i]) // 2
    return count, work


@helper
def _load_lanes(graph: Graph, held: Array, rows: Array, lanes: Lanes) -> None:
    for w in range(WORDS):
        count, byte = min(64, max(0, len(rows) - 64 * w)), -1
        for k in range(count, 64):
            lanes.gathered[k] = 255
        for c in range(len(graph.message)):
            j = get(graph.message, c)
            if j >> 3 != byte:
                byte = j >> 3
                for k in range(count):
                    put(lanes.gathered, k, get(held, get(rows, 64 * w + k) * held.shape[1] + byte))
            lanes.unknown[c, w] = mask_bits(load(lanes.gathered, 0, 64) & (1 << (j & 7)) == 0)
            lanes.target[c, w] = 0


@helper
def _peel(graph: Graph, lanes: Lanes, stop: Array) -> int:
    """Step 1. Every row that still has unknown messages starts in the core. Returns the passes made."""
    passes, changed, count = 0, True, len(lanes.in_core)
    while changed and not stopped(stop):
        passes, changed = passes + 1, False
        for step in range(count):
            r = step if passes & 1 else count - 1 - step
            some = several = splat(0 * r, WORDS)
            for e in range(graph.row_starts[r], graph.row_starts[r + 1]):
                unknown = load(lanes.unknown, get(graph.row_columns, e) * WORDS, WORDS)
                several, some = several | some & unknown, some | unknown
            store(lanes.in_core, r * WORDS, several)
            if mask_bits(some != several):
                changed = True
                for e in range(graph.row_starts[r], graph.row_starts[r + 1]):
                    offset = get(graph.row_columns, e) * WORDS
                    store(lanes.unknown, offset, load(lanes.unknown, offset, WORDS) & several)
    return passes


@helper
def _prune(graph: Graph, lanes: Lanes, stop: Array) -> int:
    """Step 2. Returns the passes made."""
    passes, changed, count = 0, True, len(graph.message)
    while changed and not stopped(stop):
        passes, changed, suspects = passes + 1, False, splat(0 * count, WORDS)
        for step in range(count):
            c = step if passes & 1 else count - 1 - step
            some = several = splat(0 * c, WORDS)
            for e in range(graph.column_starts[c], graph.column_starts[c + 1]):
                in_core = load(lanes.in_core, get(graph.column_rows, e) * WORDS, WORDS)
                several, some = several | some & in_core, some | in_core
            target = load(lanes.target, c * WORDS, WORDS)
            alone = (some ^ several) & (load(lanes.unknown, c * WORDS, WORDS) ^ target)
            suspects |= some & target
            if mask_bits(alone != 0):
                changed = True
                for e in range(graph.column_starts[c], graph.column_starts[c + 1]):
                    offset = get(graph.column_rows, e) * WORDS
                    store(lanes.in_core, offset, load(lanes.in_core, offset, WORDS) & (alone ^ -1))
        store(lanes.suspects, 0, suspects)
        changed &= mask_bits(suspects != 0) != 0
    return passes


@inlined
def _has(sets: Array, index: int, lane: int) -> bool:
    return bool(get(sets, index * WORDS + (lane >> 6)) >> (lane & 63) & 1)


@helper
def _walk(lists: Shortlists, graph: Graph, room: Room, i: int, lanes: Lanes, lane: int) -> bool:
    """Take the best wishes that are known, and mark those passed over as targets. Returns whether there are any."""
    taken, has_targets = 0, False
    for e in range(lists.starts[i], lists.ends[i]):
        c = _column(lists, graph, room, i, e)
        if c >= 0 and _has(lanes.unknown, c, lane):
            lanes.target[c, lane >> 6] |= 1 << (lane & 63)
            has_targets = True
        elif c != UNSENT:
            taken = _take(lists, room, i, e, taken)
            if taken == room.sizes[i]:
                break
    room.counts[i] = taken
    return has_targets


@helper
def _list_rows(lanes: Lanes, lane: int) -> int:
    height = 0
    for r in range(len(lanes.in_core)):
        put(lanes.core_rows, height, r)
        height += _has(lanes.in_core, r, lane)
    return height


@helper
def _list_columns(graph: Graph, lanes: Lanes, lane: int, height: int) -> int:
    width = 0
    for r in lanes.core_rows[:height]:
        for e in range(graph.row_starts[r], graph.row_starts[r + 1]):
            c = get(graph.row_columns, e)
            if _has(lanes.unknown, c, lane) and lanes.place[c] < 0:
                lanes.place[c], lanes.core_columns[width], lanes.owner[width] = width, c, -1
                width += 1
    return width


@helper
def _reduce_bits(lanes: Lanes, row: int, size: int) -> tuple[int, int]:
    """Cancel the first entries of a row by the basis. Returns the first that stays, or -1; and the work done."""
    words, work = lanes.words, 0
    for w in range(size):
        while get(words, row * size + w):
            first = 64 * w + lowest_bit(get(words, row * size + w))
            other = get(lanes.owner, first)
            if other < 0:
                return first, work
            for k in range(w & -WORDS, size, WORDS):
                store(words, row * size + k, load(words, row * size + k, WORDS) ^ load(words, other * size + k, WORDS))
            work += 4 + size // WORDS
    return -1, work


@helper
def _reduce_elements(field: Arithmetic, lanes: Lanes, row: int, size: int) -> tuple[int, int]:
    """The same with a byte for each entry."""
    elements, work = lanes.elements, size // 2
    for first in range(size):
        value = get(elements, row * size + first)
        if value:
            other, skipped = get(lanes.owner, first), first & -BYTE_LANES
            if other < 0:
                return first, work
            factor = to_int64(field.multiply[value, field.inverse[get(elements, other * size + first)]])
            subtract_span(field, elements, row * size + skipped, factor, other * size + skipped, size - skipped)
            work += 8 + (size - skipped) // 8
    return -1, work


@helper
def _eliminate(graph: Graph, lanes: Lanes, lane: int, most_work: int) -> int:
    """Step 3: the targets in the row space of the core become known. Returns the work done, or -1 if too large."""
    height, is_binary = _list_rows(lanes, lane), len(graph.field.inverse) == 2
    if height * (_ROW_WORK + height * (1 if is_binary else 4)) > most_work:
        return -1
    width, rank, work = _list_columns(graph, lanes, lane, height), 0, 0
    size = -(-width // LANES) * WORDS if is_binary else -(-width // BYTE_LANES) * BYTE_LANES // 8  # In words.
    fits = (height + 1) * size <= len(lanes.words)
    for k in range((height + width) * fits):
        c = lanes.core_columns[max(0, k - height)]
        if k >= height and not _has(lanes.target, c, lane):
            continue
        for w in range(size):
            put(lanes.words, rank * size + w, 0)
        # First each row of the core, and then the unit vector of each target.
        r = lanes.core_rows[min(k, height - 1)]
        for e in range(graph.row_starts[r], graph.row_starts[r + 1] if k < height else graph.row_starts[r] + 1):
            place = lanes.place[graph.row_columns[e]] if k < height else k - height
            if place >= 0 and is_binary:
                lanes.words[rank * size + (place >> 6)] |= 1 << (place & 63)
            elif place >= 0:
                lanes.elements[8 * rank * size + place] = graph.row_values[e]
        first, effort = (
            _reduce_bits(lanes, rank, size) if is_binary else _reduce_elements(graph.field, lanes, rank, 8 * size)
        )
        work += _ROW_WORK + effort
        if k < height and first >= 0:
            lanes.owner[first], rank = rank, rank + 1
        elif k >= height and first < 0:
            lanes.unknown[c, lane >> 6] ^= 1 << (lane & 63)
    for c in lanes.core_columns[:width]:
        lanes.place[c] = -1
    return work if fits else -1


@kernel
def take_coded(
    lists: Shortlists, graph: Graph, room: Room, receivers: Array, held: Array, rows: Array, lanes: Lanes,
    most_work: int, stop: Array,
) -> int:  # fmt: skip
    """Give these receivers, whose holdings are in those `rows` of `held`, their best wishes. Returns the work done.

    One whose core would take more than `most_work`, or more room than there is, is given up: its count becomes
    -1. So are all the rest, once that has happened to most of a batch. After `stop`, the rest are left short.
    """
    work, pass_work, given_up = 0, len(graph.row_columns) + 2 * len(graph.message), 0
    for start in range(0, len(receivers), LANES):
        batch, has_targets = receivers[start : start + LANES], False
        if 2 * given_up > LANES:
            for i in receivers[start:]:
                room.counts[i] = -1
            break
        _load_lanes(graph, held, rows[start : start + LANES], lanes)
        work += pass_work * _peel(graph, lanes, stop) + len(batch) * (40 + len(graph.message) // 8)
        for lane in range(0 if stopped(stop) else len(batch)):
            has_targets |= _walk(lists, graph, room, batch[lane], lanes, lane)
        work, given_up = work + (pass_work * _prune(graph, lanes, stop) if has_targets else 0), 0
        for lane in range(len(batch) if has_targets else 0):
            if stopped(stop):
                room.counts[batch[lane]] = 0
            elif _has(lanes.suspects, 0, lane):
                effort = _eliminate(graph, lanes, lane, most_work)
                work += len(lanes.in_core) + max(0, effort)
                if effort < 0:
                    room.counts[batch[lane]], given_up = -1, given_up + 1
                else:
                    _walk(lists, graph, room, batch[lane], lanes, lane)
    return work
