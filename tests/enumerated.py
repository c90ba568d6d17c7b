"""True fronts of tiny problems, from an enumeration that shares no code with the solvers."""

from itertools import combinations, product
from math import fsum, inf

import numpy as np
import pytest
from support import best_within

import ppicod
from ppicod._model.problems.problem import adopt_ranks
from ppicod._model.problems.sparse_ranks import Lists, SparseRanks
from ppicod._model.results.point import cost_of


def echelon_forms(width, field):
    for length in range(1, width + 1):
        for pivots in combinations(range(width), length):
            free = [(r, j) for r, pivot in enumerate(pivots) for j in range(pivot + 1, width) if j not in pivots]
            for values in product(range(field), repeat=len(free)):
                matrix = np.zeros((length, width), int)
                matrix[range(length), pivots] = 1
                for cell, value in zip(free, values, strict=True):
                    matrix[cell] = value
                yield pivots, matrix


def true_front(problem, field, demand, unserved=inf, sizes=None, plain=False, weights=None):
    """Over a prime field. With the largest messages first, an echelon form costs its pivots."""
    sizes = np.array([1] * len(problem.messages) if sizes is None else sizes)
    weights = [1] * len(problem.receivers) if weights is None else weights
    order, points = np.argsort(-sizes, kind="stable"), []
    for pivots, matrix in echelon_forms(len(sizes), field):
        words = np.array(list(product(range(field), repeat=len(matrix)))) @ matrix % field != 0
        paid, gives = [], False
        for row, weight in zip(problem.ranks[:, order], weights, strict=True):
            unknown = words & (row != inf)
            taken = sorted(row[unknown[unknown.sum(axis=1) == 1].any(axis=0) & (row <= unserved)])
            paid += [weight * rank for rank in [*taken, *[unserved] * demand][:demand]]
            gives |= bool(taken)
        if gives and inf not in paid and not (plain and np.count_nonzero(matrix) > len(matrix)):
            points.append((int(sizes[order[list(pivots)]].sum()), fsum(paid)))
    return points


def stored_sparse(problem):
    rows = [[(value, j) for j, value in enumerate(row) if not np.isnan(value)] for row in problem.ranks.tolist()]
    values, messages = zip(*(entry for row in rows for entry in sorted(row)), strict=True)
    starts = np.cumsum([0, *map(len, rows)])
    lists = Lists(starts, np.array(messages, np.int32), np.array(values), np.full(len(rows), np.nan))
    return adopt_ranks(SparseRanks(lists, len(problem.messages)))


def assert_agrees(problem, front, truth, is_whole):
    ppicod.verify(problem, front)
    found = [(cost_of(point), point.satisfaction) for point in front]
    for point in front:
        best = pytest.approx(best_within(truth, cost_of(point)), rel=1e-12, abs=1e-12)
        assert point.lower_bound < best.expected or point.lower_bound == best
        assert point.satisfaction == best or (point.satisfaction > best.expected and not point.optimal)
    for cost, _ in truth if is_whole or front.complete else ():
        assert best_within(found, cost) == pytest.approx(best_within(truth, cost), rel=1e-12, abs=1e-12)
