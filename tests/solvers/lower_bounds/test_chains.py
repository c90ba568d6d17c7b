"""The bound from chains of users, and its certificate."""

import json
import re
from math import inf
from pathlib import Path

import fleets
import numpy as np
import pytest
from drawn_needs import drawn
from scipy.optimize import linprog
from support import FIXTURES, best_within, sweep_of

import ppicod
from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.evaluation.charges import shown_base
from ppicod._model.problems.goal import ALL, Goal
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.problem import as_planned
from ppicod._model.results.front import certificates_of, curve_of, goal_of, roster_of
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.engine.users import users_of
from ppicod._solvers.lower_bounds.chains.planes import Planes
from ppicod._solvers.lower_bounds.chains.relaxation import Relaxation

VALUES = Goal(demand=ALL, unserved=0, has_values=True)


def certified(run, cost, work=8_000_000):
    relaxation = Relaxation(Planes(run, users_of(run), run.shortlists(run.stop)), cost, None, run.rng())
    relaxation.advance(Budget(work, 0), run.rng())
    return relaxation.certificate(Budget(0, 0))


@pytest.mark.parametrize("first", sweep_of(range(0, 1000, 25), quick=4))
def test_no_bound_is_past_an_enumerated_optimum_and_many_are_near_it(first):
    near = 0
    for seed in range(first, first + 25):
        problem, options, _ = drawn(seed)
        if "objective" in options:
            continue
        front = ppicod.solve(problem, "codes", **options)
        truth, roster = curve_of(front), roster_of(front)
        run = Run(as_planned(problem, roster), goal_of(front), Options(sizes=roster.sizes))
        for cost, best in truth[:2]:
            certificate = certified(run, cost)
            assert all(certificate.bound(other) <= best_within(truth, other) for other in range(truth[-1][0] + 2)), seed
            near += certificate.bound(cost) - run.archive.ideal > 0.8 * (best - run.archive.ideal) > 0
    assert near >= 3


@pytest.mark.parametrize("seed", range(25))
def test_the_check_finds_the_best_charges_for_any_chains(seed):
    """Against the linear program over shares, which is its dual."""
    rng = np.random.default_rng(seed)
    held, sizes, tolls = rng.random((6, 5)) < 0.3, rng.integers(0, 5, 5), rng.random(7)
    values, chains = rng.integers(1, 9, held.shape) * ~held, [rng.integers(6, size=rng.integers(5)) for _ in tolls]
    chains[0] = np.arange(3)
    _, users = np.unique(held, axis=0, return_inverse=True)
    rows = []
    for c, chain in enumerate(chains):
        for k, j in np.argwhere(held[chain].cumsum(axis=0) == 0):
            rows.append(np.zeros((13, 5)))
            rows[-1][users[chain[k]], j], rows[-1][6 + c, j] = 1, -1
    costs = np.vstack([-1.0 * (users == np.arange(6)[:, None]) @ values, np.outer(tolls, sizes)])
    least = linprog(costs.ravel(), np.reshape(rows, (-1, 65)), np.zeros(len(rows)), bounds=(0, 1)).fun
    certificate = Certificate(np.cumsum([0, *map(len, chains)]), np.concatenate(chains), tolls, None)
    base, _ = shown_base(Needs.of(ppicod.Problem.from_values(values, held), VALUES), sizes, certificate)
    assert least - 1e-9 <= base <= least + 1e-12


def test_the_example_of_the_manual():
    problem = ppicod.Problem.from_values([[6, 0, 0], [0, 5, 0], [0, 0, 4]], [[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    certificate = Certificate(np.array([0, 2, 4]), np.array([2, 0, 2, 1]), np.array([2.0, 2.0]), None)
    base, _ = shown_base(Needs.of(problem, VALUES), None, certificate)
    assert certificate.claiming(base).bound(1) == pytest.approx(-11)


def test_holdings_of_a_few_kinds_bound_ranks():
    rng = np.random.default_rng(0)
    held = (rng.random((4, 50)) < 0.35)[np.arange(120) % 4] ^ (rng.random((120, 50)) < 0.01)
    problem = ppicod.Problem(np.where(held, inf, rng.random(held.shape).argsort(axis=1) + 1.0))
    bound = certified(Run(problem, Goal(), Options()), 8, 100_000_000).bound(8)
    assert bound >= 0.8 * ppicod.solve(problem, length=8, iterations=3000)[0].satisfaction


@pytest.fixture
def plan(cli):
    problem, budget = fleets.fleet(30, 60, 0.3, 0.1, 0)
    problem.save("fleet.csv")
    out = cli("solve", "fleet.csv", "--length", budget["length"], "--iterations", 100_000, "-o", "plan.json").out
    return out, json.loads(Path("plan.json").read_text())


def test_the_summary_states_the_bound_and_verify_confirms_it(plan, cli):
    out, document = plan
    line = re.search(r"Within length 6, no code of any kind delivers more than ([\d,.]+)\.$", out, re.MULTILINE)
    point = document["points"][0]
    assert point["value"] <= -point["lower_bound"] <= float(line[1].replace(",", "")) <= 1.2 * point["value"]
    assert line[0] in cli("show", "plan.json").out
    assert cli("verify", "fleet.csv", "plan.json", "--proofs").status == 0
    ppicod.read_plan("plan.json").save("again.json")
    assert json.loads(Path("again.json").read_text()) == document


def test_a_forged_certificate_is_refused(plan, cli):
    true = plan[1]["chains"][0]
    forgeries = [
        ({"base": true["base"] + 1}, 1, "is false"),
        ({"tolls": [toll / 2 for toll in true["tolls"]]}, 1, "is false"),
        ({"receivers": [chain[::-1] for chain in true["receivers"]]}, 1, "is false"),
        ({"receivers": [], "tolls": []}, 1, "is false"),
        ({"prices": [-1e3] * 30}, 1, "is false"),
        ({"prices": [0]}, 1, "other receivers"),
        ({"receivers": [[30]] * len(true["tolls"])}, 1, "other receivers"),
        ({"tolls": [-1, *true["tolls"][1:]]}, 2, "none below 0"),
        ({"receivers": [[-1]] * len(true["tolls"])}, 2, "positions"),
        ({"base": None}, 2, "a number"),
    ]
    for change, status, message in forgeries:
        Path("forged.json").write_text(json.dumps(plan[1] | {"chains": [true | change]}))
        result = cli("verify", "fleet.csv", "forged.json")
        assert (result.status, message in result.err) == (status, True), change


def test_a_stored_certificate_still_holds():
    i, j = np.ogrid[:16, :40]
    problem = ppicod.Problem.from_values((7 * i + j * j) % 9 + 1, (i * j + i * i + 3 * j) % 17 < 6)
    front = ppicod.read_plan(stored := FIXTURES / "plan-v5-chains.json")
    ppicod.verify(problem, front)
    [chains] = json.loads(stored.read_text())["chains"]
    assert front[0].lower_bound == np.ceil(chains["base"] - 4 * sum(chains["tolls"])) < front[0].satisfaction


def test_it_says_when_coding_cannot_pay(cli):
    fleets.fleet(30, 60, 0.03, 0.2, 0)[0].save("fleet.csv")
    out = cli("solve", "fleet.csv", "--length", 12, "--iterations", 100_000).out
    assert "so coding cannot pay much" in out


def test_bundles_have_that_bound_and_no_other(cli):
    problem, budget = fleets.fleet(20, 60, 0.4, 0.1, 1)
    first, second = (ppicod.solve(problem, "bundles", iterations=10_000, jobs=jobs, **budget) for jobs in (1, 3))
    assert first[0].value <= -first[0].lower_bound == -second[0].lower_bound <= 1.3 * first[0].value
    assert len(certificates_of(first)) == 1
    problem.save("fleet.csv")
    first.save("plan.json")
    assert "no code of any kind" in cli("show", "plan.json").out
    assert cli("verify", "fleet.csv", "plan.json", "--proofs").status == 0
    Path("plan.json").write_text(json.dumps(json.loads(Path("plan.json").read_text()) | {"chains": []}))
    assert "for any code" in cli("verify", "fleet.csv", "plan.json").err
