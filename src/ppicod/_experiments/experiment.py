"""An experiment file, checked and expanded into tasks."""

import hashlib
import json
import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from ppicod._api.own_functions import load_function, source_of
from ppicod._checks import check_choice, check_integer, check_range
from ppicod._errors import InputError
from ppicod._experiments.families import FAMILIES, PARAMETERS, generate
from ppicod._experiments.tasks import Task
from ppicod._formats.files import blamed_on, opened
from ppicod._model.problems.goal import Goal
from ppicod._solvers.methods import METHODS
from ppicod._types import PathLike

MAX_TASKS = 1_000_000
_GOAL = ("field", "objective", "demand", "unserved")
_SPECIAL = ("alpha", "eta", "iterations", "polish")
_OPTIONS = (*_GOAL, "max_length", "time_limit", *_SPECIAL)


@dataclass(frozen=True)
class Experiment:
    grid: dict[str, list[Any]]
    fingerprint: str
    tasks: list[Task]


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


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


def _applies(option: str, method: str) -> bool:
    if method not in METHODS:
        return option in _GOAL
    return option not in _SPECIAL or option in METHODS[method].options


def _check_options(options: dict[str, Any]) -> None:
    Goal(**{key: options[key] for key in _GOAL if key in options})
    for key in {"max_length", "iterations"} & options.keys():
        check_integer(key, options[key], 1)
    check_range("time_limit", options.get("time_limit", 0), 0)
    alpha = options.get("alpha", [])
    for value in alpha if isinstance(alpha, list) else [alpha]:
        check_range("alpha", value, 0, 1)
    if not isinstance(options.get("polish", True), bool):
        raise InputError("polish must be true or false, without quotes.")


def _method(entry: Any, folder: str) -> tuple[str, str, dict[str, Any]]:
    """The label, the method and its own options."""
    table = dict(entry) if isinstance(entry, Mapping) else {"method": entry}
    _check_keys(table, ("method", "label", *_OPTIONS), "of a method")
    method = table.pop("method", None)
    if isinstance(method, str) and ":" in method:
        load_function(method, folder)
    else:
        method = check_choice("A method", method, [*METHODS, "module:function"])
    label = table.pop("label", method)
    if not isinstance(label, str) or not label or not label.isprintable():
        raise InputError(f"The label of {method} must be one line of text.")
    for option in table:
        if not _applies(option, method):
            raise InputError(f"'{option}' does not apply to the method {method}; remove it.")
    return label, method, {key: _canonical(value) for key, value in table.items()}


def _expand(document: Mapping[str, Any], folder: str) -> Experiment:
    _check_keys(
        document, ("family", "seed", "repetitions", "methods", "grid"), "of an experiment (parameters go under [grid])"
    )
    family = check_choice("family", document.get("family"), FAMILIES)
    seed, repetitions = (
        check_integer("seed", document.get("seed", 0), 0),
        check_integer("repetitions", document.get("repetitions", 1), 1),
    )
    listed, table = document.get("methods"), document.get("grid", {})
    if not isinstance(listed, list) or not listed or not isinstance(table, Mapping):
        raise InputError('An experiment needs a list such as methods = ["grcov"], and its parameters under [grid].')
    _check_keys(table, (*PARAMETERS, *_OPTIONS), "of [grid] (put family, seed, repetitions and methods above it)")
    grid = {key: v if isinstance(v := _canonical(value), list) else [v] for key, value in table.items()}
    methods = [_method(entry, folder) for entry in listed]
    if len({label for label, _, _ in methods}) < len(methods):
        raise InputError(
            'Two methods have the same name; tell them apart, as in { method = "search", label = "long" }.'
        )
    for key, values in grid.items():
        if not values or len(set(map(repr, values))) < len(values):
            raise InputError(f"The values of '{key}' are empty or repeat; list each once.")
    total = math.prod(map(len, grid.values())) * repetitions * len(methods)
    if total > MAX_TASKS:
        raise InputError(f"The experiment has {total:,} tasks, and the limit is {MAX_TASKS:,}; split it up.")
    tasks: list[Task] = []
    tried = set()
    # In the order of the keys' names, so that reordering the file does not change the tasks.
    for point in product(*(grid[key] for key in sorted(grid))):
        setting = dict(zip(sorted(grid), point, strict=True))
        shape = {key: setting[key] for key in PARAMETERS if key in setting}
        if repr(shape) not in tried:
            generate(family, **shape)
            tried.add(repr(shape))
        chosen = [{k: v for k, v in setting.items() if k in _OPTIONS and _applies(k, m)} | own for _, m, own in methods]
        for options in chosen:
            _check_options(options)
        for repetition in range(repetitions):
            # All methods meet the same problems. 48 bits survive a spreadsheet.
            task_seed = int(_digest(seed, family, shape, repetition)[:12], 16)
            for (label, method, _), options in zip(methods, chosen, strict=True):
                tasks.append(
                    Task(
                        len(tasks),
                        setting,
                        repetition,
                        label,
                        task_seed,
                        family,
                        shape,
                        method,
                        options,
                        folder,
                        source_of(method),
                    )
                )
    return Experiment(grid, "x" + _digest(family, seed, repetitions, grid, methods)[:12], tasks)


def load_experiment(source: PathLike | Mapping[str, Any]) -> Experiment:
    if isinstance(source, Mapping):
        return _expand(source, os.getcwd())
    with opened(source) as file:
        data = file.read()
    with blamed_on(source):
        try:
            document = tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"This is not valid TOML in UTF-8 ({error}); correct it.") from None
        return _expand(document, str(Path(source).resolve().parent))
