"""The parity of bundles, by RaptorQ (RFC 6330) from the package raptorq, which is imported only when it is needed.

The code treats each byte of a piece on its own. So the work is done in *stripes*, each with a slice of every piece.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from itertools import chain, islice
from typing import Any, BinaryIO, NamedTuple

from ppicod._broadcast.portable.header import CHECKSUM, Header, Parity
from ppicod._broadcast.portable.work import MOST_WORK, Meter, Patience

NO_LIBRARY = "Bundles need version 2 of the package raptorq; install it with: pip install 'raptorq>=2,<3'"

_STRIPE = 1 << 23  # Bytes. From 10 MiB on, raptorq interleaves sub-blocks, and its packets are no longer slices.
_WIDEST, _WORD = 65_528, 8  # A symbol's size has 16 bits, and raptorq panics unless it is a multiple of 8.
_BAND = 4  # Stripes that are read together, since a slice can be far smaller than a page of the disk.
_MOST_SPARE = 10  # Parity pieces beyond those that are lacked. Each makes a failure about a hundred times rarer.
_BYTE_WORK = 10  # RaptorQ takes about so many additions for each byte.


class Extent(NamedTuple):
    """Some pieces in a file, which is zero past its end."""

    open: Callable[[], AbstractContextManager[BinaryIO]]
    starts: Sequence[int]


def raptor_library() -> Any:
    """None unless it is installed. Version 1 numbers its repair symbols otherwise than the RFC, and would panic."""
    try:
        library = import_module("raptorq")
    except ImportError:
        return None
    return library if library.Encoder.with_defaults(bytes(_WORD), _WORD).get_encoded_packets(1)[1][3] == 1 else None


def extent_of(header: Header, j: int, open_message: Callable[[int], BinaryIO]) -> Extent:
    return Extent(lambda: open_message(j), range(0, header.messages[j].size, header.piece))


def stripe_width(symbols: int) -> int:
    return min(_WIDEST, _STRIPE // symbols // _WORD * _WORD)


def _slices(extents: list[Extent], piece: int, symbols: int) -> Iterator[tuple[int, int, list[bytes]]]:
    """The offset and the size of each stripe, and its slices, which are padded to whole words."""
    width = stripe_width(symbols)
    for start in range(0, piece, _BAND * width):
        band, size = [], min(_BAND * width, piece - start)
        for extent in extents:
            with extent.open() as file:
                for position in extent.starts:
                    file.seek(position + start)
                    band.append(file.read(size).ljust(size + -size % _WORD, b"\0"))
        for offset in range(0, size, width):
            yield start + offset, min(width, size - offset), [part[offset : offset + width] for part in band]


def write_parity(
    library: Any, header: Header, bundle: Parity, open_message: Callable[[int], BinaryIO], file: BinaryIO, start: int
) -> None:
    """Each piece with its checksum, from this position of the file."""
    count, stride, checksums = header.pieces_of(bundle.messages), header.piece + CHECKSUM.size, [0] * bundle.pieces
    extents = [extent_of(header, j, open_message) for j in bundle.messages]
    for offset, size, slices in _slices(extents, header.piece, count + bundle.pieces):
        packets = library.Encoder.with_defaults(b"".join(slices), len(slices[0])).get_encoded_packets(bundle.pieces)
        for k, packet in enumerate(packets[count:]):
            checksums[k] = zlib.crc32(data := packet[4 : 4 + size], checksums[k])
            file.seek(start + k * stride + offset)
            file.write(data + CHECKSUM.pack(checksums[k]) if offset + size == header.piece else data)


def _is_intact(body: BinaryIO, position: int, piece: int) -> bool:
    checksum, left = 0, piece
    body.seek(position)
    while left and (data := body.read(min(left, 1 << 20))):
        checksum, left = zlib.crc32(data, checksum), left - len(data)
    return not left and body.read(CHECKSUM.size) == CHECKSUM.pack(checksum)


class Unbundler:
    """One receiver's way through the bundles of a broadcast."""

    def __init__(
        self, header: Header, body: BinaryIO, start: int, known: set[int],
        open_message: Callable[[int], BinaryIO], patience: Patience,
    ) -> None:  # fmt: skip
        """The rows begin at the `start` of the body. `known` are the messages that can be opened."""
        self._header, self._body, self._start, self._patience = header, body, start, patience
        self._known, self._open_message = known, open_message
        self.notes: list[str] = []  # Why bundles that this receiver could never have decoded were not.
        self.faults: list[str] = []  # Why others were not.

    def _intact_parity(self, b: int, most: int) -> list[int]:
        """The numbers of up to so many pieces."""
        first, end = (self._start + position for position in self._header.parity_starts[b : b + 2])
        positions = range(first, min(end, self._body.seek(0, 2)), self._stride)
        return list(
            islice((k for k, at in enumerate(positions) if _is_intact(self._body, at, self._header.piece)), most)
        )

    @property
    def _stride(self) -> int:
        return self._header.piece + CHECKSUM.size

    def _solve(self, library: Any, b: int, intact: list[int], scratch: BinaryIO) -> bool:
        """Write the pieces that are lacked, one after another. False if the parity does not determine them."""
        header, members = self._header, self._header.bundles[b].messages
        is_held = list(chain.from_iterable([j in self._known] * header.pieces_of([j]) for j in members))
        count, first = len(is_held), self._start + header.parity_starts[b]
        numbers = [k for k in range(count) if is_held[k]] + [count + k for k in intact]
        labels, lacked = [k.to_bytes(4, "big") for k in numbers], [k for k in range(count) if not is_held[k]]
        extents = [
            extent_of(header, j, self._open_message) for j in members if j in self._known and header.messages[j].size
        ]
        extents.append(Extent(lambda: nullcontext(self._body), [first + k * self._stride for k in intact]))
        meter = Meter(f"Decoding bundle {b + 1}", _BYTE_WORK * count * header.piece, self._patience)
        for offset, size, slices in _slices(extents, header.piece, count + _MOST_SPARE):
            decoder = library.Decoder.with_defaults(count * (width := len(slices[0])), width)
            if not (stripe := next(filter(None, map(decoder.decode, map(bytes.__add__, labels, slices))), None)):
                return False
            for place, k in enumerate(lacked):
                scratch.seek(place * header.piece + offset)
                scratch.write(stripe[k * width : k * width + size])
            meter.advance(_BYTE_WORK * count * size)
        return True

    def _decode(self, b: int, lacked: int, scratch: BinaryIO) -> bool:
        header, (members, parity), name = self._header, self._header.bundles[b], f"Bundle {b + 1}"
        short, lost = lacked - parity, 0
        if short <= 0:
            intact = self._intact_parity(b, lacked + _MOST_SPARE)
            short, lost = lacked - len(intact), (parity - len(intact)) * (len(intact) < lacked + _MOST_SPARE)
        if short <= 0:
            padding = header.piece * header.pieces_of(members) - sum(header.messages[j].size for j in members)
            if _BYTE_WORK * padding > MOST_WORK and self._patience.has_limit:
                self.faults.append(f"{name} has {padding:,} bytes of padding; to decode it, give `work_limit=False`.")
                return False
            if not (library := raptor_library()):
                self.faults.append(f"{name} was not decoded. {NO_LIBRARY}")
                return False
            if self._solve(library, b, intact, scratch):
                return True
        short, cause = max(1, short), f", of which {lost:,} arrived damaged or not at all" * bool(lost)
        (self.faults if lost else self.notes).append(
            f"{name} cannot be decoded: this receiver is short by {short:,} piece{'s' * (short > 1)} "
            f"({short * header.piece:,} bytes). It lacks {lacked:,}, and the parity has {parity:,}{cause}."
        )
        return False

    def recover(self, targets: set[int], scratch: BinaryIO) -> Iterator[tuple[int, Iterator[bytes]]]:
        """Those of these messages that the bundles give, each with its bytes, which must be taken at once."""

        def read(position: int, size: int) -> Iterator[bytes]:
            scratch.seek(position)
            for offset in range(0, size, 1 << 20):
                yield scratch.read(min(1 << 20, size - offset))

        header = self._header
        for b, bundle in enumerate(header.bundles):
            lacked, position = [j for j in bundle.messages if j not in self._known], 0
            if not targets.isdisjoint(lacked) and self._decode(b, header.pieces_of(lacked), scratch):
                for j in lacked:
                    if j in targets:
                        yield j, read(position, header.messages[j].size)
                    position += header.piece * header.pieces_of([j])
