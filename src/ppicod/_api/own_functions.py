"""Loading a user's `module:function`, afresh whenever its source has changed: workers and notebooks outlive edits."""

import hashlib
import inspect
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module, invalidate_caches
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from ppicod._errors import InputError

_loaded: dict[str, tuple[str, str]] = {}  # The file and the digest of each of the user's modules.
_added: list[str] = []  # To sys.path.
_lock = threading.Lock()


def describe(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:500]


def _digest(file: str) -> str:
    try:
        return hashlib.sha256(Path(file).read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError:
        return ""


def _forget(folder: str) -> None:
    """Drop the user's modules if one was edited, or if they came from the folder of another experiment."""
    edited = [file for file, digest in _loaded.values() if _digest(file) != digest]
    for file in edited:
        with suppress(OSError):  # Its bytecode goes by whole seconds, and may pass for current.
            Path(cache_from_source(file)).unlink()
    others = [other for other in _added if other != folder]
    for name, (file, _) in list(_loaded.items()):
        if edited or any(Path(file).is_relative_to(other) for other in others):
            sys.modules.pop(name, None)
            del _loaded[name]
    sys.path[:] = [entry for entry in sys.path if entry not in others]
    _added[:] = [entry for entry in _added if entry == folder]
    if folder not in sys.path:
        sys.path.append(folder)
        _added.append(folder)


def _import(module: str, folder: str) -> Any:
    _forget(folder)
    if module not in _loaded or module not in sys.modules:
        invalidate_caches()
        before = set(sys.modules) - {module}
        import_module(module)
        for name in set(sys.modules) - before - {"__main__"}:
            file, top = getattr(sys.modules[name], "__file__", None) or "", name.partition(".")[0]
            is_beside = Path(file).with_suffix("").is_relative_to(Path(folder, top))
            if file.endswith(".py") and top != "ppicod" and (is_beside or top == module.partition(".")[0]):
                _loaded[name] = file, _digest(file)
    return sys.modules[module]


def _source_of(name: str) -> str:
    """The digest of the module of a function that was loaded, or nothing."""
    return _loaded.get(name.partition(":")[0], ("", ""))[1] if ":" in name else ""


def load_function(name: str, folder: str, source: str = "") -> Callable[..., Any]:
    """With a `source`, the module must have that digest."""
    module, _, function = name.partition(":")
    with _lock:
        try:
            found: Callable[..., Any] = getattr(_import(module, folder), function)
        except Exception as error:
            raise InputError(
                f"The function '{name}' cannot be loaded ({describe(error)}); put its module in {folder}, or "
                "install it."
            ) from None
        if source and _source_of(name) not in (source, ""):
            raise InputError(
                f"The worker's copy of '{module}' differs from the one that the sweep began with; put the same file "
                "on every machine, and run again."
            )
    return found


@dataclass(frozen=True)
class OwnFunction:
    """A user's method or family, in a form that a worker can be sent."""

    name: str
    folder: str = ""  # Where its module may be.
    source: str = ""  # The digest of that module when it was first loaded.
    given: Callable[..., Any] | None = None  # If it came as itself, and not by name.

    @classmethod
    def of(cls, value: object, folder: str) -> "OwnFunction | None":
        """None unless it is a function or `module:function`."""
        if callable(value):
            named = value.func if isinstance(value, partial) else value
            return cls(f"{named.__module__}:{getattr(named, '__name__', type(named).__name__)}", given=value)
        if not isinstance(value, str) or ":" not in value:
            return None
        load_function(value, folder)
        return cls(value, folder, _source_of(value))

    def load(self) -> Callable[..., Any]:
        return self.given or load_function(self.name, self.folder, self.source)


def parameters_of(function: Callable[..., Any], skipped: int) -> tuple[set[str], bool]:
    """The names of its parameters after the first few, and whether it takes any others.

    A wrapper of unknown arguments takes none, and what a `partial` has fixed stays so.
    """
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return set(), False
    kinds, kind = {parameter.kind for parameter in parameters}, inspect.Parameter
    names = {p.name for p in parameters[skipped:] if p.kind in (kind.POSITIONAL_OR_KEYWORD, kind.KEYWORD_ONLY)}
    fixed = function.keywords if isinstance(function, partial) else ()
    return names.difference(fixed), kind.VAR_KEYWORD in kinds and kind.VAR_POSITIONAL not in kinds
