"""The state of the package's files when it was first imported, so that an upgrade under a running process shows."""

import os
from contextlib import suppress

_Stamp = tuple[int, int, int, int]


def _stamp(path: str) -> _Stamp:
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _stamps() -> dict[str, _Stamp]:
    stamps = {}
    for folder, subfolders, names in os.walk(PACKAGE):
        subfolders[:] = [name for name in subfolders if name != "__pycache__"]
        for name in names:
            with suppress(OSError):
                stamps[os.path.join(folder, name)] = _stamp(os.path.join(folder, name))
    return stamps


PACKAGE = os.path.dirname(__file__)
_AT_IMPORT = _stamps()


def is_unchanged(path: str) -> bool:
    """Whether this file is still what any import of it in this process has read. Raises OSError if it is gone."""
    return _AT_IMPORT.get(path) == _stamp(path)
