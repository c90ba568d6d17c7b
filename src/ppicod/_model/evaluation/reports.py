"""One point in detail: what each receiver gets, and what each message is sent for."""

from typing import Any

import numpy as np

from ppicod._errors import CheckError
from ppicod._model.codes.code import code_entries
from ppicod._model.evaluation.bundles import choose_with
from ppicod._model.evaluation.verification import exceeds, needs_of
from ppicod._model.problems.choice import Choice, spans, starts_of
from ppicod._model.problems.limits import MAX_RANK
from ppicod._model.problems.needs import Needs, lacked_of
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._model.results.front import in_own_units, measure_of
from ppicod._model.results.point import Point, sent_messages
from ppicod._slices import row_slices
from ppicod._text import format_number, integer_if_whole
from ppicod._types import Array

Report = dict[str, list[Any]]  # The values under each heading.


def rows_of(report: Report) -> list[dict[str, Any]]:
    return [dict(zip(report, row, strict=True)) for row in zip(*report.values(), strict=True)]


def _taken(point: Point, problem: Problem) -> tuple[Needs, Choice]:
    """What each receiver takes, with its ranks, unless the point was made for another problem."""
    needs = needs_of(problem, point)
    only = point._choice and needs.by_row(point._choice)
    choice = choose_with(point._bundling, needs.ranks, point.code, needs.places, only, fallback=needs.fallback).choice
    value, slack = needs.value_and_slack(choice)
    if exceeds(value, point.satisfaction, slack) or exceeds(point.satisfaction, value, slack):
        planned, found = (format_number(in_own_units(point, one)) for one in (point.satisfaction, value))
        raise CheckError(
            f"The point has {measure_of(point)} {planned}, but {found} on this problem. Give the problem that the plan "
            "was made for, read with the same options."
        )
    return needs, needs.by_receiver(choice)


def _ranks(values: Array) -> list[Any]:
    """With None for inf."""
    levels, places = np.unique(values, return_inverse=True)
    shown = [None if level == np.inf else integer_if_whole(level) for level in levels.tolist()]
    return list(np.array(shown, object)[places])


def _gains(owners: Array, ranks: Array, count: int) -> Array:
    """Without the last digits, which are rounding errors of the sums."""
    return np.array([float(f"{gain:.13g}") for gain in (0 - np.bincount(owners, ranks, count)).tolist()])


def _gains_by_receiver(needs: Needs, choice: Choice) -> Report:
    """Those who miss most come first."""
    gained, most = (_gains(one.owners, one.ranks, len(one)) for one in (choice, needs.by_receiver(needs.first_choices)))
    order = np.argsort(gained - most, kind="stable")
    return {
        "receiver": list(np.array(needs.problem.receivers, object)[order]),
        "messages": choice.counts[order].tolist(),
        "value": _ranks(gained[order]),
        "best_value": _ranks(most[order]),
    }


def by_receiver(point: Point, problem: Problem) -> Report:
    """Empty places come first, and then those furthest from their receiver's best rank."""
    needs, choice = _taken(point, problem)
    if needs.goal.has_values:
        return _gains_by_receiver(needs, choice)
    problem, places = needs.problem, needs.goal.places(rank_matrix(needs.problem).wanted_counts)
    owners, filled = np.arange(len(places)).repeat(places), spans(starts_of(places)[:-1], choice.counts)
    messages, ranks, best = (
        np.full(len(owners), -1),
        np.full(len(owners), np.inf),
        rank_matrix(problem).best_ranks[owners],
    )
    messages[filled], ranks[filled] = choice.messages, choice.ranks
    order = np.argsort(np.where(messages >= 0, np.fmin(best, MAX_RANK) - ranks, -np.inf), kind="stable")
    return {
        "receiver": list(np.array(problem.receivers, object)[owners[order]]),
        "message": list(np.array([*problem.messages, None], object)[messages[order]]),
        "rank": _ranks(ranks[order]),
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
    needs, choice = _taken(point, problem)
    problem, count = needs.problem, len(needs.problem.messages)
    columns = {
        "message": np.array(problem.messages, object),
        "takers": np.bincount(choice.messages, minlength=count),
        "first_choice_of": _first_choice_counts(rank_matrix(problem)),
        "transmissions": np.bincount(code_entries(point.code)[1], minlength=count),
    }
    if needs.goal.has_values:
        del columns["first_choice_of"]
        columns["value"] = np.array(_ranks(_gains(choice.messages, choice.ranks, count)), object)
    if needs.goal.required:
        columns["required_by"] = np.bincount(lacked_of(problem, needs.goal.required).messages, minlength=count)
    if point._roster.sizes is not None:
        columns["bytes"] = point._roster.sizes
    if point._bundling:
        del columns["transmissions"]
        columns["bundle"] = np.array([b + 1 or None for b in point._bundling.homes.tolist()], object)
    sent = sent_messages(point)
    order = sent[np.argsort(-columns["takers"][sent], kind="stable")]
    return {heading: values[order].tolist() for heading, values in columns.items()}
