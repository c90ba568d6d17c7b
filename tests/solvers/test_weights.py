"""Receivers that count for more: against that many copies of each, and against enumeration."""

import json
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drawn_shapes import drawn as drawn_shape
from enumerated import assert_agrees, stored_sparse, true_front
from support import EXAMPLE, FIXTURES, awkward, best_within, pairs, sweep_of

import ppicod
from ppicod._model.results.front import curve_of
from ppicod._model.results.point import cost_of, served_share
from ppicod._solvers.methods import METHODS

pytestmark = pytest.mark.usefixtures("brief_baseline")

FILMS = FIXTURES / "films.csv"


def drawn(seed, messages=5):
    """A problem, and options of every kind."""
    rng = np.random.default_rng([seed, 4])
    options = {"field": int(rng.choice([2, 2, 3])), "demand": int(rng.choice([1, 1, 2]))}
    problem = awkward(seed, messages=messages - (options["field"] > 2), demand=options["demand"])
    if rng.random() < 0.4:
        options["unserved"] = float(np.quantile(problem.ranks[np.isfinite(problem.ranks)], rng.uniform(0.5, 1)))
    if rng.random() < 0.3:
        options["sizes"] = rng.integers(1, 9, len(problem.messages)).tolist()
    return stored_sparse(problem) if rng.random() < 0.3 else problem, options, rng


def copies(problem, weights):
    return ppicod.Problem(problem.ranks.repeat(weights, axis=0), missing="unwanted")


def facts(front):
    return [
        value for point in front for value in (cost_of(point), point.satisfaction, point.lower_bound, point.mean_rank)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_whole_weights_are_copies(seed):
    problem, options, rng = drawn(seed, messages=6)
    weights = rng.integers(1, 5, len(problem.receivers))
    many = copies(problem, weights)
    for method in ("auto", "codes", "uncoded"):
        ours, theirs = ppicod.solve(problem, method, weights=weights, **options), ppicod.solve(many, method, **options)
        assert facts(ours) == pytest.approx(facts(theirs), rel=1e-12, abs=1e-12)
        assert (ours.complete, ours.length_lower_bound) == (theirs.complete, theirs.length_lower_bound)
        assert ours.uncoded_bounds == (theirs.uncoded_bounds and pytest.approx(theirs.uncoded_bounds, abs=1e-12))
    goal = {key: options[key] for key in ("demand", "unserved") if key in options}
    for point in ours:
        same = ppicod.evaluate(many, point.code, **goal)
        assert (point.first_choice_share, served_share(point)) == pytest.approx(
            (same.first_choice_share, served_share(same))
        )


@pytest.mark.parametrize("seed", sweep_of(range(48), quick=24))
def test_fractional_weights_agree_with_enumeration(seed, monkeypatch, tmp_path):
    problem, options, rng = drawn(seed)
    count = len(problem.receivers)
    weights = [rng.integers(1, 30, count) / 10, rng.lognormal(0, 3, count), rng.choice([0.5, 1000], count)][
        seed // 6 % 3
    ]
    truth, plain = (true_front(problem, **options, plain=plain, weights=weights) for plain in (False, True))
    if seed % 2:  # The solver for plain messages, in place of trying every set.
        monkeypatch.setattr("ppicod._solvers.enumeration.subsets._MOST_CELLS", 0)
    for method, limit in (("exact", {}), ("codes", {}), ("search", {"iterations": 60})):
        front = ppicod.solve(problem, method, weights=weights, **options, **limit)
        assert front.complete or limit
        assert_agrees(problem, front, truth, False)
        for point, bound in zip(front, front.uncoded_bounds or (), strict=False):
            best = best_within(plain, cost_of(point))
            assert (inf if bound is None else bound) <= best + 1e-12 * max(1, abs(best))
    front.save(tmp_path / "plan.json")
    ppicod.verify(problem, ppicod.read_plan(tmp_path / "plan.json"), proofs=True)


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_of_groups_stay_true(seed):
    rng = np.random.default_rng(seed)
    ranks = rng.integers(1, 6, (12, 5)) * 1.0
    ranks[:6, 0] = ranks[6:, 1] = inf
    problem, weights = ppicod.Problem(ranks), rng.lognormal(0, 2, 12)
    front = ppicod.solve(problem, "search", weights=weights, iterations=60, demand=1 + seed % 2)
    assert any(row["source"] == "groups" for row in front.trace)
    assert_agrees(problem, front, true_front(problem, 2, 1 + seed % 2, weights=weights), False)


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if not method.cuts_files])
def test_every_method_is_scored_by_them(method):
    problem = ppicod.Problem([[1, 2, inf], [2, 1, 3], [inf, 2, 1]])
    front = ppicod.solve(problem, method, weights={"R2": 7}, **{"iterations": 50} if method == "search" else {})
    ppicod.verify(problem, front)
    assert pairs(front) == [(p.length, ppicod.evaluate(copies(problem, [1, 7, 1]), p.code).satisfaction) for p in front]
    assert not front.complete or pairs(front)[0] == (1, 11)


@pytest.mark.parametrize("likes", ["lists", "random"])
def test_the_searches_favour_the_heavy(likes):
    problem = drawn_shape(1, n=300, m=60, share=0.4, holds="uniform", likes=likes)[1]
    weights, options = np.where(np.arange(300) % 30, 1, 500), {"iterations": 300, "max_length": 20}
    aware, blind = ppicod.solve(problem, weights=weights, **options), ppicod.solve(problem, **options)
    assert aware[-1].satisfaction < 0.95 * ppicod.evaluate(problem, blind[-1].code, weights=weights).satisfaction
    assert curve_of(ppicod.solve(problem, weights=weights, jobs=1, **options)) == curve_of(aware)


def test_python_takes_a_mapping_or_a_sequence():
    for given in ({"R2": 2.5}, [1, 2.5], np.array([1, 2.5]), pd.Series({"R2": 2.5}), pd.Series([1, 2.5])):
        assert ppicod.solve(EXAMPLE, weights=given).weights == (1, 2.5)
    assert ppicod.solve(EXAMPLE).weights is None


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ({"R3": 1}, "the receiver 'R3', which is not in the problem"),
        ([1], "2 numbers: one for each receiver"),
        (3, "2 numbers"),
        ([1, 1e40], "scale the weights"),
        *(([1, bad], "weight of 'R2' is .*; give a positive number") for bad in (0, -1, inf, np.nan, None, "2", True)),
    ],
)
def test_bad_weights_are_named(weights, cause):
    with pytest.raises(ppicod.InputError, match=cause):
        ppicod.solve(EXAMPLE, weights=weights)


def test_they_are_refused_for_the_worst_rank():
    with pytest.raises(ppicod.InputError, match="`weights` say nothing with `objective='max'`"):
        ppicod.solve(EXAMPLE, weights=[1, 2], objective="max")


@pytest.mark.parametrize(
    "text",
    [
        "north,1200\nhill,2.5\n",
        "box_id,boxes\r\nnorth,1200\r\nhill,2.5\r\n\r\n",
        "Tonight\n\nweight;receiver\n1200;north\n2,5;hill\n1;east\n",
        'region,box_id,weight\nup,north,"1,200"\ndown,hill,2.5\n',
        "1200\tnorth\n2.5\thill\n",
        "# comment\nnorth 1.2e3\nhill 2.5\nnorth 1200\n",
        "box,weight\nnorth,1 200\nhill,2.50\n".encode("utf-16"),
    ],
)
def test_files_as_people_write_them(file, text):
    assert ppicod.solve(ppicod.read(FILMS), weights=file(text)).weights == (1200, 1, 1, 1, 1, 2.5, 1, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("box,weight\n1,2\n99,3\n", "Line 3 has the receiver '99'"),
        ("1,2\n99,3\n", "Line 2 has the receiver '99'"),
        ("99,7\n1,7\n", "Line 1 has the receiver '99'"),
        ("1,7\n2,0\n", "Line 2: the weight of '2' is 0"),
        ("1,7\n2,-4\n", "Line 2: the weight of '2' is -4"),
        ("1,7\n2,many\n", "Line 2: the weight of '2' is 'many'"),
        ("1,7\n2,nan\n", "Line 2: the weight of '2' is 'nan'"),
        ("1,7\n2,\n", "Line 2: the weight of '2' is ''"),
        ("1,7\n2\n", "Line 2 has 1 cell instead of 2; give a receiver and its weight"),
        ("1,7\n" * 900 + "2,1\n1,8\n", "Line 902 gives '1' a second weight"),
        ("1,7\n1,8\n", "Line 2 gives '1' a second weight"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_line_is_named(file, text, cause):
    with pytest.raises(ppicod.InputError, match=cause):
        ppicod.solve(ppicod.Problem([[1]] * 3, receivers=[1, 2, 3]), weights=file(text))


@pytest.mark.parametrize("options", [{}, {"compact": True}, {"unserved": 5}, {"unserved": 5, "compact": True}])
def test_a_plan_keeps_them(options, tmp_path):
    problem, path = ppicod.read(FILMS), tmp_path / "plan.json"
    (front := ppicod.solve(problem, weights={"east": 20.5}, **options)).save(path)
    document, again = json.loads(path.read_text()), ppicod.read_plan(path)
    assert document["weights"] == [1, 1, 20.5, 1, 1, 1, 1, 1]
    assert (again.weights, again.format()) == (front.weights, front.format())
    ppicod.verify(problem, again, proofs=True)
    path.write_text(json.dumps(document | {"weights": [1] * 8}))
    with pytest.raises(ppicod.CheckError, match="satisfaction"):
        ppicod.verify(problem, ppicod.read_plan(path))
    for broken in ([0] * 8, ["1"] * 8, [], None):
        path.write_text(json.dumps(document | {"weights": broken}))
        with pytest.raises(ppicod.InputError, match='"weights"'):
            ppicod.read_plan(path)


def test_the_share_served_is_of_the_weight():
    problem = ppicod.Problem([[1, "no"], ["no", 1]])
    front = ppicod.solve(problem, weights=[3, 1], unserved=2)
    assert (front[0].served, served_share(front[0]), "75%" in front.format()) == (1, 0.75, True)
    with pytest.raises(ppicod.CheckError, match=r"share served is 0\.75"):
        ppicod.verify(problem, replace(front, points=(replace(front[0], _served_share=0.9), front[1])))


def test_version_four_still_opens():
    front = ppicod.read_plan(FIXTURES / "plan-v4.json")
    assert (front.weights, front.unserved, front.complete) == ((1, 1, 20, 1, 1, 2.5, 1, 1), 5, True)
    ppicod.verify(ppicod.read(FILMS), front, proofs=True)


def test_through_the_commands(cli, file):
    problem, weights = file("receiver,a,b\nAnn,1,no\nBob,2,1\nCy,1,2\n"), file("Ann,2\nBob,5\n", "weights.csv")
    assert "weighted sum of ranks" in cli("solve", problem, "--weights", weights, "-o", "plan.json").out
    assert pairs(ppicod.read_plan("plan.json")) == [(1, 13), (2, 8)]
    assert cli("verify", problem, "plan.json", "--weights", weights, "--proofs").status == 0
    assert "'Ann' weighs 1 in --weights" in cli("verify", problem, "plan.json", "--weights", file("Bob,5", "w.csv")).err
    assert "satisfaction 13" in cli("verify", problem, "--code", file("a,b\n1,0\n", "a.csv"), "--weights", weights).out
    assert cli("solve", problem, "--weights", weights, "-o", weights).status == 2
    cli("solve", problem, "--start", "plan.json", "-o", "other.json")
    assert "differ in their weights" in cli("compare", "plan.json", "other.json").err
    cli("solve", problem, "--weights", weights, "--method", "grcov", "--compact", "-o", "other.json")
    assert cli("compare", "plan.json", "other.json").status == 0
    file("A", "sent/a"), file("B", "sent/b")
    assert cli("encode", "plan.json", "--length", 1, "--messages", "sent", "-o", "out.ppic").status == 0
    advance = "advance", problem, "plan.json", "--length", 1, "-o", "next.csv"
    assert "--next-weights FILE" in cli(*advance).out
    cli(*advance, "--next-weights", "next-weights.csv")
    assert Path("next-weights.csv").read_text() == "receiver,weight\nBob,5\nCy,1\n"
    assert cli("solve", "next.csv", "--weights", "next-weights.csv").status == 0
