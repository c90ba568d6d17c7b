"""A front, or a generator matrix, in each format of `ppicod show`."""

from collections.abc import Sequence

from ppicod._checks import check_choice
from ppicod._formats.files import csv_text
from ppicod._formats.read.text.names import escape
from ppicod._formats.write.bundles import describe_bundles
from ppicod._formats.write.gains import describe_uncoded
from ppicod._formats.write.markup import Rows, as_html, marked_up
from ppicod._formats.write.summaries import describe_first_choices, describe_front, describe_late_gain, describe_proofs
from ppicod._formats.write.tables import BOUND_COLUMNS, front_table
from ppicod._model.codes.code import code_block
from ppicod._model.problems.limits import check_size
from ppicod._model.results.front import Front, has_bundles, in_own_units, measure_of, roster_of, trace_of
from ppicod._model.results.point import Point, check_scalar
from ppicod._model.results.trace import Improvement

FORMATS = ("text", "csv", "latex", "markdown")
_COLUMNS = ("length", "satisfaction", "lower_bound", "optimal", "mean_rank", "first_choice_share", "uncoded")
_VALUE_COLUMNS = ("length", "value", "upper_bound", "optimal", "uncoded_value")
_FULL_MATRIX = 1 << 22  # Cells. A larger one has only the messages that it uses.


def _rows(front: Front, shown: Sequence[int], marks_proofs: bool, is_pasted: bool = False) -> Rows:
    table = front_table(front, marks_proofs, keeps_weak_bounds=is_pasted) or {"length": [], measure_of(front): []}
    return [list(table), *([column[k] for column in table.values()] for k in shown)]


def front_text(
    front: Front, format: str, shown: Sequence[int] | None = None, width: int | None = None, marks_proofs: bool = False
) -> str:
    """Of the points at the positions `shown`, or all. CSV has their attributes, unrounded."""
    shown = range(len(front)) if shown is None else shown
    if (format := check_choice("`format`", format, FORMATS)) != "csv":
        rows = _rows(front, shown, marks_proofs, is_pasted=format != "text")
        return marked_up(rows, format, width, stacks_headings=True, minor=BOUND_COLUMNS)
    columns = ["bytes"] * (front.sizes is not None)
    if front.values:
        columns += [*_VALUE_COLUMNS, *["expected_value"] * has_bundles(front)]
        return csv_text([columns, *(_value_cells(front[k]) for k in shown)])
    columns += [*_COLUMNS, *["served"] * (front.unserved is not None)]
    return csv_text([columns, *([getattr(front[k], name) for name in columns] for k in shown)])


def _value_cells(point: Point) -> list[object]:
    bound, uncoded = (None if one is None else in_own_units(point, one) for one in (point.lower_bound, point.uncoded))
    cells = [*[point.bytes] * (point.bytes is not None), point.length, point.value, bound, point.optimal, uncoded]
    return [*cells, *[point.expected_value] * (point.piece is not None)]


def trace_text(front: Front) -> str:
    rows = (
        one._replace(seconds=round(one.seconds, 4), satisfaction=in_own_units(front, one.satisfaction))
        for one in trace_of(front)
    )
    return csv_text([(*Improvement._fields[:-1], measure_of(front)), *rows])


def front_html(front: Front) -> str:
    lines = describe_uncoded, describe_proofs, describe_first_choices, describe_late_gain
    notes = " ".join(describe_bundles(front) if has_bundles(front) else filter(None, (each(front) for each in lines)))
    return as_html(_rows(front, range(len(front)), marks_proofs=True), describe_front(front), notes)


def matrix_text(point: Point, format: str, width: int | None = None) -> str:
    """As CSV, this is what `read_code` reads."""
    check_scalar(point, "`matrix` needs a code on whole files", "drop it to see the bundles")
    names = roster_of(point).messages
    if point.length * len(names) <= _FULL_MATRIX:
        matrix = point.code.matrix
    else:
        support, matrix = code_block(point.code)
        check_size(*matrix.shape)
        names = tuple(names[j] for j in support.tolist())
    if (format := check_choice("`format`", format, FORMATS)) == "csv":
        return csv_text([map(escape, names)], quote_all=not all(map(str.isalnum, names))) + csv_text(matrix.tolist())
    rows = [["", *names], *([f"T{r}", *map(str, row)] for r, row in enumerate(matrix.tolist(), 1))]
    return marked_up(rows, format, width)
