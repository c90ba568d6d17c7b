"""The trace tells how the front was found."""

import csv
import re
from pathlib import Path

import pytest
from support import INSTANCES, ROOT, awkward, goal_for, instance
from synthetic import wishes

import ppicod
from ppicod._model.results.front import curve_of, late_gain
from ppicod._model.results.trace import CODE, Improvement, convergence
from ppicod._model.results.yardstick import Yardstick
from ppicod._plotting.trace import plot_trace
from ppicod._solvers import reporting
from ppicod._solvers.methods import METHODS

pytestmark = pytest.mark.usefixtures("brief_baseline")
SECTION = (ROOT / "docs/results.md").read_text("utf-8").split("## How a front was found")[1].split("\n## ")[0]
SOURCES = {*re.findall(r"`([^`]+)`", SECTION), *METHODS}


def assert_explains(front):
    best, times = [], [row["seconds"] for row in front.trace]
    for cost, value in sorted((row["cost"], row["satisfaction"]) for row in front.trace if row["kind"] == "code"):
        if not best or value < best[-1][1]:
            best.append((cost, value))
    assert tuple(best) == curve_of(front)
    assert times == sorted(times)
    assert {row["source"] for row in front.trace} <= SOURCES
    for row in front.trace:
        assert all(
            value >= row["satisfaction"] - 1e-6
            for cost, value in best
            if cost <= row["cost"] and row["kind"] == "bound"
        )


@pytest.mark.parametrize("seed", range(24))
def test_the_best_rows_are_the_points(seed):
    goal, method = goal_for(seed), ["auto", "codes", "prgrcov", "uncoded"][seed % 4]
    problem = awkward(seed, messages=5, demand=goal["demand"])
    assert_explains(
        ppicod.solve(problem, method, sizes=range(len(problem.messages)) if seed % 3 == 0 else None, **goal)
    )


def test_a_search_names_its_sources_whatever_the_cores():
    fronts = [ppicod.solve(instance("random-100x30"), iterations=3000, jobs=jobs) for jobs in (1, 3)]
    assert_explains(fronts[0])
    first, second = ([row | {"seconds": 0} for row in front.trace] for front in fronts)
    assert first == second
    assert {"greedy plain messages", "rows", "demand chains"} <= {row["source"] for row in first}
    assert 0 < late_gain(fronts[0]) == late_gain(fronts[1]) < 0.2


def test_a_thinned_front(monkeypatch):
    monkeypatch.setattr(reporting, "_LONG_FRONT", 10)
    monkeypatch.setattr(reporting, "_LEAST_STEP", 0.05)
    front = ppicod.solve(wishes(300, 100), "uncoded")
    assert len(front) < 30
    assert_explains(front)


def test_a_start_keeps_the_credit_for_its_codes():
    front = ppicod.solve(problem := instance("random-20x8"))
    assert {row["source"] for row in ppicod.solve(problem, start=front).trace if row["kind"] == "code"} == {"start"}


def test_convergence_is_the_mean_factor():
    codes = [Improvement(0, "", CODE, *point) for point in [(4, 10), (2, 30), (2, 20)]]
    assert convergence(codes, [(2, 20), (4, 10)], Yardstick(8, 8)).tolist() == [1.5, 1.25, 1]
    assert convergence([Improvement(0, "", CODE, 2, -1e30)], [(2, -1e30)], Yardstick(-1e30, 1)).tolist() == [1]


def test_the_figure_counts_every_point():
    front = ppicod.solve(instance("random-100x30"), iterations=300, sizes=range(1, 31))
    labels = plot_trace(front, None).axes[1].get_legend_handles_labels()[1]
    assert sum(int(label.split(": ")[1]) for label in labels) == len(front)


def test_the_command(cli):
    problem = INSTANCES / "random-20x8.csv"
    assert cli("solve", problem, "--trace", "t.csv", "-o", "plan.json").status == 0
    rows = list(csv.reader(Path("t.csv").read_text().splitlines()))
    assert rows[0] == ["seconds", "source", "kind", "cost", "satisfaction"]
    assert ["branch and bound", "bound"] in [row[1:3] for row in rows]
    assert ppicod.read_plan("plan.json").trace == []
    assert cli("solve", problem, "--trace", "t.svg").status == 0
    assert "Who found each point" in Path("t.svg").read_text()
    for arguments in (["--trace", "t.txt"], ["--trace", "t.svg", "--plot", "t.svg"], ["--trace", problem]):
        assert cli("solve", problem, *arguments)[:2] == (2, "")
