"""How a run came to its front: its convergence over time, and the source of each point."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ppicod._model.results.front import Front, curve_of, in_own_units, trace_of, yardstick_of
from ppicod._model.results.trace import CODE, Improvement, convergence
from ppicod._plotting.figures import GREY, MARKERS, label_bytes, label_trade_off, new_figure, save, without_tex
from ppicod._plotting.front import use_log_scale_if_wide
from ppicod._types import PathLike

_LINEAR_BELOW = 0.001  # The distance ends at 0, which a logarithmic scale could not show.

Looks = dict[str, dict[str, Any]]  # By source.


def _draw_convergence(axes: Axes, front: Front, codes: Sequence[Improvement], looks: Looks) -> None:
    seconds, distances = [code.seconds for code in codes], convergence(codes, curve_of(front), yardstick_of(front)) - 1
    axes.plot(seconds, distances, color=GREY, linewidth=1, drawstyle="steps-post")
    for source, look in looks.items():
        own = [k for k, code in enumerate(codes) if code.source == source]
        axes.plot([seconds[k] for k in own], distances[own], markersize=3.5, **look)
    axes.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.4)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
    axes.set(xlabel="seconds", ylabel="distance from the final front (mean ε − 1)", title="Each better code")
    axes.set_xlim(left=0)
    axes.set_ylim(-_LINEAR_BELOW / 5, max(10 * _LINEAR_BELOW, 1.5 * distances[0]))
    axes.grid(alpha=0.25)


def _draw_sources(axes: Axes, front: Front, codes: Sequence[Improvement], looks: Looks) -> None:
    curve, found_by = curve_of(front), {(code.cost, code.satisfaction): code.source for code in codes}
    for source, look in looks.items():
        own = [point for point in curve if found_by[point] == source]
        label, size = f"{source}: {len(own):,}", 6 if len(curve) < 30 else 3.5
        axes.plot(
            [cost for cost, _ in own],
            [in_own_units(front, value) for _, value in own],
            label=label,
            markersize=size,
            **look,
        )
    label_trade_off(axes, front.objective, front.values)
    if front.sizes is not None:
        label_bytes(axes, [cost for cost, _ in curve])
    use_log_scale_if_wide(axes, [value for _, value in curve])
    axes.set_title("Who found each point")
    axes.legend()


@without_tex
def plot_trace(front: Front, path: PathLike | None) -> Figure:
    """For a front that has points, straight from `solve`."""
    codes, figure = [noted for noted in trace_of(front) if noted.kind == CODE], new_figure(width=10.5)
    looks: Looks = {
        source: {"color": f"C{k}", "marker": MARKERS[k % len(MARKERS)], "linestyle": ""}
        for k, source in enumerate(dict.fromkeys(code.source for code in codes))
    }
    left, right = figure.subplots(1, 2)
    _draw_convergence(left, front, codes, looks)
    _draw_sources(right, front, codes, looks)
    return save(figure, path)
