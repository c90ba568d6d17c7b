"""Messages that may not be sent."""

import pickle
from math import inf
from pathlib import Path

import numpy as np
import pytest
from drawn_shapes import draw
from enumerated import assert_agrees, stored_sparse, true_front
from support import FIXTURES, awkward

import ppicod
from ppicod._model.problems.problem import excluding

pytestmark = pytest.mark.usefixtures("brief_baseline")

FILMS = FIXTURES / "films.csv"
WISHES = "user,item,rating\nAnn,a,5\nAnn,b,3\nAnn,c,1\nBob,a,2\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("receiver,a,b,c\nAnn,1,2,3\n", {}),
        (WISHES, {"scores": True, "missing": "last"}),
        ("name,1st choice,2nd choice,3rd choice\nAnn,a,b,c\n", {}),
        ("message,Ann\na,1\nb,2\nc,3\n", {"transpose": True, "layout": "table"}),
    ],
)
def test_the_other_ranks_stay_in_every_layout(file, text, options):
    problem = ppicod.read(file(text), exclude=["a"], **options)
    assert (problem.messages, problem.ranks[0].tolist()) == (("b", "c"), [2, 3])


@pytest.mark.parametrize(
    "text",
    [
        "Up\nHeat",
        "# Licences\n\nfile\r\nUp \r\nHeat\r\nUp\r\n",
        '"Up",,\nfilms/Heat.mp4;\n',
        "Up\nHeat\n".encode("utf-16"),
    ],
)
def test_a_file_of_names(file, text):
    assert ppicod.read(FILMS, exclude="Jaws", exclude_from=file(text)).messages == ("Alien", "Rocky", "Vertigo")


@pytest.mark.parametrize("text", ["", "\n", "# none tonight\n"])
def test_it_may_be_empty(file, text):
    assert ppicod.read(FILMS, exclude_from=file(text)) == ppicod.read(FILMS)


def test_refusals(file):
    with pytest.raises(
        ppicod.InputError, match=r"`exclude` has the message 'heat', which is not in the problem .*called 'Heat'"
    ):
        ppicod.read(FILMS, exclude=["heat"])
    for text, line in (("Up\n\nDune\n", 3), ("Dune\nUp\n", 1)):
        with pytest.raises(ppicod.InputError, match=f"Line {line} has the message 'Dune'"):
            ppicod.read(FILMS, exclude_from=file(text))
    with pytest.raises(ppicod.InputError, match="no message that anyone wants"):
        ppicod.read(file("receiver,a,b\nAnn,1,no\n"), exclude=["a"])


@pytest.mark.parametrize("seed", range(30))
def test_receivers_with_nothing_left_go_without(seed):
    rng, ranks = np.random.default_rng(seed), awkward(seed).ranks.copy()
    gone = rng.permutation(ranks.shape[1]) < 2
    ranks[0] = np.where(gone, 1, rng.choice([inf, np.nan], len(gone)))
    ranks[1, (~gone).argmax()] = 2
    whole = ppicod.Problem(ranks, missing="unwanted")
    problem = excluding(stored_sparse(whole) if seed % 2 else whole, set(np.array(whole.messages)[gone]))
    assert np.array_equal(problem.ranks, whole.ranks[:, ~gone], equal_nan=True)
    with pytest.raises(ppicod.InputError, match=r"leaves 'R\d'.* nothing to want.*`unserved`"):
        ppicod.solve(pickle.loads(pickle.dumps(problem)))
    goal = {
        "field": 2,
        "demand": min(1 + seed % 3 // 2, len(problem.messages)),
        "unserved": 2e9 if seed % 6 == 5 else 7,
    }
    for method, limit in (("auto", {}), ("codes", {}), ("search", {"iterations": 40})):
        assert_agrees(problem, ppicod.solve(problem, method, **goal, **limit), true_front(problem, **goal), not limit)


@pytest.mark.parametrize(("sparse", "field", "messages"), [(False, 2, 30), (True, 256, 40), (True, 2, 300)])
def test_the_searches_allow_for_them(sparse, field, messages):
    whole = ppicod.Problem(
        draw(3, n=1500, m=messages, share=0.5, holds="uniform", likes="lists")[1], missing="unwanted"
    )
    gone = set(np.array(whole.messages)[np.isfinite(whole.ranks[:2]).any(axis=0)])
    problem = excluding(stored_sparse(whole) if sparse else whole, gone)
    front = ppicod.solve(problem, "search", unserved=20, field=field, iterations=2000)
    ppicod.verify(problem, front)
    assert front[-1].served == np.isfinite(problem.ranks).any(axis=1).sum() < 1499


def test_through_the_commands(cli, file):
    reading = file(WISHES), "--scores", "--missing", "unwanted"
    flags = *reading, "--exclude-from", file("a\n", "ended.txt")
    assert "leaves 'Bob' with nothing to want; let receivers go without, with --unserved" in cli("solve", *flags).err
    assert "use --method auto" in cli("solve", *flags, "--unserved", 9, "--method", "grcov").err
    assert "solve needs --unserved: Bob" in cli("info", *flags).out
    assert "1 message excluded" in cli("solve", *flags, "--unserved", 9, "-o", "plan.json").err
    assert cli("solve", *flags, "--unserved", 9, "-o", "ended.txt").status == 2
    assert "solved with --exclude-from ended.txt" in cli("verify", *reading, "plan.json").err
    assert cli("verify", *flags, "plan.json", "--proofs").status == 0
    assert cli("advance", *flags, "plan.json", "--length", 1, "-o", "next.csv").status == 0
    assert Path("next.csv").read_text() == "receiver,b,c\nAnn,inf,3\n"


def test_files_that_nobody_ranks_are_counted_unless_they_are_excluded(cli, file):
    for name in ("a.mp4", "b.mp4", "c", ".DS_Store", "Thumbs.db"):
        file("bytes", f"films/{name}")
    command = "solve", file("receiver,a,b,c\nAnn,1,2,3\n"), "--sizes", "films", "--exclude", "a"
    assert "Warning" not in cli(*command).err
    for number in range(7):
        file("bytes", f"films/new-{number}.mp4")
    assert "Nobody ranks 7 files in films, so no plan will send them: new-0.mp4, new-1.mp4" in cli(*command).err
