"""Fronts and points as Python objects."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import FIXTURES, pairs

import ppicod


@pytest.fixture(scope="module")
def front():
    return ppicod.solve(ppicod.read(FIXTURES / "films.csv"))


def test_a_front_is_a_sequence_and_a_tidy_table(front):
    assert (len(front), list(front), front[-1].length) == (3, list(front.points), 4)
    for table in (pd.DataFrame(front), pd.DataFrame(front.points)):
        assert not [name for name in table if name.startswith("_")]
        columns = ["length", "satisfaction", "mean_rank", "first_choice_share", "uncoded"]
        assert table[columns].iloc[1].tolist() == [3, 9, 1.125, 0.875, 11]
    assert "<td>3</td><td>9</td>" in front._repr_html_()


def test_a_front_without_points_is_still_true_and_still_shows():
    empty = ppicod.solve(ppicod.read(FIXTURES / "films.csv"), max_length=1)
    assert (len(empty), bool(empty), empty.format()) == (0, True, "length  satisfaction\n")


def test_a_code_is_an_array(front):
    assert np.array(front[0].code, dtype=int).tolist() == front[0].code.matrix.tolist()


def test_pickling(front):
    for original in (front, ppicod.read_plan(FIXTURES / "plan-v1.json")):
        copy = pickle.loads(pickle.dumps(ppicod.Interrupted(original))).front
        assert (pairs(copy), copy[1].recipes(0), copy[1].code) == (
            pairs(front),
            original[1].recipes(0),
            original[1].code,
        )
    error = pickle.loads(pickle.dumps(ppicod.CheckError("lost", {"a": b"1"})))
    assert (str(error), error.recovered) == ("lost", {"a": b"1"})


def test_plotting_on_given_axes(front):
    left, right = (figure := Figure()).subplots(1, 2)
    assert front.plot(ax=right) is figure
    assert (len(left.lines), right.lines[-1].get_xydata().tolist()) == (0, [[2, 13], [3, 9], [4, 8]])


def test_a_figure_saved_by_its_user_has_no_type_3_font(front):
    front.plot().savefig(file := io.BytesIO(), format="pdf")
    assert b"/Type3" not in file.getvalue()
