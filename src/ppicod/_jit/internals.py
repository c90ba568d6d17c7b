"""Everything that rests on Numba's private parts. Each only saves time, and is skipped where the part is gone."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numba

# Kernels have no closures, no `with`, no arithmetic on whole arrays, and no overloads that ask to be inlined.
_NEEDLESS_PASSES = {"WithLifting", "InlineClosureLikes", "InlineOverloads", "NopythonRewrites"}
_SIGNATURES: dict[tuple[Any, ...], Any] = {}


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


def lean_compiler(is_helper: bool) -> dict[str, Any]:
    """Options of `njit` that leave out work which kernels do not need."""
    try:
        compiler = import_module("numba.core.compiler").Compiler
    except (ImportError, AttributeError):
        return {}
    library = _unbuilt_library() if is_helper else None

    class Compiler(compiler):  # type: ignore[misc,valid-type]
        def define_pipelines(self) -> Any:
            pipelines = super().define_pipelines()
            for pipeline in pipelines:
                pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _NEEDLESS_PASSES]
                pipeline.finalize()
            return pipelines

        def compile_extra(self, function: Any) -> Any:
            if library:
                self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            with _remembering_calls(self.state.typingctx):
                return super().compile_extra(function)

    return {"pipeline_class": Compiler}


@contextmanager
def _remembering_calls(typing: Any) -> Iterator[None]:
    """Left alone, Numba tries some dozens of templates for each `+` or `[]`, several times over.

    It compiles under one lock, so no other code is compiled while this holds.
    """
    resolve = getattr(typing, "resolve_function_type", None)
    if resolve is None or "resolve_function_type" in vars(typing):
        yield
        return

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, numba.types.Function | numba.types.NumberClass):
            return resolve(function, arguments, keywords)
        if (key := (function, *arguments)) not in _SIGNATURES:
            _SIGNATURES[key] = resolve(function, arguments, keywords)
        return _SIGNATURES[key]

    typing.resolve_function_type = remembered
    try:
        yield
    finally:
        del typing.resolve_function_type


def _unbuilt_library() -> Any:
    """For a function that only kernels call, or None.

    Left alone, Numba optimises each such function and turns it into machine code together with all that it calls, and
    then does both again for each caller. With this class that happens once, for the whole kernel.
    """
    try:
        library = import_module("numba.core.codegen").JITCodeLibrary
    except (ImportError, AttributeError):
        return None
    if not all(hasattr(library, name) for name in ("_optimize_final_module", "_finalize_final_module", "codegen")):
        return None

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

    return Unbuilt
