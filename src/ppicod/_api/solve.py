"""`solve`: check the options, read the files that they name, and run a method."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ppicod._api.own_fronts import own_front
from ppicod._api.own_functions import OwnFunction
from ppicod._checks import check_bytes, check_choice, check_integer, check_range
from ppicod._errors import InputError, Interrupted
from ppicod._jit.clock import compilation
from ppicod._machine import usable_cores
from ppicod._model.codes.bundles import USUAL_STALE
from ppicod._model.problems.asking import goal_for
from ppicod._model.problems.goal import ALL, Goal
from ppicod._model.problems.limits import MAX_CELLS, fits_in_full
from ppicod._model.problems.problem import Problem, check_problem, excluded_from, rank_matrix, with_messages
from ppicod._model.problems.weights import is_by_name
from ppicod._model.results.budgets import best_only
from ppicod._model.results.front import Front, SoleBudget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.methods import METHODS, OWN_METHOD, Method
from ppicod._solvers.running import run_method
from ppicod._solvers.starts import Starts, is_whole_code
from ppicod._types import Array


def solve(
    problem: Problem,
    method: str | Callable[..., Any] = "auto",
    *,
    field: int = 2,
    objective: str = "sum",
    demand: Any = None,
    max_length: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    alpha: float | Sequence[float] | None = None,
    eta: Any = None,
    polish: bool | None = None,
    progress: Callable[[str], None] | None = None,
    compact: bool = False,
    sizes: Any = None,
    max_bytes: int | str | None = None,
    start: Any = None,
    unserved: float | None = None,
    weights: Any = None,
    require: Any = None,
    length: int | None = None,
    bytes: int | str | None = None,
    fit: int | str | None = None,
    stale: float | None = None,
) -> Front:
    """The trade-off between cost and satisfaction, as a `Front` with a verified code for each point.

    Ctrl-C raises `Interrupted`, which carries the best front so far.

    Args:
        problem: A `Problem`.
        method: "auto", "exact", "search", or another of the methods in the manual. Or a function of your own, itself
            or as "module:function", which takes the problem and returns or yields encoding matrices.
        field: The order of the field, a prime power up to 256.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand: How many messages each receiver must decode, or with values the most that it takes: a number, "all" that
            it wants, or one of those for each receiver, as a list or a mapping by name. By default it is 1, or "all"
            with values.
        max_length: Ignore longer codes.
        time_limit: In seconds. By default 10 for `auto` and `search`, unless `iterations` is given.
        iterations: Stop after about this many search moves, for a repeatable result.
        seed: The random seed.
        jobs: The cores to use. By default, all.
        alpha, eta: PrGrCov's settings, each one or a list. An η is a number, "best", or a NumPy array (or inner list)
            with one number per receiver.
        polish: False runs a greedy method as published, and True polishes the codes of a function of your own too.
        progress: Called with a line of status several times a second. If it raises, the run stops with that error.
        compact: Leave the receivers out of the saved plan.
        sizes: The bytes of each message, as a mapping, a list, a folder or a file. The cost is then bytes.
        max_bytes: Ignore codes that cost more.
        start: A `Front`, `Point`, `Code`, matrix or path to start from, or a list of them.
        unserved: A receiver may go without, which counts as this rank.
        weights: How much each receiver counts, as a mapping by name, a list or a file. One that is not listed weighs 1.
        require: Messages that everyone who lacks them must decode, or a mapping from receivers to those that they must.
            A name may be one that only `sizes` has.
        length, bytes: Find only one point, the best within this cost, and spend all the time there.
        fit: The same for the whole broadcast, with its header. `sizes` must be the folder of the messages.
        stale: For "bundles" and "common-bundle": the chance that a holding is gone, by default 0.05.

    Example:
        >>> front = ppicod.solve(ppicod.Problem([[1, 2], [2, 1]]))
        >>> [(point.length, point.satisfaction) for point in front]
        [(1, 3), (2, 2)]
    """
    if own := OwnFunction.of(method, os.getcwd()):
        method, entry = own.name, OWN_METHOD
    else:
        entry = METHODS[method := check_choice("`method`", method, [*METHODS, "module:function"])]
        entry.load()  # Importing it does not count against the time limit.
    budget, folder = _sole_budget({"length": length, "bytes": bytes, "fit": fit}, sizes, max_length, max_bytes), sizes
    if budget:
        max_length, max_bytes = (budget.amount, None) if sizes is None else (None, budget.amount)
    problem, require, sizes = _with_sizes(check_problem(problem), require, method, sizes, max_length, max_bytes)
    goal = goal_for(problem, field, objective, demand, unserved, _weights(problem, weights), require)
    _check_method(method, entry, problem, goal)
    if entry.cuts_files:
        _check_for_bundles(method, goal, budget, start)
    began: float | None = compilation.clock()  # Of the first run.
    polish = not own if polish is None else bool(polish)
    given = {"alpha": alpha, "eta": eta, "iterations": iterations, "polish": None if polish else False, "stale": stale}
    for option, value in given.items():
        if value is not None and option not in entry.options:
            users = " or ".join(f"`method={name!r}`" for name, other in METHODS.items() if option in other.options)
            named = "polish=False" if option == "polish" else option
            raise InputError(f"`{named}` does not apply to `method={method!r}`; drop it, or use {users}.")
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
        sizes=sizes,
        max_bytes=None if max_bytes is None else check_bytes("`max_bytes`", max_bytes),
        budget=budget,
        stale=USUAL_STALE if stale is None else check_range("`stale`", stale, 0, 1),
        compact=bool(compact) or not fits_in_full(*rank_matrix(problem).shape),
    )
    if own and start is not None:
        raise InputError("A method of your own gives only its own codes; drop `start`.")
    starts = list(_starts(start, problem))

    def run(limit: int | None, seconds: float | None, more: list[Front]) -> Front:
        nonlocal began
        changed = replace(options, max_bytes=limit, time_limit=seconds)
        if own:
            return own_front(own.load(), method, problem, goal, changed)
        since, began = began or compilation.clock(), None
        codes = Starts(starts + more, problem, goal.field)
        return run_method(Run(problem, goal, changed), method, codes, since, progress)

    if not budget:
        return run(options.max_bytes, options.time_limit, [])
    if fit is not None:
        from ppicod._api.fitting import framing_of, solve_to_fit

        if not entry.cuts_files:
            return solve_to_fit(run, folder, budget, goal.field, options.time_limit)
        room, framing = framing_of(problem, folder, budget, goal.field)
        options = replace(options, max_bytes=room, framing=framing)
    try:
        return best_only(run(options.max_bytes, options.time_limit, []), budget)
    except Interrupted as interruption:
        raise Interrupted(best_only(interruption.front, budget)) from None


def _sole_budget(
    budgets: dict[str, Any], sizes: Any, max_length: int | None, max_bytes: int | str | None
) -> SoleBudget | None:
    if not (given := [name for name, amount in budgets.items() if amount is not None]):
        return None
    option, *others = given + ["max_length"] * (max_length is not None) + ["max_bytes"] * (max_bytes is not None)
    if others:
        raise InputError(f"`{option}` and `{others[0]}` both limit the cost; give only one.")
    if option == "length":
        if sizes is not None:
            raise InputError("With `sizes` the cost is bytes; give `bytes` in place of `length`.")
        return SoleBudget(option, check_integer("`length`", budgets[option], 1))
    if option == "fit" and not (isinstance(sizes, str | os.PathLike) and os.path.isdir(sizes)):
        raise InputError("`fit` counts the names of the files too; give their folder as `sizes`, or use `bytes`.")
    if sizes is None:
        raise InputError("`bytes` needs the size of each message; give `sizes`, or use `length`.")
    return SoleBudget(option, check_bytes(f"`{option}`", budgets[option]))


def _check_method(method: str, entry: Method, problem: Problem, goal: Goal) -> None:
    if not entry.is_general and (not goal.is_even or (goal.has_values and not entry.takes_values)):
        if goal.required or (goal.has_values and not entry.takes_values):
            what = "`require`" if goal.required else "values"
            raise InputError(f"`method={method!r}` cannot take {what}; use `method='auto'` or `method='exact'`.")
        raise InputError(
            f"`method={method!r}` gives every receiver the same number of messages; give that number as `demand`, or "
            "use `method='auto'`."
        )
    if goal.demand > 1 and not entry.any_demand:
        raise InputError(f"`method={method!r}` gives each receiver one message; use `demand=1` or `method='auto'`.")
    ranks = rank_matrix(problem)
    if not entry.leaves_out and goal.unserved is not None and ranks.wanted_counts.min() < goal.demand:
        raise InputError(
            f"`method={method!r}` serves everyone even with `unserved`, but receiver "
            f"'{problem.receivers[ranks.wanted_counts.argmin()]}' wants only {ranks.wanted_counts.min()} of the "
            "messages; use `method='auto'`."
        )
    if entry.dense and ranks.cell_count > MAX_CELLS:
        raise InputError(
            f"`method={method!r}` needs a full matrix, and {ranks.cell_count:,} cells are over the limit of "
            f"{MAX_CELLS:,}; use `method='auto'` or `method='uncoded'`."
        )


def _check_for_bundles(method: str, goal: Goal, budget: SoleBudget | None, start: Any) -> None:
    named = f"`method={method!r}`"
    if not goal.has_values:
        raise InputError(
            f"{named} adds up what the receivers gain; give a problem with `values=True`, or use `method='auto'`."
        )
    if not budget or budget.option == "length":
        raise InputError(f"{named} fills one slot with pieces of files; give `sizes`, and `bytes` or `fit`.")
    if goal.demand != ALL or goal.demands is not None:
        raise InputError(
            f"With {named}, a receiver takes all of a bundle that it decodes; drop `demand` and `demands`, or use "
            "`method='auto'`."
        )
    if start is not None:
        raise InputError(f"{named} cannot go on from a code on whole files, or from a plan; drop `start`.")


def _with_sizes(
    problem: Problem, require: Any, method: str, sizes: Any, max_length: int | None, max_bytes: int | str | None
) -> tuple[Problem, Any, Array | None]:
    """The problem with the required messages that only the sizes have, the requirements by its names, and the sizes."""
    if require is not None:
        from ppicod._formats.read.side_files.requirements import matched

        require, strangers = matched(require, problem)
        if strangers and (isinstance(sizes, str | os.PathLike) or is_by_name(sizes)):
            problem = with_messages(problem, strangers)
            try:
                return problem, require, _sizes(problem, method, sizes, max_length, max_bytes)
            except InputError as error:
                for name in (name for name in strangers if f"for '{name}'" in str(error)):
                    raise InputError(
                        f"`require` has the message '{name}', which is neither in the problem nor in `sizes`; correct "
                        "or remove it."
                    ) from None
                raise
    return problem, require, _sizes(problem, method, sizes, max_length, max_bytes)


def _starts(start: Any, problem: Problem) -> Iterator[Any]:
    if isinstance(start, str | os.PathLike):
        from ppicod._formats.read.side_files.codes_and_etas import read_start

        yield read_start(start, problem)
    elif isinstance(start, list | tuple) and all(map(is_whole_code, start)):
        for part in start:
            yield from _starts(part, problem)
    elif start is not None:
        yield start


def _weights(problem: Problem, weights: Any) -> Array | None:
    if weights is None:
        return None
    from ppicod._formats.read.side_files.weights import read_weights

    return read_weights(weights, problem)


def _sizes(
    problem: Problem, method: str, sizes: Any, max_length: int | None, max_bytes: int | str | None
) -> Array | None:
    if sizes is None:
        if max_bytes is not None:
            raise InputError("`max_bytes` needs the size of each message; give `sizes`, or use `max_length`.")
        return None
    if max_length is not None:
        raise InputError("With `sizes` the cost is bytes; give `max_bytes` in place of `max_length`.")
    if not METHODS.get(method, OWN_METHOD).takes_sizes:
        raise InputError(f"`method={method!r}` counts only transmissions; drop `sizes`, or use `method='exact'`.")
    from ppicod._formats.read.side_files.sizes import read_sizes

    return read_sizes(sizes, problem.messages, excluded_from(problem))
