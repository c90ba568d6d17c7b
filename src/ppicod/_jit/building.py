"""How a kernel gets its machine code: from the cache, from another process that is compiling it, or by compiling."""

import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ppicod._jit.assistant import assistant
from ppicod._jit.cache import KernelCache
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


class _Builder:
    """What Numba's dispatcher asks of a cache. One process at a time compiles a kernel."""

    cache_path = None

    def __init__(self, cache: KernelCache) -> None:
        self.cache = cache
        self.claim = ExitStack()  # From a miss until the kernel is saved.

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := self.cache.load(signature, context)) is not None:
            return found
        compilation.count_miss()
        self.claim.enter_context(_without_collection())
        if not (folder := self.cache.writable_folder):
            return None
        assistant.start()
        from filelock import FileLock  # Only now, since it takes a while to import.

        with suppress(OSError, NotImplementedError):  # The latter where a file system has no locks.
            self.claim.enter_context(FileLock(folder / f"{self.cache.stem}.lock", _PATIENCE))
        return self.cache.load(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self.cache.save(signature, compiled):
            compilation.unsaved += 1


def watch(compiled: Any) -> None:
    """Give a kernel its cache, and stop the clock while it is built. Both replace private parts of its dispatcher."""
    builder, build = _Builder(KernelCache(compiled.py_func)), compiled.compile

    def watched(signature: Any) -> Any:
        with compilation.running(), builder.claim:
            return build(signature)

    vars(compiled).update(_cache=builder, compile=watched)


def is_built(kernel: Any) -> bool:
    """Whether some variant of it is loaded, or seems to be in the cache."""
    builder = vars(kernel).get("_cache")
    return bool(builder and (kernel.signatures or builder.cache.has_files))
