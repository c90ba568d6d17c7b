"""An odd line in a large file costs only itself, and the lines around it are read as the careful reader would."""

import numpy as np
import pytest

import ppicod
from ppicod._formats.read.layouts import matrix_body
from ppicod._formats.read.text import blocks, columns

ASIDES = ["", "# a remark", "# 1,2", ",,", "---", '% 5" long', '# a,"b\nx,1,2\nc"']
NAMES = ['"a,{}"', '"a ""{}"""', '"two\nx,1,2\nlines{}"', '5"{}', '"a"b{}', '"a" "{}', " {}x", "#{}", "µ{}", "-{}"]


def scattered(seed, is_list):
    rng, lines = np.random.default_rng(seed), ["user,item,rank" if is_list else "user,oak,elm"]
    separator, end = ",;\t "[seed % 4], ["\n", "\r\n", "\r"][seed % 3]
    names = [name for name in NAMES if separator != " " or name != '"a" "{}']
    for k in range(900):
        is_odd = k > 200 and rng.random() < [0.5, 0.1, 0.02][seed // 12 % 3]
        name = rng.choice(names if is_odd else ["r{}"]).format(k)
        lines += [
            f"{name},{rng.integers(1, k + 2)},{rng.integers(1, 9) / 2}",
            *rng.choice(ASIDES, rng.integers(3) * is_odd),
        ]
    return "\n".join(lines).replace(",", separator).replace("\n", end)


@pytest.mark.parametrize("is_list", [False, True])
@pytest.mark.parametrize("seed", range(36))
def test_both_paths_agree(seed, is_list, file, monkeypatch):
    def outcome():
        try:
            return ppicod.read(path, missing="last", ranks=True, layout="list" if is_list else "table")
        except ppicod.InputError as error:
            return str(error)

    path = file(scattered(seed, is_list))
    careful = outcome()
    for module, name, value in [
        (matrix_body, "_BLOCKS_FROM", 0),
        (columns, "_BLOCKS_FROM", 0),
        (columns, "_SHORTEST_RUN", 2),
        (blocks, "_CHARACTERS", 700),
    ]:
        monkeypatch.setattr(module, name, value)
    assert outcome() == careful
    assert isinstance(careful, ppicod.Problem) or seed % 4 == 3


def test_only_the_odd_lines_are_left_to_the_careful_reader():
    block = blocks.Block('a,1\n# b\n\n"c,d",2\ne,3,4\n"f\ng,5\nh",6\n5" i,7\r\nj,8\rk', ",", 2, 1)
    assert block.lines.tolist() == [1, 4, 9, 10]
    assert block.column(0)[0] == ["a", "c,d", '5" i', "j"]
