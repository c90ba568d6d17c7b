"""The decorators for compiled kernels.

Kernels release the GIL and allocate nothing: callers own every array, so reference counting is switched
off. Compiled code cannot see Ctrl-C, so long kernels poll a one-byte flag with `stopped`.
"""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.extending import intrinsic

from ppicod._errors import InputError
from ppicod._jit.building import watch
from ppicod._jit.internals import HelperCompiler

F = TypeVar("F", bound=Callable[..., Any])

# The last two are not in Numba's manual. Without them it counts references to arrays, and builds entry points for C.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": False, "_nrt": False, "no_cfunc_wrapper": True}


def _refuse(*_arguments: object) -> NoReturn:
    raise InputError("NUMBA_DISABLE_JIT is set, but ppicod's kernels have no interpreted form; unset it.")


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    if numba.config.DISABLE_JIT:
        return cast(F, _refuse)
    watch(compiled := numba.njit(**_OPTIONS)(function))
    return cast(F, compiled)


def helper(function: F, inline: bool = False) -> F:
    """Compile a function that only kernels call."""
    options = {"pipeline_class": HelperCompiler, "no_cpython_wrapper": True, "forceinline": inline}
    return cast(F, numba.njit(**options, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A helper for inner loops, where passing arrays would cost more than its body."""
    return helper(function, inline=True)


def macro(function: F) -> F:
    """A helper that is pasted into its callers. Only such a one may return a view of an array."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def primitive(definition: Callable[..., Any], prefer_literal: bool = False) -> Callable[..., Any]:
    """A kernel operation written as LLVM instructions."""
    return cast(Callable[..., Any], intrinsic(prefer_literal=prefer_literal)(definition))
