"""The bipartite graph of a problem: an edge wherever a receiver lacks a message."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ppicod._errors import InputError
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.results.front import roster_of
from ppicod._plotting.figures import BLUE, GREY, ORANGE, literal, new_figure, save, without_tex
from ppicod._text import format_number
from ppicod._types import Array, PathLike

_MOST_EDGES, _MOST_LABELS, _MOST_NAMES = 100_000, 24, 60


def _label_spots(starts: Array, ends: Array) -> list[tuple[float, float]]:
    """For each edge, the point on it that is farthest from all the other edges."""
    heights = np.linspace(0.15, 0.85, 29)
    across = starts[:, None] + (ends - starts)[:, None] * heights
    spots = []
    for k, line in enumerate(across):
        best = np.abs(np.delete(across, k, axis=0) - line).min(axis=0, initial=1).argmax()
        spots.append((line[best], heights[best]))
    return spots


@without_tex
def plot_graph(problem: Problem, path: PathLike | None) -> Figure:
    matrix = rank_matrix(problem)
    if (edge_count := matrix.cell_count - int(matrix.held_counts().sum())) > _MOST_EDGES:
        raise InputError(f"The graph has {edge_count:,} edges, and at most {_MOST_EDGES:,} are drawn; drop `plot`.")
    has_values = roster_of(problem).has_values
    ranks, (rows, columns) = -problem.ranks if has_values else problem.ranks, np.nonzero(~problem.known)
    below, above = ((np.arange(size) + 0.5) / size for size in ranks.shape)
    figure = new_figure(min(14, max(6, 0.45 * max(ranks.shape))), 4.4)
    axes, cells = figure.subplots(), ranks[rows, columns]
    lines = [[(below[i], 0), (above[j], 1)] for i, j in zip(rows, columns, strict=True)]
    wanted = np.isfinite(cells)
    axes.add_collection(
        LineCollection([lines[k] for k in np.flatnonzero(~wanted)], colors=GREY, linestyles=":", linewidths=0.8)
    )
    edges = LineCollection([lines[k] for k in np.flatnonzero(wanted)], linewidths=min(1.2, 300 / len(lines) + 0.1))
    axes.add_collection(edges)
    if len(lines) <= _MOST_LABELS:
        edges.set_color(GREY)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        for spot, cell in zip(_label_spots(below[rows], above[columns]), cells, strict=True):
            label = "no" if np.isnan(cell) else format_number(cell)
            axes.text(*spot, label, ha="center", va="center", fontsize=9, bbox=backing)
    else:
        edges.set_array(cells[wanted])
        figure.colorbar(edges, ax=axes, label="value" if has_values else "rank")
    for places, names, level, colour, marker in (
        (below, problem.receivers, 0, ORANGE, "s"),
        (above, problem.messages, 1, BLUE, "o"),
    ):
        axes.plot(places, np.full(len(places), level), marker, color=colour, markersize=min(11, 2 + 200 / len(places)))
        upright = len(names) * max(map(len, names)) > 70
        for place, name in zip(places, names if len(names) <= _MOST_NAMES else (), strict=False):
            axes.text(
                place, level * 1.12 - 0.06, literal(name, 24), ha="center", va="bottom" if level else "top",
                rotation=90 * upright, fontsize=8 if upright else 10,
            )  # fmt: skip
    axes.set(xlim=(0, 1), ylim=(-0.1, 1.1))
    axes.set_axis_off()
    return save(figure, path)
