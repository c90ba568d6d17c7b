"""The examples in the README, the docs and examples/ really run, and print what they show."""

import csv
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from statistics import fmean

import nbclient
import nbformat
import pytest
from support import ROOT

import ppicod

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path, "PYTHONUTF8": "1"}, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 0, (command, result.stderr)
    assert "Warning" not in result.stderr, (command, result.stderr)
    return result.stdout


def is_transcript(shown, printed):
    """Whether these are the printed lines, with ... wherever some are left out."""
    pattern = "".join("(?:.*\n)+" if line == "..." else re.escape(line) + "\n" for line in shown)
    return bool(re.fullmatch(pattern, "".join(f"{line}\n" for line in printed)))


def test_an_unmarked_omission_is_no_transcript():
    assert is_transcript(["a", "..."], ["a", "b", "c"])
    assert not any(is_transcript(shown, ["a", "b"]) for shown in ([], ["a"], ["b", "a"], ["a", "b", "..."]))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```console" in page.read_text("utf-8") or page.stem == "python"],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "python":
            run([sys.executable, "-c", text], tmp_path)
        elif language == "console":
            for command, *shown in (part.splitlines() for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
                printed = run(["bash", "-o", "pipefail", "-c", command], tmp_path).splitlines()
                assert is_transcript(shown, printed), (command, printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], name


def test_sending_files(tmp_path):
    printed = run([sys.executable, ROOT / "examples" / "send_files.py"], tmp_path)
    assert all(text in printed for text in ("north recovered news", "Round 2", "Nobody is left"))


def test_nights(tmp_path):
    printed = run([sys.executable, ROOT / "examples" / "nights.py"], tmp_path)
    assert "6 nights" in printed
    assert ppicod.read(tmp_path / "views.csv").ranks.shape == (12, 450)


def test_movielens(tmp_path):
    printed = run(
        [sys.executable, ROOT / "examples" / "movielens.py", "--films", "30", "--time-limit", "0.5", "-o", "m.csv"],
        tmp_path,
    )
    assert printed.endswith("mean rank 1.00\n")
    assert ppicod.read(tmp_path / "m.csv").ranks.shape == (666, 30)


def test_the_comparison_of_baselines(tmp_path):
    experiment = tomllib.loads((ROOT / "examples" / "baselines.toml").read_text()) | {"repetitions": 1}
    rows = ppicod.sweep(experiment, tmp_path / "results.csv", jobs=1, plot=tmp_path / "figure.png")
    means = {
        name: fmean(row["length"] for row in rows if row["method"] == name) for name in {row["method"] for row in rows}
    }
    assert len(means) == 4
    assert min(means, key=means.get) == "search"


def test_the_notebook_in_a_real_kernel(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "paper.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(re.search(r"\._|import _", cell.source) for cell in cells)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    shown = [output.get("data", {}) for cell in cells for output in cell.outputs]
    assert any("first choice</th>" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) == 2
    assert (tmp_path / "front.tex").read_text().startswith(r"\begin{tabular}")
    table = (tmp_path / "comparison.tex").read_text()
    assert all(text in table for text in ("known & skew & length & pairs & triples", r"all & all & pairs", r"$\pm$"))
    assert any(output.get("text") == "64 tasks were run.\n" for cell in cells for output in cell.outputs)
    assert not any(row["error"] for row in csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert (tmp_path / "front.pdf").read_bytes().startswith(b"%PDF")
