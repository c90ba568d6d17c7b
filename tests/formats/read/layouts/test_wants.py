import pandas as pd
import pytest

import ppicod

THREE = ppicod.Problem.index_coding([[1, 2], [0], []], [0, 1, 2], ["1", "2", "3"])


@pytest.mark.parametrize(
    "content",
    [
        "(1|2,3), (2|1), (3|-)",
        "{(1|2,3), (2|1), (3|-)}",
        "Problem 7\n(1 | 2 3)\n(2 | 1)\n(3 | ∅)\n",
        r"$(1 \mid \{2,3\}),\; (2 \mid 1),\; (3 \mid \emptyset)$.",
        'wants,has\n1,"2,3"\n2,1\n3,\n',
        "wants,has\n1E+00,2 3\n2.0,1.0\n３,\n",
        "Receiver;Side information;Demand\nR1;2,3;1\nR2;1;2\nR3;-;3\n",
        "receiver,wants,has\nR1,1,2,3\nR2,2,1\nR3,3\n",
        "receiver,wants,has\nR1,1,2;3\nR2,2,1\nR3,3,none\n",
        "user\twant\tknows\nR1\t1\t{2, 3}\nR2\t2\t{1}\nR3\t3\t{}\n",
        ',wants,has\nR1,1,"[2, 3]"\nR2,2,[1]\nR3,3,[]\n',
    ],
)
def test_index_coding_as_it_is_written(content, file):
    assert ppicod.read(file(content)) == THREE


def test_a_frame_of_wants():
    assert ppicod.read(pd.DataFrame({"wants": [1, 2, 3], "has": [[2, 3], [1], None]})) == THREE


def test_names_with_spaces(file):
    problem = ppicod.read(file("name,wants,has\nAnn,Top Gun,Up\nBob,Up,Top Gun\nCy,Jaws,Up;Top Gun\n"))
    assert (problem.messages, problem.known.sum()) == (("Top Gun", "Up", "Jaws"), 4)


def test_one_that_wants_two_needs_both(file, cli):
    assert ppicod.read(file("(1,2|3), (3|1)")).receivers == ("R1: 1", "R1: 2", "R2")
    assert "a receiver for each wish" in cli("info", file("(1,2|3), (3|1)")).out


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("(1|1,2), (2|1)", "has what it wants"),
        ("(1|2), (2|1), …", "Line 1 has '…'"),
        ("name,wants,has\nAnn,1,2\nTotal,1,2\n", "last row"),
        ("wants,has\n1,2.3\n2,1\n", "took for a fraction"),
        ("receiver,wants,has\na,,1\nb,1,2\n", "wants nothing"),
    ],
)
def test_refusals(content, message, file):
    with pytest.raises(ppicod.InputError, match=message):
        ppicod.read(file(content))


@pytest.mark.parametrize(
    "content", ["name,Wanted,Held\nAnn,1,inf\nBob,2,1\n", "name,Up,Wanted,Held\nAnn,1,2,3\nBob,3,1,2\n"]
)
def test_films_with_such_names_stay_messages(content, file):
    assert ppicod.read(file(content)).messages[-2:] == ("Wanted", "Held")


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("[np.int64({})]", ("1", "2")),
        ("frozenset({{{}}})", ("1", "2")),
        ("['{}']", ("Lee, Ann", "Wu, Cy")),
        ("{}", ("(500) Days", "Ocean's 11")),
    ],
)
def test_lists_as_python_prints_them(pattern, names, file):
    first, second = map(pattern.format, names)
    problem = ppicod.read(file(f'wants,has\n"{first}","{second}"\n"{second}","{first}"\n'))
    assert problem.messages == names
    assert problem.known.tolist() == [[False, True], [True, False]]


def test_spaces_in_lists_do_not_outvote_the_tabs_of_the_header(file):
    lines = [f"u{k}\t{k}\t{(k + 1) % 9} {(k + 2) % 9}\n" for k in range(9)]
    problem = ppicod.read(file("receiver\twants\thas\n" + "".join(lines)))
    assert problem.receivers[0] == "u0"
    assert problem.known.sum(axis=1).tolist() == [2] * 9


def test_a_lone_row_of_totals_is_refused(file):
    with pytest.raises(ppicod.InputError, match="called 'Total'"):
        ppicod.read(file("receiver,wants,has\nTotal,a,b\n"))
