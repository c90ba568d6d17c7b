"""Calling a user's method, and making a front of what it gives back."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from ppicod._errors import CheckError, InputError
from ppicod._model.evaluation.outcome import evaluate
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import Front
from ppicod._model.results.point import Point
from ppicod._solvers.starts import is_whole_code


def _keywords(function: Callable[..., Any], goal: Goal) -> dict[str, Any]:
    """Those of the goal that the function asks for after the problem. A wrapper of unknown arguments gets none."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return {}
    kinds, names = {parameter.kind for parameter in parameters}, {parameter.name for parameter in parameters[1:]}
    takes_any = inspect.Parameter.VAR_KEYWORD in kinds and inspect.Parameter.VAR_POSITIONAL not in kinds
    return {
        name: getattr(goal, name) for name in ("field", "objective", "demand", "unserved") if takes_any or name in names
    }


def _matrices(returned: Any) -> Iterator[Any]:
    is_list = isinstance(returned, list | tuple) and all(map(is_whole_code, returned))
    if is_list or isinstance(returned, Iterator | Front) or getattr(returned, "ndim", 0) == 3:
        for part in returned:
            yield from _matrices(part)
    else:
        yield returned.code if isinstance(returned, Point) else returned


def own_front(function: Callable[..., Any], problem: Problem, options: dict[str, Any]) -> list[Point]:
    """The codes that serve everyone and that no other of them beats. If there are none, the last fault is raised."""
    goal, points = Goal(**options), []
    fault: ValueError = InputError("The method gave no matrix; return one, or return or yield several.")
    for matrix in _matrices(function(problem, **_keywords(function, goal))):
        try:
            points.append(evaluate(problem, matrix, **options))
        except CheckError as error:
            fault = error
    if not points:
        raise fault
    front: list[Point] = []
    for point in sorted(points, key=lambda point: (point.length, point.satisfaction)):
        if (not front or point.satisfaction < front[-1].satisfaction) and any(point.decodes):
            front.append(point)
    return front
