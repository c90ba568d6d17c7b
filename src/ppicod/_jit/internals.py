"""A faster way to compile helpers. It rests on Numba's private parts, and saves over a third of the time to compile.

Left alone, Numba optimises each helper and turns it into machine code together with all that it calls, and then does
both again for each caller. With this compiler that happens once, for the whole kernel.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Generator:
    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, *_: Any) -> None:
        """There is no machine code to point at its Python environment."""


class _UnbuiltLibrary(JITCodeLibrary):  # type: ignore[misc]
    codegen = property(lambda self: _Generator(self._codegen))

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class HelperCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _UnbuiltLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
