"""The paper's bounds, with the three codes that reach them."""

from dataclasses import dataclass

import numpy as np

from ppicod._algebra.field import gf
from ppicod._algebra.mds import mds_matrix
from ppicod._model.codes.code import Code, code_from_entries, code_on, plain_code
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.needs import even_needs
from ppicod._model.problems.problem import Problem, check_problem, rank_matrix
from ppicod._text import integer_if_whole


@dataclass(frozen=True)
class Bounds:
    """No code beats `satisfaction` (s*), and each of the three codes here reaches it."""

    satisfaction: float
    length: int  # min(n · demand, m): enough over any field.
    mds_length: int  # m − min |H_i|: enough over a large field.
    first_choices: Code  # Each receiver's best messages in turn, uncoded.
    all_messages: Code
    mds: Code | None  # None when the field is too small: GF(q) with q ≥ m − 1 is always enough.


def bounds(problem: Problem, *, field: int = 2, objective: str = "sum", demand: int = 1) -> Bounds:
    """The best possible satisfaction, and lengths that are sure to reach it.

    Args:
        problem: A `Problem`.
        field: The order of the field, a prime power up to 256.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand: How many messages each receiver must decode.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> limits = ppicod.bounds(swap)
        >>> limits.satisfaction, limits.length, limits.mds_length
        (2, 2, 1)
    """
    goal = Goal(field, objective, demand)
    message_count = len(check_problem(problem).messages)
    best = (needs := even_needs(problem, goal, "`bounds`")).first_choices.messages
    most_lacked = message_count - int(rank_matrix(problem).held_counts().min())
    return Bounds(
        integer_if_whole(needs.ideal),
        min(len(best), message_count),
        most_lacked,
        plain_code(best, message_count, goal.field),
        plain_code(np.arange(message_count), message_count, goal.field),
        mds_code(np.arange(message_count), most_lacked, message_count, goal.field),
    )


def mds_code(messages: np.ndarray, length: int, message_count: int, field: int) -> Code | None:
    """A code from which anyone who lacks at most `length` of these messages decodes them all."""
    size = len(messages)
    if length >= size - 1 > 1:
        # Each message plus the last: sparse, so it is built without a size × size matrix.
        rows = np.tile(np.arange(length), 1 + size - length)
        columns = np.concatenate([messages[:length], np.repeat(messages[length:], length)])
        return code_from_entries(rows, columns, np.ones(len(rows)), (length, message_count), field)
    matrix = mds_matrix(length, size, gf(field))
    return None if matrix is None else code_on(messages, matrix, message_count, field)
