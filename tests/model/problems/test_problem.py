from fractions import Fraction
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

import ppicod
from ppicod import InputError, Problem


def test_cells_names_and_immutability():
    source = np.array([[1.5, inf], [-2, 0]])
    problem = Problem(source)
    source[0, 0] = 9
    assert problem.ranks.tolist() == [[1.5, inf], [-2, 0]]
    assert (problem.receivers, problem.messages) == (("R1", "R2"), ("X1", "X2"))
    with pytest.raises(ValueError, match="read-only"):
        problem.ranks[0, 0] = 3
    np.testing.assert_array_equal(Problem([["no", "has", "∞", "2"]]).ranks, [[nan, inf, inf, 2]])


@pytest.mark.parametrize(("missing", "value"), [("known", inf), ("unwanted", nan), ("last", 5)])
@pytest.mark.parametrize("gap", [nan, None, "", "NA"])
def test_missing_values(missing, value, gap):
    np.testing.assert_array_equal(Problem([[4, gap, 1, gap]], missing=missing).ranks, [[4, value, 1, value]])
    with pytest.raises(InputError, match=r"'R1'.*'X2'.*`missing"):
        Problem([[4, gap]])


def test_masked_cells_are_missing():
    assert Problem(np.ma.array([[1, 2]], mask=[[0, 1]]), missing="known").ranks.tolist() == [[1, inf]]


@pytest.mark.parametrize(
    ("ranks", "names", "message"),
    [
        ([[1, 2], [1]], {}, "Row 2 has 1"),
        ([[1, "two"]], {}, "Row 1, column 2"),
        ([[1, True]], {}, "Row 1, column 2"),
        ([[1, 2], [inf, "no"]], {}, "'R2' has or refuses every"),
        ([[1, -inf]], {}, "within"),
        ([1, 2], {}, "must be a matrix"),
        ("problem.csv", {}, "ppicod.read"),
        ([], {}, "shape"),
        ([[1, 2]], {"messages": ["a", "a"]}, "Two messages"),
        ([[1, 2]], {"receivers": ["a", "b"]}, "1 receivers but 2"),
    ],
)
def test_bad_matrices(ranks, names, message):
    with pytest.raises(InputError, match=message):
        Problem(ranks, **names)


def test_special_cases():
    assert Problem.pliable([[0], ["b", "c"]], ["a", "b", "c"]).ranks.tolist() == [[inf, 1, 1], [1, inf, inf]]
    np.testing.assert_array_equal(Problem.index_coding([[1]], [0], 3).ranks, [[1, inf, nan]])
    with pytest.raises(InputError, match="no message 5"):
        Problem.pliable([[5]], 3)


def test_frames_bring_their_labels():
    frame = pd.DataFrame([[1, inf], [2, 1]], index=[7, 9], columns=["a", "b"])
    expected = Problem(frame.to_numpy(), receivers=["7", "9"], messages=["a", "b"])
    assert Problem(frame) == ppicod.read(frame) == Problem(frame.rename_axis("user").reset_index()) == expected
    assert Problem(pd.DataFrame([[1, 2]])).messages == ("X1", "X2")
    with pytest.raises(InputError, match=r"ppicod\.read"):
        Problem(pd.DataFrame({"userId": [1], "movieId": [3], "rating": [4.0]}))


def test_the_public_names_cost():
    assert all(getattr(ppicod, name).__name__ == name for name in ppicod.__all__)


@pytest.mark.parametrize("huge", [10**400, -(10**400), Fraction(10**400, 3)], ids=["whole", "negative", "fraction"])
@pytest.mark.parametrize("option", ["weights", "unserved", "alpha", "eta"])
def test_a_number_too_large_for_a_double_is_refused(option, huge):
    with pytest.raises(ppicod.InputError, match=option.removesuffix("s")):
        ppicod.solve(ppicod.Problem([[1], [2]]), "prgrcov", **{option: [huge, 1] if option == "weights" else huge})
