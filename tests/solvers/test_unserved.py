"""Receivers that may go without: every claim against enumeration."""

import json
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
from enumerated import assert_agrees, stored_sparse, true_front
from support import FIXTURES, awkward, best_within, pairs, sweep_of
from synthetic import wishes

import ppicod
from ppicod._model.problems.choice import Choice
from ppicod._model.results.point import cost_of

pytestmark = pytest.mark.usefixtures("brief_baseline")


def drawn(seed):
    rng = np.random.default_rng([seed, 2])
    field = int(rng.choice([2, 2, 3]))
    problem = awkward(seed, messages=5 if field == 2 else 4)
    ranks = problem.ranks[np.isfinite(problem.ranks)]
    unserved = float(rng.choice([rng.choice(ranks), ranks.max() + 1, np.median(ranks) + 0.25, ranks.max() + 1000]))
    options = {"field": field, "demand": int(rng.choice([1, 1, 2])), "unserved": unserved}
    if rng.random() < 0.3:
        options["sizes"] = rng.integers(0, 9, len(problem.messages)).tolist()
    return stored_sparse(problem) if rng.random() < 0.3 else problem, options


@pytest.mark.parametrize("seed", sweep_of(range(90), quick=30))
def test_claims_agree_with_enumeration(seed, tmp_path):
    problem, options = drawn(seed)
    sizes = np.array(options.get("sizes", [1] * len(problem.messages)))
    goal = problem, options["field"], options["demand"], options["unserved"], sizes
    truth = true_front(*goal)
    for method in ("exact", "codes", "auto"):
        front = ppicod.solve(problem, method, **options)
        assert front.complete
        assert_agrees(problem, front, truth, True)
    front.save(tmp_path / "plan.json")
    again = ppicod.read_plan(tmp_path / "plan.json")
    ppicod.verify(problem, again)
    assert [(p.decodes, p.served) for p in again] == [(p.decodes, p.served) for p in front]
    assert all(p.served == sum(len(names) == front.demand for names in p.decodes) for p in front)
    assert_agrees(problem, ppicod.solve(problem, "search", iterations=100, **options), truth, False)
    plain = ppicod.solve(problem, "uncoded", **options)
    assert_agrees(problem, plain, truth, False)
    for cost, value in true_front(*goal, plain=True):
        assert best_within([(cost_of(p), p.satisfaction) for p in plain], cost) <= value + 1e-12 * max(1, abs(value))
    if np.isfinite(problem.ranks).sum(axis=1).min() >= options["demand"]:
        for method in ("prgrcov", "maxdegree", "impgrcov")[: 3 if options["field"] == 2 else 2]:
            assert_agrees(problem, ppicod.solve(problem, method, **options), truth, False)


@pytest.mark.parametrize("seed", range(12))
def test_a_huge_rank_gives_the_ordinary_front_from_its_first_full_code(seed):
    problem, demand = ppicod.generate("random", receivers=25, messages=8, known=4, seed=seed), 1 + seed % 2
    front = ppicod.solve(problem, "exact", demand=demand, unserved=10**9)
    assert front[0].length == 1
    assert [pair for pair, p in zip(pairs(front), front, strict=True) if p.served == 25] == pairs(
        ppicod.solve(problem, "exact", demand=demand)
    )


def test_decodings_scores_its_codes_and_claims_no_more():
    problem = ppicod.Problem([[1, "no", "no"], ["no", 1, "no"], ["no", "no", 1], ["no", "no", 1]])
    front = ppicod.solve(problem, "decodings", unserved=5)
    assert_agrees(problem, front, true_front(problem, 2, 1, 5, np.ones(3, int)), False)
    assert not front.complete


@pytest.mark.parametrize(("missing", "demand"), [("unwanted", 1), ("last", 2), ("known", 1)])
def test_the_search_fills_the_short_end_of_wish_lists(missing, demand):
    problem = wishes(1500, 300, missing=missing)
    options = {"unserved": 15, "demand": demand, "max_length": 12}
    front, plain = ppicod.solve(problem, iterations=1500, **options), ppicod.solve(problem, "uncoded", **options)
    ppicod.verify(problem, front)
    assert [point.length for point in plain] == list(range(1, 13))
    assert all(best_within(pairs(front), length) <= value for length, value in pairs(plain))


def test_any_code_can_be_scored():
    problem = ppicod.Problem([[1, 9], ["no", 2]])
    points = [ppicod.evaluate(problem, [row], unserved=4) for row in ([0, 1], [1, 1])]
    assert [(p.satisfaction, p.served, p.decodes) for p in points] == [(6, 1, ((), ("X2",))), (8, 0, ((), ()))]
    assert points[0].recipes(0) == []
    assert problem.after(points[0]).receivers == ("R1",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "max"}, "says nothing"),
        ({"unserved": 0}, "better than every rank"),
        ({"unserved": inf}, "give a number"),
        ({"demand": 3}, "has 2 messages"),
        ({"demand": 2, "method": "grcov"}, "wants only 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ppicod.InputError, match=message):
        ppicod.solve(ppicod.Problem([[1, 9], ["no", 2]]), **{"unserved": 4} | options)


def test_version_3_plans_open_whole():
    front, films = ppicod.read_plan(FIXTURES / "plan-v3.json"), ppicod.read(FIXTURES / "films.csv")
    ppicod.verify(films, front)
    first, everyone = front[0], Choice.of_rows(np.zeros((8, 1), np.int32))
    for forged, message in (
        (replace(front, points=(replace(first, served=8),), complete=False), "serves . receivers, not 8"),
        (replace(front, points=(replace(first, _choice=everyone),), complete=False), "cannot decode Alien"),
        (replace(front, points=front.points[1:], length_lower_bound=2), "one transmission is a code"),
    ):
        with pytest.raises(ppicod.CheckError, match=message):
            ppicod.verify(films, forged)


@pytest.mark.parametrize("compact", [[], ["--compact"]])
def test_the_commands_say_who_is_left_out(cli, compact):
    Path("p.csv").write_text("receiver,a,b\nAnn,1,no\nBob,1,no\nCy,1,no\nDi,no,1\n")
    failed = cli("solve", "p.csv", "--max-length", 1)
    assert failed.status == 1
    assert "cheapest found takes length 2; raise --max-length to 2, or let" in failed.err
    assert "--unserved RANK" in failed.err
    assert cli("solve", "p.csv", "--unserved", 5, "-o", "plan.json", *compact).status == 0
    assert json.loads(Path("plan.json").read_text())["unserved"] == 5
    assert "| 1 | 8 | 75% |" in cli("show", "plan.json", "--format", "markdown").out
    shown = cli("show", "plan.json", "--length", 1, *["--problem", "p.csv"] * len(compact)).out
    assert "Di: nothing\nServed in full: 3 of 4. Left out: Di." in shown
    assert cli("advance", "p.csv", "plan.json", "--length", 1, "-o", "-").out.splitlines()[1:] == ["Di,inf,1"]
    Path("code.csv").write_text("a\n1\n")
    assert "satisfaction 8" in cli("verify", "p.csv", "--code", "code.csv", "--unserved", 5).out


def test_sweeps_take_it(tmp_path):
    experiment = {"family": "random", "methods": ["exact"], "grid": {"unserved": [3, 9]}}
    rows = ppicod.sweep(experiment, tmp_path / "results.csv", jobs=1)
    assert len({row["satisfaction"] for row in rows if row["length"] == 1}) == 2


def test_a_method_that_falls_short_is_blamed(cli, file):
    problem, sizes = file("receiver,large,small\nAnn,-9,-1\nBob,-8,-2\n"), file("large,5000\nsmall,70", "sizes.csv")
    flags = "--ranks", "--unserved", 0, "--demand", 2, "--sizes", sizes, "--method", "rowbyrow", "--max-bytes"
    result = cli("solve", problem, *flags, 100)
    assert (result.status, "The method rowbyrow fell short" in result.err) == (1, True)
    assert "one that serves anyone with 70 bytes; use --method auto." in result.err
    assert "serves anyone (proved). The cheapest found takes 70 bytes" in cli("solve", problem, *flags, 69).err
