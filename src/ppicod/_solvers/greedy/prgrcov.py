"""PrGrCov (Algorithm 1), its special case GrCov, and the sweep over α and η."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ppicod._checks import check_integer, check_range
from ppicod._errors import InputError
from ppicod._jit.random import new_stream
from ppicod._model.codes.code import Code, code_from_entries
from ppicod._model.codes.components import independent_rows
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.limits import MAX_RANK
from ppicod._model.problems.needs import even_needs
from ppicod._model.problems.problem import Problem, check_problem
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.results.point import Point
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.greedy.prgrcov_graph import build_graph
from ppicod._solvers.greedy.prgrcov_kernel import cover, new_work
from ppicod._solvers.tidying import tidy
from ppicod._text import format_number
from ppicod._types import Array

ALPHAS = (1.0, 0.8, 0.5, 0.3, 0.2, 0.05)  # The paper's.
_GRID_SIZE = 12


def greedy_cover(
    run: Run, alpha: float, eta: Array, rng: np.random.Generator, stop: Array
) -> tuple[Code, Array] | None:
    """One run: the code and the messages that it assigns. None if it was stopped.

    A receiver with fewer places than the most starts as if it had filled the others.
    """
    ranks, goal, places = run.ranks, run.goal, run.receivers.places
    receiver_count, message_count = ranks.shape
    graph = build_graph(ranks, eta, alpha < 1)
    work = new_work(receiver_count, graph.cells.shape[1], new_stream(rng))
    choice, received = np.empty((receiver_count, places.max()), np.int32), (places.max() - places).astype(np.int32)
    all_members, all_sizes, waiting = [], [], receiver_count
    while waiting:
        members, sizes = np.empty(8 * message_count + 64, np.int32), np.empty(8 * message_count, np.int64)
        sets, waiting = cover(graph, work, alpha, choice, received, members, sizes, stop)
        if waiting and stop[0]:
            return None
        all_sizes.append(sizes[:sets])
        all_members.append(members[: sizes[:sets].sum()])
    sizes, members = np.concatenate(all_sizes), np.concatenate(all_members)
    rows = np.arange(len(sizes)).repeat(sizes)
    return code_from_entries(rows, members, np.ones(len(rows)), (len(sizes), message_count), goal.field), choice


def least_eta(run: Run) -> Array:
    places = run.receivers.places
    return run.ranks.best(places).lasts(places, np.full(len(places), np.inf))


def thresholds(run: Run, eta: Any) -> Array:
    """η for each receiver, from None (no threshold), "best", one number, or one per receiver."""
    least = least_eta(run)
    if isinstance(eta, str) and eta == "best":
        return least
    try:
        values = np.asarray(np.inf if eta is None else eta, np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if np.isnan(values).any():
        raise InputError(f"`eta` is {eta!r}; give a number, 'best', or one number per receiver.")
    if values.ndim and values.shape != least.shape:
        raise InputError(f"`eta` has {values.size} values for {len(least)} receivers; give one, or one each.")
    values = np.minimum(np.broadcast_to(values, least.shape), MAX_RANK)
    if (values < least).any():
        i = int((least - values).argmax())
        raise InputError(
            f"`eta` is {format_number(values[i])} for receiver '{run.name_of(i)}', which can then never be "
            f"satisfied; the least that works is {format_number(least[i])}, or use `eta='best'`."
        )
    return values


def eta_grid(ranks: RankMatrix, least: Array) -> list[Array]:
    """No threshold, each receiver's best, and common thresholds between them, denser at the strict end."""
    sample, size = ranks.block(slice(None, None, max(1, ranks.cell_count >> 18))), _GRID_SIZE
    levels = np.unique(sample[np.isfinite(sample) & (sample > least.min())])[:-1]
    if len(levels) > size - 2:
        # Evenly in the logarithm of how many messages a typical receiver accepts.
        ordered = np.sort(sample[np.isin(sample, levels)])
        share = np.geomspace(min(0.5, len(sample) / len(ordered)), 0.8, size - 2)
        levels = np.unique(ordered[(share * len(ordered)).astype(int)])
    return [np.full(len(least), MAX_RANK), least, *(np.maximum(least, level) for level in levels)]


def prgrcov(
    problem: Problem,
    *,
    alpha: float = 1.0,
    eta: float | str | Sequence[float] | Array | None = None,
    seed: int = 0,
    polish: bool = True,
    field: int = 2,
    objective: str = "sum",
    demand: int = 1,
) -> Point:
    """One run of Algorithm 1, as a `Point`. The defaults make it GrCov.

    Args:
        problem: A `Problem`.
        alpha: From 0 to 1: how much serving many receivers counts against serving them well.
        eta: The worst rank that a receiver accepts: a number, one for each receiver, or "best".
        seed: For ties.
        polish: Tidy the code, and let each receiver take the best that the whole code gives it.
        field: The order of the field, a prime power up to 256.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand: How many messages each receiver must decode.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.prgrcov(swap, alpha=0.5, eta="best").length
        1
    """
    goal = Goal(field, objective, demand)
    even_needs(check_problem(problem), goal, "`prgrcov`")
    run = Run(problem, goal, Options(check_integer("`seed`", seed, 0), polish=polish))
    limits = thresholds(run, eta)
    run.archive.add(attempt(run, check_range("`alpha`", alpha, 0, 1), limits, run.rng(), run.abort))
    tidy(run)
    return run.archive.outcomes[0].point_against_ideal(run.needs)


def _finish(found: tuple[Code, Array], polish: bool) -> tuple[Code, Choice | None]:
    return (independent_rows(found[0]), None) if polish else (found[0], Choice.of_rows(found[1]))


def attempt(run: Run, alpha: float, eta: Array, rng: np.random.Generator, flag: Array) -> Outcome | None:
    found = greedy_cover(run, alpha, eta, rng, flag)
    return found and run.confirm(*_finish(found, run.options.polish), flag)


def attempt_grcov(run: Run, flag: Array) -> Outcome | None:
    return attempt(run, 1.0, thresholds(run, None), run.rng(), flag)


def grcov(run: Run) -> None:
    run.stage = "GrCov"
    run.archive.add(attempt_grcov(run, run.abort))


def sweep(run: Run) -> None:
    alphas = [check_range("`alpha`", alpha, 0, 1) for alpha in run.options.alphas] or ALPHAS
    etas = [thresholds(run, eta) for eta in run.options.etas]
    settings = [(a, e) for a in alphas for e in etas or eta_grid(run.ranks, least_eta(run))]

    def one(k: int) -> Outcome | None:
        run.stage = f"PrGrCov, setting {k + 1} of {len(settings)}"
        flag = run.stop if k else run.abort
        # Every setting has the run's seed, so `prgrcov` with that seed repeats any of them.
        return None if flag[0] else attempt(run, *settings[k], run.rng(), flag)

    for start in range(0, len(settings), 4 * run.options.jobs):
        for outcome in run.map(one, range(len(settings))[start : start + 4 * run.options.jobs]):
            run.archive.add(outcome)
