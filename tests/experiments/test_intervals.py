"""The tables and figures of a sweep."""

import csv

import numpy as np
import pytest
import scipy.stats

import ppicod
from ppicod._plotting.curves import plot_curves

NEVER = {"method": "exact", "max_length": 1, "label": "never"}


def sweep(folder, methods, family="random", **grid):
    experiment = {"family": family, "repetitions": 5, "methods": methods, "grid": grid}
    return ppicod.sweep(experiment, folder / "results.csv", jobs=1)


def test_epsilon_and_its_paired_difference(tmp_path):
    rows = sweep(tmp_path, ["grcov", "rowbyrow"], receivers=[10, 20])
    comparison = ppicod.compare(rows)
    for line in csv.DictReader(comparison.format("csv").splitlines()):
        some = [row for row in rows if row["receivers"] == int(line["receivers"])]
        each = [ppicod.compare([row for row in some if row["repetition"] == k]).epsilon for k in range(5)]
        worse, better = (np.array([one[name] for one in each]) for name in ("grcov", "rowbyrow"))
        for column, values in (("grcov: epsilon", worse), ("grcov: difference", worse - better)):
            margin = scipy.stats.t.ppf(0.975, 4) * scipy.stats.sem(values)
            assert (float(line[column]), float(line[f"{column} margin"])) == pytest.approx(
                (values.mean(), margin), rel=1e-3
            )
        assert float(line["rowbyrow: difference"]) == 0
    for form, text in (("text", "±"), ("markdown", "±"), ("latex", r"$\pm$")):
        assert f"{worse.mean():.3f} {text} {float(line['grcov: epsilon margin']):.3f}" in comparison.format(form)
    assert f"+{(worse - better).mean():.3f} ±" in comparison._repr_html_()


def test_missing_means_are_explained(tmp_path):
    rows = sweep(tmp_path, ["exact", "grcov", NEVER], receivers=[15, 20])
    comparison = ppicod.compare(rows)
    for form in ("text", "markdown", "latex"):
        assert all(text in comparison.format(form) for text in ("never has no code in any run", "would flatter"))
    assert comparison.format().splitlines()[1].endswith("no code")
    assert "never: runs without a code" in comparison.format("csv")
    for figure in (comparison.plot(), plot_curves(rows, {"receivers": [15, 20]}, None)):
        assert [text.get_text() for text in figure.legends[0].texts] == ["exact", "grcov", "never (no code in any run)"]
    assert len(figure.axes[1].containers) == 2  # It does not take the others' satisfactions with it.


def test_further_keys_get_panels(tmp_path):
    grid = {"receivers": [6, 9], "known": [2, 3], "messages": [5, 6]}
    figure = plot_curves(sweep(tmp_path, ["grcov", "maxdegree"], **grid), grid, None)
    assert (len(figure.axes), any(axes.get_legend() for axes in figure.axes)) == (8, False)
    assert figure.axes[-1].get_title().startswith("known = 3, messages = 6")


@pytest.mark.parametrize(
    ("ranks", "measures"), [("equal", ["mean length"]), (["equal", "random"], ["satisfaction (lower is better)"])]
)
def test_a_panel_without_a_trade_off_is_left_out(tmp_path, ranks, measures):
    figure = ppicod.compare(sweep(tmp_path, ["exact", "grcov"], "circular", ranks=ranks)).plot()
    assert [axes.get_ylabel() for axes in figure.axes] == measures
