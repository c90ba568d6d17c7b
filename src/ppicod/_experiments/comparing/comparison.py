"""What `compare` returns: a table in each format, a figure, and one number for each method."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ppicod._checks import check_choice
from ppicod._formats.files import csv_text
from ppicod._formats.read.text.names import escape
from ppicod._formats.write.export import FORMATS
from ppicod._formats.write.markup import Rows, as_html, as_text, marked_up
from ppicod._formats.write.tables import format_value
from ppicod._model.results.contests import Contest, has_low_values, mean_epsilons
from ppicod._text import format_count, integer_if_whole
from ppicod._types import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Values = list[float | None]  # Of one method at one cost, on each problem.


def _as_text(value: object) -> object:
    return escape(value) if isinstance(value, str) else value


def _mean(values: Values) -> float | None:
    """None unless every run has a code. A mean of the rest would flatter a method that fails on the hard problems."""
    known = [value for value in values if value is not None]
    return integer_if_whole(fmean(known)) if len(known) == len(values) else None


def _is_partial(values: Values) -> bool:
    return 0 < values.count(None) < len(values)


def _cell(values: Values) -> str:
    if (mean := _mean(values)) is None:
        return f"({values.count(None)} without)" if _is_partial(values) else ""
    return format_value(mean) if len(values) == 1 else f"{mean:.2f}" if abs(mean) >= 1 else f"{mean:.3g}"


class Comparison:
    """It comes from `compare`."""

    def __init__(self, contests: Sequence[Contest], objective: str | None, in_bytes: bool) -> None:
        self._contests, self._objective, self._in_bytes = contests, objective, in_bytes
        self._methods = list(contests[0].curves)
        self._headings = [*contests[0].setting, "bytes" if in_bytes else "length", *self._methods]

    @cached_property
    def epsilon(self) -> dict[str, float]:
        """Each method's ε-indicator against the best of them all, where 1 is best. For a sweep, the mean."""
        return mean_epsilons(self._contests)

    def _body(self) -> Iterator[tuple[list[Any], list[Values]]]:
        for contest in self._contests:
            for cost in contest.costs:
                yield [*contest.setting.values(), cost], [contest.values(name, cost) for name in self._methods]

    def _rows(self) -> Rows:
        return [self._headings, *([*map(str, start), *map(_cell, cells)] for start, cells in self._body())]

    def _csv(self) -> str:
        body = list(self._body())
        partial = [k for k in range(len(self._methods)) if any(_is_partial(cells[k]) for _, cells in body)]
        headings = [*self._headings, *(f"{self._methods[k]}: runs without a code" for k in partial)]
        rows = (
            [*map(_as_text, start), *map(_mean, cells), *(cells[k].count(None) for k in partial)]
            for start, cells in body
        )
        return csv_text([map(escape, headings), *rows])

    def _summary(self) -> tuple[list[str], Rows]:
        """Sentences, and then the ε of each method."""
        problems = [curves for contest in self._contests for curves in contest.problems]
        lines, is_sweep = [], len(problems) > 1
        if is_sweep:
            lines.append("A cell is the mean satisfaction within that length, or else counts the runs without a code.")
        if any(map(has_low_values, problems)):
            lines.append("Some satisfactions are not positive, so for ε all are shifted until the best is 1.")
        mean = f", as the mean over {format_count(len(problems), 'problem')}" * is_sweep
        lines.append(f"The ε-indicator against the best of all{mean} (1 is best):")
        failures = {name: sum(not curves[name] for curves in problems) for name in self._methods}
        return lines, [
            [name, f"{value:.3f}" if value < math.inf else "no code" + f" in {failures[name]}" * is_sweep]
            for name, value in self.epsilon.items()
        ]

    def format(self, format: str = "text") -> str:
        """The table that `ppicod compare` prints: as "text", "csv", "latex" or "markdown". CSV is unrounded."""
        if check_choice("`format`", format, FORMATS) == "csv":
            return self._csv()
        if format != "text":
            return marked_up(self._rows(), format)
        lines, scores = self._summary()
        return "\n".join([marked_up(self._rows(), format), *lines, *as_text(scores), ""])

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw it, to a .png, .svg or .pdf file if a path is given, and return the figure."""
        from ppicod._plotting.contests import plot_contests

        return plot_contests(self._contests, self._objective, self._in_bytes, path)

    def _repr_html_(self) -> str:
        lines, scores = self._summary()
        note = " ".join([*lines, ", ".join(map(" ".join, scores))])
        return as_html(self._rows(), "Satisfaction at equal cost; lower is better", note)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self._methods)}>"

    def __str__(self) -> str:
        return self.format()
