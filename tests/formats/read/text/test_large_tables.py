"""The compiled parser of large files must agree with the careful one, to the bit and to the message."""

import numpy as np
import pytest

import ppicod
from ppicod._formats.read.layouts import matrix_body
from ppicod._formats.read.text import blocks

ODDITIES = [
    "nan",
    "1_0",
    "1e999",
    "-inf",
    "x",
    "",
    " 3 ",
    '"4"',
    "1.",
    ".5",
    "+2",
    "1e5",
    "1.5.2",
    "-",
    "0x1",
    "∞",
    "1e+2x",
    "9" * 25,
]
NAMES = ["# note", '"a, b"', '"a ""b"""', '"two\nlines"', "#1", "", "Zoë", "_a", "---", "-5", "// x", "```"]


def outcome(path, **options):
    try:
        problem = ppicod.read(path, **options)
    except ppicod.InputError as error:
        return str(error)
    return problem.receivers, problem.ranks.tobytes()


@pytest.mark.parametrize("seed", range(72))
def test_both_paths_agree(seed, tmp_path, monkeypatch):
    rng, separator = np.random.default_rng(seed), ",;\t "[seed % 4]
    style = ["{!r}", "{:.18e}", "{:.0f}", "{:.2f}", "{:.17g}"][seed % 5]
    values = rng.normal(size=(400, 6)) * 10.0 ** rng.integers(-8, 19, (400, 6))
    rows = [
        [f"r{i}", "1.5", *(rng.choice([style.format(x)] * 3 + ["inf", "no"]) for x in row)]
        for i, row in enumerate(values.tolist())
    ]
    rows[300][rng.integers(2, 8)] = ODDITIES[seed // 4]
    rows[320][0] = NAMES[seed % len(NAMES)]
    rows[350] = [rows[350], [], rows[350][:-1], [*rows[350], "1"]][seed % 9 % 4 * (seed % 9 < 4)]
    text = ["\n", "\r\n"][seed % 3 == 0].join(map(separator.join, rows))
    (path := tmp_path / "large.csv").write_bytes((text.replace(".", ",") if seed % 8 == 1 else text).encode())
    careful, parsed, original = outcome(path, missing="last"), [], blocks.Block.table
    monkeypatch.setattr(matrix_body, "_BLOCKS_FROM", 0)
    monkeypatch.setattr(blocks, "_CHARACTERS", 1000)
    monkeypatch.setattr(blocks.Block, "table", lambda *arguments: parsed.append(original(*arguments)) or parsed[-1])
    assert outcome(path, missing="last") == careful
    assert len(parsed) > 3


def test_fractions_are_correctly_rounded(tmp_path):
    ranks = np.random.default_rng(0).normal(size=(4000, 200)) * 1000
    ranks[-1, :3] = 2.0**53 + 2, 0.1, 5e-324
    (problem := ppicod.Problem(ranks)).save(path := tmp_path / "large.csv")
    assert ppicod.read(path) == problem


def test_a_comma_that_separates_cells_is_never_a_decimal_mark(file, monkeypatch):
    monkeypatch.setattr(matrix_body, "_BLOCKS_FROM", 0)
    rows = ['r0,"1,5",inf', *(f"r{i},2,inf" for i in range(1, 300)), "last,1,5,inf"]
    with pytest.raises(ppicod.InputError, match="Line 301 has 4 cells"):
        ppicod.read(file("\n".join(rows)))
