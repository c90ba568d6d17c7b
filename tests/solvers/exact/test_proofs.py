"""No `optimal`, `complete` or `lower_bound` may ever be false."""

from functools import partial

import numpy as np
import pytest
from support import REFERENCE, assert_true_claims, awkward, best_within, goal_for, instance, pairs, sweep_of

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.exact import binary_tree, general_tree, prover
from ppicod._solvers.lower_bounds.registry import apply_lower_bounds
from ppicod._solvers.reporting import front_of


def case(seed):
    goal = goal_for(seed)
    problem = awkward(seed, 16, 7 if goal["field"] == 2 else 5, goal["demand"])
    return problem, goal, pairs(ppicod.solve(problem, "codes", **goal))


def assert_true_bounds(run, truth):
    for length in range(run.archive.max_cost + 1):
        best, lower_bound = best_within(truth, length), run.archive.lower_bound(length)
        assert lower_bound <= best or lower_bound == pytest.approx(best, rel=1e-13)


@pytest.mark.parametrize("seed", sweep_of(range(400), quick=90))
def test_every_method_agrees_with_method_2(seed):
    problem, goal, truth = case(seed)
    cap = [None, None, 1, 2, 3][seed % 5]
    for method in ("exact", "auto"):
        front = ppicod.solve(problem, method, max_length=cap, time_limit=600, **goal)
        assert front.complete
        assert_true_claims(problem, front, truth)
    for method, options in (
        ("search", {"iterations": 40}),
        ("uncoded", {}),
        ("grcov", {"polish": seed % 2 == 0}),
        (["exact", "auto", "codes", "prgrcov"][seed % 4], {"time_limit": seed % 3 / 1000}),
    ):
        assert_true_claims(problem, ppicod.solve(problem, method, max_length=cap, **goal, **options), truth)


@pytest.mark.parametrize("seed", sweep_of(range(400, 600), quick=84))
def test_a_proof_cut_short_at_any_step_claims_only_what_is_true(seed, monkeypatch):
    # Tiny budgets force the tree to be split and resumed at almost every node.
    monkeypatch.setattr(prover, "_MOST_BUDGET", 1 + seed % 7 * 500)
    monkeypatch.setattr(prover, "_OVERHEAD", 1)
    problem, goal, truth = case(seed)
    run = Run(problem, Goal(**goal), Options())
    run.offer_ends()
    proof = prover.Prover.of(run)
    while run.archive.open_costs():
        proof.advance(1)
        assert_true_bounds(run, truth)
    assert_true_claims(problem, front_of(run, "exact"), truth)


@pytest.mark.parametrize("seed", sweep_of(range(600, 900), quick=120))
def test_the_cheap_bounds_are_true(seed):
    problem, goal, truth = case(seed)
    run = Run(problem, Goal(**goal), Options())
    apply_lower_bounds(run)
    assert_true_bounds(run, truth)


@pytest.mark.parametrize(("order", "length"), [(2, 9), (2, 10), (2, 12), (3, 6), (4, 5), (9, 4), (16, 3), (256, 2)])
def test_a_planted_code_is_never_missed(order, length):
    """Beyond the reach of Method 2, and with vectors wider than a byte."""
    rng, width = np.random.default_rng(length), length + 2
    planted = rng.integers(0, order, (length, width))
    problem = ppicod.generate("random", receivers=60, messages=width, known=2)
    can = ppicod.decodable(problem, planted, order)
    wants = (can * rng.random(can.shape)).argmax(axis=1)[can.any(axis=1)]
    known = [np.flatnonzero(row) for row in problem.known[can.any(axis=1)]]
    run = Run(ppicod.Problem.index_coding(known, wants, width), Goal(order), Options(max_length=length))
    prover.Prover.of(run).advance(np.inf)
    assert run.archive.outcomes


def test_chains_prove_what_no_coding_can_beat():
    nothing_held = ppicod.Problem(1 + (1 - np.eye(30)) * np.arange(1, 31)[:, None])
    front = ppicod.solve(nothing_held, "search", iterations=100)
    assert front.complete
    assert len(front.points) == 30


def test_nested_side_information_bounds_the_length():
    front = ppicod.solve(ppicod.generate("complete", messages=7, known=[0, 1, 2]), "search", iterations=2000)
    assert [point.length for point in front.points] == [3]
    assert front.complete


@pytest.mark.parametrize("case", [c for c in REFERENCE if not c["proved"]], ids=lambda c: c["file"])
def test_no_bound_is_above_a_known_code(case):
    problem = instance(case["file"])
    front = ppicod.solve(problem, max_length=case["max_length"], iterations=3000)
    ppicod.verify(problem, front)
    assert all(point.lower_bound <= best_within(case["front"], point.length) for point in front.points)


def test_rounding_makes_no_extra_point():
    problem = ppicod.Problem([[0.1, 0.3, "no"], [0.2, 0.0, "no"], [0.0, 0.0, 0.0]])
    for method in ("codes", "exact", "decodings"):
        front = ppicod.solve(problem, method)
        assert [(k, round(s, 9)) for k, s in pairs(front)] == [(1, 0.3), (2, 0.1)]
        assert front.complete


def test_exact_refuses_what_cannot_fit_unless_it_has_a_time_limit(caplog):
    problem = instance("random-40x16")
    with pytest.raises(ppicod.InputError, match=r"256 MiB.*`max_length=3`"):
        ppicod.solve(problem, "exact", field=256)
    assert not ppicod.solve(problem, "exact", field=256, time_limit=0.2).complete


@pytest.mark.parametrize("seed", range(900, 960))
def test_a_stop_inside_the_kernel_claims_only_what_is_true(seed, monkeypatch):
    problem, goal, truth = case(seed)
    run, calls = Run(problem, Goal(**goal), Options()), iter(range(10**6))

    def stopping(explore, *arguments):
        run.stop[0] = next(calls) >= seed % 12
        return explore(*arguments)

    for tree in (binary_tree, general_tree):
        monkeypatch.setattr(tree, "explore", partial(stopping, tree.explore))
    monkeypatch.setattr(prover, "_MOST_BUDGET", 500)
    prover.Prover.of(run).advance(np.inf)
    assert_true_bounds(run, truth)


@pytest.mark.parametrize("seed", sweep_of(range(60), quick=24))
def test_forward_checking_agrees_with_the_general_kernel(seed, monkeypatch):
    """Beyond Method 2: with columns in several words, rises above a byte, fractions and `no` cells."""
    problem = awkward(seed, 60, 11)
    ranks = np.where(
        problem.known & (np.random.default_rng(seed).random(problem.known.shape) < seed % 4 / 4), 7, problem.ranks
    )
    problem, fronts = ppicod.Problem(ranks * [1, 100][seed % 12 == 0], missing="unwanted"), []
    monkeypatch.setattr(prover, "_MOST_BUDGET", 50_000)
    for suits in (True, False):
        monkeypatch.setattr(binary_tree.BinaryTree, "suits", lambda *_, suits=suits: suits)
        run = Run(problem, Goal(), Options())
        prover.Prover.of(run).advance(np.inf)
        fronts.append(front_of(run, "exact"))
    assert fronts[0].complete
    assert np.allclose(pairs(fronts[0]), pairs(fronts[1]), rtol=1e-12)
