"""Decoding: from a broadcast and a receiver's own files to new messages."""

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, TypeVar

from ppicod._broadcast.blobs import Blob
from ppicod._broadcast.portable.header import LOST_BYTES, Header, read_header
from ppicod._broadcast.portable.holdings import Holdings, files_in, lost_to_outdated, recognise
from ppicod._broadcast.portable.paths import local_file_name
from ppicod._broadcast.portable.raptor import Unbundler
from ppicod._broadcast.portable.work import Patience
from ppicod._broadcast.recovery import Recovery, Store
from ppicod._broadcast.stores import FolderStore, MemoryStore
from ppicod._errors import CheckError, InputError, warn
from ppicod._formats.files import file_error, is_stream
from ppicod._machine import usable_cores
from ppicod._text import format_count, format_list
from ppicod._types import PathLike

T = TypeVar("T")
_SPOOL = -1  # The store's key for a copy of a stream.


def _quoted(header: Header, messages: Iterable[int]) -> str:
    return format_list([f"'{header.messages[j].name}'" for j in sorted(messages)])


def _wanted(header: Header, want: str | Sequence[str] | None) -> set[int]:
    return header.positions_of([want] if isinstance(want, str) else list(want or ()))


def _report(line: str) -> None:
    """At this level it shows even where logging has not been set up."""
    warn("%s", line, extra={"prefix": ""})


def _files_of(have: PathLike | None) -> list[tuple[str, Blob]]:
    if have is not None and not os.path.isdir(have):
        raise InputError(f"`have` is {have}, which is not a folder; give the folder with this receiver's files.")
    return [] if have is None else [(path.as_posix(), Blob(path)) for path in files_in(have)]


def _holdings(header: Header, files: Sequence[tuple[str, Blob]], pool: Executor, notes: list[str]) -> Holdings:
    def sha256(k: int) -> str:
        try:
            return files[k][1].sha256()
        except (InputError, CheckError) as error:
            notes.append(str(error))
            return ""

    return recognise(header, [(name, blob.size) for name, blob in files], lambda some: pool.map(sha256, some))


def _unbundle(
    header: Header,
    body: Blob,
    start: int,
    content: dict[int, Blob],
    targets: set[int],
    store: Store,
    patience: Patience,
) -> tuple[list[int], list[str], list[str]]:
    """Put what the bundles give in the store. Returns those messages, the notes and the faults."""
    if not header.bundles:
        return [], [], []
    made = []
    try:
        with body.open() as file, store.scratch() as scratch:
            unbundler = Unbundler(header, file, start, set(content), lambda j: content[j].open(), patience)
            for j, parts in unbundler.recover(targets, scratch):
                store.reset(j)
                for part in parts:
                    store.append(j, memoryview(part))
                made.append(j)
    except OSError as error:
        raise file_error("decode", "a bundle", error) from None
    return made, unbundler.notes, unbundler.faults


def _receive(
    header: Header,
    body: Blob,
    start: int,
    files: Sequence[tuple[str, Blob]],
    wanted: set[int],
    store: Store,
    work_limit: bool,
) -> tuple[list[int], list[str], list[Blob]]:
    """Fill the store. Returns the messages that passed their hash, why others are missing, and the files used."""
    notes, patience = list[str](), Patience(_report, work_limit)
    with ThreadPoolExecutor(usable_cores()) as pool:
        held = _holdings(header, files, pool, notes)
        content = {j: Blob(b"") for j, entry in enumerate(header.messages) if not entry.size}
        content |= {j: files[k][1] for j, k in held.files.items()}
        recovery = Recovery(header, body, start, content, pool, patience)
        targets = wanted or set(range(len(header.messages))) - held.owned
        coded = sorted(targets & recovery.decodable)
        good = recovery.recover(coded, store)
    unbundled, shortages, faults = _unbundle(header, body, start, content, targets, store, patience)
    good += [j for j in unbundled if store.blob(j).sha256() == header.messages[j].sha256]
    for blob in content.values() if set(unbundled) - set(good) else ():
        blob.check_unchanged()
    for j in sorted(targets & content.keys()):
        store.reset(j)
        for piece in content[j].pieces():
            store.append(j, piece)
        if store.blob(j).sha256() != header.messages[j].sha256:
            content[j].check_unchanged()
        else:
            good.append(j)
    if outdated := [files[k][1].label for k in held.outdated]:
        notes.append(f"Not used, because outdated or altered: {format_list(outdated)}; the sender has another version.")
    if forgone := lost_to_outdated(header, held, content.keys() | recovery.decodable, patience):
        notes[-1] += f" That costs this receiver {_quoted(header, forgone)}."
    if recovery.shortfall > 0:
        notes.append(f"The broadcast is truncated by {format_count(recovery.shortfall, 'byte')}. {LOST_BYTES}")
    lost, notes = {*coded, *unbundled} - set(good), notes + shortages
    if recovery.damaged or (lost and recovery.shortfall <= 0):
        where = f" in transmission {format_list([r + 1 for r in sorted(recovery.damaged)])}" if recovery.damaged else ""
        notes.append(
            f"The broadcast is damaged or altered{where}." + ("" if recovery.shortfall > 0 else f" {LOST_BYTES}")
        )
    if lost:
        faults.append(f"Could not recover {_quoted(header, lost)}.")
    if beyond := wanted - set(good) - lost:
        faults.append(f"Cannot decode {_quoted(header, beyond)} with the files held; check `have`.")
    if not good and not faults:
        everything = len(held.owned) == len(header.messages)
        faults.append(
            "Nothing to decode: this receiver has every message in the broadcast."
            if everything
            else f"Nothing can be decoded: the files held match {len(held.owned)} of the broadcast's "
            f"{format_count(len(header.messages), 'message')}; check `have`, and that the plan includes this receiver."
        )
    for note in () if faults else notes:
        warn("%s", note)
    return sorted(good), faults + notes if faults else [], list(content.values())


def _conclude(recovered: dict[str, T], faults: list[str]) -> dict[str, T]:
    if faults:
        raise CheckError(" ".join(faults), recovered)
    return recovered


def _place_of(path: Path) -> str:
    """The file that would be replaced. A link of that name is replaced itself."""
    return os.path.join(os.path.realpath(path.parent), path.name)


def _spool(stream: BinaryIO, header: Header, store: FolderStore) -> Blob:
    """Rows are needed side by side, so a stream waits on disk."""
    store.reset(_SPOOL)
    left = header.body_size
    while left and (piece := stream.read(min(left, 1 << 20))):
        store.append(_SPOOL, memoryview(piece))
        left -= len(piece)
    return store.blob(_SPOOL)


def decode(
    broadcast: PathLike | BinaryIO,
    have: PathLike | None,
    output: PathLike,
    *,
    want: str | Sequence[str] | None = None,
    force: bool = False,
    work_limit: bool = True,
) -> dict[str, Path]:
    """Recover messages into a folder, and return their paths by name.

    Raises CheckError, after saving what it can, if nothing is decodable or a message is lost to damage or to an
    existing file.

    Args:
        broadcast: A path, or a binary stream.
        have: The folder of the receiver's own files, or None.
        output: The folder for the new files.
        want: The names to recover. By default, all that can be.
        force: Replace files that exist.
        work_limit: False solves entangled rows however long that takes.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> point = ppicod.solve(swap).at(1)
        >>> _ = Path("cast.ppic").write_bytes(ppicod.encode_bytes(point, {"a": b"one", "b": b"two"}))
        >>> _ = Path("mine.txt").write_text("two")
        >>> ppicod.decode("cast.ppic", ".", "new")["a"].read_text()
        'one'
    """
    files, store = _files_of(have), FolderStore(Path(output))
    with ExitStack() as stack:
        stack.callback(store.discard)
        path = Path(broadcast) if isinstance(broadcast, str | os.PathLike) else None
        try:
            stream = (
                stack.enter_context(open(broadcast, "rb")) if isinstance(broadcast, str | os.PathLike) else broadcast
            )
            header = read_header(stream)
            wanted = _wanted(header, want)
            body, start = (
                (Blob(path), stream.tell()) if path and not is_stream(path) else (_spool(stream, header, store), 0)
            )
        except OSError as error:
            raise file_error("read", path or "the broadcast", error) from None
        good, faults, used = _receive(header, body, start, files, wanted, store, work_limit)
        names = {j: local_file_name(header.messages[j].file, j) for j in good}
        inputs = {os.path.realpath(blob.source) for blob in (body, *used) if force and isinstance(blob.source, Path)}
        paths = {
            j: store.publish(j, name, force and _place_of(Path(output, name)) not in inputs)
            for j, name in names.items()
        }
    if blocked := [names[j] for j, path in paths.items() if path is None]:
        faults.append(
            f"Not written, because another file or a link is in the way in {output}: {format_list(blocked)}; "
            + (
                "it is read-only, a folder, a link or an input, so move it away."
                if force
                else "move it away, or give `force=True` to replace a file."
            )
        )
    return _conclude({header.messages[j].name: path for j, path in paths.items() if path}, faults)


def decode_bytes(
    broadcast: bytes,
    have: Mapping[str, bytes] | Iterable[bytes] = (),
    *,
    want: str | Sequence[str] | None = None,
    work_limit: bool = True,
) -> dict[str, bytes]:
    """As `decode`, in memory. Returns the bytes of each message by name.

    Args:
        broadcast: Its bytes.
        have: The receiver's own messages, with or without their names.
        want: The names to recover. By default, all that can be.
        work_limit: False solves entangled rows however long that takes.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> point = ppicod.solve(swap).at(1)
        >>> ppicod.decode_bytes(ppicod.encode_bytes(point, {"a": b"one", "b": b"two"}), [b"two"])
        {'a': b'one'}
    """
    stream, store = io.BytesIO(data := bytes(broadcast)), MemoryStore()
    header = read_header(stream)
    named = list(have.items()) if isinstance(have, Mapping) else [("", content) for content in have]
    if not all(isinstance(content, bytes | bytearray | memoryview) for _, content in named):
        raise InputError("`have` must hold the bytes of each message; pass a list or a dict of them.")
    files = [(name, Blob(bytes(content), name)) for name, content in named]
    good, faults, _ = _receive(header, Blob(data), stream.tell(), files, _wanted(header, want), store, work_limit)
    return _conclude({header.messages[j].name: store.content(j) for j in good}, faults)
