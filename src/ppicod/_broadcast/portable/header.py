"""Reading and checking the header of a broadcast, which is followed by its coded rows and its parity.

In the source of ppicod, docs/broadcast-format.md specifies the format.
"""

from __future__ import annotations

import hashlib
import json
import re
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, BinaryIO, NamedTuple

from ppicod._broadcast.portable.paths import file_key, safe_file_name, safe_path
from ppicod._errors import CheckError, InputError
from ppicod._file_names import from_system

MAGIC, VERSION = b"\x89PPIC\r\n\x1a", 3
LOST_BYTES = (
    "Bytes may be missing, as when a link drops a packet; fetch it again, over a transport that repairs losses."
)
MODULI = {2: 0b11, 4: 0b111, 16: 0b10011, 256: 0b100011101}  # Of the fields whose symbols fill a byte evenly.
CHECKSUM, PREAMBLE = struct.Struct(">I"), struct.Struct(">8sHI")


class Limits(NamedTuple):
    header: int  # In bytes.
    messages: int
    rows: int
    stripe: int  # The bytes in one block of every message and row.


LIMITS = {1: Limits(1 << 25, 8192, 8192, 1 << 26), 2: Limits(1 << 29, 1 << 20, 1 << 22, 1 << 63)}  # By version.
LIMITS[3] = LIMITS[2]
MAX_SIZE, LEAST_BLOCK, MOST_BLOCK = 1 << 48, 1 << 12, 1 << 20
MOST_SYMBOLS = 56_403  # In a source block of RaptorQ. Past that, a library would silently make two blocks.
_MOST_MARKS = 1 << 25  # Commas and opening brackets in a header, each of which can make the JSON parser allocate.


@dataclass(frozen=True)
class Entry:
    name: str
    file: str
    size: int
    sha256: str


class Parity(NamedTuple):
    """Over a bundle of messages."""

    messages: list[int]
    pieces: int


@dataclass(frozen=True)
class Header:
    field: int
    block: int
    messages: list[Entry]
    rows: list[list[list[int]]]  # For each row, [message, coefficient] pairs.
    version: int
    piece: int = 0  # In bytes, if there are bundles.
    bundles: tuple[Parity, ...] = ()

    def pieces_of(self, messages: Iterable[int]) -> int:
        return sum(-(-self.messages[j].size // self.piece) for j in messages)

    @property
    def coded_size(self) -> int:
        """Of the rows and the parity, without their checksums."""
        return sum(self.lengths) + self.piece * sum(bundle.pieces for bundle in self.bundles)

    @cached_property
    def lengths(self) -> list[int]:
        """A row is as long as its longest member."""
        return [max((self.messages[j].size for j, _ in row), default=0) for row in self.rows]

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(n + CHECKSUM.size * -(-n // self.block) for n in self.lengths)]

    def position(self, row: int, offset: int) -> int:
        """Where a byte of a row is, counted from the end of the header."""
        return self._starts[row] + offset + CHECKSUM.size * (offset // self.block)

    @cached_property
    def parity_starts(self) -> list[int]:
        """Of each bundle, counted in the same way; and the end of the last."""
        sizes = (bundle.pieces * (self.piece + CHECKSUM.size) for bundle in self.bundles)
        return list(accumulate(sizes, initial=self._starts[-1]))

    @property
    def body_size(self) -> int:
        return self.parity_starts[-1]

    def positions_of(self, names: Sequence[str]) -> set[int]:
        """Of the messages with these names, or else with these file names."""
        position = {entry.file: j for j, entry in enumerate(self.messages)}
        position.update((entry.name, j) for j, entry in enumerate(self.messages))
        names = [name if name in position else from_system(name) for name in names]
        for name in names:
            if name not in position:
                some = ", ".join(f"'{entry.name}'" for entry in self.messages[:5])
                more = f" and {len(self.messages) - 5:,} more" if len(self.messages) > 5 else ""
                raise CheckError(f"The broadcast does not carry '{name}'; it has {some}{more}.")
        return {position[name] for name in names}


def has_too_many_values(text: bytes) -> bool:
    return sum(map(text.count, (b",", b"[", b"{"))) > _MOST_MARKS


def _exactly(stream: BinaryIO, size: int) -> bytes:
    data = bytearray()
    while len(data) < size and (piece := stream.read(min(size - len(data), 1 << 16))):
        data += piece
    return bytes(data)


def read_header(stream: BinaryIO) -> Header:
    """Read and check the header, leaving the stream at the first row."""
    start = _exactly(stream, PREAMBLE.size)
    if not start or not MAGIC.startswith(start[: len(MAGIC)]):
        raise InputError(
            "This is not a ppicod broadcast, or its start is damaged or missing; give the output of ppicod encode."
        )
    cut_short = CheckError(f"The broadcast is truncated within its header, so nothing can be decoded. {LOST_BYTES}")
    if len(start) < PREAMBLE.size:
        raise cut_short
    _, version, size = PREAMBLE.unpack(start)
    if version > VERSION:
        raise InputError(
            f"The broadcast has version {version}, and this ppicod reads up to {VERSION}; upgrade ppicod, or "
            "fetch the broadcast again if it is damaged."
        )
    is_possible = size <= LIMITS[max(1, version)].header
    text, digest = (_exactly(stream, size), _exactly(stream, 32)) if is_possible else (b"", b"")
    if is_possible and len(digest) < 32:
        raise cut_short
    if hashlib.sha256(start + text).digest() != digest:
        raise CheckError(f"The broadcast's header is damaged, so nothing can be decoded. {LOST_BYTES}")
    try:
        _require(version in LIMITS, "its version is 0")
        _require(not has_too_many_values(text), "its header has too many values")
        return _parse(json.loads(text), version)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise refusal("its header is malformed") from None


def refusal(cause: str) -> InputError:
    return InputError(f"The broadcast is refused because {cause}; ask the sender to encode it again.")


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise refusal(otherwise)


def _within(value: object, low: int, high: int) -> bool:
    return type(value) is int and low <= value <= high


def _parse(document: Any, version: int) -> Header:
    limits = LIMITS[version]
    field, block, listed, rows = (document[key] for key in ("field", "block", "messages", "rows"))
    _require(type(field) is int and field in MODULI, "its field is not 2, 4, 16 or 256")
    _require(type(listed) is type(rows) is list, "its header is malformed")
    _require(len(listed) <= limits.messages, f"it has more than {limits.messages:,} messages")
    _require(len(rows) <= limits.rows, f"it has more than {limits.rows:,} rows")
    _require(
        _within(block, LEAST_BLOCK, MOST_BLOCK)
        and block % 8 == 0
        and block * (len(listed) + len(rows)) <= limits.stripe,
        "its block size is out of range",
    )
    messages = [Entry(*(entry[key] for key in ("name", "file", "size", "sha256"))) for entry in listed]
    for entry in messages:
        _require(type(entry.name) is str and re.fullmatch("[0-9a-f]{64}", entry.sha256), "its header is malformed")
        _require(_within(entry.size, 0, MAX_SIZE), "it gives an impossible size")
        is_safe = (safe_file_name if version < 3 else safe_path)(entry.file) == entry.file
        _require(is_safe, f"the file name {entry.file[:60]!r} is not a plain name inside a folder")
    for names in ([entry.name for entry in messages], [file_key(entry.file) for entry in messages]):
        _require(len(set(names)) == len(names), "two of its messages have the same name")
    for row in rows:
        fits = all(_within(j, 0, len(messages) - 1) and _within(value, 1, field - 1) for j, value in row)
        _require(type(row) is list and fits and len(dict(row)) == len(row), "its code is malformed")
    header = Header(field, block, messages, rows, version)
    if version >= 3 and "bundles" in document:
        header = _with_bundles(header, document["piece"], document["bundles"])
    sent = [*{j for row in rows for j, _ in row}, *(j for bundle in header.bundles for j in bundle.messages)]
    _require(len(set(sent)) == len(messages), "it lists a message that no row has")
    _require(len(sent) == len(messages), "a message of a bundle is sent twice")
    return header


def _with_bundles(header: Header, piece: int, listed: Any) -> Header:
    _require(_within(piece, 1, MAX_SIZE) and type(listed) is list, "its bundles are malformed")
    header = replace(header, piece=piece, bundles=tuple(Parity(each["messages"], each["pieces"]) for each in listed))
    for members, parity in header.bundles:
        are_messages = type(members) is list and all(_within(j, 0, len(header.messages) - 1) for j in members)
        _require(are_messages, "its bundles are malformed")
        _require(
            _within(parity, 1, MOST_SYMBOLS) and _within(header.pieces_of(members), 1, MOST_SYMBOLS),
            f"a bundle or its parity has no pieces, or more than {MOST_SYMBOLS:,}",
        )
    return header
