"""Encoding: from a point of a front and the messages to a broadcast."""

import hashlib
import io
import logging
import os
import threading
import zlib
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ppicod._broadcast.blobs import Blob
from ppicod._broadcast.container import CHECKSUM, Entry, Header, block_size, check_code, file_key, safe_file_name
from ppicod._broadcast.stripes import Port, transform
from ppicod._errors import InputError
from ppicod._formats.catalogue import find_files
from ppicod._formats.files import atomic, check_writable, file_error, is_stream
from ppicod._machine import usable_cores
from ppicod._model.code import Code, code_block, code_support
from ppicod._model.front import Point, choice_of, roster_of
from ppicod._model.loads import cheapest_basis, code_load
from ppicod._text import format_count, format_list
from ppicod._types import Array, PathLike

_SIZE_TOLERANCE = 0.1  # The share of the planned bytes by which the files may differ without a warning.


@dataclass(frozen=True)
class Sent:
    """Sizes in bytes: the whole broadcast, its coded rows alone, and each chosen message sent once.

    `saved` is what another basis of the same code saved on the rows of the plan.
    """

    total: int
    coded: int
    uncoded: int
    saved: int = 0


def _chosen(point: Point) -> Array:
    """The messages that someone takes. For a compact plan, all those in the code."""
    return np.setdiff1d(choice_of(point), [-1]) if roster_of(point).receivers else code_support(point.code)


def needed_names(point: Point) -> list[str]:
    """The messages in the code, in the order of the problem."""
    if not isinstance(point, Point):
        raise InputError(f"Expected a Point, not {type(point).__name__}; pick one with front.at(length).")
    used = code_support(point.code)
    check_code(point.code.field, len(used), point.length)
    if len(absent := np.setdiff1d(_chosen(point), used)):
        raise InputError(
            f"The plan promises '{roster_of(point).messages[absent[0]]}', which its code does not contain; "
            "check it with ppicod verify."
        )
    return [roster_of(point).messages[j] for j in used]


def _blank_header(point: Point, names: Sequence[str], files: Sequence[str], blobs: Sequence[Blob]) -> Header:
    """The header without its hashes, which is already of the final size."""
    entries, taken = [], set()
    for name, file, blob in zip(names, files, blobs, strict=True):
        unique, copies = safe_file_name(file), 1
        while file_key(unique) in taken:
            unique = safe_file_name(f"{(copies := copies + 1)}-{file}")
        taken.add(file_key(unique))
        entries.append(Entry(name, unique, blob.size, "0" * 64))
    code, sizes = Code(code_block(point.code)[1], point.code.field), np.array([blob.size for blob in blobs], np.int64)
    cheapest = cheapest_basis(code, sizes)
    matrix = (cheapest if code_load(cheapest, sizes) < code_load(code, sizes) else code).matrix
    rows = [[[int(j), int(row[j])] for j in np.flatnonzero(row)] for row in matrix]
    return Header(point.code.field, block_size(len(entries), len(rows)), entries, rows)


def _with_hashes(header: Header, hashes: Sequence[str]) -> Header:
    return replace(header, messages=[replace(e, sha256=h) for e, h in zip(header.messages, hashes, strict=True)])


def _write_file(header: Header, blobs: Sequence[Blob], file: BinaryIO, pool: Executor) -> None:
    """One pass: each block is read once, hashed, and coded into all its rows. The header goes in last."""
    start, lock, digests = len(header.pack()), threading.Lock(), [hashlib.sha256() for _ in blobs]

    def read(j: int, offset: int, into: memoryview) -> None:
        blobs[j].read(offset, into)
        digests[j].update(into)

    def write(r: int, offset: int, data: memoryview) -> None:
        checksum = CHECKSUM.pack(zlib.crc32(data))
        with lock:
            file.seek(start + header.position(r, offset))
            file.write(data)
            file.write(checksum)

    inputs = [Port(blob.size, partial(read, j)) for j, blob in enumerate(blobs)]
    outputs = [Port(length, partial(write, r)) for r, length in enumerate(header.lengths)]
    transform(inputs, outputs, lambda _: header.matrix, header.field, header.block, pool, read_all=True)
    for blob in blobs:
        blob.check_unchanged()
    file.seek(0)
    file.write(_with_hashes(header, [digest.hexdigest() for digest in digests]).pack())


def _write_stream(header: Header, blobs: Sequence[Blob], stream: BinaryIO, pool: Executor) -> None:
    """A stream cannot go back, so the messages are hashed first and read again for each row."""

    def send(data: bytes | memoryview) -> None:
        while len(data):  # An unbuffered stream may take only part.
            data = data[stream.write(data) or len(data) :]

    def write(_offset: int, data: memoryview) -> None:
        checksum = pool.submit(zlib.crc32, data)
        send(data)
        send(CHECKSUM.pack(checksum.result()))

    hashes = list(pool.map(Blob.sha256, blobs))
    for blob in blobs:
        blob.check_unchanged()
    send(_with_hashes(header, hashes).pack())
    for row, length in zip(header.rows, header.lengths, strict=True):
        members, matrix = [blobs[j] for j, _ in row], np.array([[value for _, value in row]], np.uint8)
        inputs = [Port(blob.size, blob.read) for blob in members]
        transform(inputs, [Port(length, write)], partial(lambda m, _: m, matrix), header.field, header.block, pool)
        for blob in members:
            blob.check_unchanged()
    stream.flush()


def encode(
    point: Point, messages: PathLike | Mapping[str, PathLike], output: PathLike | BinaryIO, *, force: bool = False
) -> Sent:
    """Write the broadcast for one point, and return an account of the bytes sent.

    Args:
        point: A `Point`.
        messages: A folder of files named as the messages (a unique stem counts), or a mapping from names to paths.
        output: A path, or a binary stream.
        force: Replace a file that exists.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> point = ppicod.solve(swap).at(1)
        >>> _ = Path("a.txt").write_text("first"), Path("b.txt").write_text("second")
        >>> ppicod.encode(point, ".", "cast.ppic").coded
        6
    """
    names = needed_names(point)
    if isinstance(messages, Mapping):
        paths = find_files(names, None, messages, remedy="or add its path to the mapping")
    else:
        paths = find_files(names, messages, {}, roster_of(point).messages, "or pass a mapping from names to paths")
    blobs = [Blob(path) for path in paths]
    header = _blank_header(point, names, [path.name for path in paths], blobs)
    with ThreadPoolExecutor(usable_cores()) as pool:
        if isinstance(output, str | os.PathLike):
            check_writable(output, *paths)
            if os.path.lexists(output) and not force and not is_stream(output):
                raise InputError(f"{Path(output)} exists already; give `force=True` to replace it, or another name.")
            with atomic(output, overwrite=force) as file:
                (_write_stream if is_stream(output) else _write_file)(header, blobs, file, pool)
        else:
            try:
                _write_stream(header, blobs, output, pool)
            except OSError as error:
                raise file_error("write", "the broadcast", error) from None
    return _account(point, header)


def _account(point: Point, header: Header) -> Sent:
    """What was sent, with a warning where a plan made for these sizes would do better."""
    support, sizes = code_support(point.code), np.zeros(len(roster_of(point).messages), np.int64)
    sizes[support] = [entry.size for entry in header.messages]
    coded, plain, planned = sum(header.lengths), int(sizes[_chosen(point)].sum()), roster_of(point).sizes
    log = logging.getLogger("ppicod")
    if planned is not None and np.abs(sizes - planned)[support].sum() > _SIZE_TOLERANCE * planned[support].sum():
        j = support[np.abs(sizes - planned)[support].argmax()]
        log.warning(
            "The files are far from the sizes that the plan was made for: '%s' has %s, not %s. Solve again with "
            "`sizes`.",
            roster_of(point).messages[j], format_count(int(sizes[j]), "byte"), f"{planned[j]:,}",
        )  # fmt: skip
    if plain < coded:
        log.warning(
            "Sending the chosen messages plainly would take %s, and this code takes %s. To plan in bytes, "
            "solve with `sizes`.",
            format_count(plain, "byte"), f"{coded:,}",
        )  # fmt: skip
    return Sent(len(header.pack()) + header.body_size, coded, plain, code_load(point.code, sizes) - coded)


def encode_bytes(point: Point, messages: Mapping[str, bytes]) -> bytes:
    """The broadcast of messages that are in memory.

    Args:
        point: A `Point`.
        messages: The bytes of each, by name.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> point = ppicod.solve(swap).at(1)
        >>> broadcast = ppicod.encode_bytes(point, {"a": b"one", "b": b"two"})
    """
    names = needed_names(point)
    if lacking := [name for name in names if not isinstance(messages.get(name), bytes | bytearray | memoryview)]:
        raise InputError(f"There are no bytes for {format_list(lacking)}; give them for every message in the code.")
    blobs, output = [Blob(bytes(messages[name])) for name in names], io.BytesIO()
    with ThreadPoolExecutor(usable_cores()) as pool:
        _write_file(header := _blank_header(point, names, names, blobs), blobs, output, pool)
    _account(point, header)
    return output.getvalue()
