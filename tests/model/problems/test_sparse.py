"""A problem means the same whether it is stored sparse or dense."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from support import awkward, goal_for, pairs
from synthetic import wishes, write_wishes

import ppicod
from ppicod._formats.write.clean import problem_text
from ppicod._model.problems import entries
from ppicod._model.problems.problem import rank_matrix
from ppicod._model.problems.sparse_ranks import SparseRanks

POLICIES = ["known", "unwanted", "last"]


@pytest.fixture
def always_sparse(monkeypatch):
    monkeypatch.setattr(entries, "_suits_dense", lambda matrix: False)


def twins(seed, missing, receivers=10, messages=7, demand=1):
    """One problem with gaps, stored sparse and dense."""
    ranks, rng = awkward(seed, receivers, messages, demand).ranks, np.random.default_rng(seed)
    listed = (rng.random(ranks.shape) < rng.uniform(0.1, 0.9)) & ~np.isnan(ranks)
    if missing != "last" or demand > 1:
        listed |= np.isfinite(ranks) & (np.isfinite(ranks).cumsum(axis=1) <= demand) & (missing != "last")
    sparse = ppicod.Problem(coo_array((ranks[listed], listed.nonzero()), ranks.shape), missing=missing)
    assert isinstance(rank_matrix(sparse), SparseRanks)
    return sparse, ppicod.Problem(np.ma.array(ranks, mask=~listed), missing=missing)


def outcome(problem, matrix, goal):
    try:
        point = ppicod.evaluate(problem, matrix, **goal)
    except ppicod.CheckError as error:
        return str(error)
    return point.satisfaction, point.lower_bound, point.decodes


@pytest.mark.parametrize("missing", POLICIES)
@pytest.mark.parametrize("seed", range(40))
def test_evaluation_is_the_same(seed, missing, always_sparse):
    goal, rng = goal_for(seed) | {"field": [2, 3, 4, 256][seed % 4]}, np.random.default_rng(seed)
    sparse, dense = twins(seed, missing, 12, [9, 90][seed % 5 == 0], goal["demand"])
    assert sparse == dense
    assert ppicod.bounds(sparse, **goal) == ppicod.bounds(dense, **goal)
    width = len(dense.messages)
    for length, density in [
        (width - 2, 1),
        (width - 1, 2 / width),
        (width, 2 / width),
        (width // 2, 3 / width),
        (width, 1),
    ]:
        matrix = rng.integers(1, goal["field"], (length, width)) * (rng.random((length, width)) < density)
        assert outcome(sparse, matrix, goal) == outcome(dense, matrix, goal)


@pytest.mark.parametrize("missing", POLICIES)
@pytest.mark.parametrize("seed", range(30))
def test_the_proved_front_is_the_same(seed, missing, always_sparse):
    goal = goal_for(seed)
    sparse, dense = twins(seed, missing, 10, 6, goal["demand"])
    fronts = [ppicod.solve(problem, time_limit=600, **goal) for problem in (sparse, dense)]
    assert fronts[0].complete
    assert np.allclose(pairs(fronts[0]), pairs(fronts[1]))
    ppicod.verify(dense, fronts[0])
    ppicod.verify(sparse, fronts[1])


@pytest.mark.parametrize("missing", POLICIES)
@pytest.mark.parametrize("seed", range(8))
def test_the_clean_list_reads_back_without_options(seed, missing, always_sparse, file):
    sparse, dense = twins(seed, missing)
    assert ppicod.read(file("".join(problem_text(sparse, prefer_list=True)))) == dense


@pytest.mark.parametrize("seed", range(8))
def test_scores_and_holdings_are_the_same(seed, always_sparse):
    rng = np.random.default_rng(seed)
    scores, held = rng.integers(1, 5, (9, 7)) * (rng.random((9, 7)) < 0.6), rng.random((9, 7)) < 0.2
    options = {"scores": True, "missing": "last", "known": coo_array(held)}
    assert ppicod.read(coo_array(scores), **options) == ppicod.read(
        pd.DataFrame(np.where(scores, scores, np.nan)), **options
    )


def test_a_problem_beyond_any_matrix(cli):
    """30,000 × 30,000 would be 7 GB."""
    Path("big.csv").write_text("user,item,rank\n" + "".join(f"u{i},m{i % 9},1\nu{i},x{i},2\n" for i in range(30_000)))
    Path("held.csv").write_text("".join(f"u{i},m{(i + 1) % 9}\n" for i in range(30_000)))
    big = ["big.csv", "--known", "held.csv", "--missing", "unwanted"]
    assert "30,009 messages" in cli("info", *big, "-o", "clean.csv").out
    assert cli("solve", "clean.csv", "--iterations", 100, "-o", "plan.json").status == 0
    plan = json.loads(Path("plan.json").read_text())
    assert ("receivers" in plan, plan["points"][-1]["length"]) == (False, 8)
    assert cli("verify", *big, "plan.json").status == 0
    assert "u7: m7 = " in cli("show", "plan.json", "--problem", "clean.csv", "--receiver", "u7").out
    assert "--method auto" in cli("solve", "clean.csv", "--method", "grcov").err
    with pytest.raises(ppicod.InputError, match="full matrix"):
        _ = ppicod.read("clean.csv").ranks


@pytest.mark.parametrize("missing", POLICIES)
@pytest.mark.parametrize("goal", [{}, {"objective": "max"}, {"demand": 2}])
def test_every_meaning_of_a_gap_gets_a_whole_front(missing, goal):
    problem = wishes(4000, 1500, 2, missing)
    front = ppicod.solve(problem, iterations=300, **goal)
    ppicod.verify(problem, front)
    assert front.points[-1].satisfaction == ppicod.bounds(problem, **goal).satisfaction
    assert front.points[0].length <= {"known": 30, "unwanted": 120, "last": 4}[missing]


def test_a_long_front_is_shown_as_a_selection(cli):
    out = cli(
        "solve", *write_wishes(3000, 900, "."), "--missing", "unwanted", "--iterations", 10, "-o", "plan.json"
    ).out
    count = len(ppicod.read_plan("plan.json").points)
    assert re.search(f"3[2-5] of {count} points. To see all, run: ppicod show plan.json", out)
    assert re.search(rf"^ *{re.search(r'at length ([0-9]+)', out)[1]} ", out, re.MULTILINE)
    assert "Coding gains" in out
    assert len(cli("show", "plan.json").out.splitlines()) > count


def test_limits_are_refused_before_anything_is_built():
    for shape in ((2_000_001, 5), (5, 1_000_001)):
        with pytest.raises(ppicod.InputError, match="limit"):
            ppicod.Problem(coo_array(shape), missing="last")
