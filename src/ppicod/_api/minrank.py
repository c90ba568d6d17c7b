"""`minrank`: the shortest linear code for one decoding choice."""

from collections.abc import Sequence

import numpy as np

from ppicod._algebra.field import check_order
from ppicod._api.solve import solve
from ppicod._errors import InputError
from ppicod._model.problems.problem import Problem, check_problem
from ppicod._model.results.front import roster_of
from ppicod._solvers.enumeration.fitting import Fitter, held_sets, spans_visited

_FEW_SPANS = 10**4  # Enumerating these takes less time than loading the compiled methods.
_MOST_SPANS, _MOST_DEMANDS = 10**7, 200  # Enumeration is still sure to end, where the solver gives up.


def minrank(problem: Problem, choice: Sequence[str | int] | None = None, *, field: int = 2) -> int:
    """The length of the shortest scalar linear code that gives each receiver a chosen message.

    Raises InputError, with the range that is left, if ten seconds do not settle it.

    Args:
        problem: A `Problem`.
        choice: A name or a position from 0 for each receiver. Without it, each must want exactly one message.
        field: The order of the field.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.minrank(swap, ["a", "b"])
        1
    """
    order, wanted = check_order(field), np.isfinite(check_problem(problem).ranks)
    if choice is None:
        for i in np.flatnonzero(wanted.sum(axis=1) > 1)[:1]:
            raise InputError(f"Receiver '{problem.receivers[i]}' wants several messages; pass a choice for each.")
        choice = wanted.argmax(axis=1).tolist()
    if len(choice) != len(wanted):
        raise InputError(f"The choice has {len(choice)} messages for {len(wanted)} receivers; give one each.")
    targets = [roster_of(problem).message(key) for key in choice]
    for i, j in enumerate(targets):
        if not wanted[i, j]:
            raise InputError(
                f"Receiver '{problem.receivers[i]}' has or refuses '{problem.messages[j]}'; choose another."
            )
    plain, held = len(set(targets)), held_sets(problem)
    spans = spans_visited(problem, order, plain - 1) if plain <= _MOST_DEMANDS else _MOST_SPANS + 1
    if spans > _FEW_SPANS:
        front = solve(Problem.index_coding(held, targets, len(problem.messages)), field=order)
        if front.complete:
            return front.points[0].length
        if spans > _MOST_SPANS:
            raise InputError(
                f"This minrank is from {front.length_lower_bound} to {front.points[0].length}, and was not settled in "
                "time; solve a Problem.index_coding with a longer `time_limit` instead."
            )
    span = Fitter(len(problem.messages), order).least(list(zip(held, targets, strict=True)), plain - 1)
    return plain if span is None else len(span)
