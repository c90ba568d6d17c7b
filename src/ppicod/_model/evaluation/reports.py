"""One point in detail: what each receiver gets, and what each message is sent for."""

from typing import Any

import numpy as np

from ppicod._errors import CheckError
from ppicod._model.codes.code import code_entries
from ppicod._model.evaluation.decoding import choose
from ppicod._model.evaluation.verification import check_names, exceeds
from ppicod._model.problems.problem import Problem, check_problem, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._model.results.point import Point
from ppicod._slices import row_slices
from ppicod._text import format_number, integer_if_whole
from ppicod._types import Array

Report = dict[str, list[Any]]  # The values under each heading.


def rows_of(report: Report) -> list[dict[str, Any]]:
    return [dict(zip(report, row, strict=True)) for row in zip(*report.values(), strict=True)]


def _taken(point: Point, problem: Problem) -> tuple[Array, Array]:
    """The message and the rank in each place, unless the point was made for another problem."""
    check_names(check_problem(problem), point)
    goal = point._goal
    messages, ranks, _ = choose(rank_matrix(problem), point.code, goal.demand, point._choice, fallback=goal.fallback)
    value, slack = goal.value_and_slack(ranks)
    if exceeds(value, point.satisfaction, slack) or exceeds(point.satisfaction, value, slack):
        raise CheckError(
            f"The point has satisfaction {format_number(point.satisfaction)}, but {format_number(value)} on this "
            "problem. Give the problem that the plan was made for, read with the same options."
        )
    return messages, ranks


def _ranks(values: Array) -> list[Any]:
    """With None for inf."""
    levels, places = np.unique(values, return_inverse=True)
    shown = [None if level == np.inf else integer_if_whole(level) for level in levels.tolist()]
    return list(np.array(shown, object)[places])


def by_receiver(point: Point, problem: Problem) -> Report:
    """Empty places come first, and then those furthest from their receiver's best rank."""
    messages, ranks = (array.ravel() for array in _taken(point, problem))
    owners, is_filled = np.arange(len(problem.receivers)).repeat(point._goal.demand), messages >= 0
    best = rank_matrix(problem).best_ranks[owners]
    order = np.argsort(np.where(is_filled, best - ranks, -np.inf), kind="stable")
    return {
        "receiver": list(np.array(problem.receivers, object)[owners[order]]),
        "message": list(np.array([*problem.messages, None], object)[messages[order]]),
        "rank": _ranks(np.where(is_filled, ranks, np.inf)[order]),
        "best_rank": _ranks(best[order]),
    }


def _first_choice_counts(matrix: RankMatrix) -> Array:
    """How many receivers rank each message as well as any."""
    best, counts = np.where(matrix.best_ranks < np.inf, matrix.best_ranks, np.nan), np.zeros(matrix.shape[1], np.int64)
    if not isinstance(matrix, SparseRanks):
        for rows in row_slices(*matrix.shape):
            counts += (matrix.block(rows) == best[rows, None]).sum(axis=0)
        return counts
    likes_rest = matrix.lists.otherwise == best  # Then it likes nothing that it lists.
    for rows, owners, messages, values in matrix.parts():
        counts += np.bincount(messages[values == best[rows][owners]], minlength=len(counts))
        counts -= np.bincount(messages[likes_rest[rows][owners]], minlength=len(counts))
    return counts + int(likes_rest.sum())


def by_message(point: Point, problem: Problem) -> Report:
    """The most taken come first."""
    taken, count = _taken(point, problem)[0], len(problem.messages)
    columns = {
        "message": np.array(problem.messages, object),
        "takers": np.bincount(taken[taken >= 0], minlength=count),
        "first_choice_of": _first_choice_counts(rank_matrix(problem)),
        "transmissions": np.bincount(code_entries(point.code)[1], minlength=count),
    }
    if point._roster.sizes is not None:
        columns["bytes"] = point._roster.sizes
    sent = np.flatnonzero(columns["transmissions"])
    order = sent[np.argsort(-columns["takers"][sent], kind="stable")]
    return {heading: values[order].tolist() for heading, values in columns.items()}
