"""A results file outlives changes to its experiment, and joins others on the same problems."""

import shutil
import tomllib
from pathlib import Path

import pytest
from support import FIXTURES

import ppicod

BASE = tomllib.loads((FIXTURES / "sweep-v1.toml").read_text())  # 2 grid points, 2 repetitions and 2 methods.
GRID, (CODES, HALF) = BASE["grid"], BASE["methods"]


def run(path="results.csv", **changes):
    """The rows without their times, and how many tasks were run."""
    done = []
    rows = ppicod.sweep(BASE | changes, path, jobs=1, progress=done.append)
    return [row | {"seconds": 0, "length_lower_bound": 0} for row in rows], len(done)


@pytest.fixture(params=["sweep-v1.csv", "sweep-v1-digests.csv", "sweep-v2.csv"])
def saved(request, cli):
    return Path(shutil.copy(FIXTURES / request.param, "results.csv"))


@pytest.mark.parametrize(
    ("changes", "tasks"),
    [
        ({}, 0),
        ({"repetitions": 3}, 4),
        ({"methods": ["grcov", HALF, CODES]}, 4),
        ({"grid": GRID | {"receivers": [9, 4, 6]}}, 4),
        ({"grid": GRID | {"field": [2, 3]}}, 8),
        ({"repetitions": 1, "methods": [CODES, HALF, "grcov"], "grid": GRID | {"receivers": [4, 6]}}, 4),
    ],
)
def test_only_the_rest_is_run(saved, changes, tasks):
    assert run(**changes) == (run("fresh.csv", **changes)[0], tasks)
    assert run(**changes)[1] == 0


def test_rows_that_are_no_longer_asked_for_stay(saved, caplog):
    run(repetitions=3)
    assert {row["method"] for row in run(repetitions=1, methods=[HALF, "grcov"])[0]} == {"half", "grcov"}
    assert list(ppicod.compare(saved).epsilon) == ["half", "grcov", "codes"]
    assert "not every method was run on them: 4 problems" in caplog.text
    assert run(repetitions=3)[1] == 0


def test_a_cut_file_can_be_extended(saved):
    saved.write_text("".join(saved.read_text().splitlines(True)[:6]))
    assert run(repetitions=3)[0] == run("fresh.csv", repetitions=3)[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 2},
        {"seed": 2, "methods": ["grcov"]},
        {"family": "grouped"},
        {"methods": [CODES, HALF | {"alpha": 0.6}]},
        {"methods": [{"method": "exact", "label": "codes"}, HALF]},
        {"grid": GRID | {"field": 3}},
    ],
)
def test_what_would_make_a_row_untrue_is_refused(saved, changes):
    before = saved.read_bytes()
    with pytest.raises(ppicod.InputError, match="different experiment: "):
        run(**changes)
    assert saved.read_bytes() == before


def test_results_on_the_same_problems_are_joined(saved, cli):
    run("other.csv", methods=["grcov", CODES], grid=GRID | {"field": 2, "time_limit": 60})
    run("whole.csv", methods=[CODES, HALF, "grcov"])
    assert cli("compare", saved, "other.csv", "--format", "csv") == cli("compare", "whole.csv", "--format", "csv")
    run("rival.csv", methods=[{"method": "bingreedy", "label": "half"}])
    assert list(ppicod.compare([saved, "rival.csv"]).epsilon) == ["codes", "half (results)", "half (rival)"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seed": 2}, "they differ in their seed"),
        ({"family": "grouped"}, "family is random in the first and grouped in the second"),
        ({"grid": GRID | {"receivers": 7}}, "receivers is 6, 9 in the first and 7 in the second"),
        ({"grid": GRID | {"demand": 2}}, "demand is 1 in the first and 2 in the second"),
        ({"grid": GRID | {"unserved": 9}}, "unserved is not set in the first and 9 in the second"),
    ],
)
def test_others_are_refused_with_the_reason(saved, cli, changes, cause):
    run("other.csv", methods=["grcov"], **changes)
    result = cli("compare", saved, "other.csv")
    assert (result.status, cause in result.err) == (2, True)


def test_a_plan_is_not_joined_with_results(saved, cli):
    assert "give only one kind" in cli("compare", saved, FIXTURES / "plan-v1.json").err
