"""What `compare` returns: a table in each format, a figure, and one number for each method."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ppicod._checks import check_choice
from ppicod._experiments.comparing.remarks import polish_remarks, short_code_remarks
from ppicod._formats.files import csv_text
from ppicod._formats.read.text.names import escape
from ppicod._formats.write.export import FORMATS
from ppicod._formats.write.markup import Rows, as_html, as_notes, as_text, marked_up
from ppicod._formats.write.tables import format_value
from ppicod._model.results.contests import Contest, Standing, has_both_signs, standings
from ppicod._model.results.means import Estimate, estimate
from ppicod._text import integer_if_whole
from ppicod._types import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Values = list[float | None]  # Of one method at one cost, on each problem.
_STANDING_COLUMNS = ("epsilon", "epsilon margin", "difference", "difference margin")


def _as_text(value: object) -> object:
    return escape(value) if isinstance(value, str) else value


def _mean(values: Values) -> float | None:
    """None unless every run has a code. A mean of the rest would flatter a method that fails on the hard problems."""
    known = [value for value in values if value is not None]
    return integer_if_whole(fmean(known)) if len(known) == len(values) else None


def _is_partial(values: Values) -> bool:
    return 0 < values.count(None) < len(values)


def _margin(values: Values) -> float | None:
    known = [value for value in values if value is not None]
    return estimate(known).margin if len(known) == len(values) > 1 else None


def _cell(values: Values, sign: str = "") -> str:
    if (mean := _mean(values)) is None:
        return f"({values.count(None)} without)" if _is_partial(values) else ""
    if (margin := _margin(values)) is None:
        return sign * (mean > 0) + format_value(mean)
    digits = ".3g" if 0 < max(abs(mean), margin) < 1 else ".2f"
    return f"{mean:{sign}{digits}} ± {margin:{digits}}"


def _interval(estimate: Estimate, runs: int, sign: str = "") -> str:
    return f"{estimate.mean:{sign}.3f}" + f" ± {estimate.margin:.3f}" * (runs > 1)


def _standing_cells(standing: Standing, reference: str) -> list[str]:
    epsilon, behind, failures, runs, is_reference = standing
    if epsilon is None:
        return ["no code in any run" if failures == runs else f"no code in {failures} of {runs}", ""]
    return [_interval(epsilon, runs), _interval(behind, runs, "+") if behind else reference * is_reference]


def _standing_values(standing: Standing) -> list[float | None]:
    """For `_STANDING_COLUMNS`."""
    estimates = standing.epsilon, Estimate(0.0, 0.0) if standing.epsilon and standing.is_reference else standing.behind
    return [value for e in estimates for value in (e and e.mean, e.margin if e and standing.runs > 1 else None)]


class Comparison:
    """It comes from `compare`."""

    def __init__(
        self,
        contests: Sequence[Contest],
        objective: str | None,
        in_bytes: bool,
        polished: Mapping[str, Set[bool]],
        against: str | None,
    ) -> None:
        self._contests, self._objective, self._in_bytes = contests, objective, in_bytes
        self._methods, self._keys = list(contests[0].curves), list(contests[0].setting)
        self._headings = [*self._keys, "bytes" if in_bytes else "length", *self._methods]
        self._is_sweep = objective is None  # Results do not say what their objective was.
        self._polished, self._has_values, self._measure = polished, contests[0].has_values, contests[0].measure
        self._against = None if against is None else check_choice("`against`", against, self._methods)
        self._rivals = [] if against is None else [name for name in self._methods if name != against]

    @cached_property
    def _overall(self) -> dict[str, Standing]:
        return standings(self._contests, self._against)

    @property
    def epsilon(self) -> dict[str, float]:
        """Each method's ε-indicator against the best of them all, where 1 is best. For a sweep, the mean."""
        return {name: own.epsilon.mean if own.epsilon else math.inf for name, own in self._overall.items()}

    def _cells(self, contest: Contest) -> Iterator[tuple[int, list[Values]]]:
        return ((cost, [contest.values(name, cost) for name in self._methods]) for cost in contest.costs)

    def _rows(self) -> Rows:
        rows = [self._headings]
        for contest in self._contests:
            for cost, cells in self._cells(contest):
                shown = (
                    _cell(v) if contest.has_code(m) else "no code" for m, v in zip(self._methods, cells, strict=True)
                )
                rows.append([*map(str, contest.setting.values()), str(cost), *shown])
        return rows

    def _differences(self, contest: Contest, cost: int) -> list[Values]:
        """Of each other method from the one that it is held against."""
        found = (contest.differences(name, str(self._against), cost) for name in self._rivals)
        return [[None] if differences is None else [*differences] for differences in found]

    def _paired(self) -> tuple[str, Rows]:
        rows = [[*self._headings[: -len(self._methods)], *self._rivals]]
        for contest in self._contests:
            for cost in contest.costs:
                if any(cells := [_cell(values, "+") for values in self._differences(contest, cost)]):
                    rows.append([*map(str, contest.setting.values()), str(cost), *cells])
        how = ", problem by problem, with 95 % intervals" * self._is_sweep
        side = "above" if self._has_values else "below"
        return f"The {self._measure} less that of {self._against}{how} ({side} 0 is better):", rows

    def _csv(self) -> str:
        """One table, so each row of a sweep repeats the ε of its grid point."""
        lacking = [
            k
            for k, name in enumerate(self._methods)
            if any(_is_partial(cells[k]) or not c.has_code(name) for c in self._contests for _, cells in self._cells(c))
        ]
        headings = [*self._headings, *(f"{self._methods[k]}: runs without a code" for k in lacking)]
        headings += [f"{name}: {column}" for name in self._methods for column in _STANDING_COLUMNS if self._is_sweep]
        headings += [f"{name}: margin" for name in self._methods if self._is_sweep]
        measures = {"": _mean, ": margin": _margin} if self._is_sweep else {"": _mean}
        headings += [f"{name} less {self._against}{measure}" for name in self._rivals for measure in measures]
        rows: list[list[Any]] = [list(map(escape, headings))]
        for contest in self._contests:
            scores = [
                v
                for own in standings([contest], self._against).values()
                for v in _standing_values(own)
                if self._is_sweep
            ]
            for cost, cells in self._cells(contest):
                start = [*map(_as_text, contest.setting.values()), cost]
                margins = [_margin(values) for values in cells if self._is_sweep]
                paired = [of(values) for values in self._differences(contest, cost) for of in measures.values()]
                rows.append(
                    [*start, *map(_mean, cells), *(cells[k].count(None) for k in lacking), *scores, *margins, *paired]
                )
        return csv_text(rows)

    def _notes(self) -> list[str]:
        """For under the first table."""
        if not self._is_sweep:
            return [
                *["A cell is the value delivered within that cost."] * self._has_values,
                *polish_remarks(self._polished),
            ]
        lines = [
            f"A cell is the mean {self._measure} within that length, with its 95 % interval.",
            *polish_remarks(self._polished),
        ]
        if any(_is_partial(values) for c in self._contests for _, cells in self._cells(c) for values in cells):
            lines.append(
                "Where some runs have no code that short, it counts those instead, since a mean of the others would "
                "flatter a method that fails on the hard problems."
            )
        return lines + [
            f"{name} has no code in any run." for name, own in self._overall.items() if own.failures == own.runs
        ]

    def _scores(self) -> tuple[list[str], Rows]:
        """Sentences, and then the ε of each method."""
        is_shifted = any(has_both_signs(curves) for contest in self._contests for curves in contest.problems)
        lines = [
            f"The {self._measure}s reach or cross 0, so for ε they are shifted until the best equals their range."
        ] * is_shifted
        lines += short_code_remarks(self._contests, "cost" if self._in_bytes else "length")
        if not self._is_sweep:
            rows = [[name, f"{value:.3f}" if value < math.inf else "no code"] for name, value in self.epsilon.items()]
            return [*lines, "The ε-indicator against the best of all (1 is best):"], rows
        reference = "best" if self._against is None else "reference"
        lines.append(
            "The mean ε-indicator against the best of all (1 is best), and its paired difference from "
            f"{self._against or 'the best method'}, with 95 % intervals:"
        )
        groups = [
            (list(map(str, contest.setting.values())), standings([contest], self._against))
            for contest in self._contests
        ]
        groups += [(["all"] * len(self._keys), self._overall)] * (len(groups) > 1)
        body = (
            [*setting, name, *_standing_cells(own, reference)] for setting, some in groups for name, own in some.items()
        )
        return lines, [[*self._keys, "method", "ε", "difference"], *body]

    def format(self, format: str = "text") -> str:
        """What `ppicod compare` prints: as "text", "csv", "latex" or "markdown". CSV is unrounded."""
        if check_choice("`format`", format, FORMATS) == "csv":
            return self._csv()
        parts, has_notes = [marked_up(self._rows(), format)], self._is_sweep or format == "text"
        parts += [as_notes(notes, format) for notes in [self._notes()] if notes and has_notes]
        if self._rivals:
            title, paired = self._paired()
            parts += [as_notes([title], format), marked_up(paired, format)]
        lines, scores = self._scores()
        if self._is_sweep:
            parts += [as_notes(lines, format), marked_up(scores, format)]
        elif has_notes:
            parts += [*lines, *as_text(scores), ""]
        return "\n".join(parts)

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw it, to a .png, .svg or .pdf file if a path is given, and return the figure."""
        from ppicod._plotting.contests import plot_contests
        from ppicod._plotting.curves import plot_fronts

        if self._is_sweep:
            return plot_fronts(self._contests, path)
        return plot_contests(self._contests, self._objective, self._in_bytes, path)

    def _repr_html_(self) -> str:
        lines, scores = self._scores()
        caption = f"{self._measure.capitalize()} at equal cost; {'higher' if self._has_values else 'lower'} is better"
        scores = scores if self._is_sweep else [["method", "ε"], *scores]
        title, paired = self._paired()
        tables = [
            as_html(self._rows(), caption, " ".join(self._notes())),
            as_html(paired, title, "") * bool(self._rivals),
        ]
        return "".join([*tables, as_html(scores, " ".join(lines), "")])

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self._methods)}>"

    def __str__(self) -> str:
        return self.format()
