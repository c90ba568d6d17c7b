"""A digest of all the source that a kernel depends on.

A callee or a constant may be in another file than the kernel, and its change must outdate the machine code too.
"""

import hashlib
import re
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
