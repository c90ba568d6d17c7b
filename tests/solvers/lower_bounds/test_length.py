"""The shortest length: the codes, the bound and its witness."""

import json
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import index_coding as families
import numpy as np
import pytest
from support import awkward, goal_for

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._model.results.front import witness_of
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.lower_bounds.registry import LENGTH_BOUNDS
from ppicod._solvers.methods import METHODS
from ppicod._solvers.reporting import front_of


@pytest.mark.parametrize(
    ("family", "sizes", "slack"),
    [
        ("coded_caching", (6, 2), 0),
        ("coded_caching", (8, 3), 0),
        ("coded_caching", (8, 5), 0),
        ("bipartite", (100,), 0),
        ("permutation", (80,), 0),
        ("odd_hole", (101,), 1),
        ("directed_cycle", (400,), 0),
        ("neighbours", (40, 3), 0),
        ("neighbours", (30, 11), 0),
    ],
)
def test_known_optima(family, sizes, slack):
    arcs, optimum = getattr(families, family)(*sizes)
    problem = families.shuffled(arcs, seed=5)
    front = ppicod.solve(problem, "search", iterations=8000)
    ppicod.verify(problem, front)
    assert (front.points[0].length, front.length_lower_bound, front.complete) == (optimum, optimum - slack, not slack)
    assert len(witness_of(front).steps) == optimum - slack


@pytest.mark.parametrize("seed", range(150))
def test_bounds_and_witnesses_agree_with_enumeration(seed):
    goal, rng = goal_for(seed), np.random.default_rng(seed)
    ranks = awkward(seed, 14, 6, goal["demand"]).ranks
    # Most receivers are left with little or no choice.
    kept = np.isfinite(ranks).cumsum(axis=1) <= goal["demand"] + rng.integers(0, 2 + seed % 3 * 2, (len(ranks), 1))
    problem = ppicod.Problem(np.where(kept | (ranks == np.inf), ranks, np.nan), missing="unwanted")
    shortest = ppicod.solve(problem, "codes", **goal).points[0].length
    for bound in LENGTH_BOUNDS.values():
        bound(run := Run(problem, Goal(**goal), Options()))
        ppicod.verify(problem, front := front_of(run, "search"))
        assert front.length_lower_bound <= shortest
    assert ppicod.solve(problem, **goal).length_lower_bound == shortest


@pytest.mark.parametrize("seed", range(20))
def test_the_chain_is_the_longest_in_small_graphs(seed):
    arcs = (np.random.default_rng(seed).random((7, 7)) < 0.5) & ~np.eye(7, dtype=bool)
    chains = (chain for size in range(1, 8) for chain in permutations(range(7), size))
    longest = max(len(chain) for chain in chains if not any(arcs[u, v] for k, u in enumerate(chain) for v in chain[k:]))
    assert ppicod.solve(families.shuffled(arcs), "grcov").length_lower_bound == longest


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if not method.cuts_files])
def test_every_method_reports_the_bound(method):
    assert ppicod.solve(families.shuffled(families.directed_cycle(4)[0]), method).length_lower_bound == 3


def test_a_demand_above_one_counts_in_the_chain():
    problem = ppicod.Problem([[1, 2, 3, "no", "no", "no"], ["has", "no", "no", 1, 2, 3]])
    assert ppicod.solve(problem, "grcov", demand=2).length_lower_bound == 4


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda plan: plan["length_witness"]["steps"].reverse(), "holds a message"),
        (lambda plan: plan["length_witness"]["steps"].pop(), "shows only 4"),
        (lambda plan: plan["length_witness"]["steps"].append(plan["length_witness"]["steps"][0]), "twice"),
        (lambda plan: plan["length_witness"]["steps"][0].__setitem__(0, "nobody"), "another problem"),
        (lambda plan: plan["length_witness"].update(kind="nested"), "shows only 1"),
        (lambda plan: plan.update(length_lower_bound=6), "code of length 5"),
    ],
)
def test_a_tampered_witness_fails(tamper, message, cli):
    families.shuffled(families.directed_cycle(6)[0]).save("cycle.csv")
    assert "shortest length: found 5, at least 5 (for any code)" in cli("solve", "cycle.csv", "-o", "plan.json").out
    assert "MAIS" in cli("show", "plan.json").out
    assert "no code is shorter than 5" in cli("verify", "cycle.csv", "plan.json").out
    tamper(plan := json.loads(Path("plan.json").read_text()))
    Path("plan.json").write_text(json.dumps(plan))
    result = cli("verify", "cycle.csv", "plan.json")
    assert (result.status, message in result.err) == (1, True)


def test_nested_side_information_has_a_witness():
    problem = ppicod.generate("complete", messages=6, known=[0, 1, 2])
    front = ppicod.solve(problem, "grcov")
    assert (front.length_lower_bound, witness_of(front).kind) == (3, "nested")
    ppicod.verify(problem, front)
    with pytest.raises(ppicod.CheckError, match="shows only"):
        ppicod.verify(problem, replace(front, _witness=witness_of(front)._replace(steps=witness_of(front).steps[1:])))


def test_an_unproved_length_is_never_shown_as_proved(cli):
    families.shuffled(families.odd_hole(41)[0]).save("hole.csv")
    out = cli("solve", "hole.csv", "--method", "search", "--iterations", 100).out
    assert ("yes" in out, "ranks only" in out, "found 21, at least 20" in out) == (False, True, True)
