"""A replay: what each method had saved by each night."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ppicod._plotting.figures import GREY, new_figure, save, without_tex
from ppicod._plotting.methods import style
from ppicod._types import Array, PathLike

_MOST_MARKS = 20  # On a line.


@without_tex
def plot_nights(nights: Array, shares: Mapping[str, Array], goal: str, path: PathLike | None) -> Figure:
    axes = (figure := new_figure()).subplots()
    axes.axhline(0, color=GREY, linewidth=1, label="none")
    for k, (method, saved) in enumerate(shares.items()):
        axes.plot(nights, saved, label=method, markevery=1 + len(nights) // _MOST_MARKS, **style(k, len(shares)))
    axes.set(xlabel="night", ylabel=f"share of the {'fetched bytes' if goal == 'bytes' else goal} saved so far")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.25)
    axes.legend()
    return save(figure, path)
