import csv
import re
import sys
from functools import partial
from itertools import repeat
from math import inf
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
from matplotlib.figure import Figure
from support import FIXTURES, INSTANCES, instance

import ppicod
from ppicod._model.results.contests import Contest, epsilons
from ppicod._plotting.curves import measured

PROBLEM = ppicod.Problem([[1, 2, 3], [3, 1, 2], [2, 3, 1]])


def test_plans_side_by_side(cli):
    for method in ("exact", "grcov"):
        ppicod.solve(PROBLEM, method).save(f"{method}.json")
    ppicod.solve(PROBLEM, "prgrcov", eta="best").save("best.json")
    plans = ["exact.json", "grcov.json", "best.json"]
    assert cli("compare", *plans, "--format", "csv").out == "length,exact,grcov,best\n1,6,6,\n2,4,6,\n3,3,6,3\n"
    text = cli("compare", *plans, "--plot", "figure.png").out
    assert text.endswith("exact  1.000\ngrcov  2.000\n best  3.000\n")
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")
    assert r"1 & 6 & 6 &  \\" in cli("compare", *plans, "--format", "latex").out


def test_bytes_are_the_rows_of_plans_with_sizes():
    fronts = {name: ppicod.solve(PROBLEM, name, sizes=[5, 7, 20]) for name in ("exact", "uncoded")}
    assert ppicod.compare(fronts).format("csv").splitlines()[:3] == ["bytes,exact,uncoded", "5,6,6", "12,4,4"]


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (PROBLEM, {"objective": "max"}, "objective"),
        (PROBLEM, {"demand": 2}, "demand"),
        (PROBLEM, {"unserved": 5}, "unserved"),
        (PROBLEM, {"sizes": [1, 2, 3]}, "sizes"),
        (ppicod.Problem(PROBLEM.ranks[:2]), {}, "receivers"),
        (ppicod.Problem(PROBLEM.ranks[:, :2]), {}, "messages"),
        (ppicod.Problem(np.where(PROBLEM.ranks == 3, inf, PROBLEM.ranks)), {}, "holdings"),
        (ppicod.Problem(PROBLEM.ranks * 2), {}, "ranks"),
    ],
)
@pytest.mark.parametrize("version", [2, 5])
def test_plans_of_other_problems_or_goals_are_refused(problem, options, cause, version, cli):
    ppicod.solve(PROBLEM).save(path := Path("a.json"))
    path.write_text(path.read_text().replace('"version": 5', f'"version": {version}'))
    ppicod.solve(problem, **options).save("b.json")
    result = cli("compare", "a.json", "b.json")
    assert (result.status, cause in result.err) == (2, True)


@pytest.mark.parametrize(("best", "other", "factor"), [(-3737, -3700, 1.01), (3700, 3737, 1.01), (0, 37, 1.1)])
def test_epsilon_needs_no_positive_ranks(best, other, factor):
    curves = {"a": ((1, best + 370), (2, best)), "b": ((1, best + 370), (2, other)), "c": ()}
    assert epsilons(curves) == {"a": 1, "b": pytest.approx(factor), "c": inf}


def test_a_longer_code_is_not_taken_for_a_better_one():
    contest = Contest({}, {"exact": [((2, 50), (4, 30)), ((2, 40),)], "naive": [((4, 35),), ()]})
    assert [measured(contest, name, "satisfaction") for name in contest.curves] == [[30, None], [35, None]]


def test_a_sweep_counts_the_runs_without_a_code(tmp_path):
    experiment = {"family": "random", "repetitions": 8, "methods": ["exact", "grcov"], "grid": {"receivers": [6, 12]}}
    rows = ppicod.sweep(experiment, path := tmp_path / "results.csv", jobs=1)
    comparison = ppicod.compare(rows)
    assert comparison.format() == ppicod.compare(path).format()
    assert comparison.epsilon["exact"] == 1 < comparison.epsilon["grcov"]
    header, *lines = (line.split(",") for line in comparison.format("csv").splitlines())
    assert header[:4] == ["receivers", "length", "exact", "grcov"]
    for line in lines:
        cells = dict(zip(header, line, strict=True))
        own = [row for row in rows if (row["method"], row["receivers"]) == ("grcov", int(cells["receivers"]))]
        values = [row["satisfaction"] for row in own if row["length"] <= int(cells["length"])]
        assert int(cells["grcov: runs without a code"]) == 8 - len(values)
        assert float(cells["grcov"] or inf) == (np.mean(values) if len(values) == 8 else inf)
    assert "without)" in comparison.format("markdown")
    assert len(comparison.plot().axes) == 2


def test_released_results_and_other_files(cli):
    assert "ε-indicator" in cli("compare", FIXTURES / "sweep-v1.csv").out
    assert "not the results of a sweep" in cli("compare", INSTANCES / "random-20x8.csv").err


def prefixes(problem, demand):
    yield from (np.eye(3, dtype=int)[:length] for length in (3, 1, 2, 2))
    assert demand in (1, 2)


@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        (lambda problem: [[1, 0, 0], [0, 1, 0]], {}, [(2, 4)]),
        (lambda problem: [[[1, 0, 0]], np.eye(3)], {}, [(1, 6), (3, 3)]),
        (prefixes, {}, [(1, 6), (2, 4), (3, 3)]),
        (prefixes, {"demand": 2}, [(2, 12), (3, 9)]),
        (lambda problem, *, field: [[field - 1, 0, 0]], {"field": 5}, [(1, 6)]),
        (lambda problem, **goal: ppicod.solve(problem, **goal), {"objective": "max"}, [(1, 3), (2, 2), (3, 1)]),
        (lambda *arguments, **keywords: np.eye(3 - len(keywords)), {}, [(3, 3)]),
    ],
)
def test_own_methods_make_fronts(method, options, expected):
    assert [(point.length, point.satisfaction) for point in ppicod.solve(PROBLEM, method, **options)] == expected


def test_an_own_method_gives_a_front_like_any_other(cli, file, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    file(
        "import numpy as np\ndef rows(problem, seed): yield from (np.eye(k + 1, 3) for k in range(seed))\n",
        "heuristic.py",
    )
    PROBLEM.save("problem.csv")
    solve = "solve", "problem.csv", "--method", "heuristic:rows"
    flags = "--sizes", file("X1,5\nX2,7\nX3,20", "sizes.csv"), "--max-bytes", 15, "--weights", file("R2,4", "w.csv")
    assert "method heuristic:rows" in cli(*solve, *flags, "--seed", 3, "-o", "plan.json").out
    assert [(point.bytes, point.satisfaction) for point in ppicod.read_plan("plan.json")] == [(5, 15), (12, 7)]
    assert cli("verify", "problem.csv", "plan.json", "--proofs").status == 0
    assert cli(*solve, "--seed", 2, "--trace", "trace.csv").status == 0
    assert Path("trace.csv").read_text().count("heuristic:rows,code") == 2
    assert "gave no matrix" in cli(*solve).err
    assert "drop --start" in cli(*solve, "--start", "plan.json").err
    assert "cannot be loaded" in cli("solve", "problem.csv", "--method", "heuristic:absent").err
    file("def rows(problem):\n    return 1 / 0\n", "heuristic.py")
    assert re.search(r"heuristic:rows failed at line 2 of .*heuristic.py: ZeroDivisionError", cli(*solve).err)


def test_the_time_limit_ends_an_endless_method():
    assert len(ppicod.solve(PROBLEM, lambda problem: repeat(np.eye(3)), time_limit=0)) == 1


def test_what_a_partial_has_fixed_stays():
    method = partial(lambda problem, seed: np.eye(seed, 3), seed=2)
    assert ppicod.solve(PROBLEM, method, seed=1)[0].length == 2


def test_an_own_method_without_a_valid_code_fails():
    with pytest.raises(ppicod.CheckError, match="does not let"):
        ppicod.solve(PROBLEM, lambda problem: iter([[[1, 1, 0]]]))


def test_two_fronts_on_one_figure_can_be_told_apart():
    axes = Figure().subplots()
    for method in ("exact", "prgrcov"):
        ppicod.solve(instance("random-20x8"), method).plot(ax=axes, label=method)
    handles, labels = axes.get_legend_handles_labels()
    assert (labels, len({handle.get_color() for handle in handles})) == (["exact", "prgrcov"], 2)


def records(**curves):
    """For each method, a front on each problem."""
    return [
        {"family": "mine", "repetition": k, "method": name, "length": length, "satisfaction": value, "task": 0}
        for name, fronts in curves.items()
        for k, front in enumerate(fronts)
        for length, value in front
    ]


def test_each_length_has_its_interval_and_its_paired_difference():
    ours, theirs = [100, 200, 300], [102, 203, 304]
    rows = records(a=[[(2, v)] for v in ours], b=[[(2, v)] for v in theirs], c=[[(2, v - 9)] for v in ours])
    margins = [scipy.stats.sem(values) * scipy.stats.t.ppf(0.975, 2) for values in (ours, np.subtract(theirs, ours))]
    comparison = ppicod.compare(rows, against="a")
    (row,) = csv.DictReader(comparison.format("csv").splitlines())
    assert [float(row[key]) for key in ("a: margin", "b less a: margin")] == pytest.approx(margins, rel=1e-3)
    assert (row["b less a"], row["c less a"], float(row["c: difference"]) < 0) == ("3", "-9", True)
    for text in (comparison.format(), comparison.format("markdown"), comparison._repr_html_()):
        assert all(part in text for part in ("200.00 ± 248.43", "+3.00 ± 2.48", "-9.00 ± 0.00", "reference"))
    with pytest.raises(ppicod.InputError, match="choose one of: a, b, c"):
        ppicod.compare(rows, against="d")


@pytest.mark.parametrize(("first", "is_said"), [(4, True), (3, False)])
def test_it_says_where_a_short_code_decides(first, is_said):
    short = [(length, 104 - 2 * length) for length in range(2, 9)]
    late = [(length, (100 if is_said else 105) - 2 * length) for length in range(first, 9)]
    comparison = ppicod.compare(records(short=[short] * 2, late=[late] * 2))
    assert comparison.epsilon["short"] < comparison.epsilon["late"]
    remark = "Short codes alone put late behind short in ε: it is better at every length from 4 to 8."
    assert (remark in comparison.format(), "Short codes" in comparison.format()) == (is_said, is_said)


def test_it_says_which_methods_were_polished(cli):
    methods = ["grcov", "exact", {"method": "maxdegree", "polish": False}, {"method": prefixes, "label": "mine"}]
    rows = ppicod.sweep({"family": lambda: PROBLEM, "methods": methods}, "results.csv")
    for text in (cli("compare", "results.csv").out, ppicod.compare(rows).format()):
        assert "Polished: grcov. Not polished: maxdegree, mine." in text
    ppicod.solve(PROBLEM, prefixes, polish=True).save("a.json"), ppicod.solve(PROBLEM, prefixes).save("b.json")
    assert "Polished: a. Not polished: b." in cli("compare", "a.json", "b.json", "--against", "a").out
