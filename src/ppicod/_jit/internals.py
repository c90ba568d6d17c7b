"""Everything that rests on Numba's private parts. Each only saves time, and is skipped where the part is gone."""

from contextlib import suppress
from importlib import import_module
from typing import Any

import numba


def supported(**options: bool) -> dict[str, bool]:
    """Those of these options of `njit` that this Numba has."""
    try:
        known = import_module("numba.core.cpu").CPUTargetOptions
    except (ImportError, AttributeError):
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


def ignore_literals(compiled: Any) -> None:
    """Left alone, Numba compiles a helper again for each constant, or counter starting at 0, passed to it."""
    with suppress(AttributeError):
        resolve, widen = compiled.get_call_template, numba.types.unliteral
        compiled.get_call_template = lambda args, *rest: resolve(tuple(map(widen, args)), *rest)


def linking_only() -> dict[str, Any]:
    """Options of `njit` for a function that only kernels call.

    Left alone, Numba optimises each such function and turns it into machine code together with all that it calls, and
    then does both again for each caller. With these options that happens once, for the whole kernel.
    """
    try:
        compiler, library = (
            import_module("numba.core.compiler").Compiler,
            import_module("numba.core.codegen").JITCodeLibrary,
        )
    except (ImportError, AttributeError):
        return {}
    if not all(hasattr(library, name) for name in ("_optimize_final_module", "_finalize_final_module", "codegen")):
        return {}

    class Generator:
        def __init__(self, real: Any) -> None:
            self._real = real

        def __getattr__(self, name: str) -> Any:
            return getattr(self._real, name)

        def set_env(self, *_: Any) -> None:
            """There is no machine code to point at its Python environment."""

    class Unbuilt(library):  # type: ignore[misc,valid-type]
        codegen = property(lambda self: Generator(self._codegen))

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class Compiler(compiler):  # type: ignore[misc,valid-type]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = Unbuilt(self.state.targetctx.codegen(), function.__qualname__)
            return super().compile_extra(function)

    return {"pipeline_class": Compiler}


class _GuardedCache:
    """A cache whose every fault is a miss."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def _forget(self) -> None:
        with suppress(Exception):
            self._cache.flush()

    def load_overload(self, signature: Any, *rest: Any) -> Any:
        with suppress(Exception):
            found = self._cache.load_overload(signature, *rest)
            # Two processes that save at once can leave one's code under the other's entry.
            if found is None or tuple(found.signature.args) == tuple(signature):
                return found
        self._forget()
        return None

    def save_overload(self, *entry: Any) -> None:
        try:
            self._cache.save_overload(*entry)
        except Exception:
            self._forget()  # The index is written first, and would point at whatever has that file's name.


def guard_cache(compiled: Any) -> None:
    if hasattr(cache := vars(compiled).get("_cache"), "load_overload"):
        vars(compiled)["_cache"] = _GuardedCache(cache)
