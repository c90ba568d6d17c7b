"""Tables that were copied from a terminal, with their borders."""

from math import inf

import pandas as pd
import pytest

from ppicod import Problem, read

EXPECTED = Problem([[1, 2, inf], [inf, 1, 2]], receivers=["ana", "bo"], messages=["oak", "elm", "ash"])
TOPS = pd.DataFrame({"user": ["ana", "bo"], "items": [["oak", "elm"], ["elm", "ash"]]})
FRAMES = [
    TOPS,
    pd.DataFrame({"user": ["ana", "bo"], "oak": [1, "inf"], "elm": [2, 1], "ash": ["inf", 2]}),
    pd.DataFrame({"user": ["ana", "ana", "bo", "bo"], "item": ["oak", "elm", "elm", "ash"], "rank": [1, 2, 1, 2]}),
]
RULE = "+------+------+"


def spark(top, *rows):
    return [RULE, f"|{top}|", RULE, *(f"|{row}|" for row in rows), RULE]


def markdown(top, *rows):
    return [f"| {top} |", "|:-----|-----:|", *(f"| {row} |" for row in rows)]


def psql(top, *rows):
    return [top, RULE.strip("+"), *rows, f"({len(rows)} rows)"]


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("style", [spark, markdown, psql])
def test_borders_are_skipped(frame, style, file, caplog):
    lines = style(*(" | ".join(map(str, cells)) for cells in [frame.columns, *frame.to_numpy()]))
    assert read(file("\n".join(lines)), missing="known") == EXPECTED
    assert not caplog.text


@pytest.mark.parametrize("printed", [TOPS, TOPS.set_index("user")["items"], TOPS.to_string(index=False)])
def test_lists_as_pandas_prints_them(printed, file, caplog):
    assert read(file(str(printed)), missing="known") == EXPECTED
    assert not caplog.text
