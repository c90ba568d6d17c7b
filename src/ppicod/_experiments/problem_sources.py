"""Where the problems of a sweep come from: a built-in family, a function of the user's, or files."""

import glob
import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from inspect import signature
from typing import Any

from ppicod._api.own_functions import OwnFunction, parameters_of
from ppicod._errors import InputError
from ppicod._experiments.families import PARAMETERS, STRUCTURED, generate
from ppicod._formats.files import opened
from ppicod._formats.read.problems import read
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import roster_of

_SIDE_FILES = ("known", "exclude_from")


@dataclass(frozen=True)
class Family:
    name: str

    def takes(self, key: str) -> bool:
        return key in PARAMETERS

    def check(self, shape: dict[str, Any]) -> None:
        generate(self.name, **shape)

    def fixed_receivers(self, shape: dict[str, Any]) -> int | None:
        """Their number, if it follows from the other parameters."""
        others = {key: value for key, value in shape.items() if key != "receivers"}
        return len(generate(self.name, **others).receivers) if self.name in STRUCTURED else None

    def identity(self, shape: dict[str, Any]) -> object:
        """With the name, this decides the seed."""
        return shape

    def problem(self, shape: dict[str, Any], seed: int) -> Problem:
        return generate(self.name, seed=seed, **shape)

    def has_values(self, shape: dict[str, Any], seed: int) -> bool:
        """As the first problem of this shape has. One that cannot be made fails its own tasks."""
        if type(self) is not Family and (key := repr(shape)) not in self._has_values:
            self._has_values[key] = False
            with suppress(Exception, SystemExit):
                self._has_values[key] = roster_of(self.problem(shape, seed)).has_values
        return self._has_values.get(repr(shape), False)

    @cached_property
    def _has_values(self) -> dict[str, bool]:
        return {}


@dataclass(frozen=True)
class OwnFamily(Family):
    function: OwnFunction
    option_keys: tuple[str, ...]  # These are for the methods, unless it names them.

    def takes(self, key: str) -> bool:
        names, takes_any = parameters_of(self.function.load(), 0)
        return key in names or (takes_any and key not in self.option_keys)

    def check(self, shape: dict[str, Any]) -> None:
        """Its faults are those of its tasks."""

    def problem(self, shape: dict[str, Any], seed: int) -> Problem:
        made = self.function.load()(**shape, **({"seed": seed} if self.takes("seed") else {}))
        return made if isinstance(made, Problem) else Problem(made)


def _digest_of(*paths: str) -> str:
    digests = []
    for path in paths:
        with opened(path) as file:
            digests.append(hashlib.sha256(file.read()).hexdigest())
    return "".join(digests)


@dataclass(frozen=True, eq=False)
class Files(Family):
    """Their one parameter is `problem`, which is a path as the experiment spells it."""

    folder: str
    reading: dict[str, Any]
    digests: dict[str, str]

    @classmethod
    def of(cls, patterns: Any, reading: Any, folder: str) -> "Files":
        patterns = [patterns] if isinstance(patterns, str | os.PathLike) else patterns
        if not isinstance(patterns, list | tuple) or not patterns or not isinstance(reading, Mapping):
            raise InputError('Give a list such as problems = ["data/*.csv"], and read_with = { missing = "unwanted" }.')
        allowed = list(signature(read).parameters)[1:]
        for key in sorted(reading.keys() - set(allowed)):
            raise InputError(f"'{key}' is not a key of read_with; use: {', '.join(allowed)}.")
        files = cls("files", folder, dict(reading), {})
        for pattern in map(str, patterns):
            is_file = os.path.isfile(os.path.join(folder, pattern))
            found = [pattern] if is_file else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
            if not (names := [name for name in found if os.path.isfile(os.path.join(folder, name))]):
                raise InputError(f"No file in {folder} matches '{pattern}' of problems; correct it.")
            files.digests.update((name, _digest_of(*files._paths(name).values())) for name in names)
        return files

    def _paths(self, name: str) -> dict[str, str]:
        names = {"source": name} | {key: self.reading[key] for key in _SIDE_FILES if key in self.reading}
        return {key: os.path.join(self.folder, path) for key, path in names.items()}

    def takes(self, key: str) -> bool:
        return key == "problem"

    def check(self, shape: dict[str, Any]) -> None:
        """A file that cannot be read fails its own tasks."""

    def identity(self, shape: dict[str, Any]) -> object:
        return self.digests[shape["problem"]], {k: v for k, v in self.reading.items() if k not in _SIDE_FILES}

    def problem(self, shape: dict[str, Any], seed: int) -> Problem:
        paths = self._paths(name := shape["problem"])
        if _digest_of(*paths.values()) != self.digests[name]:
            raise InputError(
                f"The worker's copy of {name} differs from the one that the sweep began with; put the same file on "
                "every machine, and run again."
            )
        arguments: dict[str, Any] = {**self.reading, **paths}
        return read(**arguments)
