"""Finding a receiver's own files, and recognising them among the messages of a broadcast by their content."""

from __future__ import annotations

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ppicod._broadcast.portable.elimination import Elimination
from ppicod._broadcast.portable.header import Entry, Header
from ppicod._broadcast.portable.paths import file_key
from ppicod._broadcast.portable.work import Patience
from ppicod._errors import InputError
from ppicod._file_names import TEMPORARY, from_system

_EMPTY = (0, hashlib.sha256().hexdigest())


class Holdings(NamedTuple):
    """Files are given by their positions."""

    files: dict[int, int]  # For each message that is not empty, and whose bytes are at hand: a file with them.
    owned: set[int]  # The messages that a file of the receiver's stands for. The rest it has yet to be given.
    outdated: dict[int, set[int]]  # The files with the name of a message but other content, and those messages.


def files_in(folder: str | os.PathLike[str]) -> Iterator[Path]:
    """With its subfolders, but without what a decoder that was killed has left behind.

    Links are followed, except to a folder that has been seen or that contains this one.
    """
    top = Path(os.path.realpath(folder))
    seen = set(top.parents)
    for root, folders, names in os.walk(folder, followlinks=True):
        if (real := Path(os.path.realpath(root))) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(TEMPORARY))
        paths = (Path(root, name) for name in sorted(names) if not name.startswith(TEMPORARY))
        yield from filter(os.path.isfile, paths)


def _endings(path: str) -> list[str]:
    parts = file_key(path).split("/")
    return ["/".join(parts[k:]) for k in range(len(parts))]


def _aliases(path: str) -> set[str]:
    return {alias for ending in _endings(path) for alias in (ending, os.path.splitext(ending)[0])}


def _named(names: list[str], twins: dict[int, Entry]) -> set[int]:
    """Those of the messages that a file of one of these names stands for."""
    keys = {ending for name in names for ending in _endings(name)}
    aliases = {alias for name in names for alias in _aliases(name)}
    return {j for j, entry in twins.items() if file_key(entry.file) in keys or file_key(entry.name) in aliases}


def recognise(
    header: Header, files: Sequence[tuple[str, int]], hashes_of: Callable[[list[int]], Iterable[str]]
) -> Holdings:
    """The files come as paths and sizes. Hashes are asked only of those that have the size of some message."""
    names, sizes = [from_system(name) for name, _ in files], {entry.size for entry in header.messages}
    twins: dict[tuple[int, str], dict[int, Entry]] = defaultdict(dict)
    for j, entry in enumerate(header.messages):
        twins[entry.size, entry.sha256][j] = entry
    copies: dict[tuple[int, str], list[int]] = defaultdict(list)
    candidates = [k for k, (_, size) in enumerate(files) if size in sizes]
    for k, digest in zip(candidates, hashes_of(candidates)):
        copies[files[k][1], digest].append(k)
    held, matched = Holdings({}, set(), {}), set()
    for content in twins.keys() & copies.keys():
        found, messages = copies[content], twins[content]
        matched.update(found)
        # Messages may be equal, as all empty ones are. A file then stands for one of them, not for all.
        are_enough = content != _EMPTY and len(found) >= len(messages)
        held.owned.update(messages if are_enough else _named([names[k] for k in found], messages))
        if content != _EMPTY:
            held.files.update(dict.fromkeys(messages, found[0]))
    lacked: dict[str, set[int]] = defaultdict(set)
    for j, entry in enumerate(header.messages):
        for key in () if j in held.owned else (entry.name, entry.file):
            lacked[file_key(key)].add(j)
    for k, name in enumerate(names):
        if k not in matched and (meant := {j for alias in _aliases(name) for j in lacked.get(alias, ())}):
            held.outdated[k] = meant
    return held


def lost_to_outdated(header: Header, held: Holdings, known: set[int], patience: Patience) -> list[int]:
    """The messages that current versions of the outdated files would add to those that are `known` or decodable."""
    if missing := {j for messages in held.outdated.values() for j in messages} - known:
        with suppress(InputError):  # The rows are too entangled to tell.
            return sorted(Elimination(header, known | missing, range(len(header.rows)), patience).decodable)
    return []
