"""Several methods at equal cost: a panel for each grid point, and a line for each method."""

import math
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ppicod._errors import InputError
from ppicod._model.results.contests import Contest
from ppicod._model.results.means import estimate
from ppicod._plotting.figures import MARKERS, label_bytes, label_trade_off, literal, new_figure, save, without_tex
from ppicod._plotting.front import use_log_scale_if_wide
from ppicod._types import PathLike

_MOST_PANELS, _COLUMNS = 36, 3
_MOST_MARKED = 40  # Points on a line. With more, markers would hide it.


def _draw(contest: Contest, axes: Axes, in_bytes: bool) -> list[str]:
    """A mean is drawn only where every run has a code. Returns the labels, which say where some have none."""
    costs, labels, shown = contest.costs, [], list[float]()
    for (name, curves), marker in zip(contest.curves.items(), cycle(MARKERS)):
        values = {cost: [value for value in contest.values(name, cost) if value is not None] for cost in costs}
        means = {cost: estimate(known) for cost, known in values.items() if len(known) == len(curves)}
        own = {cost for curve in curves for cost, _ in curve}
        middles, marked = [mean.mean for mean in means.values()], [k for k, cost in enumerate(means) if cost in own]
        (line,) = axes.plot(
            list(means), middles, marker=marker if len(marked) <= _MOST_MARKED else "", markevery=marked, markersize=5,
            drawstyle="steps-post" if in_bytes or len(curves) == 1 else "default",
        )  # fmt: skip
        if len(curves) > 1:
            low, high = ([mean.mean + sign * mean.margin for mean in means.values()] for sign in (-1, 1))
            axes.fill_between(list(means), low, high, color=line.get_color(), alpha=0.15, linewidth=0)
        lacking = [(cost, len(curves) - len(known)) for cost, known in values.items() if 0 < len(known) < len(curves)]
        note = "".join(f" ({count} of {len(curves)} without a code at {cost})" for cost, count in lacking[-1:])
        labels.append(literal(name) + (note if own else " (no code)"))
        shown += middles
    use_log_scale_if_wide(axes, shown)
    return labels


@without_tex
def plot_contests(contests: Sequence[Contest], objective: str | None, in_bytes: bool, path: PathLike | None) -> Figure:
    if len(contests) > _MOST_PANELS:
        raise InputError(
            f"A figure has room for {_MOST_PANELS} grid points, and there are {len(contests)}; use a table."
        )
    columns, rows = min(len(contests), _COLUMNS), math.ceil(len(contests) / _COLUMNS)
    figure = new_figure(1.6 + 4.8 * columns, 4.2 * rows)
    for k, contest in enumerate(contests, 1):
        axes = figure.add_subplot(rows, columns, k)
        labels = _draw(contest, axes, in_bytes)
        axes.legend(axes.lines, labels, fontsize=9)
        label_trade_off(axes, objective)
        if in_bytes:
            label_bytes(axes, contest.costs)
        axes.set_title(
            literal(", ".join(f"{key} = {value}" for key, value in contest.setting.items()), 60), fontsize=10
        )
    if (count := len(contests[0].problems)) > 1:
        figure.suptitle(f"Means over {count:,} problems at equal length; bands are 95 % intervals", fontsize=11)
    return save(figure, path)
