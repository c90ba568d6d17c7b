"""Calling a user's method, and making a front of what it gives back."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from ppicod._api.own_functions import parameters_of
from ppicod._checks import MAX_BYTES
from ppicod._errors import InputError
from ppicod._model.evaluation.outcome import Outcome, fitting_code, short_error
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import Front
from ppicod._model.results.point import Point
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.lower_bounds.registry import bound_length
from ppicod._solvers.reporting import front_of
from ppicod._solvers.starts import is_whole_code
from ppicod._solvers.tidying import tidy

GOAL_KEYS = ("field", "objective", "demand", "unserved")


def _keywords(function: Callable[..., Any], goal: Goal, options: Options) -> dict[str, Any]:
    """Those that it has parameters for. One that takes any keyword gets the goal."""
    names, takes_any = parameters_of(function, 1)
    offered = {key: getattr(goal, key) for key in GOAL_KEYS} | {"seed": options.seed}
    offered["demand"] = goal.stated_demand if goal.demands is None else goal.demands.tolist()
    offered |= {key: value for key, value in (("weights", goal.weights), ("sizes", options.sizes)) if value is not None}
    return {key: value for key, value in offered.items() if key in names or (takes_any and key in GOAL_KEYS)}


def _matrices(returned: Any) -> Iterator[Any]:
    is_list = isinstance(returned, list | tuple) and all(map(is_whole_code, returned))
    if is_list or isinstance(returned, Iterator | Front) or getattr(returned, "ndim", 0) == 3:
        for part in returned:
            yield from _matrices(part)
    else:
        yield returned.code if isinstance(returned, Point) else returned


def own_front(function: Callable[..., Any], name: str, problem: Problem, goal: Goal, options: Options) -> Front:
    """If none of its codes serves everyone, the last fault is raised."""
    with closing(Run(problem, goal, options)) as run:
        if options.sizes is None:  # However long they are.
            run.archive.max_cost = options.max_length or MAX_BYTES
        run.turn_to(name)
        _offer_all(_matrices(function(problem, **_keywords(function, goal, options))), run)
        bound_length(run)
        tidy(run)
        return front_of(run, name)


def _offer_all(matrices: Iterator[Any], run: Run) -> None:
    problem, goal, options = run.problem, run.goal, run.options
    fault: ValueError = InputError("The method gave no matrix; return one, or return or yield several.")
    has_code, seconds = False, math.inf if options.time_limit is None else options.time_limit
    for matrix in matrices:
        code = fitting_code(problem, matrix, goal.field)
        outcome = Outcome.of(run.needs, code := run.cost_function.cheapest(code) if options.polish else code)
        if len(outcome.short):
            fault = short_error(run.needs, outcome)
        elif not outcome.gives_nothing:
            run.archive.add(replace(outcome, cost=run.cost_function.of(code)))
        has_code |= not len(outcome.short)
        if has_code and run.tracer.seconds > seconds:
            break
    if not has_code:
        raise fault
