"""`solve`: check the options, run a method, and report what the archive holds."""

import logging
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from ppicod._checks import check_bytes, check_choice, check_integer, check_range
from ppicod._errors import InputError, Interrupted
from ppicod._jit.clock import compilation
from ppicod._machine import usable_cores
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.limits import MAX_CELLS, fits_in_full
from ppicod._model.problems.problem import Problem, check_problem, first_choices, rank_matrix
from ppicod._model.results.front import Front, roster_of
from ppicod._model.results.point import Point
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.precision import Precision
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.engine.supervisor import supervise
from ppicod._solvers.lower_bounds.registry import bound_length
from ppicod._solvers.methods import METHODS
from ppicod._solvers.starts import Starts
from ppicod._solvers.tidying import TIME_SHARE, tidy
from ppicod._text import format_count, format_number, integer_if_whole
from ppicod._types import Array

_LONG_FRONT = 512  # Points. More are thinned,
_LEAST_STEP = 0.003  # to steps of at least this share of the satisfaction.


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    field: int = 2,
    objective: str = "sum",
    demand: int = 1,
    max_length: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    alpha: float | Sequence[float] | None = None,
    eta: Any = None,
    polish: bool = True,
    progress: Callable[[str], None] | None = None,
    compact: bool = False,
    sizes: Any = None,
    max_bytes: int | str | None = None,
    start: Any = None,
    unserved: float | None = None,
) -> Front:
    """The trade-off between cost and satisfaction, as a `Front` with a verified code for each point.

    Ctrl-C raises `Interrupted`, which carries the best front so far.

    Args:
        problem: A `Problem`.
        method: "auto", "exact", "search", or another of the methods in the manual.
        field: The order of the field, a prime power up to 256.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand: How many messages each receiver must decode.
        max_length: Ignore longer codes.
        time_limit: In seconds. By default 10 for `auto` and `search`, unless `iterations` is given.
        iterations: Stop after about this many search moves, for a repeatable result.
        seed: The random seed.
        jobs: The cores to use. By default, all.
        alpha, eta: PrGrCov's settings, each one or a list. An η is a number, "best", or a NumPy array (or inner list)
            with one number per receiver.
        polish: False runs a greedy method as published.
        progress: Called with a line of status several times a second. If it raises, the run stops with that error.
        compact: Leave the receivers out of the saved plan.
        sizes: The bytes of each message, as a mapping, a list, a folder or a file. The cost is then bytes.
        max_bytes: Ignore codes that cost more.
        start: A `Front`, `Point`, `Code`, matrix or path to start from, or a list of them.
        unserved: A receiver may go without, which counts as this rank.

    Example:
        >>> front = ppicod.solve(ppicod.Problem([[1, 2], [2, 1]]))
        >>> [(point.length, point.satisfaction) for point in front]
        [(1, 3), (2, 2)]
    """
    entry = METHODS[check_choice("`method`", method, METHODS)]
    method_itself = getattr(import_module(f"ppicod._solvers.{entry.module}"), entry.function)
    began = compilation.clock()
    goal = Goal(field, objective, demand, unserved)
    given = {"alpha": alpha, "eta": eta, "iterations": iterations, "polish": None if polish else False}
    for option, value in given.items():
        if value is not None and option not in entry.options:
            users = " or ".join(f"`method={name!r}`" for name, other in METHODS.items() if option in other.options)
            named = "polish=False" if option == "polish" else option
            raise InputError(f"`{named}` does not apply to `method={method!r}`; drop it, or use {users}.")
    if goal.demand > 1 and not entry.any_demand:
        raise InputError(f"`method={method!r}` gives each receiver one message; use `demand=1` or `method='auto'`.")
    ranks = rank_matrix(check_problem(problem))
    if not entry.leaves_out:
        first_choices(problem, goal.demand)  # Refuses a demand that someone's wishes cannot meet.
    if entry.dense and ranks.cell_count > MAX_CELLS:
        raise InputError(
            f"`method={method!r}` needs a full matrix, and {ranks.cell_count:,} cells are over the limit of "
            f"{MAX_CELLS:,}; use `method='auto'` or `method='uncoded'`."
        )
    if time_limit is None and iterations is None:
        time_limit = entry.time_limit
    options = Options(
        seed=check_integer("`seed`", seed, 0),
        jobs=usable_cores(jobs),
        max_length=None if max_length is None else check_integer("`max_length`", max_length, 1),
        time_limit=None if time_limit is None else check_range("`time_limit`", time_limit, 0),
        iterations=None if iterations is None else check_integer("`iterations`", iterations, 1),
        alphas=[] if alpha is None else list(np.atleast_1d(np.array(alpha, object))),
        etas=[] if eta is None else eta if isinstance(eta, list | tuple | range) else [eta],
        polish=polish,
        sizes=_sizes(problem, method, sizes, max_length, max_bytes),
        max_bytes=None if max_bytes is None else check_bytes("`max_bytes`", max_bytes),
        compact=bool(compact) or not fits_in_full(*ranks.shape),
    )
    run, starts = Run(problem, goal, options), Starts(start, problem, goal.field)

    def work(run: Run) -> None:
        starts.offer(run)
        method_itself(run)
        bound_length(run)
        starts.offer_witnesses(run)
        run.archive.outcomes = _thinned(run.archive, starts.costs)
        tidy(run)

    began -= TIME_SHARE * (options.time_limit or 0)  # The method stops early, to leave time for tidying.
    interrupted = supervise(run, work, began, progress and (lambda run: progress(_status(run))))
    front = _front(run, method)
    if run.stopped and not interrupted and not front.complete:
        front = replace(front, _expired_limit=options.time_limit)
    if interrupted:
        raise Interrupted(front)
    return front


def _sizes(
    problem: Problem, method: str, sizes: Any, max_length: int | None, max_bytes: int | str | None
) -> Array | None:
    if sizes is None:
        if max_bytes is not None:
            raise InputError("`max_bytes` needs the size of each message; give `sizes`, or use `max_length`.")
        return None
    if max_length is not None:
        raise InputError("With `sizes` the cost is bytes; give `max_bytes` in place of `max_length`.")
    if not METHODS[method].takes_sizes:
        raise InputError(f"`method={method!r}` counts only transmissions; drop `sizes`, or use `method='exact'`.")
    from ppicod._formats.read.side_files.sizes import read_sizes

    return read_sizes(sizes, problem.messages)


def _status(run: Run) -> str:
    outcomes = run.archive.outcomes
    if not outcomes:
        return run.stage
    ends = " to ".join(f"({o.cost}, {format_number(o.satisfaction)})" for o in [outcomes[0], *outcomes[1:][-1:]])
    return f"{run.stage}; {format_count(len(outcomes), 'point')}, {ends}"


def _thinned(archive: ParetoArchive, kept_costs: Iterable[int]) -> list[Outcome]:
    """Without the points of a long, unproved front that gain next to nothing on the one before.

    The best within each of `kept_costs` stays.
    """
    outcomes = archive.outcomes
    if len(outcomes) <= _LONG_FRONT or archive.complete:
        return outcomes
    kept, needed = outcomes[:1], {archive.best(cost) for cost in kept_costs}
    for outcome in outcomes[1:-1]:
        gain = kept[-1].satisfaction - outcome.satisfaction
        if outcome in needed or gain >= _LEAST_STEP * archive.scale(outcome.satisfaction):
            kept.append(outcome)
    return [*kept, outcomes[-1]]


def _stays_complete(precision: Precision, points: list[Point]) -> bool:
    """Whether a complete front still is, when sums that were rounded prove nothing.

    A lone point with everyone's first choices does: no cheaper code serves everyone, whatever the ranks.
    """
    if len(points) == 1 and points[0].optimal:
        return True
    return not any(precision.is_rounded(point.satisfaction) for point in points)


def _front(run: Run, method: str) -> Front:
    archive, goal, options = run.archive, run.goal, run.options
    roster, points = replace(roster_of(run.problem), sizes=options.sizes), []
    precision = Precision(run)
    for outcome in archive.outcomes:
        bound = precision.true_bound(outcome, archive.lower_bound(outcome.cost))
        if bound > outcome.satisfaction and not math.isclose(bound, outcome.satisfaction, abs_tol=2 * outcome.slack):
            raise RuntimeError(f"A bug in ppicod: a code of length {outcome.code.length} beats a proved bound.")
        points.append(outcome.point(roster, goal, bound))
    complete = archive.complete
    if complete and not _stays_complete(precision, points):
        complete = False
        logging.getLogger("ppicod").warning(
            "The ranks are so large that their sums are rounded, so part of the front is left unproved. Use smaller "
            "ranks, or `no` for a message that a receiver will not take."
        )
    uncoded = tuple((outcome.cost, integer_if_whole(outcome.satisfaction)) for outcome in run.uncoded.outcomes)
    uncoded = uncoded if METHODS[method].has_baseline else ()
    shortest, witness = max(archive.least_cost * (options.sizes is None), run.witnessed[0]), run.witnessed[1]
    if points and shortest > min(point.length for point in points):
        raise RuntimeError("A bug in ppicod: a code is shorter than a proved bound.")
    return Front(
        tuple(points), complete, method, options.seed, goal.field, goal.objective, goal.demand,
        options.max_length, roster, _uncoded=uncoded, length_lower_bound=shortest,
        _witness=witness if shortest == run.witnessed[0] else None, _compact=options.compact,
        sizes=None if options.sizes is None else tuple(options.sizes.tolist()), max_bytes=options.max_bytes,
        unserved=goal.unserved,
    )  # fmt: skip
