"""Several methods at equal cost: a panel for each grid point, and a line for each method."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ppicod._errors import InputError
from ppicod._model.results.contests import Contest
from ppicod._model.results.means import estimate
from ppicod._plotting.figures import label_bytes, label_trade_off, save, without_tex
from ppicod._plotting.front import use_log_scale_if_wide
from ppicod._plotting.methods import add_notes, describe_setting, panels, style
from ppicod._text import format_count
from ppicod._types import PathLike

_MOST_PANELS, _COLUMNS = 36, 3
_MOST_MARKED = 40  # Points on a line. With more, markers would hide it.


def _draw(contest: Contest, axes: Axes, in_bytes: bool) -> None:
    """A mean is drawn only where every run has a code."""
    costs, notes, shown = contest.costs, {}, list[float]()
    for k, (name, curves) in enumerate(contest.curves.items()):
        values = {cost: [value for value in contest.values(name, cost) if value is not None] for cost in costs}
        means = {cost: estimate(known) for cost, known in values.items() if len(known) == len(curves)}
        own, look = {cost for curve in curves for cost, _ in curve}, style(k, len(contest.curves))
        middles, marked = [mean.mean for mean in means.values()], [k for k, cost in enumerate(means) if cost in own]
        axes.plot(
            list(means), middles, markevery=marked if len(marked) <= _MOST_MARKED else [],
            drawstyle="steps-post" if in_bytes or len(curves) == 1 else "default", **look,
        )  # fmt: skip
        if len(curves) > 1:
            low, high = ([mean.mean + sign * mean.margin for mean in means.values()] for sign in (-1, 1))
            axes.fill_between(list(means), low, high, color=look["color"], alpha=0.15, linewidth=0)
        if not means:
            notes[name] = f"no code in {curves.count(())} of {format_count(len(curves), 'run')}"
        shown += middles
    use_log_scale_if_wide(axes, [] if contest.has_values else shown)
    add_notes(axes, notes, len(contest.curves))


@without_tex
def plot_contests(
    contests: Sequence[Contest], objective: str | None, in_bytes: bool, path: PathLike | None, note: str = ""
) -> Figure:
    if len(contests) > _MOST_PANELS:
        raise InputError(
            f"A figure has room for {_MOST_PANELS} grid points, and there are {len(contests)}; use a table."
        )
    counts, lines = [len(contest.problems) for contest in contests], []
    if max(counts) > 1:
        lines.append(
            f"Means over {'up to ' * (min(counts) < max(counts))}{max(counts):,} problems, with 95 % intervals."
        )
        lines.append("A line starts at the length from which every run has a code.")
    columns = 2 if len(contests) == 4 else min(len(contests), _COLUMNS)
    figure, every_axes = panels(len(contests), columns, contests, "\n".join(filter(None, [*lines, note])))
    for contest, axes in zip(contests, every_axes, strict=True):
        _draw(contest, axes, in_bytes)
        label_trade_off(axes, objective, contest.has_values)
        if in_bytes:
            label_bytes(axes, contest.costs)
        axes.set_title(describe_setting(contest.setting), fontsize=10)
    return save(figure, path)
