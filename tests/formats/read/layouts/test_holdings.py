"""Side information: as a `known` file, and as a problem of its own."""

from math import inf

import pandas as pd
import pytest

from ppicod import InputError, read

RANKS = "name,oak,elm,ash\nana,2,3,1\nbo,3,1,2\ncy,1,2,3\n"
HELD = [[False, True, False], [True, False, True], [False, False, False]]


@pytest.mark.parametrize(
    "content",
    [
        "ana,elm\nbo,oak,ash\n",
        "Who has what\n\nuser,item\nana,elm\nbo,oak\nbo,ash\n",
        "Who has what\nana,elm\nbo,oak\nbo,ash\n",
        "user,item,rating\nana,elm,5\nbo,oak,1\nbo,ash,3\n",
        "item,user\nelm,ana\noak,bo\nash,bo\n",
        "user,item,seen\nana,elm,1\nana,oak,0\nbo,oak,yes\nbo,ash,TRUE\ncy,ash,no\n",
        '"user" "item"\n"1" "ana" "elm"\n"2" "bo" "oak"\n"3" "bo" "ash"\n',
        "name,ash,oak,elm\nbo,1,1,0\nana,0,0,1\n",
        "name,oak,elm,ash\nana,,x,\nbo,x,,x\ncy,,,\n",
        "0 1 0\n1 0 1\n0 0 0\n",
        "0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 1.0e+00\n0.0e+00 0.0e+00 0.0e+00\n",
        "ash,elm,oak,name,town\n0,1,0,ana,Ely\n1,0,1,bo,Rye\n",
    ],
)
def test_known_files(content, file):
    assert read(file(RANKS), known=file(content, "held.csv")).known.tolist() == HELD


def test_a_known_frame_of_truth_values(file):
    frame = pd.DataFrame(HELD, index=["ana", "bo", "cy"], columns=["oak", "elm", "ash"])
    assert read(file(RANKS), known=frame.iloc[::-1, ::-1]).known.tolist() == HELD


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ana\nbo\n", "only one column"),
        ("0 1 0\n1 0 1\n", "for 2 receivers, and the problem has 3"),
        ("user,item,seen\nana,elm,perhaps\n", "has 'perhaps'"),
        ("name,oak,elm,ash\nana,0,2,0\nbo,1,0,0\n", "'0'|only 0 and 1"),
    ],
)
def test_refusals(content, message, file):
    with pytest.raises(InputError, match=message):
        read(file(RANKS), known=file(content, "held.csv"))


@pytest.mark.parametrize("content", ["0 1 0\n1 0 0\n", "user,a,b,c\nana,no,yes,no\nbo,yes,no,no\n", "[0 1 0; 1 0 0]"])
def test_a_matrix_of_side_information(content, file):
    assert read(file(content), layout="holdings").ranks.tolist() == [[1, inf, 1], [inf, 1, 1]]
    assert read(file(content), layout="requests").ranks.tolist() == [[inf, 1, inf], [1, inf, inf]]
    assert read(file(content), layout="holdings", transpose=True).ranks.tolist() == [[1, inf], [inf, 1], [1, 1]]
