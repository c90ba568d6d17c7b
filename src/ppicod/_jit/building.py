"""How a kernel gets its machine code: from the cache, from another process that is compiling it, or by compiling.

This rests on Numba's private parts too. Where they are gone, kernels still work, but without what is added here.
"""

import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from ppicod._jit.assistant import assistant
from ppicod._jit.clock import compilation

_PATIENCE = 90  # Seconds to wait for another process, which may have been suspended. The largest kernel takes ten.


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and the collector would go through them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _GuardedCache:
    """A cache whose every fault is a miss, and in which one process at a time compiles a kernel."""

    def __init__(self, cache: Any, name: str) -> None:
        self._cache, self._name = cache, name
        self.claim = ExitStack()  # From a miss until the kernel is saved.

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def _forget(self) -> None:
        with suppress(Exception):
            self._cache.flush()

    def _load(self, signature: Any, *rest: Any) -> Any:
        with suppress(Exception):
            found = self._cache.load_overload(signature, *rest)
            # A process that dies while saving can leave old code under the new entry.
            if found is None or tuple(found.signature.args) == tuple(signature):
                return found
        self._forget()
        return None

    def load_overload(self, *key: Any) -> Any:
        if (found := self._load(*key)) is not None:
            return found
        compilation.count_miss()
        self.claim.enter_context(_without_collection())
        if not (folder := self._cache.cache_path):
            compilation.unsaved += 1
            return None
        assistant.start()
        from filelock import FileLock  # Only now, since it takes a while to import.

        with suppress(OSError, NotImplementedError):  # The latter where a file system has no locks.
            self.claim.enter_context(FileLock(Path(folder, f"{self._name}.lock"), _PATIENCE))
        return self._load(*key)

    def save_overload(self, *entry: Any) -> None:
        try:
            self._cache.save_overload(*entry)
        except Exception:
            compilation.unsaved += 1
            self._forget()  # The index is written first, and would point at whatever has that file's name.


def watch(compiled: Any, name: str) -> None:
    """Guard the cache of a kernel, and stop the clock while it is built."""
    if not hasattr(vars(compiled).get("_cache"), "load_overload"):
        return
    cache, build = _GuardedCache(vars(compiled)["_cache"], name), compiled.compile

    def watched(signature: Any) -> Any:
        with compilation.running(), cache.claim:
            return build(signature)

    vars(compiled).update(_cache=cache, compile=watched)


def is_built(kernel: Any) -> bool:
    """Whether some variant of it is loaded, or seems to be in the cache."""
    if getattr(kernel, "signatures", None):
        return True
    folder = getattr(getattr(kernel, "stats", None), "cache_path", None)
    return bool(folder and any(Path(folder).glob(f"*.{kernel.__qualname__}-*.nbc")))
