"""The solver for plain messages, against trying every set of them."""

from itertools import compress, product
from math import inf

import numpy as np
import pytest
import scipy.sparse
from support import awkward, best_within
from textbook import best_plain

import ppicod
from ppicod._model.problems import shortlists
from ppicod._model.results.point import cost_of
from ppicod._solvers.enumeration import subsets


@pytest.fixture
def no_subsets(monkeypatch):
    """Small problems go to the solver too."""
    monkeypatch.setattr(subsets, "_MOST_CELLS", 0)


def case(seed, messages=9):
    rng = np.random.default_rng([seed, 32])
    options = {"objective": "max" if seed % 5 == 4 else "sum", "demand": int(rng.choice([1, 1, 2, 3]))}
    problem = awkward(seed, 24, messages, options["demand"])
    ranks = problem.ranks
    if rng.random() < 0.4:
        options["sizes"] = rng.integers(0, 30, ranks.shape[1]).tolist()
    if rng.random() < 0.35 and options["objective"] == "sum":
        options["unserved"] = float(np.quantile(ranks[np.isfinite(ranks)], rng.uniform(0.7, 1), method="higher") + 0.5)
    if rng.random() < 0.3:
        wanted = np.nonzero(np.isfinite(ranks))
        wishes = scipy.sparse.coo_array((ranks[wanted] + 9, wanted), ranks.shape)
        known = scipy.sparse.csr_array(np.isinf(ranks))
        problem = ppicod.read(wishes, known=known, missing="unwanted", ranks=True, marker={10**9 + 9: "rank"})
        options |= {"unserved": options["unserved"] + 9} if "unserved" in options else {}
    return problem, options


def all_sets(problem, objective, demand, sizes=None, unserved=inf):
    """The cost and the satisfaction of each that gives somebody something."""
    ranks = np.fmin(problem.ranks, inf)
    for sent in product([False, True], repeat=ranks.shape[1]):
        taken = np.sort(np.hstack([ranks[:, sent], np.full((len(ranks), demand), inf)]))[:, :demand]
        if any(sent) and taken.min() <= unserved:
            taken = np.minimum(taken, unserved)
            yield sum(compress(sizes, sent) if sizes else sent), taken.sum() if objective == "sum" else taken.max()


def bounds_and_truths(problem, front, options):
    truth = list(all_sets(problem, **options))
    for point, bound in zip(front, front.uncoded_bounds, strict=True):
        yield inf if bound is None else bound, best_within(truth, cost_of(point))


@pytest.mark.usefixtures("no_subsets")
@pytest.mark.parametrize("seed", range(60))
def test_the_best_plain_messages_are_found_and_proved(seed):
    problem, options = case(seed)
    front, truth = ppicod.solve(problem, "uncoded", **options), list(all_sets(problem, **options))
    ppicod.verify(problem, front)
    for cost in {cost for cost, _ in truth}:
        assert best_within(front.uncoded, cost) == pytest.approx(best_within(truth, cost), rel=1e-12, abs=1e-9)
    assert list(front.uncoded_bounds) == [point.uncoded for point in front]


@pytest.mark.usefixtures("no_subsets", "brief_baseline")
@pytest.mark.parametrize("weakness", ["no branching", "cut lists"])
@pytest.mark.parametrize("seed", range(100, 130))
def test_a_bound_that_closes_no_gap_is_still_true(seed, weakness, monkeypatch):
    if weakness == "no branching":
        monkeypatch.setattr("ppicod._solvers.plain.bounder._MOST_DOUBTFUL", -1)
    else:
        monkeypatch.setattr(shortlists, "MOST_WISHES", 0)
        monkeypatch.setattr(shortlists, "LEAST_WISHES", 3)
    problem, options = case(seed)
    front = ppicod.solve(problem, "uncoded", **options)
    for bound, truth in bounds_and_truths(problem, front, options):
        assert bound <= truth + 1e-12 * max(1, abs(truth))


@pytest.mark.parametrize("seed", range(200, 220))
def test_the_bounds_are_at_the_costs_of_the_codes(seed):
    problem, options = case(seed, messages=6)
    bounds, truths = zip(*bounds_and_truths(problem, ppicod.solve(problem, **options), options), strict=True)
    assert bounds == pytest.approx(truths, rel=1e-12, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_with_sizes_it_agrees_with_integer_programming(seed):
    problem = ppicod.generate("random", receivers=30, messages=24, known=4 * seed, seed=seed)
    sizes = np.random.default_rng(seed).integers(1000, 50_000, 24)
    front = ppicod.solve(problem, "uncoded", sizes=sizes)
    for cost in [cost - below for cost, _ in front.uncoded[::20] for below in (0, 1)]:
        assert best_within(front.uncoded, cost) == best_plain(problem.ranks, cost, sizes)


@pytest.mark.usefixtures("brief_baseline")
@pytest.mark.parametrize("method", ["uncoded", "search"])
def test_no_message_is_left_out_that_fits_and_helps(method):
    problem = ppicod.generate("random", receivers=200, messages=150, known=40, seed=1)
    sizes, ranks = np.random.default_rng(1).lognormal(7, 1.2, 150).astype(int), np.fmin(problem.ranks, inf)
    limit, moves = int(sizes.sum()) // 8, {"iterations": 300} if method == "search" else {}
    front = ppicod.solve(problem, method, sizes=sizes, max_bytes=limit, **moves)
    for cost in [*(point.bytes for point in front if point.uncoded), limit]:
        (used, _), names = max(
            entry for entry in zip(front.uncoded, front.uncoded_messages, strict=True) if entry[0][0] <= cost
        )
        best = ranks[:, [problem.messages.index(name) for name in names]].min(axis=1)
        assert not (ranks[:, sizes <= cost - used] < best[:, None]).any()
