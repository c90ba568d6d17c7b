"""Tables that come from Python, and were never text."""

from math import inf

import dask.dataframe as dd
import narwhals
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.sparse import csr_array

import ppicod

MAKERS = [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, pa.RecordBatch.from_pydict]
MAKERS.append(lambda columns: dd.from_pandas(pd.DataFrame(columns), npartitions=2))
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


@pytest.mark.parametrize("load", [pq.read_table, pl.read_parquet, pl.scan_parquet, dd.read_parquet])
@pytest.mark.parametrize(
    "index", [pd.Index(["ana", "bo"]), pd.Index(["ana", "bo"], name="pupil"), pd.Index([31, 7], name="user_id")]
)
def test_an_index_that_went_through_parquet_names_the_receivers(index, load, tmp_path):
    pd.DataFrame(PROBLEM.ranks, index, PROBLEM.messages).to_parquet(path := tmp_path / "ranks.parquet")
    assert ppicod.read(load(path)) == ppicod.Problem(PROBLEM.ranks, receivers=index, messages="abc")


@pytest.mark.parametrize(
    "index",
    [pd.Index([31, 7], name="seat"), pd.MultiIndex.from_tuples([("a", 1), ("a", 2)])],
)
def test_arrow_keeps_any_index(index):
    frame = pd.DataFrame(PROBLEM.ranks, index, PROBLEM.messages)
    assert ppicod.read(pa.Table.from_pandas(frame)) == ppicod.read(frame)


@pytest.mark.parametrize("names", [["user", "item"], [None, None]])
def test_arrow_keeps_the_index_of_a_long_frame(names):
    frame = pd.DataFrame(LONG).set_index(["user", "item"]).rename_axis(names)
    assert by_name(ppicod.read(pa.Table.from_pandas(frame), missing="known")) == by_name(PROBLEM)


def test_wide_integers():
    frame = pl.DataFrame({"user": [2**100, 5], "a": [1, 2], "b": [2, 1]}, dict.fromkeys(["user", "a", "b"], pl.Int128))
    assert ppicod.read(frame) == ppicod.Problem([[1, 2], [2, 1]], receivers=[2**100, 5], messages="ab")


@pytest.mark.parametrize("make", [pa.table, pa.record_batch])
def test_repeated_headings_are_refused(make):
    with pytest.raises(ppicod.InputError, match="same name"):
        ppicod.read(make([[1, 2], [2, 1]], names=["a", "a"]))


def test_frames_in_parts_and_in_wrappers():
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 1]})
    parts = dd.from_map(lambda _: frame, range(2))
    assert ppicod.read(parts) == ppicod.read(pd.concat([frame, frame], ignore_index=True))
    named = frame.set_axis(["Ann", "Bob"])
    assert ppicod.read(narwhals.from_native(named)) == ppicod.Problem(narwhals.from_native(named)) == ppicod.read(named)


def test_a_range_that_may_no_longer_fit_names_nobody():
    frame = pd.DataFrame({"a": [2, 1], "b": [1, 2]}, pd.RangeIndex(1, 3, name="seat"))
    with pytest.raises(ppicod.InputError, match="'seat' only as a range"):
        ppicod.read(pa.Table.from_pandas(frame).sort_by("a"))
    assert ppicod.read(pa.Table.from_pandas(frame, preserve_index=True).sort_by("a")).receivers == ("2", "1")
