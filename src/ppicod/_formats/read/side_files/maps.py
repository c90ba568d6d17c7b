"""A map: for each message, the path of its file."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ppicod._errors import InputError, say
from ppicod._file_names import for_system
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Kind, Table, entries, side_contents
from ppicod._formats.read.text.grid import Grid
from ppicod._formats.read.text.names import clean_name
from ppicod._text import format_count, format_list
from ppicod._types import PathLike

_PATHS = Kind("paths", "a message and its path", has_states=False)
_HEADINGS = {"path": 2, "filepath": 2, "filename": 1, "file": 1, "location": 1}


def _merit(heading: str) -> int:
    return _HEADINGS.get(re.sub(r"[\W_]", "", heading.lower()), 0)


def _path_column(table: Table, base: Path, messages: Names) -> int:
    """The one with files in it. The names may be those of files too, and then they come first."""
    if len(table.free) < 2:
        raise InputError(f"It has only one column; give {_PATHS.line} on each line.")
    able = [
        k for k in table.free if any(os.path.isfile(base / for_system(cell)) for cell in table.cells(k))
    ] or table.free
    exact = {k: sum(cell in messages.position for cell in table.cells(k)) for k in table.free}
    able = [k for k in able if k != max(table.free, key=exact.__getitem__) or not exact[k]] or table.free[1:]
    best = [k for k in able if _merit(table.heading(k)) == max(_merit(table.heading(other)) for other in able)]
    if len(best) > 1 and len(table.free) > 2:
        raise table.doubt(best, "paths", "path")
    return table.take(best[-1])


def _check_strays(strays: list[str], paths: dict[str, Path], messages: Names, needed: Sequence[str]) -> None:
    """A name that no message has may be a typo, which must not let another file go out for the one that was meant."""
    if (near := messages.misspelt(strays)) and near[1] not in paths:
        raise InputError(f"No message is called '{near[0]}', but one is called '{near[1]}'; correct the name.")
    if lacking := [f"'{name}'" for name in needed if name not in paths]:
        raise InputError(
            f"No message is called {format_list([f'{name!r}' for name in strays])}, and it has no path for "
            f"{format_list(lacking)}; correct or remove those names, or list every message that is sent."
        )


def read_map(
    path: PathLike, folder: PathLike | None, messages: Sequence[str], needed: Sequence[str]
) -> dict[str, Path]:
    """Relative paths start from `folder`, or else from the map's own."""
    base, names = Path(path).parent if folder is None else Path(folder), Names(messages, "message")
    paths, strays = dict[str, Path](), []
    with side_contents(path, _PATHS, Hints()) as found:
        grid = found.whole() if isinstance(found, Grid) else found
        table = Table(
            grid,
            _PATHS,
            [names],
            _merit,
            lambda cell: bool(re.search(r"[./\\]\w", cell)) or os.path.isfile(base / for_system(cell)),
        )
        table.require_lines()
        files = _path_column(table, base, names)
        for line, cell, file in entries(table.lines([table.name_column(names), files])):
            if (k := names.find(name := clean_name(cell))) < 0:
                strays.append(name)
            elif paths.setdefault(messages[k], given := base / for_system(file.strip())) != given:
                raise InputError(f"Line {line} gives '{name}' a second path; keep one.")
        if strays:
            _check_strays(strays, paths, names, needed)
    say(table.account(f"Read {format_count(len(paths), 'path')} from {table.title(files)}") + ".")
    return paths
