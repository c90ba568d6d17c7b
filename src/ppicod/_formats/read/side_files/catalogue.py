"""Which of the sender's files is which message."""

import os
import posixpath
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from pathlib import Path
from typing import NamedTuple

from ppicod._errors import InputError
from ppicod._file_names import for_system, from_system, stays_inside
from ppicod._formats.files import file_error
from ppicod._formats.read.side_files.matching import COMPANION
from ppicod._text import format_list
from ppicod._types import PathLike


def find_files(
    names: Sequence[str],
    folder: PathLike | None,
    given: Mapping[str, PathLike],
    everyone: Sequence[str] = (),
    remedy: str = "or list name,path pairs in a file for `map`",
) -> list[Path]:
    """For each name: its given path, the file of that name, or the one file that has that name and an ending.

    A name with slashes is looked for in those subfolders.
    """
    listings: dict[str, _Listing] = {}
    claimed, found, lacking = set(map(_name_of, everyone)), [], []
    for name in names:
        if name in given:
            found.append(Path(for_system(os.fspath(given[name]))))
            continue
        inner, _, key = _name_of(name).rpartition("/")
        listing = _listing_of(folder, inner, claimed, listings) if stays_inside(name) else _Listing({}, {}, {}, {})
        files = [key] if key in listing.files else listing.stems.get(key, [])
        candidates = files + [f"the folder {key}"] * (key in listing.folders)
        if len(candidates) > 1:
            raise InputError(f"The message '{name}' could be any of {format_list(candidates)}; keep one, {remedy}.")
        if files:
            found.append(listing.files[files[0]])
        elif key in listing.companions:
            lacking.append(f"'{name}' ({listing.companions[key]} is an unfinished, backup or checksum file)")
        else:
            lacking.append(f"'{name}'" + " (only a folder, which must be packed)" * bool(candidates))
    if lacking:
        raise InputError(
            f"There is no file for {format_list(lacking)}{'' if folder is None else f' in {folder}'}; name each file "
            f"as its message, {remedy}."
        )
    return found


class _Listing(NamedTuple):
    files: dict[str, Path]
    folders: dict[str, Path]
    stems: dict[str, list[str]]  # The files that may stand for a message without their endings.
    companions: dict[str, str]  # Likewise, one that may not.


def _listing_of(top: PathLike | None, inner: str, claimed: Set[str], listings: dict[str, _Listing]) -> _Listing:
    """Of a subfolder. Each is found among those that its parent lists, so no name can lead elsewhere."""
    if inner not in listings:
        parent, _, last = inner.rpartition("/")
        folder = _listing_of(top, parent, claimed, listings).folders.get(last) if inner else top
        listing = listings[inner] = _Listing({}, {}, {}, {})
        try:
            for entry in [] if folder is None else sorted(os.scandir(folder), key=lambda entry: entry.name):
                if entry.is_file() or entry.is_dir():
                    (listing.files if entry.is_file() else listing.folders)[_name_of(entry.name)] = Path(entry.path)
        except OSError as error:
            raise file_error("list the folder", folder, error) from None
        for file in (file for file in listing.files if posixpath.join(inner, file) not in claimed):
            if COMPANION.search(file):
                listing.companions[Path(file).stem] = file
            else:
                listing.stems.setdefault(Path(file).stem, []).append(file)
    return listings[inner]


def added_endings(paths: Mapping[str, Path]) -> Counter[str]:
    """Of the files that have the name of their message and an ending."""
    return Counter(
        from_system(path.suffix)
        for name, path in paths.items()
        if path.suffix and _name_of(path.stem) == _name_of(name).rpartition("/")[2]
    )


def _name_of(file: str) -> str:
    return unicodedata.normalize("NFC", from_system(file))
