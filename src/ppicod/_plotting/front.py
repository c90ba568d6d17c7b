"""A front, with what is proved, the gap that remains, and the uncoded baseline."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ppicod._formats.write.tables import bound_name, has_weak_bounds
from ppicod._model.results.front import Front, in_own_units, plain_bounds_of
from ppicod._model.results.point import cost_of
from ppicod._plotting.figures import (
    BLUE,
    GREY,
    label_bytes,
    label_trade_off,
    legend_label,
    literal,
    new_figure,
    save,
    without_tex,
)
from ppicod._types import PathLike


def use_log_scale_if_wide(axes: Axes, values: list[float]) -> None:
    if values and min(values) > 0 and max(values) > 8 * min(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())


def plot_front(front: Front, path: PathLike | None, axes: Axes | None, label: str | None) -> Figure:
    if axes is None:
        return _plot_alone(front, path, label)
    _draw(front, axes, label, None)
    return save(axes.figure.figure, path)  # The root, if it is in a subfigure.


@without_tex
def _plot_alone(front: Front, path: PathLike | None, label: str | None) -> Figure:
    _draw(front, (figure := new_figure()).subplots(), label, BLUE)
    return save(figure, path)


def _draw_uncoded(front: Front, axes: Axes, **look: Any) -> None:
    """The best plain messages found, and below them a band in which better ones are not ruled out."""
    known = [(cost_of(p), bound, p.uncoded) for p, bound in plain_bounds_of(front) if p.uncoded is not None]
    is_proved = bool(known) and all(bound >= value for _, bound, value in known)
    known = [(cost, in_own_units(front, bound), in_own_units(front, value)) for cost, bound, value in known]
    if plain := [(cost, in_own_units(front, value)) for cost, value in front.uncoded if cost <= cost_of(front[-1])]:
        axes.plot(*zip(*plain, strict=True), "x:", color=GREY, label="uncoded" + ", proved" * is_proved, **look)
    if known and not is_proved:
        costs, bounds, values = zip(*known, strict=True)
        if front.sizes is not None:  # Between two points, it is the bound of the dearer one that holds.
            bounds = (*bounds[1:], bounds[-1])
        band = axes.fill_between(costs, bounds, values, step=None if front.sizes is None else "post", linewidth=0)
        band.set(color=GREY, alpha=0.35, label="uncoded, not ruled out")


def _draw(front: Front, axes: Axes, label: str | None, colour: Any) -> None:
    """With a label the front is one of several, so the legend has nothing else of it. No colour means the next."""
    points, is_alone = front.points, label is None
    label = None if label is None else legend_label(str(label))
    costs, values = [cost_of(p) for p in points], [in_own_units(p, p.satisfaction) for p in points]
    floors = [in_own_units(p, p.lower_bound) for p in points]
    # Between two points in bytes there is nothing, and a slope would let the baseline seem to win there.
    style = "default" if front.sizes is None else "steps-post"
    size = 6 if len(points) < 30 else 3.5

    def explained(text: str) -> str | None:
        return text if is_alone else None

    if is_alone and points:
        _draw_uncoded(front, axes, markersize=size, drawstyle=style)
    colour = axes.plot(costs, values, color=colour, linewidth=1, drawstyle=style, label=label)[0].get_color()
    # Values have no logarithmic scale, on which a weak bound would leave room for the front.
    if is_alone and not all(p.optimal for p in points) and not (front.values and has_weak_bounds(front)):
        axes.fill_between(costs, floors, values, color=colour, alpha=0.12, linewidth=0, label="gap")
        axes.plot(costs, floors, "_--", color=colour, linewidth=1, alpha=0.6, label=bound_name(front))
    cost = "length" if front.sizes is None else "bytes"
    for proved, meaning in ((True, f"best for its {cost}, proved"), (False, "best found")):
        if chosen := [
            (cost, value) for cost, value, p in zip(costs, values, points, strict=True) if p.optimal == proved
        ]:
            look = {"color": colour, "markerfacecolor": colour if proved else "white", "markersize": size}
            axes.plot(*zip(*chosen, strict=True), "o", label=explained(meaning), **look)
    if is_alone and points and front.sizes is None and front.length_lower_bound < costs[0]:
        axes.axvspan(
            front.length_lower_bound, costs[0], color=GREY, alpha=0.1, linewidth=0, label="lengths not ruled out"
        )
    label_trade_off(axes, front.objective, front.values)
    if front.sizes is not None:
        label_bytes(axes, costs)
    use_log_scale_if_wide(axes, [] if front.values else values + floors * is_alone)
    axes.set_title(
        f"{len(front.receivers):,} receivers, " * bool(front.receivers)
        + f"{len(front.messages):,} messages"
        + f", GF({front.field}): {literal(front.method)}{', the whole front' * front.complete}" * is_alone
    )
    if points or not is_alone:
        axes.legend()
