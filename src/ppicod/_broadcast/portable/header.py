"""The broadcast format: a header, then the coded rows. docs/broadcast-format.md specifies it."""

import hashlib
import json
import re
import struct
import unicodedata
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, BinaryIO

import numpy as np

from ppicod._errors import CheckError, InputError
from ppicod._types import Array

MAGIC, VERSION = b"\x89PPIC\r\n\x1a", 1
LOST_BYTES = (
    "Bytes may be missing, as when a link drops a packet; fetch it again, over a transport that repairs losses."
)
FIELDS = (2, 4, 16, 256)
CHECKSUM = struct.Struct(">I")
_PREAMBLE = struct.Struct(">8sHI")

MAX_HEADER = 1 << 25
MAX_COUNT = 8192  # Of messages, and of rows.
MAX_SIZE = 1 << 48
_LEAST_BLOCK, _MOST_BLOCK = 1 << 12, 1 << 20
_MAX_STRIPE = 1 << 26  # A block of every message and row.

_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f/\\\ud800-\udfff]|\A\.(?=\.?\Z|ppicod-)")
_UNSAFE_ON_WINDOWS = re.compile(r'[:*?"<>|]|[. ]\Z|\A(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|\Z))', re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    name: str
    file: str
    size: int
    sha256: str


@dataclass(frozen=True)
class Header:
    field: int
    block: int
    messages: list[Entry]
    rows: list[list[list[int]]]  # For each row, [message, coefficient] pairs.

    @cached_property
    def matrix(self) -> Array:
        matrix = np.zeros((len(self.rows), len(self.messages)), np.uint8)
        for r, row in enumerate(self.rows):
            for j, coefficient in row:
                matrix[r, j] = coefficient
        return matrix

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

    @property
    def body_size(self) -> int:
        return self._starts[-1]

    def pack(self) -> bytes:
        text = json.dumps(asdict(self), separators=(",", ":")).encode()
        if len(text) > MAX_HEADER:
            raise InputError(f"The code needs a header of over {MAX_HEADER >> 20} MiB; choose a shorter `length`.")
        start = _PREAMBLE.pack(MAGIC, VERSION, len(text)) + text
        return start + hashlib.sha256(start).digest()


def check_code(field: int, messages: int, rows: int) -> None:
    if field not in FIELDS:
        raise InputError(
            f"The code is over GF({field}), whose symbols do not fill a byte evenly; "
            "solve again with `field` 2, 4, 16 or 256."
        )
    if max(messages, rows) > MAX_COUNT:
        raise InputError(f"A broadcast has at most {MAX_COUNT:,} messages and rows; choose a shorter `length`.")


def block_size(messages: int, rows: int) -> int:
    return max(_LEAST_BLOCK, min(_MOST_BLOCK, 1 << (_MAX_STRIPE // 2 // max(1, messages + rows)).bit_length() - 1))


def safe_file_name(name: str) -> str:
    """The nearest name that is a plain file inside the output folder."""
    name = _UNSAFE.sub("_", name) or "_"
    if len(name.encode()) > 255:
        name = name.encode()[:200].decode(errors="ignore") + "_" + name[-12:]
    return name


def windows_file_name(name: str, position: int) -> str:
    """The same on Windows, where a colon names a drive and `nul` a device. The position keeps it unique."""
    safe = _UNSAFE_ON_WINDOWS.sub("_", name)
    return name if safe == name else f"{position + 1}-{safe}"


def file_key(name: str) -> str:
    """Equal for names that some file systems take for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def _exactly(stream: BinaryIO, size: int) -> bytes:
    data = bytearray()
    while len(data) < size and (piece := stream.read(min(size - len(data), 1 << 16))):
        data += piece
    return bytes(data)


def read_header(stream: BinaryIO) -> Header:
    """Read and check the header, leaving the stream at the first row."""
    start = _exactly(stream, _PREAMBLE.size)
    if not start or not MAGIC.startswith(start[: len(MAGIC)]):
        raise InputError(
            "This is not a ppicod broadcast, or its start is damaged or missing; give the output of ppicod encode."
        )
    cut_short = CheckError(f"The broadcast is truncated within its header, so nothing can be decoded. {LOST_BYTES}")
    if len(start) < _PREAMBLE.size:
        raise cut_short
    _, version, size = _PREAMBLE.unpack(start)
    if version > VERSION:
        raise InputError(
            f"The broadcast has version {version}, and this ppicod reads up to {VERSION}; upgrade ppicod, or "
            "fetch the broadcast again if it is damaged."
        )
    rest = _exactly(stream, size + 32) if size <= MAX_HEADER else b""
    if size <= MAX_HEADER and len(rest) < size + 32:
        raise cut_short
    if hashlib.sha256(start + rest[:size]).digest() != rest[size:]:
        raise CheckError(f"The broadcast's header is damaged, so nothing can be decoded. {LOST_BYTES}")
    try:
        _require(version == VERSION, "its version is 0")
        return _parse(json.loads(rest[:size]))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise _refusal("its header is malformed") from None


def _refusal(cause: str) -> InputError:
    return InputError(f"The broadcast is refused because {cause}; ask the sender to encode it again.")


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise _refusal(otherwise)


def _within(value: object, low: int, high: int) -> bool:
    return type(value) is int and low <= value <= high


def _parse(document: Any) -> Header:
    field, block, listed, rows = (document[key] for key in ("field", "block", "messages", "rows"))
    _require(type(field) is int and field in FIELDS, "its field is not 2, 4, 16 or 256")
    _require(type(listed) is type(rows) is list, "its header is malformed")
    _require(max(len(listed), len(rows)) <= MAX_COUNT, f"it has more than {MAX_COUNT:,} messages or rows")
    _require(
        _within(block, _LEAST_BLOCK, _MOST_BLOCK)
        and block % 8 == 0
        and block * (len(listed) + len(rows)) <= _MAX_STRIPE,
        "its block size is out of range",
    )
    messages = [Entry(*(entry[key] for key in ("name", "file", "size", "sha256"))) for entry in listed]
    for entry in messages:
        _require(type(entry.name) is str and re.fullmatch("[0-9a-f]{64}", entry.sha256), "its header is malformed")
        _require(_within(entry.size, 0, MAX_SIZE), "it gives an impossible size")
        _require(safe_file_name(entry.file) == entry.file, f"the file name {entry.file[:60]!r} is not a plain name")
    for names in ([entry.name for entry in messages], [file_key(entry.file) for entry in messages]):
        _require(len(set(names)) == len(names), "two of its messages have the same name")
    for row in rows:
        fits = all(_within(j, 0, len(messages) - 1) and _within(value, 1, field - 1) for j, value in row)
        _require(type(row) is list and fits and len(dict(row)) == len(row), "its code is malformed")
    _require(len({j for row in rows for j, _ in row}) == len(messages), "it lists a message that no row has")
    return Header(field, block, messages, rows)
