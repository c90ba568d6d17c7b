"""The lines under a table say nothing that the table, or the problem, contradicts."""

import re
from dataclasses import replace

import pytest
from support import FIXTURES, instance

import ppicod
from ppicod._formats.write.summaries import describe_coding_gain


def test_with_sizes_the_line_is_about_the_cheapest_code(cli, file):
    problem, sizes = file("r,big,b,c\nAnn,1,1,no\nBob,1,no,1\n"), file("big,100\nb,1\nc,1\n", "sizes.csv")
    printed = cli("solve", problem, "--sizes", sizes).out
    assert "The cheapest code: found 2 bytes, at least 2 (for linear codes over GF(2))." in printed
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
