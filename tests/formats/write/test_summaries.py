"""The lines under a table say nothing that the table, or the problem, contradicts."""

import re
from dataclasses import replace

import pytest
from support import FIXTURES, instance

import ppicod
from ppicod._formats.write.gains import describe_coding_gain, describe_proved_gain, describe_uncoded


def test_with_sizes_the_line_is_about_the_cheapest_code(cli, file):
    problem, sizes = file("r,big,b,c\nAnn,1,1,no\nBob,1,no,1\n"), file("big,100\nb,1\nc,1\n", "sizes.csv")
    printed = cli("solve", problem, "--sizes", sizes).out
    assert "The cheapest code: found 2 bytes, at least 2 (for scalar linear codes over GF(2))." in printed
    assert "shortest" not in printed
    printed = cli("solve", problem, "--sizes", sizes, "--method", "grcov").out
    assert "The cheapest code: found 100 bytes, at least 1 (for any code)." in printed


@pytest.mark.parametrize("options", [{}, {"sizes": range(100, 3100, 100)}], ids=["length", "bytes"])
def test_the_gain_is_that_of_a_row_that_is_shown(options, cli):
    front = ppicod.solve(instance("random-100x30"), "search", iterations=2000, **options)
    for each in (front, replace(front, _uncoded=front._uncoded[::3])):
        best = max(1 - point.satisfaction / point.uncoded for point in each if point.uncoded)
        assert f"up to {best:.1%} of the uncoded satisfaction" in describe_coding_gain(each)


def test_first_choices_are_explained_where_their_rank_is_not_1(cli):
    assert "A first choice is" not in cli("solve", FIXTURES / "films.csv", "-o", "plan.json").out
    cli("advance", FIXTURES / "films.csv", "plan.json", "--length", 4, "-o", "next.csv")
    printed = cli("solve", "next.csv").out
    assert re.search(r"2\.\d\d +100%", printed)
    assert "A first choice is the best message that a receiver still lacks" in printed


def test_a_point_says_when_only_its_ranks_are_proved():
    problem = ppicod.read(FIXTURES / "films.csv")
    greedy = ppicod.solve(problem, "uncoded")
    assert (greedy[-1].optimal, "ranks only" in greedy.format(), "ranks only" in repr(greedy[-1])) == (True, True, True)
    assert "ranks only" not in repr(ppicod.solve(problem))


def test_only_proved_plain_messages_are_marked_and_only_the_proved_gain_is_called_so(cli):
    front = ppicod.solve(ppicod.read(FIXTURES / "films.csv"))
    assert [(point.satisfaction, point.uncoded) for point in front] == [(13, 15), (9, 11), (8, 10)]
    replace(front, uncoded_bounds=(15, 10, 8)).save("plan.json")
    printed = cli("show", "plan.json").out
    assert re.findall(r"yes +(\S+)", printed) == ["15*", "11", "10"]
    assert "Coding gains up to 20.0% of the uncoded satisfaction (at length 4)." in printed
    assert "Proved against any plain messages: it gains up to 13.3% of theirs (at length 2)." in printed
    assert "could lower the other values of uncoded by at most 20.0%." in printed
    assert "*" not in cli("show", "plan.json", "--format", "markdown").out + front.format()
    assert "is not proved" in describe_proved_gain(replace(front, uncoded_bounds=(13, 9, 8)))
    assert describe_proved_gain(old := replace(front, uncoded_bounds=None)) is describe_uncoded(old) is None


def test_a_length_that_plain_messages_cannot_reach():
    front = ppicod.solve(ppicod.Problem([[1, "has"], ["has", 1]]))
    assert front.uncoded_bounds == (None,)
    assert describe_proved_gain(front).endswith("it serves everyone at length 1, which they cannot.")


def test_the_rows_that_need_no_decoder_are_named(cli, file):
    assert "Every row sends plain messages" in cli("solve", file("r,a,b\nAnn,1,2\nBob,2,1\n")).out
    printed = cli("solve", file("r,a,b,c\nAnn,1,has,2\nBob,has,1,2\nCy,no,no,1\n")).out
    assert "Plain messages are as good as any code found at length 1, and need no decoder." in printed
    assert "decoder" not in cli("solve", FIXTURES / "films.csv").out


def test_the_pentagon_is_bounded_for_scalar_codes_only(cli, file):
    printed = cli("solve", file("a,b\nb,c\nc,d\nd,e\ne,a\n"), "--layout", "edges").out
    assert "found 3, at least 3 (for scalar linear codes over GF(2))." in printed


def test_no_gain_is_stated_against_worse_plain_messages_than_the_start_has(cli):
    ppicod.generate("random", receivers=200, messages=50, known=25, seed=1).save("problem.csv")
    cli("solve", "problem.csv", "--max-length", 7, "--iterations", 2000, "-o", "start.json")
    again = "--method", "exact", "--max-length", 6, "--start", "start.json", "--time-limit", 0, "-o", "plan.json"
    printed = cli("solve", "problem.csv", *again).out
    start, front = ppicod.read_plan("start.json"), ppicod.read_plan("plan.json")
    assert (front.uncoded, front.uncoded[0][0]) == (start.uncoded[:-1], front[0].length)
    assert ("Coding gains up to" in printed, "on the shortest code" in printed) == (True, False)


def test_no_gain_is_stated_against_plain_messages_that_got_no_time(cli):
    ppicod.generate("random", receivers=200, messages=50, known=25, seed=1).save("problem.csv")
    cli("solve", "problem.csv", "--method", "prgrcov", "-o", "start.json")
    printed = cli("solve", "problem.csv", "--start", "start.json", "--time-limit", 0, "-o", "plan.json").out
    for text in (printed, cli("show", "plan.json").out):
        assert ("Coding gains" in text, "no gain over the column uncoded is stated" in text) == (False, True)


def test_plain_messages_that_lose_to_a_code_still_count_as_uncoded():
    problem = instance("random-100x30")
    best = ppicod.solve(problem, iterations=2000, max_length=8)
    plain = ppicod.solve(problem, "uncoded", max_length=8)[-1]
    front = ppicod.solve(problem, start=[best[-1], plain], time_limit=0)
    assert front.at(8).satisfaction < front.at(8).uncoded == plain.satisfaction
