from math import inf, nan

import numpy as np
import pytest

from ppicod import InputError, read

TABLE = "name,oak,elm,ash\nana,2,{0},1\nbo,{0},1,{0}\ncy,1,2,3\n"


@pytest.mark.parametrize("value", [-1, 0, 77, 99, -999, 9999])
def test_a_likely_marker_is_doubted_until_it_has_a_meaning(value, cli, file):
    path = file(TABLE.format(value))
    assert f"--marker: {value}=known" in cli("info", path).err
    for meaning, cell in (("known", inf), ("unwanted", nan), ("rank", value)):
        assert cli("info", path, "--marker", f"{value}={meaning}").err == ""
        np.testing.assert_array_equal(read(path, marker={value: meaning}).ranks[1], [cell, 1, cell])
    assert read(path, marker={value: "missing"}, missing="last").ranks[0].tolist() == [2, 3, 1]


@pytest.mark.parametrize(
    "content",
    ["a,b,c\n0,1,2\n2,0,1\n", "a,b,c\n-2,0.5,inf\n-1.5,-1,2\n", TABLE.format("inf").replace("ana,2", "ana,7")],
)
def test_ordinary_ranks_are_not_doubted(content, cli, file):
    assert cli("info", file(content)).err == ""


@pytest.mark.parametrize("marker", [["99"], ["x=known"], {99: "gone"}, {inf: "known"}])
def test_bad_markers(marker, file):
    with pytest.raises(InputError, match="`marker`"):
        read(file(TABLE.format(99)), marker=marker)


def test_ranks_from_zero_are_told_by_receiver_when_the_rows_are_messages(file, caplog):
    read(file("film,ana,bo,cy\noak,0,0,1\nelm,1,2,0\nash,2,1,2\n"), transpose=True)
    assert not caplog.text


@pytest.mark.parametrize("scores", [(100, 30, 40), (5, 0, 4), (1, -1, 0)])
def test_the_ends_of_a_scale_of_scores_are_no_markers(scores, file):
    path = file("user,film,score\nana,oak,{}\nana,elm,{}\nbo,elm,{}\n".format(*scores))
    assert read(path, scores=True, missing="known").ranks.tolist() == [[1, 2], [inf, 1]]
