"""An experiment file, checked and expanded into tasks."""

import hashlib
import json
import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ppicod._api.own_fronts import GOAL_KEYS
from ppicod._api.own_functions import OwnFunction, parameters_of
from ppicod._checks import check_choice, check_integer, check_range
from ppicod._errors import InputError
from ppicod._experiments.families import FAMILIES, PARAMETERS
from ppicod._experiments.function_digests import function_digest
from ppicod._experiments.problem_sources import Family, Files, OwnFamily
from ppicod._experiments.tasks import Task
from ppicod._formats.files import blamed_on, opened
from ppicod._model.problems.asking import check_demand
from ppicod._model.problems.goal import Goal
from ppicod._solvers.methods import METHODS
from ppicod._types import PathLike

MAX_TASKS = 1_000_000
USUAL_GOAL = {key: getattr(Goal(), key) for key in GOAL_KEYS}
_SPECIAL = ("alpha", "eta", "iterations", "polish")
_OPTIONS = (*GOAL_KEYS, "max_length", "time_limit", *_SPECIAL)
_KEYS = ("family", "problems", "read_with", "seed", "repetitions", "methods", "grid")


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:12]


def _code_of(function: object) -> str:
    return "f" + function_digest(function.load()) if isinstance(function, OwnFunction) else ""


class Entrant(NamedTuple):
    """An entry of `methods`."""

    label: str
    method: str | OwnFunction
    table: dict[str, Any]  # Its own options and parameters.
    grid_keys: frozenset[str]  # Those that it would take from the grid.
    option_keys: tuple[str, ...] = _OPTIONS  # Those that are for `solve`. The others go to a user's function.

    @property
    def name(self) -> str:
        return self.method if isinstance(self.method, str) else self.method.name


@dataclass(frozen=True)
class Experiment:
    family: Family
    seed: int
    repetitions: int
    grid: dict[str, list[Any]]
    entrants: list[Entrant]

    @property
    def fingerprint(self) -> str:
        """Of the whole. Results files from version 0.2 and before have this in place of the digest of each task."""
        methods = [(entrant.label, entrant.name, entrant.table) for entrant in self.entrants]
        return "x" + _digest(self.family.name, self.seed, self.repetitions, self.grid, methods)

    @property
    def functions(self) -> list[OwnFunction]:
        methods = [entrant.method for entrant in self.entrants if isinstance(entrant.method, OwnFunction)]
        return [*methods, self.family.function] if isinstance(self.family, OwnFamily) else methods

    def settings(self) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
        """Each grid point and the family's part of it, in an order that reordering the keys does not change."""
        keys = sorted(self.grid)
        shaping = list(filter(self.family.takes, keys))
        for point in product(*(self.grid[key] for key in keys)):
            yield (setting := dict(zip(keys, point, strict=True))), {key: setting[key] for key in shaping}

    def _as_shown(self, setting: dict[str, Any], shape: dict[str, Any]) -> tuple[dict[str, Any], int]:
        """Where a family decides its own receivers, further values of that key are only further repetitions."""
        if "receivers" not in setting or (count := self.family.fixed_receivers(shape)) is None:
            return setting, 0
        return setting | {"receivers": count}, self.repetitions * self.grid["receivers"].index(setting["receivers"])

    @cached_property
    def tasks(self) -> list[Task]:
        tasks: list[Task] = []
        family = _code_of(self.family.function if isinstance(self.family, OwnFamily) else None)
        functions = {entrant.label: (family, _code_of(entrant.method)) for entrant in self.entrants}
        for setting, shape in self.settings():
            chosen = [(entrant, *_arguments(entrant, setting, shape)) for entrant in self.entrants]
            shown, earlier = self._as_shown(setting, shape)
            for repetition in range(self.repetitions):
                # All methods meet the same problems. 48 bits survive a spreadsheet.
                seed = int(_digest(self.seed, self.family.name, self.family.identity(shape), repetition), 16)
                for entrant, options, parameters in chosen:
                    unusual = {key: value for key, value in options.items() if value != USUAL_GOAL.get(key)}
                    if options.get("demand") == 1 and self.family.has_values(shape, seed):
                        unusual["demand"] = 1  # The usual one is then all.
                    digest = "t" + _digest(seed, entrant.name, unusual, parameters)
                    tasks.append(Task(
                        len(tasks), shown, earlier + repetition, entrant.label, seed, self.family, shape,
                        entrant.method, options, parameters, digest, functions[entrant.label],
                    ))  # fmt: skip
        return tasks


def _arguments(
    entrant: Entrant, setting: dict[str, Any], shape: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of `solve`, and the parameters of a user's method. Of the family's keys, it gets only the goal."""
    given = {
        key: setting[key] for key in setting if key in entrant.grid_keys and (key in GOAL_KEYS or key not in shape)
    }
    given |= entrant.table
    parameters = {key: given[key] for key in given if key not in entrant.option_keys}
    return {key: value for key, value in given.items() if key not in parameters}, parameters


def _canonical(value: Any) -> Any:
    """1.0 and 1 are the same setting."""
    if isinstance(value, list | tuple | range):
        return [_canonical(item) for item in value]
    if not isinstance(value, int | float | str):
        raise InputError(f"{value!r} is not a setting; give a number, text, or a list of them.")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _check_keys(table: Mapping[str, Any], allowed: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in allowed:
            raise InputError(f"'{key}' is not a key {where}; use: {', '.join(allowed)}.")


def _check_options(options: dict[str, Any]) -> None:
    if isinstance(options.get("demand"), list):
        raise InputError(
            "A sweep takes no demand for each receiver; give a number or all, or list several under [grid]."
        )
    goal = {key: options[key] for key in GOAL_KEYS if key in options}
    goal["demand"] = check_demand("`demand`", goal.get("demand", 1), 1)
    Goal(**goal)
    for key in {"max_length", "iterations"} & options.keys():
        check_integer(key, options[key], 1)
    check_range("time_limit", options.get("time_limit", 0), 0)
    alpha = options.get("alpha", [])
    for value in alpha if isinstance(alpha, list) else [alpha]:
        check_range("alpha", value, 0, 1)
    if not isinstance(options.get("polish", True), bool):
        raise InputError("polish must be true or false, without quotes.")


def _entrant(entry: Any, folder: str) -> Entrant:
    table = dict(entry) if isinstance(entry, Mapping) else {"method": entry}
    method, label = table.pop("method", None), table.pop("label", None)
    option_keys: tuple[str, ...] = _OPTIONS
    if own := OwnFunction.of(method, folder):
        names, takes_any = parameters_of(own.load(), 1)
        method, name, keys = own, own.name, {*GOAL_KEYS, *names.difference(PARAMETERS)}
        option_keys = GOAL_KEYS if takes_any or "polish" in names else (*GOAL_KEYS, "polish")
        allowed = {*option_keys, *names, *(table if takes_any else ())}
        table = {key: _canonical(value) if key in GOAL_KEYS else value for key, value in table.items()}
    else:
        _check_keys(table, ("method", "label", *_OPTIONS), "of a method")
        name = check_choice(
            "A method", method, [*(key for key in METHODS if not METHODS[key].cuts_files), "module:function"]
        )
        allowed = keys = {key for key in _OPTIONS if key not in _SPECIAL or key in METHODS[name].options}
        table = {key: _canonical(value) for key, value in table.items()}
    if not isinstance(label := name if label is None else label, str) or not label or not label.isprintable():
        raise InputError(f"The label of {name} must be one line of text.")
    for key in sorted(table.keys() - allowed):
        raise InputError(
            f"'{key}' does not apply to the method {name}, which takes {', '.join(sorted(allowed))}; remove it."
        )
    return Entrant(label, method, table, frozenset(keys), option_keys)


def _family(document: Mapping[str, Any], folder: str) -> Family:
    if "problems" in document:
        if "family" in document:
            raise InputError("An experiment has a family or problems, but not both; remove one.")
        return Files.of(document["problems"], document.get("read_with", {}), folder)
    if "read_with" in document:
        raise InputError("read_with is for the files of problems; remove it, or list those in place of the family.")
    if own := OwnFunction.of(document.get("family"), folder):
        return OwnFamily(own.name, own, _OPTIONS)
    return Family(check_choice("family", document.get("family"), [*FAMILIES, "module:function"]))


def _grid(table: Mapping[str, Any], family: Family, entrants: list[Entrant]) -> dict[str, list[Any]]:
    """The values for a user's function stay as they are written, since 1.0 and 1 may differ there."""
    own_keys = {key for entrant in entrants for key in entrant.grid_keys}.difference(_OPTIONS)
    own_shape = sorted(parameters_of(family.function.load(), 0)[0]) if isinstance(family, OwnFamily) else []
    known = (*filter(family.takes, dict.fromkeys([*PARAMETERS, *own_shape, *table])), *sorted(own_keys), *_OPTIONS)
    allowed = tuple(key for key in dict.fromkeys(known) if key not in ("seed", "problem"))
    _check_keys(table, allowed, "of [grid] (put family, seed, repetitions and methods above it)")
    grid: dict[str, list[Any]] = {"problem": list(family.digests)} if isinstance(family, Files) else {}
    for key, value in table.items():
        values = _canonical(value)
        if key not in (*PARAMETERS, *_OPTIONS):
            values = list(value) if isinstance(values, list) else value
        grid[key] = values if isinstance(values, list) else [values]
        if not grid[key] or len(set(map(repr, grid[key]))) < len(grid[key]):
            raise InputError(f"The values of '{key}' are empty or repeat; list each once.")
    return grid


def _checked(document: Mapping[str, Any], folder: str) -> Experiment:
    _check_keys(document, _KEYS, "of an experiment (parameters go under [grid])")
    family, seed = _family(document, folder), check_integer("seed", document.get("seed", 0), 0)
    repetitions = check_integer("repetitions", document.get("repetitions", 1), 1)
    listed, table = document.get("methods"), document.get("grid", {})
    if not isinstance(listed, list) or not listed or not isinstance(table, Mapping):
        raise InputError('An experiment needs a list such as methods = ["grcov"], and its parameters under [grid].')
    entrants = [_entrant(entry, folder) for entry in listed]
    if len({entrant.label for entrant in entrants}) < len(entrants):
        raise InputError(
            'Two methods have the same name; tell them apart, as in { method = "search", label = "long" }.'
        )
    experiment = Experiment(family, seed, repetitions, _grid(table, family, entrants), entrants)
    total = math.prod(map(len, experiment.grid.values())) * repetitions * len(entrants)
    if total > MAX_TASKS:
        raise InputError(f"The experiment has {total:,} tasks, and the limit is {MAX_TASKS:,}; split it up.")
    for shape in {repr(shape): shape for _, shape in experiment.settings()}.values():
        family.check(shape)
    for (setting, shape), entrant in product(experiment.settings(), entrants):
        _check_options(_arguments(entrant, setting, shape)[0])
    return experiment


def load_experiment(source: PathLike | Mapping[str, Any]) -> Experiment:
    if isinstance(source, Mapping):
        return _checked(source, os.getcwd())
    with opened(source) as file:
        data = file.read()
    with blamed_on(source):
        try:
            document = tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"This is not valid TOML in UTF-8 ({error}); correct it.") from None
        return _checked(document, str(Path(source).resolve().parent))
