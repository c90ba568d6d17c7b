"""Means against a parameter, a line per method."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ppicod._model.results.contests import Contest, contests_of
from ppicod._model.results.curves import best_within
from ppicod._model.results.means import estimate
from ppicod._plotting.contests import plot_contests
from ppicod._plotting.figures import MARKERS, literal, new_figure, save, without_tex
from ppicod._text import format_count
from ppicod._types import PathLike

_TITLES = {
    "length": "The shortest code of each run",
    "satisfaction": "At the least length at which every method has a code",
}


def measured(contest: Contest, method: str, measure: str) -> list[float | None]:
    """On each problem; None where it cannot be had. A satisfaction is taken at the same length for all methods."""
    if measure == "length":
        return [curve[0][0] if curve else None for curve in contest.curves[method]]
    return [
        best_within(curves[method], max(curve[0][0] for curve in curves.values())) if all(curves.values()) else None
        for curves in contest.problems
    ]


def _draw(axes: Axes, contests: Sequence[Contest], across: str, places: dict[str, int], measure: str) -> None:
    """`places` has the x of each value that is no number."""
    lines, left_out = dict[str, list[tuple[float, float, float]]](), dict[str, int]()
    for contest in contests:
        others = [f"{key} = {value}" for key, value in contest.setting.items() if key != across]
        for method in contest.curves:
            values, label = measured(contest, method, measure), ", ".join([method, *others])
            left_out[label], line = left_out.get(label, 0) + values.count(None), lines.setdefault(label, [])
            if known := [value for value in values if value is not None]:
                line.append((places.get(str(x := contest.setting[across]), x), *estimate(known)))
    handles, labels = [], []
    for (label, line), marker in zip(lines.items(), cycle(MARKERS)):
        xs, means, margins = zip(*sorted(line), strict=True) if line else ((), (), ())
        handles.append(axes.errorbar(xs, means, margins, marker=marker, markersize=4, capsize=3))
        labels.append(
            literal(label, 60) + f" ({format_count(left_out[label], 'run')} left out)" * bool(left_out[label])
        )
    axes.legend(handles, labels)
    axes.set(xlabel="α" if across == "alpha" else across, ylabel=f"mean {measure}")
    axes.grid(alpha=0.25)


@without_tex
def plot_curves(
    records: Sequence[dict[str, Any]],
    grid: dict[str, list[Any]],
    path: PathLike | None,
    measures: Sequence[str] | None = None,
    title: str | None = None,
) -> Figure:
    """The first parameter that varies is the x axis, or else the length. Any others get lines of their own."""
    contests = contests_of(records)
    if not (across := next((key for key, values in grid.items() if len(values) > 1), None)):
        return plot_contests(contests, None, False, path)
    is_numeric = all(type(value) in (int, float) for value in grid[across])
    places = {} if is_numeric else {str(value): k for k, value in enumerate(grid[across])}
    if measures is None:
        all_ranks_one = records[0]["family"] in ("bernoulli", "complete") and "unserved" not in grid
        measures = ["length"] if all_ranks_one else ["length", "satisfaction"]
    figure = new_figure(1.2 + 5.2 * len(measures))
    for axes, measure in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
        _draw(axes, contests, across, places, measure)
        axes.set_title("" if title else _TITLES[measure], fontsize=10)
        if not is_numeric:
            axes.set_xticks(range(len(places)), list(map(literal, places)))
    figure.suptitle(f"{title or 'Means over the repetitions'}; bars are 95 % intervals", fontsize=11)
    return save(figure, path)
