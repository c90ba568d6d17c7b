from dataclasses import replace
from xml.etree import ElementTree

import pytest
from support import EXAMPLE, instance

import ppicod
from ppicod._plotting.graph import plot_graph


def test_a_front_shows_proofs_gap_and_baseline():
    front = ppicod.solve(instance("random-100x30"), "search", iterations=500)
    front = replace(front, uncoded_bounds=(100,) * len(front))
    handles, labels = front.plot().axes[0].get_legend_handles_labels()
    assert labels == [
        "uncoded",
        "uncoded, not ruled out",
        "gap",
        "lower bound",
        "best for its length, proved",
        "best found",
        "lengths not ruled out",
    ]
    assert list(handles[4].get_xdata()) == [point.length for point in front.points if point.optimal]


@pytest.mark.parametrize(("name", "start"), [("f.png", b"\x89PNG"), ("f.svg", b"<?xml"), ("f.PDF", b"%PDF")])
def test_formats(name, start, tmp_path):
    ppicod.solve(EXAMPLE).plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_names_are_not_mathematics(tmp_path):
    problem = ppicod.Problem([[1, "no", 2]], receivers=["\x1b[31m"], messages=[r"$\broken{$", "$5 or $6", "映画"])
    plot_graph(problem, path := tmp_path / "graph.svg")
    assert "\x1b" not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["a\uffff", "\ufffe", "a\x0bb", "<&>"])
def test_an_svg_is_xml_whatever_the_names(name, tmp_path):
    problem = ppicod.Problem([[1, 2]], receivers=[name], messages=[name, "b"])
    plot_graph(problem, tmp_path / "graph.svg")
    ppicod.solve(problem).plot(tmp_path / "front.svg", label=name)
    assert [ElementTree.parse(path).getroot().tag[-3:] for path in tmp_path.iterdir()] == ["svg", "svg"]


@pytest.mark.parametrize(
    ("label", "shown"),
    [("$x^{$", r"\$x^{\$"), ("_mine", "_mine"), (r"$\alpha$", r"$\alpha$"), ("a\n$_$", "a\n\\$_\\$")],
)
def test_any_label_is_in_the_legend(label, shown, tmp_path, caplog):
    axes = ppicod.solve(EXAMPLE).plot(tmp_path / "front.png", label=label).axes[0]
    assert [text.get_text().lstrip("\u200b") for text in axes.legend().get_texts()] == [shown]
    assert caplog.text == ""


def test_a_method_whose_name_starts_with_an_underscore_is_in_the_legend():
    figure = ppicod.compare({"_mine": ppicod.solve(EXAMPLE), "other": ppicod.solve(EXAMPLE)}).plot()
    assert [text.get_text().lstrip("\u200b") for text in figure.legends[0].get_texts()] == ["_mine", "other"]
