"""The fast path for long lists must agree with the careful one."""

import numpy as np
import pytest

import ppicod
from ppicod._formats.read.text import blocks, columns

ODDITIES = [
    "# a,b,1",
    "",
    ",,",
    "u1,m1",
    "u1,m1,1,1",
    'u1,5" disk,1',
    '"u,1","m ""2""",3',
    '"two\nlines",m1,1',
    "u1,,1",
    "u1,mx,high",
]
ODDITIES += [
    " u1 , mx ,2",
    "-1,-2,3",
    "Zoë,映画,1",
    "u1," + "m" * 200 + ",1",
    "u1,m1,77",
    'a"b,c"d,1',
    '"u1"x,mx,1',
    "u1,mx,",
]


def outcome(path, **options):
    try:
        return ppicod.read(path, missing="last", **options)
    except ppicod.InputError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(3 * len(ODDITIES)))
def test_both_paths_agree(seed, file, monkeypatch):
    rng, name = np.random.default_rng(seed), ["m{}", '"m{}"', "a-rather-long-name-{}"][seed % 3]
    lines = [f"u{k // 30},{name.format(k % 30)},{rng.integers(9) / 2}" for k in rng.permutation(900)]
    lines[600] = ODDITIES[seed // 3]
    text = ["\n", "\r\n"][seed % 2].join(["user,item,rank", *lines]).replace(",", ",;\t "[seed % 4])
    path, held = file(text), file("".join(f"u{k % 30},h{k % 47}\n" for k in range(700)), "held.csv")
    careful, parsed, original = outcome(path, known=held), [], blocks.Block.column
    monkeypatch.setattr(columns, "_BLOCKS_FROM", 0)
    monkeypatch.setattr(blocks, "_CHARACTERS", 500)
    monkeypatch.setattr(blocks.Block, "column", lambda *arguments: parsed.append(original(*arguments)) or parsed[-1])
    assert outcome(path, known=held) == careful
    assert len(parsed) > 12
