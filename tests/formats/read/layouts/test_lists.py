from math import inf

import pandas as pd
import pytest

from ppicod import InputError, Problem, read

ENTRIES = "Ann,Alien,2\nAnn,Heat,1\nBob,Heat,2\nBob,Up,1\n"
EXPECTED = Problem([[2, 1, inf], [inf, 2, 1]], receivers=["Ann", "Bob"], messages=["Alien", "Heat", "Up"])
SCORES = "user,item,rating\nAnn,Alien,3.5\nAnn,Heat,5\nBob,Heat,1\nBob,Up,4\n"


@pytest.mark.parametrize(
    "content",
    [
        ENTRIES,
        *(
            f"{top}\n{ENTRIES}"
            for top in ("receiver,message,rank", "User ID,Movie,value", "a,b,c", "# user,item,rank", "0,1,2")
        ),
        "Our list\n\nreceiver,message,rank\n" + ENTRIES,
        "receiver,message,rank\n" + ENTRIES + "Ann,Heat,1\nAnn,Up,has\n",
        ("receiver,message,rank\n" + ENTRIES).replace(",", "\t"),
        "when,rank,item,user\nMon,2,Alien,Ann\nMon,1,Heat,Ann\n,2,Heat,Bob\nTue,1,Up,Bob\n",
    ],
)
def test_lists(content, file):
    assert read(file(content), missing="known") == EXPECTED


def test_scores_columns_and_frames(file):
    assert read(file(SCORES), scores=True, missing="known") == EXPECTED
    assert read(pd.read_csv(file(SCORES)), scores=True, missing="known") == EXPECTED
    path = file("w,x,y,z\n" + "".join(f"9,{line}\n" for line in ENTRIES.splitlines()))
    assert read(path, columns=["x", "Y", 4], missing="known") == EXPECTED


@pytest.mark.parametrize(
    "held",
    [
        "Ann,Up\nBob,Alien\n",
        "receiver,message\nAnn,Up\nBob,Alien\n",
        "item;user\nUp;Ann\nAlien;Bob\n",
        "since,user,film\n1,Ann,Up\n2,Bob,Alien\n",
    ],
)
def test_holdings(held, file):
    assert read(file(ENTRIES), known=file(held, "held.csv")) == EXPECTED


def test_holdings_are_removed_before_scores_are_ranked(file):
    scores = file(SCORES + "Ann,Up,9\nBob,Alien,2\n")
    assert read(scores, scores=True, known=file("Ann,Up\nBob,Alien\n", "held.csv")) == EXPECTED


def test_holdings_by_row_may_add_messages(file):
    problem = read(file(ENTRIES), known=file("Ann,Up,Jaws\nBob,Alien\n", "held.csv"), missing="last")
    assert problem.ranks.tolist() == [[2, 1, inf, inf], [inf, 2, 1, 3]]
    with pytest.raises(InputError, match=r"held\.csv: Line 1 has the receiver 'Cy'"):
        read(file(ENTRIES), known=file("Cy,Up\n", "held.csv"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SCORES, {}, "'rating'.*`scores=True`"),
        (SCORES.replace("rating", "Score (1-5)"), {}, "`scores=True`"),
        (SCORES.replace("user,item", "who,what"), {}, "`scores=True`"),
        (SCORES.replace("rating", "rank"), {"scores": True}, "drop `scores=True`"),
        (ENTRIES + "Ann,Alien,3\n", {}, "Lines 1 and 5 give 'Ann' different values for 'Alien'"),
        (ENTRIES + "Ann,Up\n", {}, "Line 5 has 2 cells"),
        (ENTRIES + "Ann,Up,3,5\n", {}, "Line 5 has 4 cells"),
        (ENTRIES + ",Up,3\n", {}, "Line 5 lacks"),
        (ENTRIES + "Ann,Up,high\n", {}, "Line 5, column 3"),
        (ENTRIES, {"missing": None}, "`missing"),
        (ENTRIES, {"columns": ["a", "b", "c"]}, "`columns` has 'a'"),
        ("user,item,a,b\nAnn,Up,1,2\n", {}, "`columns`"),
        ("1,10,1\n1,20,2\n2,10,2\n2,30,1\n", {}, "`layout"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_refusals(content, options, message, file):
    with pytest.raises(InputError, match=message):
        read(file(content), **{"missing": "known", **options})


@pytest.mark.parametrize("spelling", ["ANN", "Ann.", "Ａｎｎ"])
def test_names_that_nearly_match_are_a_doubt(spelling, file):
    path = file(f"{ENTRIES}{spelling},Up,1\n")
    assert len(read(path, missing="known", names=True).receivers) == 3
    with pytest.raises(InputError, match=f"'Ann' and '{spelling}' could be one receiver"):
        read(path, missing="known")
