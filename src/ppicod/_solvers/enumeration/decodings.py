"""The paper's Method 1: try every decoding choice, and find its minrank."""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from ppicod._checks import check_integer
from ppicod._errors import InputError
from ppicod._model.codes.code import Code
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.needs import even_needs
from ppicod._model.problems.problem import Problem, check_problem
from ppicod._solvers.engine.run import Run
from ppicod._solvers.enumeration.fitting import MAX_STEPS, Demand, Fitter, held_sets, spans_visited
from ppicod._text import format_magnitude, integer_if_whole

_MAX_CHOICES = 10**7


def _count_choices(problem: Problem, goal: Goal, rank: int) -> int:
    """The number of decoding choices, unless trying them is hopeless."""
    sizes, repeats = np.unique(np.isfinite(problem.ranks).sum(axis=1), return_counts=True)
    ways = {math.comb(size, goal.demand): n for size, n in zip(sizes.tolist(), repeats.tolist(), strict=True)}
    digits = sum(n * math.log10(way) for way, n in ways.items())
    if digits > 13:
        size = f"about 10^{digits:.0f} decoding choices"
    else:
        choices: int = math.prod(way**n for way, n in ways.items())
        spans = spans_visited(problem, goal.field, rank, goal.demand)
        if choices <= _MAX_CHOICES and choices * spans <= MAX_STEPS and rank <= 200:
            return choices
        size = f"{choices:,} decoding choices with up to {format_magnitude(spans)} row spaces each"
    raise InputError(
        f"`method='decodings'` would try {size}, which is too many; use `method='auto'` or `method='exact'`."
    )


def _choices(problem: Problem, goal: Goal) -> Iterator[tuple[float, list[Demand]]]:
    """Each decoding choice, with its satisfaction."""
    menus = []
    for held, row in zip(held_sets(problem), goal.weighed(problem.ranks).tolist(), strict=True):
        wanted = sorted((rank, (held, j)) for j, rank in enumerate(row) if math.isfinite(rank))
        menus.append(list(combinations(wanted, goal.demand)))
    for picks in product(*menus):
        ranks, demands = zip(*(pair for pick in picks for pair in pick), strict=True)
        yield math.fsum(ranks) if goal.sums else max(ranks), list(demands)


def all_decodings(run: Run) -> None:
    archive = run.archive
    total = _count_choices(run.problem, run.goal, run.archive.useful_cost)
    run.offer_ends()
    fitter = Fitter(run.message_count, run.goal.field, lambda: run.stopped)
    for k, (value, demands) in enumerate(_choices(run.problem, run.goal)):
        run.stage = f"{k / total:.0%} of {total:,} decoding choices"
        # The exact minrank matters only if it is below that of every choice that is as good.
        matched = [outcome.code.length - 1 for outcome in archive.outcomes if outcome.meets(value)]
        if (span := fitter.least(demands, min([run.archive.useful_cost, *matched]))) is not None:
            run.offer(Code(span, run.goal.field))
        if run.stopped:
            return
    if run.goal.unserved is None:
        for length in archive.open_costs():  # Every choice here serves everyone.
            archive.mark_optimal(length)


def region(
    problem: Problem, *, field: int = 2, objective: str = "sum", demand: int = 1, max_length: int | None = None
) -> list[tuple[int, float]]:
    """Every achievable (length, satisfaction) of a small problem, sorted: the paper's region R.

    Args:
        problem: A `Problem`.
        field: The order of the field, a prime power up to 256.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand: How many messages each receiver must decode.
        max_length: Padding makes R endless, so lengths stop here: by default at the number of messages.

    Example:
        >>> list(ppicod.region(ppicod.Problem([[1, 2]]), max_length=1))
        [(1, 1), (1, 2)]
    """
    goal, message_count = Goal(field, objective, demand), len(check_problem(problem).messages)
    longest = message_count if max_length is None else check_integer("max_length", max_length, 1)
    most = min(longest, message_count, len(even_needs(problem, goal, "`region`").first_choices.messages))
    _count_choices(problem, goal, most)
    fitter = Fitter(message_count, goal.field)
    shortest: dict[float, int] = {}
    for value, demands in _choices(problem, goal):
        if (span := fitter.least(demands, shortest.get(value, most + 1) - 1)) is not None:
            shortest[value] = len(span)
    return sorted((k, integer_if_whole(value)) for value, least in shortest.items() for k in range(least, longest + 1))
