"""A digest of what a user's function does, so that a sweep can tell when it has been edited.

It covers the function's code, and all of the user's that the code names. So it does not change with a comment, or with
another function in the same file. It does not see into installed packages, or into the files that a function reads.
"""

import ast
import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from ppicod._sources import PACKAGE

_LIBRARIES = (PACKAGE, sysconfig.get_path("stdlib"))
_CONSTANTS = (bool, int, float, complex, str, bytes, type(None))


def _names(code: CodeType) -> list[str]:
    return [*code.co_names, *(name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))]


def _assignments(name: str, module: ModuleType | None) -> Iterator[str]:
    """A list or an array may change as a function runs, so it is told by the statements that make it."""
    with suppress(OSError, TypeError, SyntaxError):
        for statement in ast.parse(inspect.getsource(module)).body if module else ():
            targets = getattr(statement, "targets", None) or [getattr(statement, "target", ast.Pass())]
            if any(isinstance(node, ast.Name) and node.id == name for target in targets for node in ast.walk(target)):
                yield ast.unparse(statement)


class _Reader:
    def __init__(self, home: str) -> None:
        self._home = home.partition(".")[0]  # The function's own package is the user's, even if it is installed.
        self._seen: dict[tuple[int, int], object] = {}

    def _is_own(self, module: str | None) -> bool:
        file = Path(getattr(sys.modules.get(module or ""), "__file__", None) or "")
        is_library = any(map(file.is_relative_to, _LIBRARIES)) or not {"site-packages", "dist-packages"}.isdisjoint(
            file.parts
        )
        return (module or "").partition(".")[0] == self._home or not (is_library or module in sys.builtin_module_names)

    def parts(self, value: Any, names: tuple[str, ...] = ()) -> Iterator[str]:
        """The `names` are those that the code around it uses."""
        if isinstance(value, _CONSTANTS):
            yield repr(value)
        elif isinstance(value, frozenset):
            yield from sorted(part for member in value for part in self.parts(member))
        elif isinstance(value, tuple):
            yield from ("(", *(part for member in value for part in self.parts(member, names)), ")")
        elif (key := (id(value), hash(names) if isinstance(value, ModuleType) else 0)) not in self._seen:
            self._seen[key] = value  # It is kept, lest another object get its id.
            yield from self._object_parts(value, names)

    def _settings(self, value: Any) -> Iterator[str]:
        """Of defaults and of the arguments of a `partial`, where lists and tables are settings rather than state."""
        if isinstance(value, dict | list | tuple):
            for member in value.items() if isinstance(value, dict) else value:
                yield from self._settings(member)
        else:
            yield from self.parts(value)

    def _object_parts(self, value: Any, names: tuple[str, ...]) -> Iterator[str]:
        if isinstance(value, CodeType):
            yield from (value.co_code.hex(), *value.co_names, *self.parts(value.co_consts))
        elif isinstance(value, partial):
            yield from (*self.parts(value.func), *self._settings([value.args, value.keywords]))
        elif isinstance(value, MethodType):
            yield from self.parts((value.__func__, value.__self__))
        elif isinstance(value, ModuleType):
            yield value.__name__
            yield from self._globals(vars(value), names) if self._is_own(value.__name__) else ()
        elif isinstance(value, FunctionType | type) and not self._is_own(value.__module__):
            yield from (value.__qualname__, *self.parts(getattr(value, "__wrapped__", None)))
        elif isinstance(value, FunctionType):
            yield from self._function_parts(value)
        elif isinstance(value, type):
            members = (member for name, member in vars(value).items() if callable(member) or name[:2] != "__")
            yield from self.parts((*value.__bases__, *members))
        elif self._is_own(type(value).__module__):
            yield from self.parts((type(value), *getattr(value, "__dict__", {}).values()))
        else:  # A cached or compiled function, a static method or a property has the user's code inside.
            yield from self.parts(tuple(getattr(value, key, None) for key in ("__wrapped__", "fget", "func")))

    def _function_parts(self, function: FunctionType) -> Iterator[str]:
        code, names = function.__code__, tuple(_names(function.__code__))
        yield from self.parts(code.replace(co_consts=code.co_consts[bool(function.__doc__) :]))
        yield from self._settings([function.__defaults__, function.__kwdefaults__])
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # The variable has no value.
                yield from self.parts(cell.cell_contents, names)
        yield from self._globals(function.__globals__, names)
        for name in sorted(set(names) - function.__globals__.keys()):  # It may import a module from beside itself.
            with suppress(OSError, ValueError, SyntaxError):
                yield ast.unparse(ast.parse(Path(code.co_filename).with_name(f"{name}.py").read_bytes()))

    def _globals(self, scope: dict[str, Any], names: tuple[str, ...]) -> Iterator[str]:
        for name in filter(scope.__contains__, dict.fromkeys(names)):
            if not name.startswith("__"):
                yield from self.parts(scope[name], names)
            if not (callable(scope[name]) or isinstance(scope[name], (*_CONSTANTS, ModuleType))):
                yield from _assignments(name, sys.modules.get(scope.get("__name__", "")))


def function_digest(function: Callable[..., Any]) -> str:
    named = function.func if isinstance(function, partial) else function
    parts = _Reader(getattr(named, "__module__", None) or "").parts(function)
    return hashlib.sha256("\0".join(parts).encode(errors="backslashreplace")).hexdigest()[:12]
