"""The size of each message, from a folder, a file or a Python value."""

import os
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ppicod._checks import MAX_BYTES, check_bytes
from ppicod._errors import InputError, warn
from ppicod._file_names import from_system
from ppicod._formats.files import CLUTTER, file_error
from ppicod._formats.read.side_files.catalogue import find_files
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.size_files import sizes_in, unit_in
from ppicod._model.problems.weights import is_by_name
from ppicod._text import format_count, format_list
from ppicod._types import Array, PathLike


def message_files(folder: PathLike, messages: tuple[str, ...]) -> list[Path]:
    return find_files(messages, folder, {}, messages, "or list message,size pairs in a file for `sizes`")


def _of_folder(folder: PathLike, messages: tuple[str, ...], excluded: tuple[str, ...]) -> list[int]:
    paths = message_files(folder, messages)
    try:
        sizes, files = [path.stat().st_size for path in paths], [e.name for e in os.scandir(folder) if e.is_file()]
    except OSError as error:
        raise file_error("read", error.filename, error) from None
    others, gone = (
        map(from_system, sorted(set(files) - {path.name for path in paths if path.parent == Path(folder)})),
        Names(excluded, "message"),
    )
    if unranked := [name for name in others if not CLUTTER.search(name) and gone.find(name) < 0]:
        warn(
            "Nobody ranks %s in %s, so no plan will send %s: %s.", format_count(len(unranked), "file"), folder,
            "it" if len(unranked) == 1 else "them", format_list(unranked),
        )  # fmt: skip
    return sizes


def read_sizes(source: Any, messages: tuple[str, ...], excluded: tuple[str, ...] = ()) -> Array:
    """From the messages' folder, a file of message and size, a mapping by name, or a number for each message."""
    if isinstance(source, str | os.PathLike):
        source = _of_folder(source, messages, excluded) if os.path.isdir(source) else sizes_in(source, messages)
    unit = unit_in(str(getattr(source, "name", None) or ""))  # Of a Series.
    if is_by_name(source):
        named = {str(name): size for name, size in source.items()}
        if lacking := [f"'{name}'" for name in messages if name not in named]:
            raise InputError(
                f"`sizes` has no size for {format_list(lacking)}; give every message one, 0 if it is empty."
            )
        source = [named[name] for name in messages]
    if np.ndim(source) != 1 or len(source) != len(messages):
        raise InputError(
            f"`sizes` must be a folder, a file, a mapping by name, or {len(messages):,} numbers: one for each message."
        )
    sizes = [
        check_bytes(f"The size of '{name}'", f"{size}{unit}" if unit and isinstance(size, Real) else size)
        for name, size in zip(messages, source, strict=True)
    ]
    if sum(sizes) > MAX_BYTES >> 12:
        raise InputError(f"The sizes add up to more than {MAX_BYTES >> 12:,} bytes; give them in a larger unit.")
    return np.array(sizes, np.int64)
