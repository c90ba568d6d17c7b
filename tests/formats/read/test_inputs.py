"""Files as users bring them, each with its flags and its right result."""

import json
import re
from pathlib import Path

import pytest
from support import FIXTURES

import ppicod

INPUTS = FIXTURES / "inputs"
CASES = json.loads((INPUTS / "cases.json").read_text())
REFUSED = {"two-graphs-a.graphml": "2 graphs"}
# Where the file is in doubt: the flags that the refusal names, and the ranks that they give.
REMEDIES = {
    "list-as-table-a.csv": (["--layout", "list"], None),
    "zero-one-a.txt": (["--layout", "holdings"], "1,inf,1,1\n1,1,inf,1\n1,1,1,inf\ninf,1,1,1\n"),
    "sentinel-a.csv": (["--marker", "99=known"], "receiver,oak,elm,ash\nana,2,inf,1\nbo,inf,1,2\ncy,2,1,inf\n"),
    "graph-a.csv": (["--layout", "arcs"], "receiver,1,2,3\n1,1,inf,inf\n2,no,1,inf\n3,inf,no,1\n"),
    "market-banner-a.mtx": ([], "receiver,X1,X2,X3\nX1,1,inf,no\nX2,no,1,inf\nX3,inf,no,1\n"),  # Named as with %%.
    "top-wide-a.csv": (["--layout", "choices"], None),
    "typed-heading-a.tsv": (["--scores"], None),
    "score-heading-a.csv": (["--scores"], None),
    "edge-heading-a.csv": (["--header"], None),
    "json-a.json": ([], "receiver,oak\nana,1\nbo,2\n"),
}


@pytest.mark.parametrize(
    "case",
    [case for case in CASES if "sizes" not in case and case["file"] not in REFUSED],
    ids=lambda case: case["file"],
)
def test_each_kind_is_read_rightly_or_doubted(case, cli, file):
    files = [case["known_for"], "--known", case["file"]] if "known_for" in case else [case["file"]]
    arguments = ["info", *(INPUTS / f if (INPUTS / f).is_file() else f for f in files + case["flags"])]
    remedy, ranks = REMEDIES.get(case["file"], ([], None))
    if remedy:
        said = cli(*arguments).err
        assert re.search(case["or_says"], said)
        assert remedy[0] in said
    assert cli(*arguments, *remedy, "-o", "clean.csv").status == 0
    expected = file(ranks) if ranks else INPUTS / case["expected"]
    assert Path("clean.csv").read_text() == expected.read_text() or ppicod.read("clean.csv") == ppicod.read(expected)


@pytest.mark.parametrize("case", [case for case in CASES if "sizes" in case], ids=lambda case: case["file"])
def test_each_kind_of_sizes(case, cli):
    assert (
        json.loads(cli("solve", "--example", "--sizes", INPUTS / case["file"], "--json").out)["sizes"] == case["sizes"]
    )


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_refused(name):
    with pytest.raises(ppicod.InputError, match=REFUSED[name]):
        ppicod.read(INPUTS / name)


def test_solve_says_what_it_inferred(cli):
    assert cli("solve", INPUTS / "choice-names-a.csv").err.startswith("Read as: ballots")
    assert cli("solve", FIXTURES / "films.csv").err.endswith("of names; ranks, where lower is better\n")
