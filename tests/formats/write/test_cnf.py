"""The formula against the prover, with which it shares no logic."""

from math import inf
from pathlib import Path

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical153
from support import INSTANCES, awkward, instance

import ppicod
from ppicod._formats.write.cnf import cnf_text
from ppicod._model.problems.goal import Goal


def model(problem, length, satisfaction, **goal):
    """The matrix that CaDiCaL finds, or None."""
    text, width = "".join(cnf_text(problem, Goal(**goal), length, satisfaction)), len(problem.messages)
    formula = CNF(from_string=text)
    variables, clauses = map(int, text.split("p cnf ")[1].split()[:2])
    assert (len(formula.clauses), formula.nv <= variables) == (clauses, True)
    with Cadical153(bootstrap_with=formula.clauses) as solver:
        return (np.array(solver.get_model()[: length * width]) > 0).reshape(length, width) if solver.solve() else None


def assert_both_sides(problem, front, below, **goal):
    before = inf
    for point in front:
        found = ppicod.evaluate(problem, model(problem, point.length, point.satisfaction, **goal), **goal)
        assert found.satisfaction <= point.satisfaction + 1e-9
        assert model(problem, point.length, point.satisfaction - below, **goal) is None
        assert point.length == 1 or model(problem, point.length - 1, before - below, **goal) is None
        before = point.satisfaction


@pytest.mark.parametrize("seed", [seed for seed in range(120) if seed % 6 < 4 or seed % 5 == 0])
def test_satisfiable_at_each_proved_point_and_not_just_below(seed):
    goal = {"objective": "max" if seed % 5 == 0 else "sum", "demand": [1, 1, 2, 3][seed // 6 % 4]}
    problem = awkward(seed, demand=goal["demand"])
    front = ppicod.solve(problem, "exact", **goal)
    assert_both_sides(problem, front, 1e-6, **goal)
    assert model(problem, len(problem.messages) + 1, front[-1].satisfaction, **goal) is not None


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed % 6 < 4])
def test_whole_weights(seed):
    problem = awkward(seed, demand=(demand := 1 + seed // 12))
    goal = {"demand": demand, "weights": np.random.default_rng(seed).integers(1, 6, len(problem.receivers)) * 1.0}
    assert_both_sides(problem, ppicod.solve(problem, "exact", **goal), 1e-6, **goal)


def test_a_fractional_weight_is_refused(cli, file):
    flags = "--length", 2, "--satisfaction", 20, "-o", "-", "--weights"
    assert "c Weights: 1 1 3 1" in cli("cnf", "--example", *flags, file("east,3")).out
    assert "the weight of 'east' is a fraction" in cli("cnf", "--example", *flags, file("east,1.5")).err


def test_a_benchmark_problem():
    problem = instance("random-20x8")
    assert_both_sides(problem, ppicod.solve(problem), 1)


def test_a_satisfaction_copied_from_a_table_counts_as_itself():
    assert model(ppicod.Problem([[1 / 3, 2 / 3]]), 1, 0.333333333333) is not None
    assert model(ppicod.Problem([[1 / 3, 2 / 3]]), 1, 0.333333333333, objective="max") is not None


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("random-20x8", ["--field", 4], "only for GF(2)"),
        ("random-20x8", ["--unserved", 9], "serve everyone"),
        ("random-20x8", ["--sizes", "x"], "not bytes"),
        ("random-200x50", ["--length", 40], "2^40 sums"),
        ("random-200x50", ["--length", 12, "--satisfaction", 900], "2^12 sums"),
        ("random-1000x100", ["--length", 1, "--satisfaction", 20_000], "steps above s*"),
        (None, [], "no common step"),
    ],
)
def test_refusals(name, flags, cause, cli, file):
    path = INSTANCES / f"{name}.csv" if name else file(f"1,{2**0.5},inf\n")
    given = {"--length": 2, "--satisfaction": 50} | dict(zip(flags[::2], flags[1::2], strict=True))
    result = cli("cnf", path, *(word for pair in given.items() for word in pair), "-o", "claim.cnf")
    assert (result.status, cause in result.err, Path("claim.cnf").exists()) == (2, True, False)


def test_the_comment_names_the_columns(cli):
    text = cli("cnf", "--example", "--length", 2, "--satisfaction", 12, "-o", "-").out
    assert "Variable k*6 + j + 1" in text
    assert 'c column 5: "Vertigo"\np cnf' in text
