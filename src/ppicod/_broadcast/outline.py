"""The header that a code and its files will have, and so the size of their broadcast before anything is read."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ppicod._broadcast.portable.header import (
    CHECKSUM,
    LIMITS,
    MAGIC,
    MODULI,
    MOST_BLOCK,
    PREAMBLE,
    VERSION,
    Entry,
    Header,
    Parity,
    has_too_many_values,
)
from ppicod._broadcast.portable.paths import file_key, folders_of, safe_path
from ppicod._broadcast.stripes import MEMORY
from ppicod._errors import InputError
from ppicod._model.codes.code import Code, code_entries, is_plain, on_support
from ppicod._model.codes.costs import cheapest_basis, code_cost
from ppicod._model.results.front import roster_of
from ppicod._model.results.point import Point, bundling_of, sent_messages
from ppicod._text import format_count
from ppicod._types import Array

Files = Mapping[str, tuple[str, int]]  # The file name and the size of each message.

_SMALL_BLOCK = 1 << 16  # Long enough to repay opening a file, and a thousand of them fit in memory.
_ENTRY_BYTES = 100  # That a message takes in the header, at least.
# The most that a broadcast takes for itself, for each bundle, and to give a message its place in a row or a bundle.
FIXED_OVERHEAD, BUNDLE_OVERHEAD, _PLACE_OVERHEAD = 160, 32, 16


def check_field(field: int) -> None:
    if field not in MODULI:
        raise InputError(
            f"The code is over GF({field}), whose symbols do not fill a byte evenly; "
            "solve again with `field` 2, 4, 16 or 256."
        )


def block_size(messages: int, rows: int) -> int:
    """Large blocks are faster, for as long as one of every message and row fits in memory."""
    share = MEMORY // 2 // max(1, messages + rows)
    return max(_SMALL_BLOCK, min(MOST_BLOCK, 1 << share.bit_length() - 1))


def _text(header: Header) -> bytes:
    messages = [vars(entry) for entry in header.messages]
    document = {"field": header.field, "block": header.block, "messages": messages, "rows": header.rows}
    if header.bundles:
        document |= {"piece": header.piece, "bundles": [bundle._asdict() for bundle in header.bundles]}
    return json.dumps(document, separators=(",", ":")).encode()


def pack(header: Header) -> bytes:
    """All that comes before the rows."""
    start = PREAMBLE.pack(MAGIC, header.version, len(text := _text(header))) + text
    return start + hashlib.sha256(start).digest()


def broadcast_size(header: Header) -> int:
    return len(pack(header)) + header.body_size


def _is_within_limits(header: Header) -> bool:
    limits = LIMITS[header.version]
    if len(header.messages) > limits.messages or len(header.rows) > limits.rows:
        return False
    return len(text := _text(header)) <= limits.header and not has_too_many_values(text)


def _entries(names: Sequence[str], files: Files) -> list[Entry]:
    """Without their hashes. A file with the name of another, or of a folder, is told apart by a number."""
    entries, copies = [], Counter[str]()
    taken = {file_key(folder) for name in names for folder in folders_of(safe_path(files[name][0]))}
    for name in names:
        file, size = files[name]
        unique = safe_path(file)
        while file_key(unique) in taken:
            copies[file_key(file)] += 1
            folder, slash, last = safe_path(file).rpartition("/")
            unique = safe_path(f"{folder}{slash}{copies[file_key(file)] + 1}-{last}")
        taken.add(file_key(unique))
        entries.append(Entry(name, unique, size, "0" * 64))
    return entries


def message_overheads(names: Sequence[str], files: Files) -> tuple[Array, Array]:
    """The most that each takes in the header and in checksums: if it is sent plainly, and if it is in a bundle."""
    entries = _entries(names, files)
    member = np.array([len(json.dumps(vars(entry), separators=(",", ":"))) + _PLACE_OVERHEAD for entry in entries])
    return member + [CHECKSUM.size * -(-entry.size // _SMALL_BLOCK) for entry in entries], member


def _code_to_send(point: Point, files: Files) -> tuple[list[str], Array, Code]:
    """The messages that the point sends and their sizes; and on just those, the code or a cheaper basis of it."""
    support, code = on_support(point.code, sent_messages(point))
    names = [roster_of(point).messages[j] for j in support.tolist()]
    sizes = np.array([files[name][1] for name in names], np.int64)
    cheapest = code if is_plain(code) else cheapest_basis(code, sizes)
    return names, sizes, cheapest if code_cost(cheapest, sizes) < code_cost(code, sizes) else code


def outline(point: Point, files: Files) -> Header:
    """Its hashes are blank, but it is already of the final size."""
    names, _, code = _code_to_send(point, files)
    rows: list[list[list[int]]] = [[] for _ in range(code.length)]
    for r, j, coefficient in zip(*(part.tolist() for part in code_entries(code)), strict=True):
        rows[r].append([j, coefficient])
    header = Header(code.field, block_size(len(names), len(rows)), _entries(names, files), rows, VERSION)
    if (bundling := bundling_of(point)) and bundling.bundles:
        places = sent_messages(point).searchsorted
        bundles = tuple(Parity(places(members).tolist(), parity) for members, parity in bundling.bundles)
        header = replace(header, piece=bundling.piece, bundles=bundles)
    if _is_within_limits(header):
        return header
    raise InputError(
        f"The code has {len(names):,} messages, {len(rows):,} rows and {sum(map(len, rows)):,} entries, which is more "
        "than the header of a broadcast can hold; choose a shorter `length`."
    )


def best_that_fits(points: Sequence[Point], files: Files, budget: int) -> Point:
    """Of points that get better one after another, the last whose whole broadcast is within the budget."""
    floors = []
    for point in reversed(points):
        names, sizes, code = _code_to_send(point, files)
        floors.append((floor := code_cost(code, sizes) + _ENTRY_BYTES * len(names), point))
        if floor <= budget and broadcast_size(outline(point, files)) <= budget:
            return point
    smallest = broadcast_size(outline(points[0], files))
    for floor, point in reversed(floors):
        if floor < smallest:
            smallest = min(smallest, broadcast_size(outline(point, files)))
    others = ", or solve again with `unserved`" * (points[0].served is None and points[0].value is None)
    raise InputError(
        f"The smallest broadcast takes {format_count(smallest, 'byte')} with its header and checksums; raise `fit` "
        f"to that{others}."
    )
