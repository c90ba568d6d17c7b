"""Means against a parameter, a line per method."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ppicod._model.results.contests import Contest, contests_of
from ppicod._model.results.curves import best_within
from ppicod._model.results.means import estimate
from ppicod._plotting.contests import plot_contests
from ppicod._plotting.figures import literal, save, without_tex
from ppicod._plotting.methods import add_notes, describe_setting, panels, style
from ppicod._text import format_count
from ppicod._types import PathLike

_TITLES = {
    "length": "The shortest code of each run",
    "satisfaction": "At the least length at which every method has a code",
}
_APART = 0.008  # Of the x axis, between two methods, so that their bars do not coincide.
_TICK_LETTERS = 36  # That fit side by side under a panel.


def measured(contest: Contest, method: str, measure: str) -> list[float | None]:
    """On each problem; None where it cannot be had.

    A satisfaction is taken at the same length for all methods, but for those that never have a code.
    """
    if measure == "length":
        return [curve[0][0] if curve else None for curve in contest.curves[method]]
    rivals = {method, *filter(contest.has_code, contest.curves)}
    return [
        contest.in_own_units(best_within(curves[method], max(curves[name][0][0] for name in rivals)))
        if all(map(curves.get, rivals))
        else None
        for curves in contest.problems
    ]


def _places(values: list[str]) -> tuple[dict[str, float], bool]:
    """The x of each value, and whether they are all numbers."""
    with suppress(ValueError):
        if all(map(math.isfinite, numbers := list(map(float, values)))):
            return dict(zip(values, numbers, strict=True)), True
    return {value: k for k, value in enumerate(values)}, False


def _draw(axes: Axes, contests: Sequence[Contest], across: str | None, measure: str) -> None:
    """Without a key `across`, the methods stand side by side. With one, they are a little apart at each value."""
    methods, notes = list(contests[0].curves), {}
    names = methods if across is None else [str(contest.setting[across]) for contest in contests]
    places, are_numbers = _places(names)
    apart = _APART * (max(places.values()) - min(places.values())) * (across is not None)
    for k, method in enumerate(methods):
        line, left_out = [], 0
        for contest in contests:
            values = measured(contest, method, measure)
            left_out += values.count(None)
            if known := [value for value in values if value is not None]:
                x = places[method if across is None else str(contest.setting[across])]
                line.append((x + apart * (k - (len(methods) - 1) / 2), *estimate(known)))
        if line:
            look, (xs, means, margins) = style(k, len(methods)), zip(*sorted(line), strict=True)
            look["linestyle"] = look["linestyle"] if are_numbers else "none"
            axes.errorbar(xs, means, margins, elinewidth=0.8, capsize=2, **look)
        if left_out:
            notes[method] = f"{format_count(left_out, 'run')} left out" if line else "no code"
    shown = measure if measure == "length" else contests[0].measure
    axes.set(xlabel="α" if across == "alpha" else literal(across or "method"), ylabel=f"mean {shown}")
    if not are_numbers:
        axes.set_xticks(range(len(places)), list(map(literal, places)))
        if sum(map(len, places)) > _TICK_LETTERS:
            for label in axes.get_xticklabels():
                label.set(rotation=30, ha="right")
        axes.set_xlim(-0.5, len(places) - 0.5)
    elif all(place.is_integer() for place in places.values()):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)
    add_notes(axes, notes, len(methods))


@without_tex
def _plot_means(
    contests: Sequence[Contest], across: str | None, path: PathLike | None, measures: Sequence[str], title: str | None
) -> Figure:
    """A panel for each measure and each setting of the other keys, unless all its satisfactions must be equal."""
    groups: dict[str, list[Contest]] = {}
    keys = [key for key in contests[0].setting if key != across]
    if len({str(contest.setting | {"receivers": 0}) for contest in contests}) == len(contests):
        keys = [key for key in keys if key != "receivers"]  # They follow from the other keys.
    for contest in contests:
        others = {key: contest.setting[key] for key in keys}
        groups.setdefault(describe_setting(others), []).append(contest)
    shown = [
        (setting, group, measure)
        for setting, group in groups.items()
        for measure in measures
        if measure == "length" or title or any(contest.has_trade_off for contest in group)
    ]
    columns = len(shown) if len(shown) < 4 else 2 if len(shown) < 8 and len(shown) % 2 == 0 else 4
    heading = f"{title or 'Means over the repetitions'}; bars are 95 % intervals"
    figure, every_axes = panels(len(shown), columns, contests, heading)
    for axes, (setting, group, measure) in zip(every_axes, shown, strict=True):
        _draw(axes, group, across, measure)
        axes.set_title("\n".join(filter(None, [setting, "" if title else _TITLES[measure]])), fontsize=9)
    return save(figure, path)


def plot_fronts(contests: Sequence[Contest], path: PathLike | None) -> Figure:
    """A panel for each grid point that has a trade-off. If none has, the lengths say all."""
    if not (shown := [contest for contest in contests if contest.has_trade_off]):
        return _plot_means(contests, next(iter(contests[0].setting), None), path, ["length"], None)
    flat = len(contests) - len(shown)
    note = f"Left out, since all their codes have the same satisfaction: {format_count(flat, 'grid point')}." * bool(
        flat
    )
    return plot_contests(shown, None, False, path, note)


def plot_curves(
    records: Sequence[dict[str, Any]],
    grid: dict[str, list[Any]],
    path: PathLike | None,
    measures: Sequence[str] = ("length", "satisfaction"),
    title: str | None = None,
) -> Figure:
    """The first parameter that varies is the x axis, or else the length. Any others get panels of their own."""
    contests = contests_of(records)
    across = next((key for key, values in grid.items() if len(values) > 1 and key in contests[0].setting), None)
    return _plot_means(contests, across, path, measures, title) if across else plot_fronts(contests, path)
