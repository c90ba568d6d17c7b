"""Where a message may be saved. Its file name comes from the sender, and must not lead out of the output folder."""

from __future__ import annotations

import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from ppicod._file_names import for_system, stays_inside

_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f/\\\ud800-\udfff]|\A\.(?=\.?\Z|ppicod-)")
_DEVICES = r"con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9\u00b9\u00b2\u00b3]"
_UNSAFE_ON_WINDOWS = re.compile(rf'[:*?"<>|]|[. ]\Z|\A(?=({_DEVICES}) *(\.|\Z))', re.IGNORECASE)


def safe_file_name(name: str) -> str:
    """The nearest name that is a plain file inside the output folder."""
    name = _UNSAFE.sub("_", name) or "_"
    if len(name.encode()) > 255:
        name = name.encode()[:200].decode(errors="ignore") + "_" + name[-12:]
    return name


def windows_file_name(name: str, position: int) -> str:
    """The same on Windows, where a colon names a drive and `nul` a device. The position keeps it unique."""
    safe = _UNSAFE_ON_WINDOWS.sub("_", name)
    return name if safe == name else f"{position + 1}-{safe}"


def safe_path(path: str) -> str:
    """The same, but in subfolders if it has slashes and stays inside."""
    return "/".join(map(safe_file_name, path.split("/"))) if stays_inside(path) else safe_file_name(path)


def local_file_name(path: str, position: int) -> str:
    if os.name != "nt":
        return for_system(path)
    *folders, name = path.split("/")
    return "/".join([*(_UNSAFE_ON_WINDOWS.sub("_", folder) for folder in folders), windows_file_name(name, position)])


def folders_of(path: str) -> list[str]:
    """From the outermost."""
    return [path[: slash.start()] for slash in re.finditer("/", path)]


def make_room(output: str | os.PathLike[str], path: str) -> bool:
    """Create the subfolders of a file. False if a file is in the way, or a link that leads out of `output`."""
    top = Path(os.path.realpath(output))
    for folder in (Path(output, inner) for inner in folders_of(path)):
        with suppress(FileExistsError):
            folder.mkdir()
        if not folder.is_dir() or top not in Path(os.path.realpath(folder), "file").parents:
            return False
    return True


def file_key(name: str) -> str:
    """Equal for names that some file systems take for the same."""
    return unicodedata.normalize("NFC", name).casefold()
