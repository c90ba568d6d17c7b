"""Tables and lists as forms, R and pandas export them."""

from math import inf

import pytest

from ppicod import InputError, Problem, read

TREES = Problem([[2, inf, 1], [inf, 1, 2], [1, 2, 3]], receivers=["ana", "bo", "cy"], messages=["oak", "elm", "ash"])
ROWS = ["ana,2,inf,1", "bo,inf,1,2", "cy,1,2,3"]


def table(header, pattern="{row}", between=""):
    return "\n".join([header, *filter(None, [between]), *(pattern.format(row=r, k=k) for k, r in enumerate(ROWS, 1))])


@pytest.mark.parametrize(
    "content",
    [
        table("Timestamp,Your name,oak,elm,ash", "2024/03/0{k} 10:00:00,{row}"),
        table("Timestamp,Email address,Name,oak,elm,ash,Comments", "2024-03-0{k},p{k}@example.org,{row},fine {k}x"),
        table("ID,Start time,Name,oak,elm,ash", "{k},3/{k}/24 9:00,{row}"),
        table('"","name","oak","elm","ash"', '"{k}",{row}'),
        table("name,oak,elm,ash", "{k},{row}"),
        table("name,oak,elm,ash,timestamp", "{row},170000000{k}"),
        table("name,oak,elm,ash,age", "{row},4{k}"),
        table("name,oak,elm,ash", between="Your name,Rank the oak,Rank the elm,Rank the ash"),
        table("name,Rank these,,", between=",oak,elm,ash"),
        table("name::oak::elm::ash").replace(",", "::"),
        table("name,oak,elm,ash,notes", "{row}," + "long " * 60_000),
        "name,oak,elm,ash\nana,2nd choice,has,1st choice\nbo,has,First choice,Second choice\ncy,1st,2nd,3rd\n",
    ],
    ids=range(12),
)
def test_tables(content, file):
    assert read(file(content)) == TREES


def test_a_column_of_small_numbers_about_the_receivers_is_doubted_and_can_be_dropped(cli, file):
    path = file(table("name,oak,elm,ash,id", "{row},{k}"))
    assert "--drop" in cli("info", path).err
    assert cli("info", path, "--drop", "id").err == ""
    assert read(path, drop=["id"]) == read(path, drop=[5]) == TREES
    with pytest.raises(InputError, match="not exactly one column"):
        read(path, drop=["pine"])


TRIPLES = [("ana", "oak", 2), ("bo", "elm", 1), ("ana", "ash", 1), ("bo", "ash", 2), ("cy", "oak", 1)]


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ('"user" "item" "rank"', '"{k}" "{0}" "{1}" {2}'),
        ("  user item rank", "{k} {0} {1} {2}"),
        (",user,item,rank", "{k},{0},{1},{2}"),
        ("user_id,song_id,rank", "{0},{1},{2}"),
        ("item,user,rank,timestamp", "{1},{0},{2},170000000{k}"),
        ("", "{0}::{1}::{2}::170000000{k}"),
    ],
)
def test_lists(header, pattern, file):
    lines = [pattern.format(*triple, k=k) for k, triple in enumerate(TRIPLES, 1)]
    expected = Problem([[2, inf, 1], [inf, 1, 2], [1, inf, inf]], receivers=TREES.receivers, messages=TREES.messages)
    assert read(file("\n".join([header, *lines]).lstrip("\n")), missing="known") == expected


def test_a_list_sorted_by_item_is_checked_past_its_first_lines(cli, file):
    lines = [f"{user},{item},{1 + (user + item) % 5}" for item in (1, 2, 3, 4) for user in range(1, 301)]
    problem = read(file("\n".join(["user_id,song_id,rating", *lines])), scores=True)
    assert problem.ranks.shape == (300, 4)
    assert "--layout list" in cli("info", file("\n".join(lines))).err


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("name,1st choice,2nd choice\nana,oak,elm\nbo,ash,\n", {}),
        ("Timestamp,Name,Choice 2,Choice 1\n2024-03-01,ana,elm,oak\n2024-03-02,bo,,ash\n", {}),
        ("name,1st choice,2nd choice (optional)\nana,oak,elm\nbo,ash,\n", {}),
        ("name,Choice 1 (required),Choice 2 (if any)\nana,oak,elm\nbo,ash,\n", {}),
        ("ana,oak,elm\nbo,ash\n", {"layout": "choices", "names": True}),
        ("name,ranking\nana,oak;elm\nbo,ash;\n", {"layout": "choices"}),
    ],
)
def test_ballots(content, options, file):
    expected = Problem([[1, 2, inf], [inf, inf, 1]], receivers=["ana", "bo"], messages=["oak", "elm", "ash"])
    assert read(file(content), missing="known", **options) == expected


def test_ballots_in_one_cell(file):
    problem = read(file("name,ranking\nana,oak;elm;ash;\nbo,ash;oak;elm;\n"))
    assert problem == Problem([[1, 2, 3], [2, 3, 1]], receivers=["ana", "bo"], messages=TREES.messages)
    problem = read(file("name,ranking\nana,oak>elm=ash\nbo,ash>oak>elm\n"))
    assert problem.ranks.tolist() == [[1, 2, 2], [2, 3, 1]]


def test_a_repeated_choice_keeps_its_first_place(file, cli):
    problem = read(path := file("name,1st choice,2nd choice\nana,oak,elm\nbo,ash,ash\n"), missing="known")
    assert problem.ranks.tolist() == [[1, 2, inf], [inf, inf, 1]]
    assert "listed twice, as on line 3" in cli("info", path, "--missing", "known").out


@pytest.mark.parametrize("header", [",a,b,c", "user,Her,Rank,Time", "name,Id,Age,Up"])
def test_a_table_stays_one_whatever_its_messages_are_called(header, file):
    problem = read(file(f"{header}\n1,2,3,1\n2,1,3,2\n3,3,1,2\n4,2,1,3\n"))
    assert problem.ranks.tolist() == [[2, 3, 1], [1, 3, 2], [3, 1, 2], [2, 1, 3]]


def test_an_anonymous_form_with_ranks(file):
    lines = [f"{k},3/{k}/24 9:00,anonymous,,{row.partition(',')[2]}" for k, row in enumerate(ROWS, 1)]
    problem = read(file("\n".join(["Id,Start time,Email,Name,oak,elm,ash", *lines])))
    assert problem == Problem(TREES.ranks, receivers="123", messages=TREES.messages)


@pytest.mark.parametrize(
    "content",
    [
        "Name,Rank them,Which have you seen?\nana,oak;elm,ash\nbo,ash;oak,\ncy,elm;oak,ash\n",
        'Name,Already owned,1st choice,2nd choice\nana,"ash, elm",oak,elm\nbo,,ash,oak\ncy,ash,elm,oak\n',
    ],
)
def test_a_form_may_ask_what_is_held(content, file, cli):
    problem = read(file(content), missing="unwanted")
    assert problem.known[:, problem.messages.index("ash")].tolist() == [True, False, True]
    assert "holdings from the column" in cli("info", file(content), "--missing", "unwanted").out


def test_two_lists_of_choices_are_refused(file):
    path = file("Name,Films,Which would you like to have?\nana,oak;elm,elm;oak\nbo,elm;oak,oak;elm\n")
    with pytest.raises(InputError, match="`drop`"):
        read(path, layout="choices")
    assert read(path, layout="choices", drop=[3]).ranks.tolist() == [[1, 2], [2, 1]]


def test_a_form_with_a_row_that_has_no_name(file):
    content = table("Timestamp,Name,oak,elm,ash", "2024-03-0{k},{row}")
    assert read(file(f"{content}\n2024-03-04,,1,2,3")).receivers == ("R1", "R2", "R3", "R4")
    with pytest.raises(InputError, match="Several rows are called 'ana'"):
        read(again := file(f"{content}\n2024-03-04,ana,1,2,3"))
    assert len(read(again, drop=["Name"]).receivers) == 4
    with pytest.raises(InputError, match="Line 5 has no name"):
        read(file(f"{content}\nTotal,,3,3,6"))


@pytest.mark.parametrize("header", [None, True])
def test_dropping_the_only_column(header, file):
    with pytest.raises(InputError, match="leaves no column"):
        read(file(",1"), drop=[2], header=header)
