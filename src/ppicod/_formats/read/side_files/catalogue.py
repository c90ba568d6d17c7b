"""Which of the sender's files is which message."""

import os
import posixpath
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence, Set
from pathlib import Path
from typing import NamedTuple

from ppicod._errors import InputError
from ppicod._file_names import for_system, from_system, stays_inside
from ppicod._formats.files import blamed_on, file_error
from ppicod._formats.read.containers.registry import grid_of
from ppicod._formats.read.draft import Hints, Row
from ppicod._formats.read.text.grid import cell_at, extent, ragged
from ppicod._formats.read.text.names import clean_name, loosely
from ppicod._model.problems.labels import role
from ppicod._text import format_list
from ppicod._types import PathLike

_MESSAGE_ROLES, _RECEIVER_ROLES = ("message", "index"), ("receiver", "key", "index")
_PATH_HEADINGS = ("path", "filepath", "filename", "file", "location")
# The endings of files that only go with another: unfinished ones, backups, and checksums or signatures.
_COMPANION = re.compile(
    r"~\Z|\.(part\w*|filepart|tmp|temp|\w*download|incomplete|unfinished|aria2|!qb|!ut|lock"
    r"|bak\d*|bk|bkp|backup|old|orig|prev|save|sw[op]"
    r"|(md5|sha-?\d*|b[23]|blake[23]\w?|crc\d*|xxh\d*|ck|check)(sums?)?|sums?|sfv|hash|digest|par2|sig|asc|minisig)\Z",
    re.IGNORECASE,
)


class NamedValues(NamedTuple):
    entries: list[tuple[int, str, str]]  # The line, name and value of each.
    headings: list[str]  # That of the values, and then any titles.
    is_local: bool  # Whether the file is of a kind in which a comma may be the decimal mark.


def message_of(name: str, messages: set[str]) -> str:
    """A path stands for the message that its file is named after."""
    file = clean_name(re.split(r"[/\\]", name)[-1])
    return next((one for one in (name, file, os.path.splitext(file)[0]) if one in messages), name)


def _is_path_heading(cell: str) -> bool:
    return re.sub(r"[\W_]", "", cell.lower()) in _PATH_HEADINGS


def _columns(top: list[str], heads_values: Callable[[str], bool], of_receivers: bool) -> tuple[int, int] | None:
    """The columns of the names and of the values, if this row is their header. `file` could be either."""
    value = min(
        (k for k, cell in enumerate(top) if heads_values(cell)), key=lambda k: role(top[k]) is not None, default=None
    )
    roles = _RECEIVER_ROLES if of_receivers else _MESSAGE_ROLES
    names = [k for wanted in roles for k, cell in enumerate(top) if role(cell) == wanted and k != value]
    names += [0] if of_receivers and value else []
    if value is None or not (names or len(top) == 2):
        return None
    return names[0] if names else 1 - value, value


def find_columns(
    rows: list[Row], names: Set[str], heads_values: Callable[[str], bool], is_value: Callable[[str], bool],
    of_receivers: bool = False,
) -> tuple[int, tuple[int, int], int]:  # fmt: skip
    """How many rows are titles or a header, the columns of the names and of the values, and the width.

    The names are of messages, or else of receivers. Either column may be first.
    """
    start = next((k for k, (_, cells) in enumerate(rows) if not names.isdisjoint(map(clean_name, cells))), 0)
    for k, (_, top) in enumerate(rows[: start + 1]):
        if (columns := _columns(top, heads_values, of_receivers)) and not any(map(is_value, top)):
            return k + 1, columns, len(top)
    first = next(
        (k for k, (_, cells) in enumerate(rows[:start]) if len(cells) == 2 and any(map(is_value, cells))), start
    )
    matches = [sum(clean_name(cell_at(cells, k)) in names for _, cells in rows[first:]) for k in (0, 1)]
    # Small numbers can be the names of receivers as well as their values, so a few of those prove nothing.
    stays = of_receivers and matches[0] and all(is_value(cell_at(cells, 1)) for _, cells in rows[first:])
    return first, (1, 0) if matches[1] > matches[0] and not stays else (0, 1), 2


def named_values(
    path: PathLike, names: set[str], heads_values: Callable[[str], bool], is_value: Callable[[str], bool], what: str
) -> NamedValues:
    """Of messages. Titles and a header are skipped."""
    with grid_of(path, Hints(titles=False)) as grid:
        rows = [(line, cells[grid.left : extent(cells)]) for line, cells in grid.with_corner().rows()]
        skipped, columns, width = find_columns(rows, names, heads_values, is_value)
        for line, cells in rows[skipped:]:
            if not max(columns) < len(cells) <= width:
                raise ragged(line, len(cells), width, what)
    headings = [cell_at(cells, columns[1]) or cells[0] for _, cells in reversed(rows[:skipped])]
    entries = [(line, clean_name(cells[columns[0]]), cells[columns[1]].strip()) for line, cells in rows[skipped:]]
    return NamedValues(entries, headings, grid.local)


def read_map(
    path: PathLike, folder: PathLike | None, messages: Sequence[str], needed: Sequence[str]
) -> dict[str, Path]:
    """A table of name, path. Relative paths start from `folder`, or else from the table's own."""
    base, paths = Path(path).parent if folder is None else Path(folder), dict[str, Path]()
    entries = named_values(
        path,
        set(messages),
        _is_path_heading,
        lambda cell: os.path.isfile(base / for_system(cell.strip())),
        "a name and a path",
    ).entries
    with blamed_on(path):
        for line, name, file in entries:
            if paths.setdefault(name, found := base / for_system(file)) != found:
                raise InputError(f"Line {line} gives '{name}' a second path; keep one.")
        _check_strays(paths, messages, needed)
    return paths


def _check_strays(given: Mapping[str, PathLike], messages: Sequence[str], needed: Sequence[str]) -> None:
    """A name that no message has may be a typo, which must not let another file go out for the one that was meant."""
    strays = sorted(set(given) - set(messages))
    unmapped = {loosely(name): name for name in messages if name not in given}
    for name in strays:
        if meant := unmapped.get(loosely(name)) or unmapped.get(loosely(Path(name).stem)):
            raise InputError(f"No message is called '{name}', but one is called '{meant}'; correct the name.")
    if strays and len(strays) == len(given):
        raise InputError(
            f"None of its names ({format_list(strays)}) is a message ({format_list(messages)}); correct them."
        )
    if strays and (lacking := [f"'{name}'" for name in needed if name not in given]):
        raise InputError(
            f"No message is called {format_list([f'{name!r}' for name in strays])}, and it has no path for "
            f"{format_list(lacking)}; correct or remove those names, or list every message that is sent."
        )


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
            if _COMPANION.search(file):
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
