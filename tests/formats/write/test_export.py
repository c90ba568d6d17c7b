import csv
import io
import os
import re
import shutil
import subprocess
import sys
from math import inf
from pathlib import Path

import pytest
from support import COMMAND, FIXTURES, instance

import ppicod
from ppicod._formats.write.export import front_text, matrix_text

NAMES = ["a_b & 50%", "[x]*", "=SUM(1)", "映|画", "Zoë \\ $~^{}#", "<b>þą", "1", "--", "a,b;c"]


@pytest.fixture
def films(cli):
    cli("solve", FIXTURES / "films.csv", "-o", "plan.json")
    return lambda *flags: cli("show", "plan.json", *flags)


@pytest.fixture
def odd(cli):
    problem = ppicod.Problem([[-1] + [inf] * 8, [inf, 0.5] + [inf] * 7], messages=NAMES)
    problem.save("odd.csv")
    ppicod.solve(problem).save("odd.json")
    return lambda *flags: cli("show", "odd.json", *flags).out


def test_the_front_in_each_format(films):
    rows = list(csv.DictReader(io.StringIO(films("--format", "csv").out)))
    assert [list(row.values()) for row in rows][1] == ["3", "9", "9", "True", "1.125", "0.875", "11"]
    assert "| 3 | 9 | 1.12 | 87% | yes | 11 |" in films("--format", "markdown").out.splitlines()
    assert r"3 & 9 & 1.12 & 87\% & yes & 11 \\" in films("--format", "latex").out.splitlines()
    assert len(films("--format", "csv", "--length", 3).out.splitlines()) == 2
    assert ppicod.read_plan("plan.json").format("latex") == films("--format", "latex").out
    assert "text, csv, latex" in films("--format", "pdf").err
    assert "--length from 2, 3, 4" in films("--matrix").err


def test_a_matrix_as_csv_is_what_verify_and_start_read(odd, cli):
    Path("code.csv").write_text(odd("--matrix", "--format", "csv"))
    assert "satisfaction -0.5" in cli("verify", "odd.csv", "--code", "code.csv").out
    assert "found 1," in cli("solve", "odd.csv", "--method", "uncoded", "--start", "code.csv").out
    assert "'=SUM(1)" in Path("code.csv").read_text()


def test_names_stay_text(odd):
    assert r"| a\_b \& 50% | \[x\]\* | =SUM(1) | 映\|画 |" in odd("--matrix", "--format", "markdown")
    assert r"& a\_b \& 50\% & {[}x{]}{*} &" in odd("--matrix", "--format", "latex")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(odd):
    tables = odd("--format", "latex") + odd("--matrix", "--format", "latex")
    Path("paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{tables}\end{{document}}")
    result = subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "paper.tex"], capture_output=True)
    assert result.returncode == 0, result.stdout[-600:]


def test_a_saved_plan_is_drawn_with_its_baseline_and_no_type_3_font(films):
    assert films("--plot", "front.svg").status == films("--plot", "front.pdf").status == 0
    assert "uncoded" in Path("front.svg").read_text()
    assert b"/Type3" not in Path("front.pdf").read_bytes()
    assert b"/CIDFontType2" in Path("front.pdf").read_bytes()


def test_a_plan_under_the_name_of_a_table(cli):
    assert "ppicod show plan.json --format latex" in cli("solve", "--example", "-o", "table.tex").err
    assert len(ppicod.read_plan("table.tex")) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("flags", [[], ["--bytes", "900GB"], ["--bytes", "900GB", "--matrix"]])
def test_a_narrow_terminal_breaks_no_number(flags, cli):
    problem = instance("random-100x30")
    ppicod.solve(problem, "search", iterations=2000, sizes=[10**9 + 7**k % 999 for k in range(30)]).save("plan.json")
    whole = cli("show", "plan.json", *flags).out
    ours, theirs = os.openpty()
    with subprocess.Popen([*COMMAND, "show", "plan.json", *flags], stdout=theirs, env=os.environ | {"COLUMNS": "80"}):
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError, match="Input/output"):
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    assert max(map(len, shown.decode().splitlines())) <= 80
    assert set(re.findall(r"\S+", shown.decode())) == set(whole.split()) != set()


def test_sizes_are_readable_and_pick_their_own_row():
    sizes = [999, 1000, 1_007_558, 1_007_601, 12_345_678, 999_999_999, 5 * 10**14]
    front = ppicod.solve(ppicod.Problem([list(range(7, 0, -1))]), sizes=sizes)
    cells = [line.split("|")[1].strip() for line in front.format("markdown").splitlines()[2:]]
    assert cells == ["999", "1.00 kB", "1.0076 MB", "1.01 MB", "12.4 MB", "1000 MB", "500 TB"]
    assert [front.at(bytes=cell).bytes for cell in cells] == sizes


def test_a_bound_that_is_the_same_in_every_row_is_no_column():
    front = ppicod.solve(ppicod.generate("random"), "prgrcov")
    assert len(front) > 1
    assert "lower bound" not in front.format()
    assert "lower bound" in ppicod.solve(ppicod.generate("random"), "grcov").format()


def test_a_large_gap_keeps_its_digits():
    problem = ppicod.Problem(ppicod.read(FIXTURES / "films.csv").ranks * 1_234_567)
    first = (front := ppicod.solve(problem, "grcov")).points[0]
    assert f" {first.satisfaction - first.lower_bound} " in front.format("markdown")


def test_a_gain_that_would_round_to_nothing_is_given_as_an_amount(cli):
    ppicod.Problem(ppicod.read(FIXTURES / "films.csv").ranks + 1_000_000).save("high.csv")
    assert "Coding gains up to 2 in satisfaction" in cli("solve", "high.csv").out


@pytest.mark.parametrize("name", ["a;=1+1", "a;=1+1;b", "a\t@x", 'a;"+1', "a\n-1", "'a;'=1", "=a; =b", "a;b"])
def test_no_separator_makes_a_formula_of_a_name(name, cli):
    problem = ppicod.Problem([[1, inf], [2, 1]], receivers=[name, "Bob"], messages=[name, "b"])
    problem.save("problem.csv")
    assert ppicod.read("problem.csv") == problem
    for text in (Path("problem.csv").read_text(), matrix_text(ppicod.solve(problem)[0], "csv")):
        assert not re.search(r"[;\t][^\"]*$", re.sub(r'"[^"]*"', "", text))
        for separator in ",;\t":
            cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
            assert [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))] == []


@pytest.mark.parametrize(
    ("scale", "options", "blocks"), [(1 / 7, {}, 1), (1 / 7, {"unserved": 9, "sizes": range(1000, 1030)}, 2)]
)
def test_uncoded_stays_beside_the_satisfaction_at_80_columns(scale, options, blocks, monkeypatch):
    monkeypatch.setattr("ppicod._formats.write.tables.has_weak_bounds", lambda front: False)
    problem = ppicod.Problem(instance("random-100x30").ranks * scale)
    text = front_text(ppicod.solve(problem, "search", iterations=200, **options), "text", width=80)
    assert ("uncoded" in text.splitlines()[1], text.count("\n\n") + 1) == (True, blocks)
    assert max(map(len, text.splitlines())) <= 80
