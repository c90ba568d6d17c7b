"""A recommender's top list for each user, as programs print it."""

import json
from collections import defaultdict
from itertools import permutations
from math import inf

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ppicod import InputError, Problem, read

TOPS = {7: [310, 42, 88], 9: [42, 17, 310], 12: [88, 310, 17]}
EXPECTED = Problem([[1, 2, 3, inf], [3, 1, inf, 2], [2, inf, 1, 3]], receivers=TOPS, messages=[310, 42, 88, 17])
LISTS = [
    "[{0}, {1}, {2}]",
    "[{0},{1},{2}]",
    "[{0:4} {1:4} {2:4}]",
    "['{0}', '{1}', '{2}']",
    "['{0}' '{1}' '{2}']",
    '["{0}","{1}","{2}"]',
    "{{{0},{1},{2}}}",
    "[np.int64({0}), np.int64({1}), np.int64({2})]",
    "[{0}:4.9,{1}:4.5,{2}:3]",
    "['{0}:4.9', '{1}:4.5', '{2}:3']",
    "[({0}, 4.9), ({1}, 4.5), ({2}, 3e-05)]",
    "[[{0}, 4.9], [{1}, 4.5], [{2}, -1]]",
    "[{{{0}, 4.9}}, {{{1}, 4.5}}, {{{2}, 3.0}}]",
    "{{{0}: 4.9, {1}: 4.5, {2}: 3.0}}",
    "[Row(item={0}, rating=4.9), Row(item={1}, rating=4.5), Row(item={2}, rating=3.0)]",
    '[{{"item": {0}, "score": 4.9}}, {{"item": {1}, "score": 4.5}}, {{"item": {2}, "score": 3.0}}]',
    "[b'{0}' b'{1}' b'{2}']",
    "[(4.9, {0}), (4.5, {1}), (3e-05, {2})]",
    "[[{0}, {1}, {2}], [4.9, 4.5, 3.0]]",
    "[Hit(score=4.9, id={0}), Hit(score=4.5, id={1}), Hit(score=3.0, id={2})]",
]
QUOTED_LISTS = [
    "({0}, {1}, {2})",
    "c({0}, {1}, {2})",
    "array([{0}, {1}, {2}], dtype=int32)",
    "tensor([{0}, {1}, {2}], device='cuda:0')",
    "Index([{0}, {1}, {2}], dtype='int64', name='item')",
    "WrappedArray({0}, {1}, {2})",
    "(array([{0}, {1}, {2}], dtype=int32), array([0.9, 0.8, 0.7], dtype=float32))",
    "{0} {1} {2}",
    "{0}|{1}|{2}",
    "{0} -> {1} -> {2}",
    "{0},{1},{2}",
    "{0}:4.9 {1}:4.5 {2}:3.0",
    "{0}:4.9;{1}:4.5;{2}:3.0",
]


def saved(pattern, heading="recommendations"):
    return pd.DataFrame({"user_id": TOPS.keys(), heading: [pattern.format(*top) for top in TOPS.values()]})


@pytest.mark.parametrize("pattern", LISTS + QUOTED_LISTS)
@pytest.mark.parametrize("header", [True, False])
def test_a_list_in_a_cell(pattern, header, file, caplog):
    path = file(saved(pattern).to_csv(index=False, header=header))
    assert read(path, layout="choices", missing="known") == EXPECTED
    assert not caplog.text


@pytest.mark.parametrize("pattern", LISTS)
@pytest.mark.parametrize("separator", [",", "\t", " ", ": "])
def test_a_list_without_quotes_needs_no_flag(pattern, separator, file):
    text = "".join(f"{user}{separator}{pattern.format(*top)}\n" for user, top in TOPS.items())
    assert read(file(text), missing="known") == EXPECTED


@pytest.mark.parametrize("pattern", LISTS + QUOTED_LISTS)
def test_a_list_is_never_taken_for_one_item_in_silence(pattern, file, caplog):
    try:
        problem = read(file(saved(pattern, "items").to_csv(index=False)), missing="known")
    except InputError as error:
        assert "choices" in str(error)
    else:
        assert problem == EXPECTED or "layout='choices'" in caplog.text


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("user,rec1,rec2,rec3", "{},{},{},{}"),
        ("visitor,top_1,top_2,top_3", "{},{},{},{}"),
        (",0,1,2", "{},{},{},{}"),
        ("timestamp,user,rec1,rec2,rec3", "2024-03-01,{},{},{},{}"),
        ("user,item1,score1,item2,score2,item3,score3,timestamp", "{},{},0.9,{},0.8,{},0.7,1700000000"),
        ("user,model,rec1,rec2,rec3,segment", "{},als,{},{},{},gold"),
        ("user,rec1,rec3,rec2", "{0},{1},{3},{2}"),
        ("rec3,rec2,rec1,user", "{3},{2},{1},{0}"),
        ("model,user,rec1,rec2,rec3", "als,{},{},{},{}"),
        ("user,favourite,spare1,spare2", "{},{},{},{}"),
        ("V1,V2,V3,V4", "{},{},{},{}"),
        ("id,lastpage,language,Q1[1],Q1[2],Q1[3]", "{},1,en,{},{},{}"),
        ("user,rec1,rec2,rec3", "{},{}:0.9,{}:0.8,{}:0.7"),
        ("", "{},{},0.9,{},0.8,{},0.7"),
        ("", "{}: {}, {}, {}"),
        ("", "{}, {}|{}|{}"),
        ("", "{} -> [{}, {}, {}]"),
        ("", '{{"user": {}, "items": [{}, {}, {}]}}'),
        ("user,items,scores", '{},"[{}, {}, {}]","[0.9, 0.8, 0.7]"'),
    ],
)
def test_in_columns(header, pattern, file):
    text = "\n".join([header, *(pattern.format(user, *top) for user, top in TOPS.items())])
    assert read(file(text), layout="choices", missing="known") == EXPECTED


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("kind", [list, np.array])
def test_a_frame_of_lists(make, kind):
    assert read(make({"user": list(TOPS), "items": list(map(kind, TOPS.values()))}), missing="known") == EXPECTED


@pytest.mark.parametrize("text", [f"top = {TOPS}", repr(defaultdict(list, TOPS)), json.dumps(TOPS)])
def test_a_pasted_dictionary(text, file):
    assert read(file(text), layout="choices", missing="known") == EXPECTED


def test_a_dictionary_in_json_is_told_its_flag(file):
    with pytest.raises(InputError, match="`layout='choices'`"):
        read(file(json.dumps(TOPS)))


def test_a_colon_in_the_names_of_receivers_starts_no_list(file):
    path = file("Room 1: Ann,oak,elm\nRoom 2: Bob,elm,oak\n")
    assert read(path, layout="choices").receivers == ("Room 1: Ann", "Room 2: Bob")


def test_counts_of_voters_do_not_pass_for_names(file):
    with pytest.raises(InputError, match="count of voters"):
        read(file("3: oak > elm > ash\n2: elm > ash > oak\n"), layout="choices", missing="known")


@pytest.mark.parametrize(("mark", "tie", "ranks"), [(" > ", " = ", [2, 1, 1]), (" -> ", " -> ", [3, 1, 2])])
def test_spaces_around_the_signs_of_a_ranking(mark, tie, ranks, file, caplog):
    problem = read(file(f"oak{mark}red elm{mark}ash\nred elm{tie}ash{mark}oak\n"), layout="choices")
    assert problem == Problem([[1, 2, 3], ranks], messages=["oak", "red elm", "ash"])
    assert not caplog.text


def test_scores_that_do_not_fall_need_a_direction(file):
    path = file(saved("{{{2}: 0.1, {0}: 0.9, {1}: 0.5}}").to_csv(index=False))
    assert read(path, missing="known", scores=True).ranks[0].tolist() == [3, 1, 2, inf]
    with pytest.raises(InputError, match="`scores=True`"):
        read(path, missing="known")


@pytest.mark.parametrize(
    "names", [("Up (2009)", "Ocean's 11"), ("10:30", "11:00"), ("007", "1e3"), ("Nan", "Null"), ("1.0", "1.1")]
)
@pytest.mark.parametrize("pattern", ["[{0}, {1}]", "[{0!r}, {1!r}]", "{0};{1}"])
def test_names_stay_text(names, pattern, file):
    frame = pd.DataFrame({"user": ["ana", "bo"], "top": [pattern.format(*names), pattern.format(*names[::-1])]})
    assert read(file(frame.to_csv(index=False)), layout="choices").messages == names


@pytest.mark.parametrize("names", [("go:1.21", "node:18.1"), ("[0, 5)", "(5, 9]"), ("Up (US, 2009)", "Heat")])
@pytest.mark.parametrize("text", ['ana,"{0};{1}"\nbo,"{1};{0}"', 'ana,"{0}","{1}"\nbo,"{1}","{0}"'])
def test_punctuation_that_is_part_of_a_name(names, text, file, caplog):
    assert read(file("user,ranking\n" * (";" in text) + text.format(*names)), layout="choices").messages == names
    assert not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "ana,python:3.9,go:1.21\nbo,node:18.1,go:1.21",
        "ana,python:3.9,go:1.21\nbo,python:3.10,go:1.21",
        "ana,python:3.9,go:1.21\nbo,python:3.9,python:3.10",
        "ana,9:00,10:30\nbo,9:30,10:00",
        "box1,db:2,db:3\nbox2,db:3,db:2",
    ],
)
def test_versions_and_times_are_no_scores_even_if_they_fall(text, file, caplog):
    rows = [line.split(",") for line in text.splitlines()]
    problem = read(file(text), layout="choices", missing="known")
    assert problem.receivers == tuple(row[0] for row in rows)
    assert set(problem.messages) == {name for row in rows for name in row[1:]}
    assert not caplog.text


def test_a_version_in_quotes_stays_in_the_name(file, caplog):
    path = file("ana,['go:1.21', 'node:18.1']\nbo,['node:18.1', 'go:1.21']")
    assert read(path) == Problem([[1, 2], [2, 1]], receivers=["ana", "bo"], messages=["go:1.21", "node:18.1"])
    assert not caplog.text


def test_names_beside_their_values_have_no_scores(file, caplog):
    problem = read(file("user,item,rank\nana,python:3.9,1\nbo,python:3.10,1"), missing="known")
    assert problem.messages == ("python:3.9", "python:3.10")
    assert not caplog.text


@pytest.mark.parametrize(
    "text", ["ana,a:1.5,b:4.5\nbo,a:3.0,b:2.5", "ana,a:3,b:5\nbo,a:4,b:1", "ana,a:0.1,b:0.9\nbo,a:0.1,b:0.9"]
)
def test_numbers_that_may_be_scores_are_doubted_until_a_flag_says(text, file):
    assert read(file(text), layout="choices", scores=True).ranks[0].tolist() == [2, 1]
    read(file(text), layout="choices", missing="known", names=True)
    with pytest.raises(InputError, match="If those are scores"):
        read(file(text), layout="choices", missing="known")


@pytest.mark.parametrize("text", ["a:4.5,b:3.0\nb:4.0", "R1,a:4.5,b:3.0\nR2,b:4.0,NA"])
def test_scores_need_no_names_and_may_be_padded(text, file, caplog):
    assert read(file(text), layout="choices", missing="known") == Problem([[1, 2], [inf, 1]], messages=["a", "b"])
    assert not caplog.text


def test_a_word_for_a_gap_is_doubted_only_before_a_choice(file):
    ballots = "name,1st choice,2nd choice\nana,EU,NA\nbo,SA,EU\n"
    read(file(ballots), missing="known")
    with pytest.raises(InputError, match="'NA' could be a gap"):
        read(path := file(f"{ballots}cy,NA,SA\n"), missing="known")
    assert "NA" in read(path, missing="known", names=True).messages


@pytest.mark.parametrize("cell", ["[17]", "[(17, 1.0)]", "17;"])
def test_lists_in_the_known_file(cell, file):
    path, held = file(saved(LISTS[0]).to_csv(index=False)), file(f'user,items\n7,"{cell}"\n9,88\n12,42\n', "held.csv")
    assert read(path, known=held) == EXPECTED


@pytest.mark.parametrize("names", [("(500) Days", "Up (2009)"), ("[REC]", "Up [2009]")])
@pytest.mark.parametrize("mark", ";,>")
def test_titles_that_start_and_end_in_brackets(names, mark, file):
    path = file(f'name,ranking\nana,"{mark.join(names)}"\nbo,"{mark.join(names[::-1])}"\n')
    assert read(path, layout="choices").messages == names


def test_two_numbers_in_a_cell_are_no_fraction(file):
    assert read(file('ana,"1,2"\nbo,"2,1"\n'), layout="choices").ranks.tolist() == [[1, 2], [2, 1]]


def test_a_row_of_titles_in_brackets_is_no_list(file):
    path = file("r1,[HD] Up,Heat [HD]\nr2,[SD] Up,Heat [HD]\n")
    assert read(path, layout="choices", missing="known").messages == ("[HD] Up", "Heat [HD]", "[SD] Up")


@pytest.mark.parametrize("above", ["", "user{}items\n", "Top three\n\nuser{}items\n"])
@pytest.mark.parametrize(("separator", "mark"), ["\t,", ("\t", ", "), "\t;", ",;", ",|", ", ", ";,", ";|"])
def test_the_marks_of_a_list_do_not_pass_for_the_separator(above, separator, mark, file):
    lines = [f"{user}{separator}{mark.join(map(str, top))}\n" for user, top in TOPS.items()]
    assert read(file(above.format(separator) + "".join(lines)), layout="choices", missing="known") == EXPECTED


@pytest.mark.parametrize("mark", "\t;|")
def test_a_mark_in_quoted_names_is_no_separator(mark, file, caplog):
    path = file(f'"a{mark}b",oak,elm\n"c{mark}d",elm,oak\n"e{mark}f",elm,oak\n')
    assert read(path, layout="choices", names=True).receivers == (f"a{mark}b", f"c{mark}d", f"e{mark}f")
    assert not caplog.text


@pytest.mark.parametrize("title", ["", "Film night\n", "Film night, March\n\n"])
@pytest.mark.parametrize("start", ["ana,oak\nbo,elm,oak", "ana,oak,elm\nbo,elm,oak,ash"])
def test_a_short_first_ballot_is_no_title_or_header(title, start, file):
    path = file(f"{title}{start}\ncy,elm,ash,oak\ndi,oak,ash,elm\n")
    assert read(path, layout="choices", missing="known", names=True).receivers == ("ana", "bo", "cy", "di")


def test_choices_with_commas_need_no_header(file):
    path = file(
        "ana;Up;Me, Myself\nbo;Me, Myself;Good, Bad\ncy;Good, Bad;Me, Myself\ndi;Good, Bad;Up\ned;Me, Myself;Good, Bad"
    )
    assert read(path, layout="choices", missing="known").messages == ("Up", "Me, Myself", "Good, Bad")


def test_receivers_who_share_a_surname_are_no_lists(file):
    names = tuple(f"Lee, {name}" for name in ("Ann", "Bob", "Cy", "Di"))
    assert read(file("".join(f'"{name}",oak,elm\n' for name in names)), layout="choices").receivers == names


def test_numbered_headings_need_no_column_of_names(file):
    problem = read(file("rec1,rec2\n310,42\n42,310\n"), layout="choices")
    assert problem == Problem([[1, 2], [2, 1]], messages=[310, 42])


def test_rankings_under_numbered_questions_are_no_names(file):
    path = file('Name,Q1,Q2\nAnn,"A,B,C","x,y"\nBob,"B,C,A","y,z"\nCy,"C,A,B","x,z"\n')
    with pytest.raises(InputError, match="`drop`"):
        read(path, layout="choices")
    assert read(path, layout="choices", drop=["Q2"]).messages == ("A", "B", "C")


@pytest.mark.parametrize("text", ["ana,(: > ;)\nbo,;) > (:\ncy,(: > ;)", "r1,(:,;)\nr2,(:,;)\nr3,(:,;)"])
def test_names_that_are_all_punctuation(text, file):
    assert read(file(text), layout="choices").messages == ("(:", ";)")


def test_the_lists_may_come_before_the_receivers(file, caplog):
    assert read(file(saved(LISTS[0], "items").iloc[:, ::-1].to_csv(index=False)), missing="known") == EXPECTED
    assert not caplog.text


def test_a_receiver_with_a_list_is_no_comment(file):
    path = file('user,items\n# as in [1, 2]\n#7,"[310, 42]"\n9,"[42, 310]"\n')
    assert read(path).receivers == ("#7", "9")


@pytest.mark.parametrize("header", ["", "name,best,runner-up\n", "name,rec1,rec2\n"])
@pytest.mark.parametrize("mark", [" > ", "|"])
def test_choices_in_columns_may_have_marks_in_their_names(header, mark, file):
    art, law, pop = (mark.join(path) for path in [("Books", "Art"), ("Books", "Law"), ("Music", "Pop")])
    rows = "".join(f"r{k},{a},{b}\n" for k, (a, b) in enumerate(permutations([art, law, pop], 2)))
    problem = read(file(header + rows), layout="choices", missing="unwanted")
    assert problem.messages == (art, law, pop)
    assert problem.ranks[0, :2].tolist() == [1, 2]


@pytest.mark.parametrize("header", ["", "name,films,books\n", "name,films,\n", "name,Q1,Q2\n"])
def test_two_columns_of_rankings_are_no_names_with_marks(header, file):
    path = file(header + "Ann,Up>Heat,Emma>Dune\nBob,Heat>Jaws,Dune>Kim\nCy,Jaws>Up,Kim>Emma\n")
    with pytest.raises(InputError, match="Several columns"):
        read(path, layout="choices", missing="unwanted")


def test_the_sign_of_a_ranking_is_no_message(file):
    with pytest.raises(InputError, match="a name '>'"):
        read(file("Ann,Up,>,Heat,>,Jaws\nBob,Heat,>,Jaws,>,Up\n"), layout="choices", missing="unwanted")


@pytest.mark.parametrize("mark", [":", ","])
def test_the_mark_before_a_list_with_spaces_is_no_part_of_the_name(mark, file):
    path = file("".join(f"{user}{mark} {a} {b} {c}\n" for user, (a, b, c) in TOPS.items()))
    assert read(path, layout="choices", missing="known") == EXPECTED


def test_lone_versions_are_no_falling_scores(file):
    with pytest.raises(InputError, match="If those are scores"):
        read(path := file("ana,go:1.21\nbo,go:1.20\ncy,go:1.22"), layout="choices", missing="known")
    problem = read(path, layout="choices", missing="known", names=True)
    assert problem.messages == ("go:1.21", "go:1.20", "go:1.22")
