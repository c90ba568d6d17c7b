"""Calling a user's method, and making a front of what it gives back."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ppicod._api.own_functions import parameters_of
from ppicod._checks import MAX_BYTES
from ppicod._errors import InputError
from ppicod._jit.clock import compilation
from ppicod._model.codes.costs import code_cost
from ppicod._model.evaluation.outcome import Outcome, fitting_code, short_error
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.results.front import Front, roster_of
from ppicod._model.results.point import Point
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.run import Options
from ppicod._solvers.engine.tracer import Tracer
from ppicod._solvers.starts import is_whole_code

GOAL_KEYS = ("field", "objective", "demand", "unserved")


def _keywords(function: Callable[..., Any], goal: Goal, options: Options) -> dict[str, Any]:
    """Those that it has parameters for. One that takes any keyword gets the goal."""
    names, takes_any = parameters_of(function, 1)
    offered = {key: getattr(goal, key) for key in GOAL_KEYS} | {"seed": options.seed}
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
    """Its codes are scored as they are written. If none serves everyone, the last fault is raised."""
    limit = options.max_length if options.sizes is None else options.max_bytes
    archive = ParetoArchive(goal.ideal(problem), MAX_BYTES if limit is None else limit, 0)
    tracer = archive.tracer = Tracer()
    tracer.source, tracer.began = name, compilation.clock()
    fault: ValueError = InputError("The method gave no matrix; return one, or return or yield several.")
    has_code, seconds = False, math.inf if options.time_limit is None else options.time_limit
    for matrix in _matrices(function(problem, **_keywords(function, goal, options))):
        outcome = Outcome.of(rank_matrix(problem), goal, code := fitting_code(problem, matrix, goal.field))
        if len(outcome.short):
            fault = short_error(problem, goal, outcome)
        elif not outcome.gives_nothing:
            archive.add(replace(outcome, cost=code_cost(code, options.sizes)))
        has_code |= not len(outcome.short)
        if has_code and compilation.clock() - tracer.began > seconds:
            break
    if not has_code:
        raise fault
    roster = replace(roster_of(problem), sizes=options.sizes, max_bytes=options.max_bytes, weights=goal.weights)
    return Front(
        tuple(outcome.point_against_ideal(problem, goal, roster) for outcome in archive.outcomes), False, name,
        options.seed, goal.field, goal.objective, goal.demand, options.max_length, roster,
        length_lower_bound=goal.least_length, sizes=None if options.sizes is None else tuple(options.sizes.tolist()),
        max_bytes=options.max_bytes, unserved=goal.unserved, _compact=options.compact,
        _trace=tracer.trace(tuple((outcome.cost, outcome.satisfaction) for outcome in archive.outcomes)),
    )  # fmt: skip
