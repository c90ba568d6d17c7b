"""The tables of pandas, Polars and Arrow in one form. They are recognised without importing any of those."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.labels import heads_list, heads_names, role
from ppicod._model.problems.limits import check_size
from ppicod._types import Array

_ARROW_INDEX = "__index_level_0__"  # Where Arrow keeps an index of pandas's that has no name.


@dataclass(frozen=True)
class Frame:
    headings: list[object]
    columns: list[Array]  # Of numbers, truth values or objects. A gap is NaN or None.
    index: Array | None = None  # The labels of the rows, if they are more than a count.
    has_headings: bool = True  # Rather than a count.

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.columns[0]) if self.columns else 0, len(self.columns)

    def without(self, gone: set[int]) -> "Frame":
        kept = [k for k in range(len(self.columns)) if k not in gone]
        return replace(self, headings=[self.headings[k] for k in kept], columns=[self.columns[k] for k in kept])

    def with_index_first(self) -> "Frame":
        """With names in its index as a column, unless it has such a column."""
        if self.index is None or self.index.dtype != object or any(map(heads_names, self.headings)):
            return self
        return Frame(["receiver", *self.headings], [self.index, *self.columns])

    def as_numbers(self) -> "Frame":
        """With truth values as 0 and 1."""
        return replace(self, columns=[c.astype(float) if c.dtype == bool else c for c in self.columns])


def is_frame(data: object) -> bool:
    """A Series counts if it has two levels of index, as a receiver and a message."""
    is_pandas = hasattr(data, "isna") and (
        hasattr(data, "columns") or getattr(getattr(data, "index", 0), "nlevels", 0) == 2
    )
    return is_pandas or hasattr(data, "collect_schema") or hasattr(data, "column_names") or hasattr(data, "get_columns")


def _objects(values: list[Any]) -> Array:
    return np.fromiter(values, object, len(values))


def _is_plain(kind: object) -> bool:
    return isinstance(kind, np.dtype) and kind.kind in "biuf"


def _pandas_column(column: Any) -> Array:
    if _is_plain(column.dtype):
        return np.asarray(column)
    cells = _objects(column.tolist())
    cells[np.asarray(column.isna())] = None
    return cells


def _is_count(axis: Any) -> bool:
    return type(axis).__name__ == "RangeIndex" and axis.name is None and list(axis[:2]) in ([0], [0, 1])


def _of_pandas(frame: Any) -> Frame:
    """The index of a long frame, such as (user, item), becomes its first columns."""
    frame = frame if hasattr(frame, "columns") else frame.to_frame("value" if frame.name is None else frame.name)
    headings, index = list(frame.columns), frame.index
    columns = [_pandas_column(column) for _, column in frame.items()]
    roles = [role(heading) for heading in headings]
    has_values = len(headings) == 1 or any(name in ("rank", "score", "value") for name in roles)
    names_a_pair = heads_list([*index.names, *headings]) and not heads_list(headings)
    if (index.nlevels == 2 and has_values) or (names_a_pair and (index.nlevels > 1 or has_values)):
        levels = [_pandas_column(index.get_level_values(k)) for k in range(index.nlevels)]
        if names_a_pair:
            return Frame([*(name or "" for name in index.names), *headings], [*levels, *columns])
        pair = ["message", "receiver"] if role(index.names[1]) == "receiver" else ["receiver", "message"]
        return Frame([*pair, *(headings if not _is_count(frame.columns) else ["value"])], [*levels, *columns])
    labels = None if _is_count(index) else np.asarray(index) if _is_plain(index.dtype) else _objects(list(index))
    return Frame(headings, columns, labels, not _is_count(frame.columns))


def _other_column(column: Any) -> Array:
    """One of Polars's or Arrow's. They would turn whole numbers with gaps into fractions."""
    gaps = column.null_count() if callable(column.null_count) else column.null_count
    if not gaps and (cells := np.asarray(column)).ndim == 1 and _is_plain(cells.dtype):
        return cells
    return _objects(column.to_pylist() if hasattr(column, "to_pylist") else column.to_list())


def as_frame(data: Any) -> Frame:
    if hasattr(data, "isna"):
        return _of_pandas(data)
    data = data.collect() if hasattr(data, "collect") else data
    headings = data.column_names if hasattr(data, "column_names") else data.columns
    frame = Frame(list(headings), [_other_column(data[name]) for name in headings])
    if _ARROW_INDEX not in headings:
        return frame
    return replace(frame.without({k := headings.index(_ARROW_INDEX)}), index=frame.columns[k])


def split_frame(frame: Frame) -> tuple[Array, list[object] | None, list[object] | None]:
    """The cells, row labels and column labels. An axis that is only counted gives None."""
    check_size(*frame.shape)
    if heads_list(frame.headings):
        raise InputError("This DataFrame is a list of receivers and messages; load it with ppicod.read(frame).")
    if frame.shape[1] > 1 and heads_names(frame.headings[0]):
        frame = replace(frame.without({0}), index=frame.columns[0])
    are_numbers = all(column.dtype.kind in "iuf" for column in frame.columns)
    cells = np.empty(frame.shape, float if are_numbers else object, order="F")
    for k, column in enumerate(frame.columns):
        cells[:, k] = column
    return cells, None if frame.index is None else frame.index.tolist(), frame.headings if frame.has_headings else None
