"""Every kind of side file goes through one reader, and so survives the same changes."""

from itertools import product
from pathlib import Path

import pytest

import ppicod
from ppicod._formats.read.side_files.demands import read_demands
from ppicod._formats.read.side_files.maps import read_map
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.requirements import read_requirements
from ppicod._formats.read.side_files.sizes import read_sizes
from ppicod._formats.read.side_files.weights import read_weights
from ppicod._model.problems.goal import ALL

WISHES = "user,item,rank\nAnn,Top Gun,1\nAnn,Up,2\nBob,Heat,1\nBob,Up,2\n"
MESSAGES = ("Top Gun", "Up", "Heat")


def problem(**options):
    Path("wishes.csv").write_text(WISHES)
    return ppicod.read("wishes.csv", missing="unwanted", **options)


# For each kind: how it is read, its header, its lines, and the right result.
TWO = ppicod.Problem([[1, 2], [2, 1]], receivers=["Ann", "Bob"])
KINDS = {
    "sizes": (
        lambda path: read_sizes(path, MESSAGES).tolist(),
        "file,size (kB)",
        ["Up,2", "Top Gun,1", "Heat,3"],
        [1000, 2000, 3000],
    ),
    "weights": (lambda path: read_weights(path, TWO).tolist(), "site,weight", ["Bob,40", "Ann,3"], [3, 40]),
    "demands": (lambda path: read_demands(path, TWO, None), "site,demand", ["Bob,all", "Ann,3"], [3, ALL]),
    "requirements": (
        lambda path: read_requirements(path, TWO),
        "site,file",
        ["Bob,X1", "Ann,boot"],
        {"Bob": ["X1"], "Ann": ["boot"]},
    ),
    "holdings": (
        lambda path: problem(known=path).known.sum(axis=0).tolist(),
        "site,file",
        ["Ann,Heat", "Bob,Top Gun"],
        [1, 0, 1],
    ),
    "exclusions": (
        lambda path: problem(exclude_from=path).messages,
        "file,reason",
        ["Top Gun,rights", "Heat,age"],
        ("Up",),
    ),
    "paths": (
        lambda path: {name: file.name for name, file in read_map(path, None, MESSAGES, ["Up"]).items()},
        "name,path",
        ["Up,b.mp4", "Top Gun,a.mp4"],
        {"Up": "b.mp4", "Top Gun": "a.mp4"},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_way_it_is_saved_does_not_matter(kind, cli, file):
    read, header, lines, expected = KINDS[kind]
    file("a", "a.mp4"), file("b", "b.mp4")
    titles = [], ["The list for tonight"], ["The list for tonight,", ",", "Made on,2024-03-01", ""]
    for mark, end, case, title, gap, order in product(
        ",;\t|", ("\n", "\r\n", "\r"), (str.lower, str.upper, str.title), titles, ([], ["", ","]), (1, -1)
    ):
        rows = [",".join(line.split(",")[::order]) for line in (case(header), lines[0], *gap, *lines[1:], *gap)]
        text = "".join(line.replace(",", mark) + end for line in (*title, *rows))
        assert read(file(text, "side.csv")) == expected, text


@pytest.mark.parametrize("kind", ["sizes", "weights", "holdings", "paths"])
def test_an_empty_file_is_called_by_its_kind(kind, cli, file):
    read, header, *_ = KINDS[kind]
    for text in ("", "\n\n", *[header] * (kind in ("sizes", "paths"))):
        with pytest.raises(ppicod.InputError, match=f"side.csv: There are no {kind} in it"):
            read(file(text, "side.csv"))


@pytest.mark.parametrize(("kind", "expected"), [("weights", [1, 1]), ("holdings", [0, 0, 0]), ("exclusions", MESSAGES)])
def test_a_header_alone_lists_nothing(kind, expected, cli, file):
    assert KINDS[kind][0](file(KINDS[kind][1], "side.csv")) == expected


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("a.txt", "a.txt"),
        ("x/a.txt", "a.txt"),
        ("C:\\My Films\\a.mp4", "a"),
        ("a/", "a"),
        ("./maps/tile.dat", "maps/tile"),
        ("other/tile.dat", "tile"),
        ("7.0", "7"),
        *(
            (cell, None)
            for cell in ("A", "a.part", "7.5", "a is now x/tile", "b.mp4 # see x/a", "512 ops ./x/a", "no,x/a")
        ),
    ],
)
def test_a_name_counts_as_it_is_then_as_a_path_then_without_extension(cell, message):
    names = ["a", "a.txt", "maps/tile", "tile", "7", None]
    assert names[Names(names[:-1], "message").find(cell)] == message


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("weights", "site,count,priority\nAnn,1,2\n", "'count' .*'priority' .*head the right column 'weight'"),
        ("weights", "site,weight,active\nAnn,2,yes\nBob,3,no\n", "'no' in 'active'"),
        ("weights", "site,zip\nAnn,90210\n", "could be in 'zip'"),
        ("weights", "Ann,40%\n", "is '40%'"),
        ("exclusions", "file,banned\nUp,yes\nHeat,no\n", "'no' in 'banned'"),
        ("exclusions", "file,replaced by\nUp,Heat\nHeat,Top Gun\n", "'replaced by'"),
        ("exclusions", "Up,Heat\n", "could be in"),
        ("exclusions", "films/Up.mp4 is replaced by films/Heat.mp4\n", "not in the problem"),
        ("weights", "site,weight\n,40\nAnn,3\n", "Line 2 has the receiver ''"),
        ("exclusions", "file,reason\n,rights\nUp,age\n", "Line 2 has the message ''"),
        ("exclusions", "-Up\n", "not in the problem"),
        (
            "holdings",
            "site,file,status\n" + "Ann,Heat,ok\n" * 300 + "Bob,Up,kaputt\n",
            "Line 302 has 'kaputt' in 'status'",
        ),
        ("holdings", "site,file,evicted_at\nAnn,Heat,2024-03-01\n", "in 'evicted_at'"),
        ("holdings", "Ann,Heat,failed\nBob,Up\n", "'failed' in column 3"),
        *(
            ("holdings", f"site,{heading}\nAnn,{cell}\n", f"under '{heading}' may be those that are not held")
            for heading in ("missing", "evicted_file", "NotCached", "WANTS")
            for cell in ("Heat", "Heat;Top Gun")
        ),
        ("holdings", "site,town,lacks\nAnn,Oslo,Heat\n", "under 'lacks' may be"),
        ("holdings", "Ann,17\nBob,4\n", "None of its messages"),
        ("holdings", "Ann,films/HEAT.mp4\nBob,Up\n", "the problem has 'Heat'"),
    ],
    ids=lambda value: value[:24],
)
def test_nothing_that_could_change_a_line_is_passed_over(kind, text, cause, cli, file):
    with pytest.raises(ppicod.InputError, match=cause):
        KINDS[kind][0](file(text, "side.csv"))


def test_the_command_says_what_came_of_each(cli, file):
    sizes = file("Title;Year;Size\nUp;2009;1.4 GB\nHeat;1995;1 GB\nTop Gun;1986;400 MB\n", "sizes.csv")
    said = cli("solve", file(WISHES), "--missing", "last", "--sizes", sizes, "--weights", file("Bob,40", "w.csv")).err
    assert "Read 3 sizes from 'Size', 2.80 GB in all; 'Year' ignored.\n" in said
    assert "Read 1 weight from column 2, 40 to 40, and 1 for the other 1.\n" in said
