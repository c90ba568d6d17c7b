"""A resumed sweep keeps just the rows that its functions would still give, and its columns are true."""

import csv
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import ppicod

MODULE = """\
import functools
import numpy as np
import edited_helper
SPARE, TABLE, CALLS = 0, {"extra": 0}, []

class Rows:
    def more(self): return 0

@functools.cache
def cached(): return 0

def draw(seed): return [[1, 2, 3]]

def code(problem, depth=0):
    "Its docstring."
    import edited_lazily
    CALLS.append(problem)  # A comment.
    extra = SPARE + TABLE["extra"] + depth + Rows().more() + cached() + edited_helper.more() + edited_lazily.MORE
    return np.eye(3 + extra, 3)
"""
FILES = {"edited.py": MODULE, "edited_helper.py": "def more(): return 0\n", "edited_lazily.py": "MORE = 0\n"}
EXPERIMENT = {"family": "edited:draw", "repetitions": 2, "methods": ["grcov", "edited:code"]}


def run(experiment=EXPERIMENT, **options):
    done = []
    sys.modules.pop("edited_lazily", None)
    return ppicod.sweep(experiment, "results.csv", jobs=1, progress=done.append, **options), len(done)


@pytest.fixture
def edit(cli, file, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, text in FILES.items():
        file(text, name)
    assert (run()[1], run()[1]) == (4, 0)

    def replace(old, new):
        (name,) = [name for name, text in FILES.items() if old in text]
        file(FILES[name].replace(old, new), name)

    return replace


@pytest.mark.parametrize(
    "old",
    [
        "SPARE, TABLE, CALLS = 0",
        '"extra": 0',
        "(self): return 0",
        "cached(): return 0",
        "depth=0",
        "more(): return 0",
        "MORE = 0",
    ],
)
def test_an_edit_runs_its_tasks_again(old, edit, caplog):
    before = Path("results.csv").read_bytes()
    edit(old, old[:-1] + "1")
    rows, count = run()
    assert (count, [row["length"] for row in rows]) == (2, [1, 4, 1, 4])
    assert (Path("results.before-edit-1.csv").read_bytes(), "results.before-edit-1.csv" in caplog.text) == (
        before,
        True,
    )
    assert run()[1] == 0


def test_an_edit_of_the_family_leaves_no_row(edit):
    edit("[[1, 2, 3]]", "[[5, 5, 5]]")
    assert run(EXPERIMENT | {"methods": ["grcov"], "repetitions": 1})[1] == 1
    assert [row["satisfaction"] for row in csv.DictReader(Path("results.csv").read_text().splitlines())] == ["5"]


@pytest.mark.parametrize(
    ("old", "new"), [("A comment", "More"), ("Its docstring", "Other"), ("def draw", "def other(): ...\n\ndef draw")]
)
def test_what_the_function_does_not_use_may_change(old, new, edit):
    edit(old, new)
    assert run()[1] == 0


def test_functions_that_are_given_themselves(cli):
    def of_length(length):
        return lambda problem, more=0: np.eye(length + more, 8)

    methods = [of_length(8), of_length(8), of_length(9), partial(of_length(9), more=1), partial(of_length(9), more=2)]
    results = [run({"family": "random", "methods": [method]}) for method in methods]
    assert [(rows[0]["length"], count) for rows, count in results] == [(8, 1), (8, 0), (9, 1), (10, 1), (11, 1)]


def test_a_complete_family_has_its_true_receivers_and_its_shortest_length(cli):
    grid = {"receivers": [100, 200], "messages": [4, 5], "known": 2}
    experiment = {"family": "complete", "methods": [lambda p: np.eye(len(p.messages)), "exact"], "grid": grid}
    rows = run(experiment, plot="lengths.png")[0]
    assert [(row["messages"], row["receivers"], row["repetition"]) for row in rows[::2]] == [
        (4, 6, 0), (4, 6, 1), (5, 10, 0), (5, 10, 1),
    ]  # fmt: skip
    identity, shortest = rows[:2]
    assert (identity["optimal"], identity["length"], identity["length_lower_bound"] <= 2) == (True, 4, True)
    assert shortest["length"] == shortest["length_lower_bound"] == 2
    assert run(experiment) == (rows, 0)
    assert len(ppicod.compare(rows).plot().axes) == 1
