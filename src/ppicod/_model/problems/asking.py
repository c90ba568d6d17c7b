"""From the options as users give them to a `Goal`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ppicod._checks import check_integer
from ppicod._errors import InputError
from ppicod._model.problems.goal import ALL, Goal
from ppicod._model.problems.problem import Problem, check_problem, excluded_from, rank_matrix
from ppicod._model.problems.roster import Required
from ppicod._model.problems.weights import is_by_name, weights_of
from ppicod._text import format_list
from ppicod._types import Array


def check_demand(label: str, demand: Any, least: int = 0) -> int:
    """`ALL` for "all"."""
    if isinstance(demand, str):
        if demand.strip().lower() != "all":
            raise InputError(f"{label} is '{demand[:60]}'; give a whole number, or all.")
        return ALL
    if check_integer(label, demand, least) > ALL:
        raise InputError(f"{label} is more than any problem has messages; lower it, or give all.")
    return int(demand)


def usual_demand(problem: Problem) -> int | str:
    return "all" if problem._roster.has_values else 1


def _each_demand(given: Any, problem: Problem) -> Array:
    receivers = problem.receivers
    if is_by_name(given):
        named = {str(name): demand for name, demand in given.items()}
        for name in sorted(named.keys() - set(receivers))[:1]:
            raise InputError(
                f"`demand` has the receiver '{name}', which is not in the problem ({format_list(receivers)}); "
                "correct the name or remove it."
            )
        given = [named.get(name, usual_demand(problem)) for name in receivers]
    if len(given := given.tolist() if hasattr(given, "tolist") else list(given)) != len(receivers):
        raise InputError(
            f"`demand` must be a number, 'all', a mapping by name, or {len(receivers):,} of those: one for each "
            "receiver."
        )
    if set(map(type, given)) != {int} or min(given) < 0 or max(given) > ALL:
        given = [check_demand(f"The demand of '{name}'", one) for name, one in zip(receivers, given, strict=True)]
    return np.array(given, np.int64)


def _demands(given: Any, problem: Problem, least: int) -> tuple[int, Array | None]:
    """The largest, and each receiver's if they differ."""
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return check_demand("`demand`", given, least), None
    demands = _each_demand(given, problem)
    if demands.min() < demands.max():
        demands = np.where(demands == ALL, rank_matrix(problem).wanted_counts, demands)
    if not demands.max() and least:
        raise InputError("Every demand is 0, so there is nothing to send; raise one.")
    return int(demands.max()), demands if demands.min() < demands.max() else None


def requirements(given: Any) -> Iterator[tuple[str | None, str]]:
    """Each receiver, or None for everyone, with a message. Names and mappings may be mixed in a list."""
    if isinstance(given, Mapping):
        for receiver, names in given.items():
            yield from ((str(receiver), name) for _, name in requirements(names))
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes):
        for part in given:
            yield from requirements(part)
    elif given is not None:
        yield None, str(given)


def _required(given: Any, problem: Problem) -> Required:
    found: dict[str, set[str | None]] = {}
    for receiver, name in requirements(given):
        found.setdefault(name, set()).add(receiver)
    for name in sorted(found.keys() & set(excluded_from(problem)))[:1]:
        raise InputError(f"'{name}' is both required and excluded; drop one of the two.")
    named = {receiver for receivers in found.values() for receiver in receivers if receiver is not None}
    for noun, names, known in (("message", set(found), problem.messages), ("receiver", named, problem.receivers)):
        for name in sorted(names.difference(known))[:1] if names else ():
            raise InputError(
                f"`require` has the {noun} '{name[:60]}', which is not in the problem ({format_list(known)}); correct "
                "or remove it."
            )
    roster = problem._roster
    return tuple(
        (name, None if None in found[name] else tuple(sorted(filter(None, found[name]), key=roster.receiver)))
        for name in sorted(found, key=roster.message)
    )


def goal_for(
    problem: Problem, field: int, objective: str, demand: Any, unserved: float | None, weights: Any, require: Any
) -> Goal:
    if has_values := check_problem(problem)._roster.has_values:
        if unserved is not None:
            raise InputError("With values nobody has to be served, and going without is worth 0; drop `unserved`.")
        if objective == "max":
            raise InputError("Values are added up, so `objective='max'` does not apply to them; drop it.")
    required = _required(require, problem)
    largest, demands = _demands(usual_demand(problem) if demand is None else demand, problem, least=int(not required))
    weights = weights_of(weights, problem.receivers)
    return Goal(field, objective, largest, 0 if has_values else unserved, weights, demands, required, has_values)
