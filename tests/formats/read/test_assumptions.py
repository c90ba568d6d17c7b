"""What was assumed is said, and nothing stays unparsed, whatever the layout."""

import re

import numpy as np
import pandas as pd
import pytest

from ppicod import InputError, Problem, read

WISHES = "user,item,rank\nana,oak,1\nana,elm,2\nbo,elm,1\nbo,ash,2\n"


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("user,item,rank,town\nana,oak,1,Ely\nbo,elm,1,Rye\n", []),
        ("user,item,rank,town\nana,oak,1,Ely\nbo,elm,1,Rye\n", ["--columns", "1,2,3"]),
        ("name,town name,oak,elm\nana,Ely,1,2\nbo,Rye,2,1\n", []),
        ("name,town,1st choice\nana,Ely,oak\nbo,Rye,elm\n", []),
        ("name,wants,has,town\nana,oak,elm,Ely\nbo,elm,oak,Rye\n", []),
        ("source,target,town\na,b,Ely\nb,c,Rye\n", ["--layout", "arcs"]),
        ("left,right,town\n1,2,Ely\n2,3,Rye\n", ["--layout", "arcs"]),
    ],
)
def test_every_ignored_column_is_named(content, flags, cli, file):
    result = cli("solve", file(content), "--missing", "known", *flags)
    assert "the column 'town" in result.err
    assert "Warning" not in result.err


@pytest.mark.parametrize(
    "heading", ["received", "is_cached", "Already downloaded?", "hasFile", "owns", "Seen (yes/no)"]
)
def test_a_flag_in_the_known_file_is_heeded(heading, file):
    held = file(f"user,item,{heading}\nana,ash,True\nana,oak,False\n", "held.csv")
    assert read(file(WISHES), known=held, missing="unwanted").known.sum() == 1


@pytest.mark.parametrize("heading", ["ok", "not_received", "evicted"])
def test_a_flag_whose_sense_is_unknown_is_refused(heading, file):
    with pytest.raises(InputError, match=f"in '{heading}', which may change"):
        read(file(WISHES), known=file(f"user,item,{heading}\nana,ash,1\nbo,oak,0\n", "held.csv"), missing="unwanted")


@pytest.mark.parametrize("heading", ["relevance", "value", "weight", None])
@pytest.mark.parametrize("draw", [lambda rng: rng.random(), lambda rng: rng.integers(1, 6)])
def test_values_without_evidence_are_doubted_until_a_flag_says(heading, draw, cli, file):
    rng = np.random.default_rng(0)
    lines = [f"u{i},m{j},{draw(rng)}" for j in range(5) for i in range(20)]
    path = file("\n".join([f"user,item,{heading}"] * bool(heading) + lines))
    assert "--scores" in cli("info", path).err
    assert cli("info", path, "--scores").err == cli("info", path, "--ranks").err == ""


def test_a_table_of_stars_is_doubted_and_its_clean_form_is_not(tmp_path):
    stars = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (20, 5)), columns=list("abcde"))
    with pytest.raises(InputError, match="`scores=True`"):
        read(stars)
    (problem := read(stars, ranks=True)).save(tmp_path / "clean.csv")
    assert read(tmp_path / "clean.csv") == problem


@pytest.mark.parametrize("method", ["first", "min", "max", "average"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("transpose", [False, True])
def test_the_pattern_of_ranks_is_evidence(method, first, transpose):
    ranks = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (20, 7))).rank(axis=1, method=method) + first - 1
    assert read(ranks.T if transpose else ranks, transpose=transpose).ranks.shape == (20, 7)


def test_the_two_directions_exclude_each_other(file):
    with pytest.raises(InputError, match="contradict"):
        read(file(WISHES), scores=True, ranks=True)


def test_a_list_that_was_cut_into_cells_is_refused(file):
    with pytest.raises(InputError, match=r"a name '\[oak'"):
        read(file("ana,x,[oak,elm]\nbo,y,[elm,oak]\n"), layout="choices", missing="known")


@pytest.mark.parametrize("name", ["[REC]", "(500) Days", "Up (2009))", "'Round Midnight", "Yes; No", "[a, b]"])
def test_an_odd_title_is_a_name(name, file, caplog):
    assert name in read(file(f'{WISHES}bo,"{name}",3\n'), missing="known").messages
    assert not caplog.text


def test_the_clean_form_keeps_any_names(tmp_path, caplog):
    problem = Problem([[1, 2], [2, 1]], receivers=["[a", "b]"], messages=["[1, 2]", "{3: 4}"])
    problem.save(tmp_path / "clean.csv")
    assert read(tmp_path / "clean.csv") == problem
    assert not caplog.text


def test_dates_of_receipt_are_no_flag(file):
    held = file("user,item,received\nana,ash,2024-03-01\nbo,oak,2024-03-02\n", "held.csv")
    assert read(file(WISHES), known=held, missing="unwanted").known.sum() == 2


BRACKETED = [("(0, 10]", "(10, 20]"), ("[0, 10]", "[10, 20]"), ("(0, 1)", "(1, 0)"), ("Lee, Ann", "Ray, Bob")]


@pytest.mark.parametrize("receivers", [("ana", "bo"), ("[eu:1]", "[eu:2]"), ("Ann :)", "(guest")])
@pytest.mark.parametrize("messages", BRACKETED)
@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ('name,"{a}","{b}"\n{r},1,2\n{s},2,1', None),
        ('user,item,rank\n{r},"{a}",1\n{r},"{b}",2\n{s},"{a}",2\n{s},"{b}",1', None),
        ('user,1st choice,2nd choice\n{r},"{a}","{b}"\n{s},"{b}","{a}"', None),
        ('user,rec1,rec2\n{r},"{a}","{b}"\n{s},"{b}","{a}"', "choices"),
        ('name,x,y\n{r},"{a}","{b}"\n{s},"{b}","{a}"', "choices"),
    ],
)
def test_a_whole_cell_may_be_any_name(receivers, messages, text, layout, file, caplog):
    path = file(text.format(r=receivers[0], s=receivers[1], a=messages[0], b=messages[1]))
    assert read(path, layout=layout) == Problem([[1, 2], [2, 1]], receivers=receivers, messages=messages)
    assert not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "name,1st choice,2nd choice\n" + "".join(f"r{k},a;b,b;c\nq{k},a;c,b\n" for k in range(4)),
        "user,item\n" + "".join(f'r{k},"[7, 9]"\nq{k},"[9, 7]"\n' for k in range(4)) + 'r0,"[9, 7]"',
        "name,oak,elm\nana|Ely,1,2\nbo|Ely,2,1\n",
        "name,'oak','elm'\nana,1,2\nbo,2,1\n",
        "name,1st choice,2nd choice\nana,oak (0.9),elm (0.8)\nbo,oak (0.9),elm (0.8)\n",
    ],
)
def test_lists_that_recur_are_doubted_on_other_evidence(text, file):
    with pytest.raises(InputError, match="could be one name"):
        read(file(text), missing="known")


@pytest.mark.parametrize("cell", ["[{}, {}]", "{}, {}", "{} > {}"])
def test_a_list_that_is_read_as_one_name_is_a_doubt(cell, file):
    path = file(f'user,items\nana,"{cell.format(7, 9)}"\nbo,"{cell.format(9, 7)}"\n')
    with pytest.raises(InputError, match="`layout='choices'`"):
        read(path, layout="list", missing="known")


@pytest.mark.parametrize("other", ["liked", "has_subtitles"])
def test_of_two_flags_the_plainer_says_what_is_held(other, file, caplog):
    held = file(f"user,item,{other},seen\nana,ash,0,1\nana,oak,1,0\n", "held.csv")
    assert read(file(WISHES), known=held, missing="unwanted").known[0].tolist() == [False, False, True]
    assert not caplog.text


def test_what_a_message_has_is_no_holding(file):
    held = file("user,item,has_subtitles\nana,ash,0\nbo,oak,1\n", "held.csv")
    with pytest.raises(InputError, match="'has_subtitles', which may change"):
        read(file(WISHES), known=held, missing="unwanted")


@pytest.mark.parametrize(("yes", "no"), ["YN", "tf"])
def test_a_flag_may_be_a_letter(yes, no, file):
    held = file(f"user,item,received\nana,ash,{yes}\nana,oak,{no}\n", "held.csv")
    assert read(file(WISHES), known=held, missing="unwanted").known.sum() == 1


@pytest.mark.parametrize(
    ("heading", "first", "second", "is_doubted"),
    [
        ("status", "delivered", "failed", True),
        ("received", "WAHR", "FALSCH", True),
        ("received_at", "2024-03-01", "", True),
        ("progress", "100", "0", True),
        ("ack", "0", "0", True),
        ("status", "1.0", "0.0", True),
        ("downloaded,received", "1,1", "1,0", True),
        ("status", "delivered", "delivered", False),
        ("received_at", "2024-03-01", "2024-03-02", False),
        ("rating", "5", "0", False),
        ("genre", "drama", "drama", False),
        ("zustand", "gut", "kaputt", True),
    ],
)
def test_a_column_that_may_say_not_held_is_refused(heading, first, second, is_doubted, cli, file):
    held = file(f"user,item,{heading}\nana,ash,{first}\nbo,oak,{second}\n", "held.csv")
    result = cli("info", file(WISHES), "--known", held, "--missing", "unwanted")
    assert (result.status, "'held'" in result.err, "2 holdings" in result.out) == (
        2 * is_doubted,
        is_doubted,
        not is_doubted,
    )


def test_the_known_file_may_be_a_dictionary(file):
    held = file('{"ana": ["ash"], "bo": []}', "held.json")
    assert read(file(WISHES), known=held, missing="unwanted").known.sum(axis=1).tolist() == [1, 0]


@pytest.mark.parametrize("cell", ['"[310, 42, ...]"', "[310 42 ... 88]"])
def test_a_list_that_was_printed_in_part_is_refused(cell, file):
    with pytest.raises(InputError, match=r"a name '\.\.\.'"):
        read(file(f"user,items\n7,{cell}\n9,{cell}\n"), missing="known")


@pytest.mark.parametrize("filler", ["-1", "skipped"])
def test_padding_is_doubted_until_it_is_excluded(filler, file):
    path = file(f"r1,310,{filler}\nr2,42,310\n")
    assert read(path, layout="choices", missing="known", exclude=[filler]).messages == ("310", "42")
    with pytest.raises(InputError, match=f"'{filler}' could be a message"):
        read(path, layout="choices", missing="known")


@pytest.mark.parametrize("names", [("-2", "-1"), ("+", "-"), ("(:", ":)")])
def test_signs_among_their_like_are_names(names, file, caplog):
    assert read(file("r1,{0},{1}\nr2,{1},{0}\n".format(*names)), layout="choices").messages == names
    assert not caplog.text


def test_a_cut_list_is_refused_whatever_its_names_start_with(file):
    with pytest.raises(InputError, match=r"a name '\[#oak'"):
        read(file("ana,x,[#oak,#elm]\nbo,y,[#elm,#oak]\n"), layout="choices", missing="known")


ORDERS = {"ana": ("oak", "elm", "ash"), "bo": ("elm", "ash", "oak"), "cy": ("ash", "elm", "oak")}


@pytest.mark.parametrize(
    ("pattern", "said"),
    [
        *((mark.join(["{}"] * 3), "could be one name") for mark in (" ", " / ", "-", "_", "\n", " ≻ ", "、")),
        ("1. {}; 2. {}; 3. {}", "'1. oak' and '3. oak' could be different"),
        ("{} (5);{} (4);{} (2)", "'oak (5)' and 'oak (2)' could be different"),
        ("1:{};{};{}", "'1:oak' and 'oak' could be different"),
        ("{};#{};#{}", "'oak' and '#oak' could be different"),
    ],
)
def test_a_notation_of_ballots_that_is_not_known_is_doubted(pattern, said, file):
    path = file("name,ranking\n" + "".join(f'{name},"{pattern.format(*order)}"\n' for name, order in ORDERS.items()))
    read(path, layout="choices", missing="known", names=True)
    with pytest.raises(InputError, match=re.escape(said)):
        read(path, layout="choices", missing="known")


@pytest.mark.parametrize(
    "ballots",
    [
        ["1-2", "2-1", "2-3"],
        ["-1", "1", "-2", "2"],
        ["1.2.3", "2.3.1", "3.1.2"],
        ["The Old Mill", "Back to The Mill", "The Way Back"],
        ["C,C#", "F#,C", "F,C#"],
        ["Dune (1984),King Kong (1933)", "Dune (2021),King Kong (2005)"],
    ],
)
def test_names_that_resemble_each_other_are_not_doubted(ballots, file, caplog):
    read(file("".join(f"r{k},{row}\n" for k, row in enumerate(ballots))), layout="choices", missing="known")
    assert not caplog.text


@pytest.mark.parametrize("line", ["{} -> {} (2)", "{} -> {} 0.5", "- {} -> {}", "{},{} # new", "Vertex {}: {}"])
def test_what_stands_beside_each_edge_is_doubted(line, file):
    path = file("\n".join(line.format(*ends) for ends in ("13", "34", "41")))
    read(path, layout="arcs", header=False, names=True)
    with pytest.raises(InputError, match="part of it is another"):
        read(path, layout="arcs", header=False)


@pytest.mark.parametrize("names", [("York", "New York"), ("1", "1.1"), ("Room 1", "Room 2"), ("x", "f(x)")])
def test_vertices_may_be_named_alike(names, file, caplog):
    assert read(file("{0},{1}\n{1},{0}".format(*names)), layout="arcs").messages == names
    assert not caplog.text


def test_a_doubt_of_vertices_is_said_once(file):
    with pytest.raises(InputError) as refusal:
        read(file("'a','b'\n'b','a'"), layout="arcs")
    assert str(refusal.value).count("could be one name") == 1


@pytest.mark.parametrize("line", ["{}:{},{},{}", "{} {}|{}|{}", "{}:{}>{}>{}", "{}/1 {}\t{}\t{}"])
def test_a_first_choice_that_is_joined_to_the_name_is_doubted(line, file):
    path = file("\n".join(line.format(name, *order) for name, order in ORDERS.items()))
    with pytest.raises(InputError, match="ends in a message"):
        read(path, layout="choices", missing="known")


@pytest.mark.parametrize(
    "ballots",
    [
        "Voter 1,2,3\nVoter 2,3,1\nVoter 3,1,2",
        "Ann,The Thing,Thing\nBob,The Fly,Fly\nCy,The Thing,Fly",
        "Ann Lee,Lee,Kim\nBob Ross,Kim,Lee\nCy Young,Lee,Kim",
    ],
)
def test_names_may_end_in_messages(ballots, file, caplog):
    assert len(read(file(f"name,1st choice,2nd choice\n{ballots}"), missing="known").receivers) == 3
    assert not caplog.text


@pytest.mark.parametrize("content", ["0 1 2 -1\n1 2 -1\n2 -1\n", "0: 1 2\n1: 2\n2: -1\n", "0,-1\n1,0\n2,0\n"])
def test_padding_among_vertices_is_doubted(content, file):
    read(file(content), layout="arcs", names=True)
    with pytest.raises(InputError, match="'-1' could be a message"):
        read(file(content), layout="arcs")
