"""The reports by receiver and by message, in each format."""

from collections import Counter
from itertools import chain
from typing import Any

from ppicod._formats.files import csv_text
from ppicod._formats.read.text.names import escape
from ppicod._formats.write.markup import Rows, marked_up
from ppicod._formats.write.tables import format_value
from ppicod._model.evaluation.reports import Report

_MOST_PLACES, _WORST_PLACES = 40, 10  # Of more, the text has only the worst.
_MOST_RANKS = 12  # In the count of each. The last row has all the worse ones.


def _cell(value: Any) -> str:
    return "-" if value is None else value if isinstance(value, str) else format_value(value)


def _rows(report: Report, count: int | None = None) -> Rows:
    body = zip(*(map(_cell, values[:count]) for values in report.values()), strict=True)
    return [[heading.replace("_", " ") for heading in report], *body]


def report_text(report: Report, format: str, width: int | None = None) -> str:
    if format != "csv":
        return marked_up(_rows(report), format, width)
    columns = (
        [value and escape(value) for value in values] if heading in ("receiver", "message") else values
        for heading, values in report.items()
    )
    return csv_text(chain([list(report)], zip(*columns, strict=True)))


def _rank_counts(ranks: list[float | None], noun: str) -> Rows:
    counts = sorted(Counter(rank for rank in ranks if rank is not None).items())
    rows = [(format_value(rank), count) for rank, count in counts[:_MOST_RANKS]]
    if len(counts) > _MOST_RANKS:
        rows[-1] = f"{rows[-1][0]} to {format_value(counts[-1][0])}", sum(n for _, n in counts[_MOST_RANKS - 1 :])
    if empty := ranks.count(None):
        rows.append(("nothing", empty))
    return [["rank", noun], *([label, f"{count:,}"] for label, count in rows)]


def receivers_text(report: Report, has_one_place: bool, width: int | None) -> str:
    """For a screen: the worst rows, and with ranks how many get each."""
    count, noun = len(report["receiver"]), "receivers" if has_one_place or "value" in report else "places"
    is_cut = count > _MOST_PLACES
    parts = [marked_up(_rows(report, _WORST_PLACES if is_cut else None), "text", width)]
    parts += [f"These are the worst {_WORST_PLACES} of {count:,} {noun}. As CSV, the table has them all.\n"] * is_cut
    parts += [marked_up(_rank_counts(report["rank"], noun), "text", width)] if "rank" in report else []
    return "\n".join(parts)
