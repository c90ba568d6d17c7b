"""Encoding: from a point of a front and the messages to a broadcast."""

import hashlib
import io
import os
import threading
import zlib
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, cast

import numpy as np

from ppicod._broadcast.blobs import Blob
from ppicod._broadcast.outline import Files, best_that_fits, broadcast_size, check_field, outline, pack
from ppicod._broadcast.portable.elimination import Step
from ppicod._broadcast.portable.header import CHECKSUM, Header
from ppicod._broadcast.portable.paths import file_key
from ppicod._broadcast.portable.raptor import NO_LIBRARY, raptor_library, write_parity
from ppicod._broadcast.stripes import Input, Stripes
from ppicod._checks import check_bytes
from ppicod._errors import InputError, warn
from ppicod._file_names import from_system, stays_inside
from ppicod._formats.files import atomic, check_writable, file_error, is_stream
from ppicod._formats.read.side_files.catalogue import find_files
from ppicod._machine import usable_cores
from ppicod._model.codes.costs import code_cost
from ppicod._model.results.front import Front, roster_of
from ppicod._model.results.point import Point, choice_of, sent_messages
from ppicod._text import format_count, format_list
from ppicod._types import Array, PathLike

_SIZE_TOLERANCE = 0.1  # The share of the planned bytes by which the files may differ without a warning.


@dataclass(frozen=True)
class Sent:
    """Sizes in bytes: the whole broadcast, its coded rows and parity alone, and each chosen message sent once.

    `saved` is what another basis of the same code saved on the rows of the plan, and `point` is the one that was sent.
    """

    total: int
    coded: int
    uncoded: int
    saved: int = 0
    point: Point | None = None


def _chosen(point: Point) -> Array:
    """The messages that someone takes or must have. For a compact plan, all those in the code."""
    roster, members = roster_of(point), sent_messages(point)
    if not roster.receivers:
        return members
    required = np.intersect1d([roster.message(name) for name, _ in roster.required], members)
    return np.union1d(choice_of(point).messages, required).astype(int)


def needed_names(points: Sequence[Point]) -> list[str]:
    """The messages in any of their codes, in the order of the problem."""
    for point in points:
        if not isinstance(point, Point):
            raise InputError(f"Expected a Point, not {type(point).__name__}; pick one with front.at(length).")
        check_field(point.code.field)
    used = np.unique(np.concatenate([sent_messages(point) for point in points]))
    return [roster_of(points[0]).messages[j] for j in used.tolist()]


def choices_in(given: Point | Front) -> Sequence[Point]:
    if not isinstance(given, Front):
        return [given]
    return given.points or [given.at()]  # That says why there is nothing to choose.


def _file_of(message: str, path: Path) -> str:
    """The name to save it under. That is in subfolders if the message is named by the file's path."""
    folder, slash, last = message.rpartition("/")
    is_path = stays_inside(message) and file_key(last) in (file_key(from_system(p)) for p in (path.name, path.stem))
    return (folder + slash) * is_path + from_system(path.name)


def _files_at(paths: Mapping[str, Path]) -> Files:
    return {name: (_file_of(name, path), Blob(path).size) for name, path in paths.items()}


def files_named(folder: PathLike, names: Sequence[str], everyone: Sequence[str]) -> Files:
    return _files_at(dict(zip(names, find_files(names, folder, {}, everyone), strict=True)))


def files_in(folder: PathLike, point: Point) -> Files:
    return files_named(folder, needed_names([point]), roster_of(point).messages)


def fitting_point(points: Sequence[Point], paths: Mapping[str, Path], fit: int | str) -> Point:
    return best_that_fits(points, _files_at(paths), check_bytes("`fit`", fit))


def _budget(point: Point, size: int | str | None, fit: int | str | None) -> int | None:
    """For the transmissions. `fit` has been met already, and takes the place of the plan's limit."""
    if size is None:
        return roster_of(point).max_bytes if fit is None else None
    if point.bytes is None or point.bytes > check_bytes("`bytes`", size):
        raise InputError("The point was not planned within `bytes`; solve with `sizes`, and give the whole front.")
    return check_bytes("`bytes`", size)


def _check_sizes(point: Point, header: Header, budget: int | None) -> None:
    """Files may have changed since they were planned for."""
    roster = roster_of(point)
    if roster.sizes is None:
        return
    planned = {entry: int(roster.sizes[roster.message(entry.name)]) for entry in header.messages}
    if emptied := [f"'{entry.name}'" for entry, size in planned.items() if size and not entry.size]:
        raise InputError(
            f"The file of {format_list(emptied)} is empty, but was not when the plan was made; restore it, or solve "
            "again with `sizes`."
        )
    for j in (j for bundle in header.bundles for j in bundle.messages):
        if header.pieces_of([j]) > -(-planned[entry := header.messages[j]] // header.piece):
            raise InputError(
                f"'{entry.name}' has grown from {planned[entry]:,} bytes to {entry.size:,}, so receivers that lack it "
                "may fall short of its bundle; solve again with `sizes`."
            )
    if budget is not None and (coded := header.coded_size) > budget:
        grown = max(planned, key=lambda entry: entry.size - planned[entry])
        raise InputError(
            f"The transmissions would take {coded:,} bytes, which is over the budget of {budget:,}: '{grown.name}' has "
            f"{grown.size:,} bytes, and was planned with {planned[grown]:,}. Solve again with `sizes`, or let `fit` "
            "choose by the files as they are."
        )


def _blank_header(point: Point, files: Mapping[str, tuple[str, Blob]], budget: int | None) -> Header:
    if len(absent := np.setdiff1d(_chosen(point), sent_messages(point))):
        raise InputError(
            f"The plan promises '{roster_of(point).messages[absent[0]]}', which its code does not contain; "
            "check it with ppicod verify."
        )
    header = outline(point, {name: (file, blob.size) for name, (file, blob) in files.items()})
    _check_sizes(point, header, budget)
    if header.bundles and not raptor_library():
        raise InputError(NO_LIBRARY)
    return header


def _steps(header: Header) -> list[Step]:
    """One for each row."""
    return [
        Step(len(header.messages) + r, length, [j for j, _ in row], bytes(factor for _, factor in row))
        for r, (row, length) in enumerate(zip(header.rows, header.lengths, strict=True))
    ]


def _with_hashes(header: Header, hashes: Sequence[str]) -> Header:
    return replace(header, messages=[replace(e, sha256=h) for e, h in zip(header.messages, hashes, strict=True)])


def _write_parity(header: Header, b: int, blobs: Sequence[Blob], file: BinaryIO, start: int) -> None:
    write_parity(raptor_library(), header, header.bundles[b], lambda j: blobs[j].open(), file, start)
    for j in header.bundles[b].messages:
        blobs[j].check_unchanged()


def _write_file(header: Header, blobs: Sequence[Blob], file: BinaryIO, pool: Executor) -> None:
    """One pass: each block is hashed when it is first read, and coded into all its rows. The header goes in last."""
    start, lock, digests = len(pack(header)), threading.Lock(), [hashlib.sha256() for _ in blobs]
    hashed = [0] * len(blobs)

    def read(j: int, offset: int, into: memoryview) -> None:
        blobs[j].read(offset, into)
        if offset == hashed[j]:
            digests[j].update(into)
            hashed[j] += len(into)

    def write(r: int, offset: int, data: memoryview) -> None:
        checksum = CHECKSUM.pack(zlib.crc32(data))
        with lock:
            file.seek(start + header.position(r, offset))
            file.write(data)
            file.write(checksum)

    inputs = {j: Input(blob.size, partial(read, j)) for j, blob in enumerate(blobs)}
    outputs = {len(blobs) + r: partial(write, r) for r in range(len(header.rows))}
    with Stripes(inputs, outputs, header.field, header.block, pool) as stripes:
        stripes.compute_all(_steps(header))
    hashes = {j: pool.submit(blobs[j].sha256).result for bundle in header.bundles for j in bundle.messages}
    for b in range(len(header.bundles)):
        _write_parity(header, b, blobs, file, start + header.parity_starts[b])
    found = [hashes.get(j, digest.hexdigest)() for j, digest in enumerate(digests)]
    for blob in blobs:
        blob.check_unchanged()
    file.seek(0)
    file.write(pack(_with_hashes(header, found)))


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
    send(pack(_with_hashes(header, hashes)))
    inputs, steps = {j: Input(blob.size, blob.read) for j, blob in enumerate(blobs)}, _steps(header)
    with Stripes(inputs, {step.value: write for step in steps}, header.field, header.block, pool) as stripes:
        for step in steps:
            stripes.compute_all([step])
            for j in step.sources:
                blobs[j].check_unchanged()
    for b in range(len(header.bundles)):
        with TemporaryFile() as parity:  # A piece is whole only after the last stripe.
            _write_parity(header, b, blobs, parity, 0)
            parity.seek(0)
            while data := parity.read(1 << 20):
                send(data)
    stream.flush()


def encode(
    point: Point | Front,
    messages: PathLike | Mapping[str, PathLike],
    output: PathLike | BinaryIO,
    *,
    force: bool = False,
    fit: int | str | None = None,
    bytes: int | str | None = None,
) -> Sent:
    """Write the broadcast for one point, and return an account of the bytes sent.

    Args:
        point: A `Point`, or a `Front` of one; or, with `fit` or `bytes`, any `Front` to choose from.
        messages: A folder of files named as the messages (a unique stem counts), or a mapping from names to paths.
        output: A path, or a binary stream.
        force: Replace a file that exists.
        fit: Send the best point whose whole broadcast has at most this many bytes, such as 1500 or "1.5MB".
        bytes: Send the best point whose transmissions were planned within this many bytes, and refuse if the files have
            outgrown that. Without it or `fit`, the plan's `max_bytes` is the limit.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> point = ppicod.solve(swap).at(1)
        >>> _ = Path("a.txt").write_text("first"), Path("b.txt").write_text("second")
        >>> ppicod.encode(point, ".", "cast.ppic").coded
        6
    """
    if isinstance(point, Front) and (bytes is not None or (fit is None and len(point) == 1)):
        point = point.at(bytes=bytes)
    points = cast(Sequence[Point], [point] if fit is None else choices_in(point))
    names, everyone = needed_names(points), roster_of(points[0]).messages
    if isinstance(messages, Mapping):
        paths = find_files(names, None, messages, remedy="or add its path to the mapping")
    else:
        paths = find_files(names, messages, {}, everyone, "or pass a mapping from names to paths")
    named = dict(zip(names, paths, strict=True))
    point = points[0] if fit is None else fitting_point(points, named, fit)
    files = {name: (_file_of(name, named[name]), Blob(named[name])) for name in needed_names([point])}
    budget = _budget(point, bytes, fit)
    header, blobs = _blank_header(point, files, budget), [blob for _, blob in files.values()]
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
    support, sizes = sent_messages(point), np.zeros(len(roster_of(point).messages), np.int64)
    sizes[support] = [entry.size for entry in header.messages]
    coded, plain, planned = header.coded_size, int(sizes[_chosen(point)].sum()), roster_of(point).sizes
    if planned is not None and np.abs(sizes - planned)[support].sum() > _SIZE_TOLERANCE * planned[support].sum():
        j = support[np.abs(sizes - planned)[support].argmax()]
        warn(
            "The files are far from the sizes that the plan was made for: '%s' has %s, not %s. Solve again with "
            "`sizes`.",
            roster_of(point).messages[j], format_count(int(sizes[j]), "byte"), f"{planned[j]:,}",
        )  # fmt: skip
    if plain < coded:
        warn(
            "Sending the chosen messages plainly would take %s, and this code takes %s. To plan in bytes, "
            "solve with `sizes`.",
            format_count(plain, "byte"), f"{coded:,}",
        )  # fmt: skip
    return Sent(broadcast_size(header), coded, plain, code_cost(point.code, sizes) - sum(header.lengths), point)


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
    names = needed_names([point])
    if lacking := [name for name in names if not isinstance(messages.get(name), bytes | bytearray | memoryview)]:
        raise InputError(f"There are no bytes for {format_list(lacking)}; give them for every message in the code.")
    files, output = {name: (name, Blob(bytes(messages[name]))) for name in names}, io.BytesIO()
    header = _blank_header(point, files, roster_of(point).max_bytes)
    with ThreadPoolExecutor(usable_cores()) as pool:
        _write_file(header, [blob for _, blob in files.values()], output, pool)
    _account(point, header)
    return output.getvalue()
