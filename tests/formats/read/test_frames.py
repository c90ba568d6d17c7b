"""Tables that come from Python, and were never text."""

from math import inf

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.sparse import csr_array

import ppicod

MAKERS = [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, pa.RecordBatch.from_pydict]
PROBLEM = ppicod.Problem([[1, inf, 2], [inf, 2, 1]], receivers=["#team", "Bob"], messages="abc")
LONG = {"user": ["#team", "#team", "Bob", "Bob"], "item": list("acbc"), "rank": [1, 2, 2, 1]}


def by_name(problem):
    return {
        (i, j): problem.ranks[r, c] for r, i in enumerate(problem.receivers) for c, j in enumerate(problem.messages)
    }


@pytest.mark.parametrize("make", MAKERS)
def test_every_library_is_taken_alike(make):
    wide = make({"receiver": ["#team", "Bob"], "a": [1, None], "b": [inf, 2.0], "c": [2, 1]})
    assert ppicod.Problem(wide, missing="known") == ppicod.read(wide, missing="known") == PROBLEM
    assert ppicod.Problem(make({"a": [1, 2], "b": [3, 4], "c": [5, 6]})).ranks.tolist() == [[1, 3, 5], [2, 4, 6]]
    held = make({"user": ["#team", "Bob"], "item": ["b", "a"]})
    assert by_name(ppicod.read(make(LONG), known=held)) == by_name(PROBLEM)
    ballots = make({"name": ["#team", "Bob"], "1st choice": ["a", "c"], "2nd choice": ["c", "b"]})
    assert by_name(ppicod.read(ballots, missing="known")) == by_name(PROBLEM)
    with pytest.raises(ppicod.InputError, match="is a list"):
        ppicod.Problem(make(LONG))


def test_names_in_an_index():
    ballots = pd.DataFrame({"1st choice": ["a", "c"], "2nd choice": ["c", "b"]}, index=["#team", "Bob"])
    assert by_name(ppicod.read(ballots, missing="known")) == by_name(PROBLEM)
    wide = pd.DataFrame(PROBLEM.ranks, index=PROBLEM.receivers, columns=PROBLEM.messages)
    assert ppicod.Problem(pa.Table.from_pandas(wide)) == PROBLEM


@pytest.mark.parametrize(
    "index",
    [
        lambda frame: frame.set_index(["user", "item"]),
        lambda frame: frame.set_index(["item", "user"]),
        lambda frame: frame.set_index("user"),
        lambda frame: frame.set_index(["user", "item"])["rank"],
        lambda frame: frame.set_index(["user", "item"]).rename_axis([None, None]),
        lambda frame: frame.rename(columns={"item": "song"}).set_index(["user", "song"]),
    ],
)
def test_a_long_frame_with_an_index(index):
    frame = index(pd.DataFrame(LONG))
    assert by_name(ppicod.read(frame, missing="known")) == by_name(PROBLEM)
    with pytest.raises(ppicod.InputError, match="is a list"):
        ppicod.Problem(frame)


@pytest.mark.parametrize("layout", ["adjacency", "holdings", "requests"])
def test_a_boolean_sparse_matrix(layout):
    bits = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert ppicod.read(csr_array(bits > 0), layout=layout) == ppicod.read(csr_array(bits), layout=layout)


@pytest.mark.parametrize("columns", [None, ["a", "b", "c"]])
def test_a_code_that_pandas_saved_with_its_index(columns, cli):
    PROBLEM.save("problem.csv")
    pd.DataFrame([[1, 1, 0], [0, 0, 1]], columns=columns).to_csv("code.csv")
    assert "Length 2 over GF(2), satisfaction 2" in cli("verify", "problem.csv", "--code", "code.csv").out
