"""The bound on plain messages, as it holds for all codes among receivers that hold the same."""

from math import inf

import numpy as np
import pytest
import scipy.sparse
from support import awkward, best_within, goal_for

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._model.results.front import curve_of
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.lower_bounds.groups import bound_groups


def batches(ranks, count, share, rng):
    """The last two messages are held by nobody."""
    held = rng.random((count, ranks.shape[1])) < share
    held[:, -2:] = False
    return np.where(held[np.arange(len(ranks)) % count], inf, ranks)


def bounded(problem, goal, sizes=None):
    bound_groups(run := Run(problem, goal, Options(sizes=sizes)))
    return run.archive


def test_it_never_exceeds_the_true_front_and_often_meets_it():
    met = 0
    for seed in range(90):
        rng, options = np.random.default_rng(seed), goal_for(seed)
        options |= {"demand": min(2, options["demand"]), "field": min(3, options["field"])}
        ranks = np.nan_to_num(awkward(seed, 12, 5, 3).ranks, nan=1, posinf=2)
        ranks[:, :-2][rng.random(ranks[:, :-2].shape) < 0.2] = np.nan
        problem = ppicod.Problem(batches(ranks, rng.integers(2, 4), 0.4, rng), missing="unwanted")
        sizes = rng.integers(0, 9, ranks.shape[1]) if rng.random() < 0.3 else None
        if rng.random() < 0.3 and options["objective"] == "sum":
            options["unserved"] = float(np.nanmax(ranks))
        truth = curve_of(ppicod.solve(problem, "codes", sizes=sizes, **options))
        archive = bounded(problem, Goal(**options), sizes)
        for cost in range(1, truth[-1][0] + 1):
            bound, best = archive.lower_bound(cost), best_within(truth, cost)
            assert bound <= best + 1e-12 * max(1, abs(best)), (seed, cost)
            met += archive.ideal < best < inf and bound == pytest.approx(best)
    assert met >= 20


@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_regrets_of_two_batches_add_up(is_sparse):
    """Each holds what the other wants, so a sum serves both as a plain message would serve either."""
    half = np.random.default_rng(0).random((60, 20)).argsort(axis=1) + 1.0
    ranks = np.block([[half, np.full_like(half, inf)], [np.full_like(half, inf), half]])
    wishes, known = scipy.sparse.csr_array(np.nan_to_num(ranks, posinf=0)), scipy.sparse.csr_array(np.isinf(ranks))
    archive = bounded(ppicod.read(wishes, known=known) if is_sparse else ppicod.Problem(ranks), Goal())
    for length, value in ppicod.solve(ppicod.Problem(half), "uncoded").uncoded[4:]:
        assert 0.9 * 2 * value <= archive.lower_bound(length) <= 2 * value


@pytest.mark.parametrize("objective", ["sum", "max"])
def test_a_batch_bounds_the_length_and_verify_proves_it_again(objective):
    rng = np.random.default_rng(1)
    ranks = batches(rng.random((300, 60)).argsort(axis=1) + 1.0, 3, 0.3, rng)
    ranks[np.fmin(ranks, inf).argsort(axis=1).argsort(axis=1) * np.isfinite(ranks) >= 4] = np.nan
    problem = ppicod.Problem(ranks, missing="unwanted")
    front = ppicod.solve(problem, "search", objective=objective, iterations=100, seed=5)
    assert front.length_lower_bound >= 10
    ppicod.verify(problem, front, proofs=True)


@pytest.mark.parametrize("options", [{}, {"objective": "max"}, {"sizes": range(50, 330, 10)}, {"demand": 2}], ids=str)
def test_one_batch_is_proved_far_beyond_the_prover(options):
    places = np.random.default_rng(2).random((28, 2))
    ranks = np.rint(100 * np.hypot(*(places[:, None] - places[None]).T))
    ranks[:, :3] = inf
    front = ppicod.solve(problem := ppicod.Problem(ranks), field=256, time_limit=100, **options)
    assert front.complete
    assert curve_of(front) == front.uncoded
    ppicod.verify(problem, front, proofs=True)
