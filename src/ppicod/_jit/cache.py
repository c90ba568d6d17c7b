"""Keeps Numba's cache of compiled kernels true.

Numba checks only the file that defines a kernel, so it would keep old machine code when a callee or a constant
in another file changes. The names of the cache files therefore carry a digest of every source they depend on.
"""

import hashlib
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from ppicod._sources import PACKAGE, is_unchanged

_IMPORT = re.compile(rb"^from ppicod\.([\w.]+) import", re.MULTILINE)
_DIGITS = 12


@cache
def _source(module: str) -> tuple[str, bytes, frozenset[str]]:
    """The path of a module, its text, and the modules that it imports."""
    path = Path(PACKAGE).joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    text = path.read_bytes()
    return str(path), text, frozenset(found.decode() for found in _IMPORT.findall(text))


def source_digest(module: str) -> str:
    """Of a module of this package and all that it imports from it.

    Raises OSError if a source is not installed, or has changed under this process, which may be running other code.
    """
    modules = [module.removeprefix("ppicod.")]
    for name in modules:
        modules += sorted(_source(name)[2] - set(modules))
    paths, texts, _ = zip(*map(_source, modules), strict=True)
    if not all(map(is_unchanged, paths)):
        raise OSError("The package has changed since it was imported.")
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:_DIGITS]


def remove_outdated(folder: str, stem: str, digest: str) -> None:
    """Delete what other builds cached for the kernel `module.function`."""
    with suppress(OSError):
        for path in Path(folder).glob(f"{stem}_{'[0-9a-f]' * _DIGITS}-*.nb[ic]"):
            if digest not in path.name:
                path.unlink()
