"""Machine code on disk: a file for each variant of a kernel, which starts with a checksum.

This takes the place of Numba's own cache, which runs a damaged file and passes over a folder that it cannot write to.
"""

import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from ppicod._jit.digests import source_digest
from ppicod._machine import takes_files
from ppicod._sources import PACKAGE

_CHECKSUM_BYTES = 32


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return takes_files(folder)


class KernelCache:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__
        self.stem = f"{self._module.removeprefix('ppicod.')}.{function.__name__}"
        self._digest = ""  # It stays empty, and nothing is cached, if the sources are missing or have changed.
        with suppress(OSError):
            self._digest = source_digest(self._module)

    def _folders(self) -> Iterator[Path]:
        """Those to read: up to the first that can be written to. So root can compile for another user."""
        if not self._digest:
            return
        own = f"ppicod-{_short_hash(PACKAGE)}"  # Two installations would take each other's files for outdated.
        named = [Path(numba.config.CACHE_DIR, own)] if numba.config.CACHE_DIR else []
        for folder in (*named, Path(PACKAGE, "_jit", "__pycache__"), Path(user_cache_dir("numba", False), own)):
            yield folder
            if _is_writable(folder):
                return

    @property
    def writable_folder(self) -> Path | None:
        return next(filter(_is_writable, self._folders()), None)

    @property
    def has_files(self) -> bool:
        return any(any(folder.glob(f"{self.stem}-{self._digest}-*.nbc")) for folder in self._folders())

    def _name(self, signature: Any, codegen: Any) -> str:
        tools = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag, codegen.magic_tuple()
        variant = f"{tuple(signature)} {tools} {bool(numba.config.BOUNDSCHECK)}"
        return f"{self.stem}-{self._digest}-{_short_hash(variant)}.nbc"

    def load(self, signature: Any, context: Any) -> Any:
        """None unless some folder has an intact file."""
        context.refresh()
        name = self._name(signature, context.codegen())
        for folder in self._folders():
            with suppress(OSError):
                data = (folder / name).read_bytes()
                checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(name.encode() + content).digest():
                    return CompileResult._rebuild(context, *pickle.loads(content))  # noqa: SLF001
        return None

    def save(self, signature: Any, compiled: Any) -> bool:
        """Returns whether it could. What other builds of ppicod cached for this kernel is deleted."""
        if not (folder := self.writable_folder):
            return False
        assert not compiled.library.has_dynamic_globals, f"{self.stem} has an address of this process in it"
        name, content = self._name(signature, compiled.codegen), dumps(compiled._reduce())  # noqa: SLF001
        temporary = folder / f"{name}.{secrets.token_hex(6)}.part"
        try:
            temporary.write_bytes(hashlib.sha256(name.encode() + content).digest() + content)
            temporary.replace(folder / name)
        except OSError:
            with suppress(OSError):
                temporary.unlink()
            return False
        for path in folder.glob(f"{self.stem}-*.nbc"):
            if self._digest not in path.name:
                with suppress(OSError):
                    path.unlink()
        return True
