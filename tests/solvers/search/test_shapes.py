"""The default against the baselines, on problems of many kinds."""

import numpy as np
import pytest
from common import epsilon, pairs
from drawn_shapes import draw, drawn, stored_sparse
from scipy.sparse import csr_array
from support import sweep_of

import ppicod
from ppicod._solvers.search.constructors.registry import CONSTRUCTORS
from ppicod._solvers.search.registry import IMPROVERS


@pytest.mark.parametrize("seed", sweep_of(range(100, 112), quick=6))
def test_it_is_behind_neither_baseline(seed):
    rng = np.random.default_rng(seed)
    _, problem, _ = drawn(seed, n=int(rng.integers(40, 400)), m=int(rng.integers(30, 200)))
    options = {"field": [2, 256, 7][seed % 3], "objective": "max" if seed % 4 == 0 else "sum"}
    options |= {"sizes": rng.integers(50, 900, len(problem.messages))} if seed % 5 == 0 else {}
    ppicod.verify(problem, front := ppicod.solve(problem, iterations=10_000, **options))
    plain = pairs(ppicod.solve(problem, "uncoded", **options))
    assert all(any(c <= regret and v <= value for c, v in pairs(front)) for regret, value in plain)
    assert epsilon(pairs(front), pairs(ppicod.solve(problem, "prgrcov", **options)))[1] <= 1


@pytest.mark.parametrize("likes", ["random", "lists"])
def test_it_has_the_codes_of_prgrcov_for_every_threshold_before_it_searches(likes):
    _, problem, _ = drawn(7, n=600, m=200, share=0.7, holds="uniform", likes=likes)
    front = pairs(ppicod.solve(problem, "search", iterations=1))
    assert epsilon(front, pairs(ppicod.solve(problem, "prgrcov", alpha=1)))[1] <= 1


def test_coding_pays_on_wish_lists_however_they_are_stored():
    _, ranks, _ = draw(1, n=500, m=300, share=0.2, holds="uniform", likes="lists")
    problems = ppicod.Problem(ranks, missing="unwanted"), stored_sparse(ranks)
    dense, sparse = (pairs(ppicod.solve(problem, iterations=8000)) for problem in problems)
    assert max(epsilon(dense, sparse)[0], epsilon(sparse, dense)[0]) < 1.02
    assert epsilon(sparse, pairs(ppicod.solve(problems[0], "prgrcov")))[0] < 0.98


def test_receivers_that_hold_all_but_their_wishes_get_a_short_code():
    wished = np.random.default_rng(0).random((4200, 1000)).argsort(axis=1)[:, :8].ravel()
    ranks = csr_array((np.tile(np.arange(1.0, 9), 4200), wished, np.arange(4201) * 8))
    assert ppicod.solve(ppicod.Problem(ranks, missing="known"), iterations=500)[0].length <= 6


@pytest.mark.parametrize("name", [*IMPROVERS, *CONSTRUCTORS])
@pytest.mark.usefixtures("brief_baseline")
def test_no_search_needs_another(name, monkeypatch):
    monkeypatch.delitem(IMPROVERS if name in IMPROVERS else CONSTRUCTORS, name)
    problem = ppicod.generate("random", receivers=80, messages=24, known=12, seed=1)
    ppicod.verify(problem, front := ppicod.solve(problem, "search", iterations=2000))
    assert all(point.uncoded is None or point.satisfaction < point.uncoded for point in front)
