from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLE, awkward

import ppicod
from ppicod import InputError, Problem, read

CLEAN = "receiver,Alien,Amélie,Star Wars\nAnn,2,inf,1.5\nZoë,inf,1,no\n"
NAMED = Problem([[2, inf, 1.5], [inf, 1, "no"]], receivers=["Ann", "Zoë"], messages=["Alien", "Amélie", "Star Wars"])


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n", "\n,,,\n", " \n", "\r\r\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", " , ", "|", ",,", "\xa0,", "   ")),
        *(
            CLEAN.replace("inf", word)
            for word in ("Inf", "INF", "∞", "\\infty", "$\\infty$", "has", "Infinity", "+inf")
        ),
        *(
            top + CLEAN
            for top in (
                "My films\n",
                "Films,,,\n,,,\n",
                "# made by a script, v2\n",
                "Exported,2024\n",
                "sep=,\n",
                "a, b, c, d\n\n",
            )
        ),
        *(CLEAN.replace("receiver", corner) for corner in ("", "Name", "who", "#", "Unnamed: 0")),
        CLEAN.replace("receiver,", ""),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1.5", '"1,5"'),
        CLEAN.replace("1.5", "１.５"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace("no", "NO"),
        CLEAN.replace("Star Wars", '"Star Wars"').replace(",", " "),
        CLEAN.rstrip(),
        f"```csv\n{CLEAN}```\n",
        "Alien,Amélie,receiver,Star Wars\n2,inf,Ann,1.5\ninf,1,Zoë,no\n",
        "receiver,Alien,Amélie,Star Wars,Remarks\nAnn,2,inf,1.5,checked\nZoë,inf,1,no\n",
        CLEAN + "\nSource: a survey\n",
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        "".join(f"{k},{line}\n" for k, line in zip(["", 0, 1], CLEAN.splitlines(), strict=True)),
        "| receiver | Alien | Amélie | Star Wars |\n|---|---|---|---|\n"
        "| Ann | 2 | inf | 1.5 |\n| Zoë | inf | 1 | no |\n",
    ],
)
def test_a_named_table_in_any_dress(content, file):
    assert read(file(content), ranks=content == CLEAN.replace("inf", "has")) == NAMED


@pytest.mark.parametrize(
    "content",
    [
        "2,inf,1,inf,2\ninf,1,2,1,inf\n",
        "  2  Inf    1  Inf    2\nInf    1    2    1  Inf\n",
        "P =\n\n     2   Inf     1   Inf     2\n   Inf     1     2     1   Inf\n",
        "# a b c d e\n2.0e+00 inf 1.0e+00 inf 2.0e+00\ninf 1.0e+00 2.0e+00 1.0e+00 inf\n",
        "A title of five words\n\n2,inf,1,inf,2\ninf,1,2,1,inf\n",
        "2,0;inf;1,0;inf;2,0\ninf;1,0;2,0;1,0;inf\n",
        "[2 Inf 1 Inf 2; Inf 1 2 1 Inf]",
        "% ranks\nP = [2, Inf, 1, ...\n Inf, 2 % first\n Inf 1 2 1 Inf\n];\n",
        "np.array([[2, np.inf, 1, np.inf, 2],\n  [np.inf, 1, 2, 1, np.inf]])",
        "[[ 2. inf  1. inf  2.]\n [inf  1.  2.  1. inf]]",
        "P = \\begin{bmatrix}\n2 & \\infty & 1 &\\infty & 2\\\\\n"
        "\\infty & 1 & 2 & 1 & \\infty \\label{eq:p}\n\\end{bmatrix}.",
    ],
)
def test_a_bare_table_in_any_dress(content, file):
    assert read(file(content)) == EXAMPLE


@pytest.mark.parametrize("columns", [None, [1, 2, 3], [31, 1029, 1061], [1061, 31, 1029]])
@pytest.mark.parametrize("index", [None, [5, 17, 23, 40], ["a", "b", "c", "d"]])
@pytest.mark.parametrize(("header", "names"), [(True, True), (True, False), (False, True)])
def test_ids_from_pandas_never_become_ranks(columns, index, header, names, tmp_path):
    ranks = [[2, inf, 1], [inf, 1, 2], [2, 1, inf], [1, inf, 2]]
    pd.DataFrame(ranks, index, columns).to_csv(path := tmp_path / "frame.csv", header=header, index=names)
    assert read(path, header=header, names=names).ranks.tolist() == ranks
    try:
        guessed = read(path, missing="known")
    except InputError as error:
        assert "`header=True`" in str(error) or "`names=True`" in str(error)
    else:
        assert guessed.ranks.tolist() == ranks


def test_the_default_output_of_pandas_needs_no_flag(tmp_path):
    pd.DataFrame(EXAMPLE.ranks).to_csv(path := tmp_path / "frame.csv")
    assert read(path) == Problem(EXAMPLE.ranks, receivers="01", messages="01234")


def test_messages_may_be_called_like_the_columns_of_a_list(file):
    assert read(file("user,film,book\nAnn,inf,1\nBob,1,2\n")).messages == ("film", "book")
    with pytest.raises(InputError, match="`layout"):
        read(file("user,film,book\nAnn,2,1\nBob,1,2\n"))


def test_transpose(file):
    path = file("message,Ann,Zoë\nAlien,2,inf\nAmélie,inf,1\nStar Wars,1.5,no\n")
    assert read(path, transpose=True) == NAMED
    with pytest.raises(InputError, match="`transpose=True`"):
        read(path)


def test_scores_become_ranks_with_ties(file):
    problem = read(file("inf,4.5,2,4.5,no,,1\n"), scores=True, missing="last")
    np.testing.assert_array_equal(problem.ranks, [[inf, 1, 2, 1, nan, 4, 3]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,inf,2\n1,2\n2,1,inf\n", "Line 2 has 2 cells"),
        ("1,inf,2\n1,2,3,4\n2,1,inf\n", "Line 2 has 4 cells"),
        (CLEAN + "Cy,1,2\n", "Line 4 has 3 cells"),
        (CLEAN + "Cy,1,2,3,4\n", "Line 4"),
        (CLEAN.replace("1.5", "good"), r"Line 2, column 4 \(Star Wars\) is 'good'"),
        ("1,x,inf\n2,1,inf\n", "Line 1, column 2 is 'x'"),
        ("1,2,inf\nx,1,inf\n2,1,inf\n", "Line 2, column 1 is 'x'"),
        ("x,2,inf\n1,1,inf\n2,1,inf\n", "Line 1, column 1 is 'x'"),
        (CLEAN.replace("1.5", ""), "'Ann' has no value for message 'Star Wars'.*`missing"),
        (CLEAN.replace("1.5", "NaN"), "`missing"),
        (CLEAN.replace("1.5", "-inf"), "Line 2"),
        (CLEAN.replace("1.5", "1e999"), "Line 2"),
        (CLEAN.replace("1.5", "1_5"), "Line 2"),
        (CLEAN.replace("1.5", "2²"), "Line 2"),
        (CLEAN.replace("1.5", '"1,500"'), "`decimal"),
        (CLEAN.replace(",", ";").replace("1.5", "1.500"), "`decimal"),
        (CLEAN.replace("2,", '"2,5",'), "both '1.5' and '2,5'"),
        (CLEAN.replace("Zoë", "Ann"), "Two receivers are named 'Ann'"),
        (CLEAN.replace("Zoë", ""), "Line 3 has no name"),
        (CLEAN + "Total,2,1,1.5\n", "'Total'"),
        (CLEAN.splitlines()[0], "no rows"),
        ("0,1,2\n2,inf,1\n", "`header=True`"),
        ("inf;1.5\n1.200;inf\n", "'1.200' could be"),
        (b"receiver,Andr\x81,Zo\x8d\nAnn,1,2\n", "`encoding`"),
        ("", "no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (CLEAN.encode() + b"Andr\x81,1,2,3\n", "Line 4 is not valid .*`encoding`"),
    ],
)
def test_refusals_name_the_cause(content, message, file):
    with pytest.raises(InputError, match=message):
        read(file(content))


def test_options_settle_doubts(file, caplog):
    path = file('inf,"1,500",2\n')
    assert [read(path, decimal=mark).ranks[0, 1] for mark in ("point", "comma")] == [1500, 1.5]
    assert read(file("1,2,3\n2,inf,1\n"), header=False).ranks.shape == (2, 3)
    path = file("receiver,Брат,Up\nAnn,1,2\n".encode("cp1251"))
    assert read(path, encoding="cp1251").messages[0] == "Брат"
    read(path)
    assert "`encoding`" in caplog.text


@pytest.mark.parametrize("seed", range(60))
def test_what_is_written_is_read_back(seed, tmp_path):
    problem = awkward(seed, 1 + seed % 7, 1 + seed % 5)
    if seed % 2:
        pool = [
            "=1+1",
            "-x",
            "@a",
            "'=b",
            "# c",
            "#1",
            "1917",
            "inf",
            "no",
            "a,b;c",
            'q"',
            "two\nlines",
            "[b]x[/b]",
            " pad",
            "NA",
            "0",
        ]
        rng = np.random.default_rng(seed)
        receivers, messages = (rng.permutation(pool)[:size] for size in problem.ranks.shape)
        problem = Problem(problem.ranks, receivers=receivers, messages=messages, missing="unwanted")
    problem.save(path := tmp_path / "out.csv")
    assert read(path) == problem
    if seed % 2:
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
        assert not any(name[0] in "=+-@" for name in [*cells[0], *cells.iloc[0]])


@pytest.mark.parametrize("family", ["random", "grouped", "bernoulli", "complete"])
@pytest.mark.parametrize(("messages", "known"), [(3, 0), (3, 1), (4, 0), (2, 1), (8, 3)])
def test_generated_problems_are_read_back(family, messages, known, tmp_path):
    (problem := ppicod.generate(family, messages=messages, known=known)).save(path := tmp_path / "out.csv")
    assert read(path) == problem


def test_a_tab_among_spaces_is_white_space(file):
    assert read(file("ana\t2 inf 1\nbo\tinf 1 2\n")).ranks.shape == (2, 3)


@pytest.mark.parametrize(("corner", "names"), [("receiver", None), ("", None), ("floor", True)])
def test_receivers_may_be_named_by_ordinals(corner, names, file):
    problem = read(file(f"{corner},oak,elm\n1st,1,inf\n2nd,inf,1\n"), names=names)
    assert problem == Problem([[1, inf], [inf, 1]], receivers=["1st", "2nd"], messages=["oak", "elm"])


def test_a_message_named_like_a_receiver_does_not_displace_the_ids(file):
    problem = read(file("receiver,Client,Heat,Up\n7,1,2,inf\n8,2,inf,1\n"))
    assert problem == Problem([[1, 2, inf], [2, inf, 1]], receivers=[7, 8], messages=["Client", "Heat", "Up"])
