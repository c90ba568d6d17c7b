"""No reported code sends what nobody needs."""

from itertools import permutations

import numpy as np
import pytest
from support import awkward, goal_for

import ppicod
from ppicod._model.codes.simplification import plain_subtracted, simplified
from ppicod._solvers import tidying


def with_an_unwanted_message(seed):
    ranks = ppicod.generate("random", receivers=40, messages=14, known=6, seed=seed).ranks.copy()
    ranks[np.isfinite(ranks[:, -1]), -1] = np.nan
    return ppicod.Problem(ranks, missing="unwanted")


def needless_members(problem, point, **goal):
    for j in np.flatnonzero(point.code.matrix.any(axis=0)):
        matrix = point.code.matrix
        matrix[:, j] = 0
        try:
            if matrix.any() and ppicod.evaluate(problem, matrix, **goal).satisfaction <= point.satisfaction:
                yield j
        except ppicod.CheckError:
            pass


@pytest.mark.parametrize("seed", range(9, 15))
def test_no_member_can_go_and_no_row_lightens_another(seed):
    problem = with_an_unwanted_message(seed)
    for point in ppicod.solve(problem, "search", iterations=100):
        assert list(needless_members(problem, point)) == []
        assert all((a ^ b).sum() >= a.sum() for a, b in permutations(point.code.matrix, 2))


@pytest.mark.parametrize("method", ["auto", "codes", "prgrcov", "impgrcov", "maxdegree", "uncoded"])
@pytest.mark.parametrize("seed", range(12))
def test_every_method_and_goal(method, seed):
    goal = goal_for(seed) | ({"field": 2} if method == "impgrcov" else {})
    problem = awkward(seed, demand=goal["demand"])
    sizes = np.random.default_rng(seed).integers(1, 9, len(problem.messages)) if seed % 3 == 0 else None
    ppicod.verify(problem, front := ppicod.solve(problem, method, sizes=sizes, **goal))
    assert [j for point in front for j in needless_members(problem, point, **goal)] == []


def test_an_unwanted_message_goes_even_where_nothing_else_is_affordable(monkeypatch):
    monkeypatch.setattr(tidying._Tidier, "_affords", lambda *_: False)
    problem = ppicod.Problem([[1, "has", "has"], ["has", 1, "has"], [3, 3, "no"]])
    front = ppicod.solve(problem, "uncoded", start=[[1, 1, 1]], unserved=3)
    assert front.at(1).code.matrix.tolist() == [[1, 1, 0]]


def test_unpolished_codes_stay_as_published():
    problems = [with_an_unwanted_message(seed) for seed in range(6)]
    for polish in (False, True):
        points = [(problem, ppicod.prgrcov(problem, alpha=0.3, polish=polish)) for problem in problems]
        gains = [list(needless_members(problem, ppicod.evaluate(problem, point.code))) for problem, point in points]
        assert any(gains) != polish


@pytest.mark.parametrize("seed", range(20))
def test_lighter_rows_span_the_same_space(seed):
    rng, field = np.random.default_rng(seed), [2, 3, 4, 256][seed % 4]
    code = ppicod.Code(rng.integers(1, field, (6, 9)) * (rng.random((6, 9)) < 0.35), field)
    problem = ppicod.Problem(np.where((rng.random((60, 9)) < 0.5) & (np.arange(9) != seed % 9), np.inf, 1))
    for lighter in (plain_subtracted(code), simplified(code, rng.integers(1, 5, 9))):
        assert (ppicod.decodable(problem, lighter) == ppicod.decodable(problem, code)).all()
        alone = lighter.matrix[np.count_nonzero(lighter.matrix, axis=1) == 1].any(axis=0)
        assert not lighter.matrix[np.count_nonzero(lighter.matrix, axis=1) > 1][:, alone].any()
