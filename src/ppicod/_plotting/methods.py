"""What the figures of several methods share: panels, one legend beside them, and lines that show through a tie."""

import math
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ppicod._model.results.contests import Contest
from ppicod._plotting.figures import MARKERS, literal, new_figure

_DASHES = ("-", "--", "-.", ":")
_PANEL_WIDTH, _PANEL_HEIGHT = 4.4, 3.3
_LEGEND_LETTERS = 11  # To an inch.
_NOTE_LETTERS = 60  # To a line under a panel.


def style(k: int, count: int) -> dict[str, Any]:
    """Later methods are drawn thinner and smaller, over the earlier ones."""
    earliness = (count - 1 - k) / max(count - 1, 3)
    return {
        "color": f"C{k % 10}", "linestyle": _DASHES[k % len(_DASHES)], "linewidth": 1 + 1.5 * earliness,
        "marker": MARKERS[k % len(MARKERS)], "markersize": 4.5 + 6 * earliness, "markerfacecolor": "none",
    }  # fmt: skip


def describe_setting(setting: dict[str, Any]) -> str:
    return textwrap.fill(", ".join(literal(f"{key} = {value}", 200) for key, value in setting.items()), 50)


def panels(count: int, columns: int, contests: Sequence[Contest], title: str) -> tuple[Figure, list[Axes]]:
    """With the legend under them."""
    methods, rows = list(contests[0].curves), math.ceil(count / columns)
    labels = [
        literal(name) + " (no code in any run)" * (not any(contest.has_code(name) for contest in contests))
        for name in methods
    ]
    width = max(6.4, _PANEL_WIDTH * columns)
    across = max(1, min(len(labels), int(width * _LEGEND_LETTERS / (10 + max(map(len, labels))))))
    figure = new_figure(width, 0.7 + _PANEL_HEIGHT * rows + 0.25 * math.ceil(len(labels) / across))
    handles = [Line2D([], [], **style(k, len(methods))) for k in range(len(methods))]
    figure.legend(handles, labels, loc="outside lower center", ncols=across, handlelength=3.5, frameon=False)
    if title:
        figure.suptitle(title, fontsize=10)
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def add_notes(axes: Axes, notes: Mapping[str, str], count: int) -> None:
    """A note for some of this many methods, under the label of the x axis, where it covers no data."""
    lines: list[str] = []
    for note, _ in reversed(Counter(notes.values()).most_common()):
        names = [literal(name) for name, own in notes.items() if own == note]
        are_most = len(names) > 2 and 2 * len(names) > count == len(notes)
        whose = ("each other method" if lines else "each method") if are_most else ", ".join(names)
        lines += textwrap.wrap(f"{whose}: {note}", _NOTE_LETTERS)
    if lines:
        axes.annotate(
            "\n".join(lines), (0.5, 0), (0, -3), xycoords=axes.xaxis.label, textcoords="offset points", ha="center",
            va="top", fontsize=8, color="0.3",
        )  # fmt: skip
