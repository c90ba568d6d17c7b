"""Sweeps on a user's family or files, and with parameters for a user's method."""

import sys

import numpy as np
import pytest

import ppicod

MINE = """\
import numpy as np, ppicod

def draw(seed, width, alpha=1.0):
    return np.full((2, width), alpha + seed % 7)

def first(problem, depth, seed, scale=1):
    assert seed % 7 == problem.ranks[0, 0] // 1 - 2
    return np.eye(depth * scale, len(problem.messages))
"""
OWN = {"family": "researcher:draw", "repetitions": 3, "grid": {"width": [4, 6], "alpha": 2.5}}


@pytest.fixture(autouse=True)
def module(cli, file, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    file(MINE, "researcher.py")


def test_each_key_goes_to_whoever_has_a_parameter_for_it():
    methods = [{"method": "researcher:first", "scale": 2, "label": "deep"}, "researcher:first", "prgrcov"]
    rows = ppicod.sweep(OWN | {"methods": methods, "grid": OWN["grid"] | {"depth": [1, 2]}}, "results.csv", jobs=1)
    assert ([row["error"] for row in rows], len({row["seed"] for row in rows})) == ([""] * 36, 6)
    for row in rows:
        length = {"deep": 2 * row["depth"], "researcher:first": row["depth"], "prgrcov": 1}[row["method"]]
        assert (row["length"], row["satisfaction"]) == (length, 2 * (2.5 + row["seed"] % 7))


def test_python_may_give_the_functions_themselves():
    experiment = {"family": lambda seed: ppicod.generate("random", seed=seed), "methods": [lambda problem: np.eye(8)]}
    assert [(row["length"], row["satisfaction"]) for row in ppicod.sweep(experiment, "results.csv")] == [(8, 20)]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"methods": [{"method": "researcher:first", "dept": 1}]}, "'dept' does not apply .* takes demand, depth"),
        ({"grid": {"widht": 3}}, "'widht' is not a key of .grid.*use: alpha, width"),
        ({"family": "researcher:absent"}, "cannot be loaded"),
        ({"family": lambda length: [[1]], "grid": {"length": 2}}, "'length' is a column of the results"),
        ({"problems": ["*.py"]}, "not both"),
        ({"read_with": {}}, "read_with is for the files"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(ppicod.InputError, match=cause):
        ppicod.sweep(OWN | {"methods": ["grcov"]} | change, "results.csv", jobs=1)


def test_files(file):
    file("user,item,rank\nAnn,a,1\nBob,b,1\n", "data/one.csv"), file("Ann,b\nBob,a\n", "held.txt")
    experiment = {
        "problems": ["data/*.csv"],
        "read_with": {"missing": "unwanted", "known": "held.txt"},
        "methods": ["exact"],
    }
    first = ppicod.sweep(experiment, "results.csv", jobs=1)
    file("user,item,rank\nAnn,a,3\nBob,b,4\n", "data/another.csv")
    rows = ppicod.sweep(experiment, "results.csv", jobs=1, plot="figure.png")
    assert [(row["problem"], row["length"], row["satisfaction"]) for row in rows] == [
        ("data/another.csv", 1, 7),
        ("data/one.csv", 1, 2),
    ]
    assert rows[1]["seconds"] == first[0]["seconds"]
    assert "all   exact  1.000 ± 0.000" in ppicod.compare("results.csv").format()
    for change, cause in (
        ({"problems": ["*.xls"]}, "No file in .* matches"),
        ({"read_with": {"mising": 1}}, "not a key"),
    ):
        with pytest.raises(ppicod.InputError, match=cause):
            ppicod.sweep(experiment | change, "results.csv", jobs=1)
    file("Ann,b\n", "held.txt")
    with pytest.raises(ppicod.InputError, match=r"the file data/another\.csv has changed"):
        ppicod.sweep(experiment, "results.csv", jobs=1)


def test_an_own_method_can_be_polished_and_keeps_its_parameters(cli, file):
    file("import numpy as np\ndef twice(problem, polish=None): return np.eye(8)[[*range(8)] * (polish or 2)]", "w.py")
    file("import numpy as np\ndef twice(problem): return np.eye(8)[[*range(8)] * 2]", "bare.py")
    entries = [
        {"method": "w:twice", "polish": 3},
        "bare:twice",
        {"method": "bare:twice", "polish": True, "label": "tidy"},
    ]
    rows = ppicod.sweep({"family": "random", "methods": entries}, "results.csv", jobs=1)
    assert ([row["length"] for row in rows[:2]], rows[2]["length"] <= 8) == ([24, 16], True)
    assert len({row["satisfaction"] for row in rows}) == 1
    ppicod.generate("random").save("problem.csv")
    cli("solve", "problem.csv", "--method", "w:twice", "--polish", "-o", "plan.json")
    assert ppicod.read_plan("plan.json")[0].length <= 8
