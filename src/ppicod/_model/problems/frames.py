"""Data frames in one form. Narwhals reads all but those of pandas, which have an index and headings of any type."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.cells import parse_cell
from ppicod._model.problems.labels import NAME_HEADINGS, heads_list, heads_names, role
from ppicod._model.problems.limits import check_size
from ppicod._types import Array

_UNNAMED_LEVELS = ["__index_level_0__", "__index_level_1__"]  # Where Arrow keeps an index of pandas's that has no name.


@dataclass(frozen=True)
class Frame:
    headings: list[object]
    columns: list[Array]  # Of numbers, truth values or objects. A gap is NaN or None.
    index: Array | None = None  # The labels of the rows, if they are more than a count.
    has_headings: bool = True  # Rather than a count.
    index_headings: tuple[object, ...] = ()  # Of the columns that were the index before pandas saved it.
    lost_index: str | None = None  # The name of an index that pandas saved only as the bounds of a range.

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
    return is_pandas or hasattr(data, "collect_schema") or hasattr(data, "column_names") or hasattr(data, "columns")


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
    """NumPy would turn whole numbers with gaps into fractions, and has none of 128 bits."""
    kind = column.dtype
    is_plain = kind.is_float() or str(kind) == "Boolean" or (kind.is_integer() and "128" not in str(kind))
    return np.asarray(column.to_numpy()) if is_plain and not column.null_count() else _objects(column.to_list())


def _with_saved_index(frame: Frame, saved: list[Any]) -> Frame:
    """Arrow's record of an index has, for each level, the heading of its column or the bounds of a range."""
    levels = [k for k, heading in enumerate(frame.headings) if heading in _UNNAMED_LEVELS]
    if len(levels) == 2 and frame.shape[1] == 3:
        roles = dict(zip(_UNNAMED_LEVELS, ["receiver", "message"], strict=True))
        return replace(frame, headings=[roles.get(str(heading), heading) for heading in frame.headings])
    if len(levels) == 1 and len(saved) < 2:
        return replace(frame.without(set(levels)), index=frame.columns[levels[0]])
    for bounds in (level for level in saved if isinstance(level, dict) and level["name"] is not None):
        return replace(frame, lost_index=str(bounds["name"]))
    return replace(frame, index_headings=tuple(h for h in frame.headings if h in saved or h in _UNNAMED_LEVELS))


def _computed(dask_frame: Any) -> Any:
    """As one of pandas. Each partition counts its own rows, unless it has an index."""
    frame = dask_frame.compute()
    labels = np.asarray(frame.index)
    is_counted = frame.index.names == [None] and labels.dtype.kind == "i" and np.count_nonzero(labels == 0) > 1
    return frame.reset_index(drop=True) if is_counted else frame


def as_frame(data: Any) -> Frame:
    if isinstance(data, Frame):
        return data
    data = data.to_native() if type(data).__module__.startswith("narwhals") else data
    if hasattr(data, "isna"):
        return _of_pandas(_computed(data) if hasattr(type(data), "compute") else data)
    import narwhals

    try:
        is_batch = type(data).__name__ == "RecordBatch"
        table = narwhals.from_arrow(data, backend="pyarrow") if is_batch else narwhals.from_native(data)
    except narwhals.exceptions.DuplicateError:
        raise InputError("Two columns of the DataFrame have the same name; rename or remove one.") from None
    except TypeError:
        raise InputError(f"A {type(data).__name__} is not read; convert it to pandas, Polars or Arrow.") from None
    table = table.collect() if isinstance(table, narwhals.LazyFrame) else table
    saved = (getattr(table.to_native().schema, "pandas_metadata", None) or {}).get("index_columns", [])
    return _with_saved_index(Frame(list(table.columns), list(map(_other_column, table.iter_columns()))), saved)


def _is_name(cell: object) -> bool:
    try:
        parse_cell(str(cell))
    except ValueError:
        return isinstance(cell, str)
    return False


def _names_columns(frame: Frame) -> list[int]:
    """A saved index stands last, and Polars forgets that it was one."""
    if saved := [k for k, heading in enumerate(frame.headings) if heading in frame.index_headings]:
        return saved
    if heads_names(frame.headings[0]):
        return [0]
    last = frame.columns[-1][:100].tolist()
    is_headed = str(frame.headings[-1]).lower() in NAME_HEADINGS and len(set(map(str, last))) == len(last)
    return [frame.shape[1] - 1] if frame.index is None and last and (is_headed or all(map(_is_name, last))) else []


def split_frame(frame: Frame) -> tuple[Array, list[object] | None, list[object] | None]:
    """The cells, row labels and column labels. An axis that is only counted gives None."""
    check_size(*frame.shape)
    if heads_list(frame.headings):
        raise InputError("This DataFrame is a list of receivers and messages; load it with ppicod.read(frame).")
    if frame.shape[1] > 1 and (names := _names_columns(frame)):
        levels = [frame.columns[k].tolist() for k in names]
        labels = levels[0] if len(levels) == 1 else list(zip(*levels, strict=True))
        frame = replace(frame.without(set(names)), index=_objects(labels))
    if frame.lost_index is not None and frame.index is None:
        raise InputError(
            f"Arrow keeps the index '{frame.lost_index}' only as a range, which does not follow rows that are sorted "
            "or filtered; convert it with preserve_index=True, or pass table.to_pandas() if its rows are as they were."
        )
    are_numbers = all(column.dtype.kind in "iuf" for column in frame.columns)
    cells = np.empty(frame.shape, float if are_numbers else object, order="F")
    for k, column in enumerate(frame.columns):
        cells[:, k] = column
    return cells, None if frame.index is None else frame.index.tolist(), frame.headings if frame.has_headings else None
