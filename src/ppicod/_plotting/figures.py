"""What all figures share."""

import io
import os
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from ppicod._errors import warn
from ppicod._formats.files import atomic
from ppicod._formats.write.pictures import picture_format
from ppicod._text import escape_controls, format_list
from ppicod._types import PathLike

P = ParamSpec("P")
T = TypeVar("T")
BLUE, ORANGE, GREY, RED = "#0072b2", "#e69f00", "#707070", "#d55e00"
MARKERS = "os^Dv<>p"
_NOTHING = "\u200b"  # A space of no width.
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SAVING: Any = {"svg.hashsalt": "ppicod", "pdf.fonttype": 42, "ps.fonttype": 42}  # Publishers refuse Type 3 fonts.


def without_tex(plot: Callable[P, T]) -> Callable[P, T]:
    """For a function that makes a figure of its own. Names are not TeX, and LaTeX need not be installed."""
    return rc_context({"text.usetex": False})(plot)


class _Figure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        with rc_context(_SAVING):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """A notebook knows how to show figures only once pyplot has been used."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=100)
        return picture.getvalue()


def new_figure(width: float = 6.4, height: float = 4.2) -> Figure:
    """A figure that needs no window and touches no global state."""
    return _Figure(figsize=(width, height), dpi=130, layout="constrained")


def literal(name: str, most: int = 40) -> str:
    """A name that Matplotlib will not read as mathematics."""
    shown = escape_controls(name)
    return _listed((shown if len(shown) <= most else shown[: most - 1] + "…").replace("$", r"\$"))


def _listed(label: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of its legend."""
    return _NOTHING * label.startswith("_") + label


def legend_label(label: str) -> str:
    """A caller's label may have several lines, and mathematics. What is no valid formula is text."""
    lines = []
    for line in map(escape_controls, label.split("\n")):
        try:
            if not rcParams["text.usetex"] and is_math_text(line):
                MathTextParser("path").parse(line)
        except (ValueError, RecursionError):
            line = line.replace("$", r"\$")
        lines.append(line)
    return _listed("\n".join(lines))


def label_trade_off(axes: Axes, objective: str | None = "sum", has_values: bool = False) -> None:
    meaning = {"sum": "sum of ranks; ", "max": "worst rank; ", None: ""}[objective]
    axes.set_xlabel("length (transmissions)")
    axes.set_ylabel("value (higher is better)" if has_values else f"satisfaction ({meaning}lower is better)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.25)


def label_bytes(axes: Axes, costs: Sequence[int]) -> None:
    axes.set_xlabel("bytes sent")
    if costs and costs[-1] > 8 * costs[0] > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if costs[-1] < 1000 * costs[0] else (1,)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(EngFormatter("B"))


def save(figure: Figure, path: PathLike | None) -> Figure:
    if path is None:
        return figure
    kind = picture_format(os.fspath(path))
    with atomic(path) as file, rc_context(_SAVING), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph ")
        figure.savefig(file, format=kind, metadata=_NO_DATE.get(kind))
    lacking = set()
    for warning in caught:
        if glyph := re.match(r"Glyph (\d+)", str(warning.message)):
            lacking.add(chr(int(glyph[1])))
        else:
            warnings.warn(warning.message, stacklevel=2)
    if lacking:
        warn(
            "The font lacks %s, so they are drawn as boxes. Add a font that has them to font.family in your "
            "matplotlibrc.", format_list(sorted(lacking)),
        )  # fmt: skip
    return figure
