"""Recognising a receiver's own files among the messages of a broadcast, by content."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from ppicod._broadcast.blobs import Blob
from ppicod._broadcast.portable.header import Entry, Header, file_key
from ppicod._errors import CheckError, InputError
from ppicod._types import PathLike

_EMPTY = hashlib.sha256().hexdigest()


@dataclass(frozen=True)
class Holdings:
    content: dict[int, Blob]  # The messages whose bytes are at hand.
    owned: set[int]  # Those that a file of the receiver's stands for. The rest it has yet to be given.
    outdated: list[str]  # Files with the name of a message but other content.


def files_in(folder: PathLike) -> Iterator[tuple[str, Blob]]:
    if not os.path.isdir(folder):
        raise InputError(f"`have` is {folder}, which is not a folder; give the folder with this receiver's files.")
    for root, _, names in sorted(os.walk(folder)):
        for name in sorted(names):
            if not name.startswith(".ppicod-") and os.path.isfile(path := Path(root, name)):
                yield name, Blob(path)


def _aliases(name: str) -> set[str]:
    return {file_key(name), file_key(os.path.splitext(name)[0])}


def _named(names: list[str], twins: dict[int, Entry]) -> set[int]:
    """Those of the messages that a file of one of these names stands for."""
    keys, aliases = set(map(file_key, names)), {alias for name in names for alias in _aliases(name)}
    return {j for j, entry in twins.items() if file_key(entry.file) in keys or file_key(entry.name) in aliases}


def recognise(header: Header, files: Iterable[tuple[str, Blob]], pool: Executor, notes: list[str]) -> Holdings:
    sizes, by_hash = {entry.size for entry in header.messages}, dict[tuple[int, str], list[int]]()
    for j, entry in enumerate(header.messages):
        by_hash.setdefault((entry.size, entry.sha256), []).append(j)
    by_name = {file_key(key): j for j, entry in enumerate(header.messages) for key in (entry.name, entry.file)}
    listed = [(name, blob) for name, blob in files if blob.size in sizes or _aliases(name) & by_name.keys()]

    def identify(blob: Blob) -> tuple[int, str]:
        try:
            return blob.size, blob.sha256() if blob.size in sizes else ""
        except (InputError, CheckError) as error:
            notes.append(str(error))
            return blob.size, ""

    copies: dict[tuple[int, str], list[tuple[str, Blob]]] = {(0, _EMPTY): []}
    strangers: list[tuple[str, Blob]] = []
    for file, key in zip(listed, pool.map(identify, [blob for _, blob in listed]), strict=True):
        (copies.setdefault(key, []) if key in by_hash else strangers).append(file)
    content, owned = dict[int, Blob](), set[int]()
    for key, twins in by_hash.items():
        if key in copies:
            # Messages may be equal, as all empty ones are. A file then stands for one of them, not for all.
            named = _named([name for name, _ in copies[key]], {j: header.messages[j] for j in twins})
            owned |= set(twins) if len(copies[key]) >= len(twins) and key[0] else named
            content |= {j: copies[key][0][1] if key[0] else Blob(b"") for j in twins}
    outdated = [
        blob.label
        for name, blob in strangers
        if any(by_name[alias] not in owned for alias in _aliases(name) & by_name.keys())
    ]
    return Holdings(content, owned, outdated)
