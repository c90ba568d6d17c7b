"""A log of requests: a time, a site and a file on each line. No name is known yet, so the times find its lines."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Hints
from ppicod._formats.read.side_files.table import Kind, Table, side_contents
from ppicod._formats.read.text.columns import Batch
from ppicod._formats.read.text.grid import Grid
from ppicod._model.problems.frames import Frame, as_frame, is_frame
from ppicod._model.problems.labels import role
from ppicod._types import Array

_REQUESTS = Kind("requests", "a time, a site and a file")
_NO_TIME = "Line {} has the time '{}'; write it as in 2024-05-01 13:45:00, or in Unix seconds."
_SECONDS = re.compile(r"\d+(\.\d*)?([eE]\+?\d\d?)?")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d*)?))?")
_LAST_SECOND = 10**10  # In the year 2286. A larger number is in milliseconds, or is a date without its marks.
_COUNTS = re.compile(r"(?i)(n|num|number of|total)?[\W_]*(count|requests|hits|downloads|views|plays)|n")


class Requests(NamedTuple):
    """In the order of their times. Sites and files are numbered in the order in which they first appear."""

    times: Array  # In Unix seconds.
    sites: Array
    files: Array
    site_names: tuple[str, ...]
    file_names: tuple[str, ...]


def _seconds(cell: str) -> float:
    """A time without a zone is in UTC."""
    if _SECONDS.fullmatch(text := cell.strip()):
        if float(text) > _LAST_SECOND:
            raise ValueError(cell)
        return float(text)
    time = datetime.fromisoformat(text.replace(" UTC", "Z"))
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def _time_of_day(cell: str) -> float:
    if not (parts := _CLOCK.fullmatch(cell.strip())):
        raise ValueError(cell)
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3] or 0)


def _reads(parse: Callable[[str], object], cell: str) -> bool:
    with suppress(ValueError):
        parse(cell)
        return True
    return False


class _Log(Table):
    def __init__(self, grid: Grid | AnyDraft) -> None:
        super().__init__(grid, _REQUESTS, [], is_value=lambda cell: _reads(_seconds, cell))

    def _has_name(self, row: list[str]) -> bool:
        return any(map(self._is_value, row))

    def _first_line(self, grid: Grid) -> int:
        """A row whose names come again is no header, whatever its time."""
        start, rows = super()._first_line(grid), [cells for _, cells in grid.head]
        is_line = start and any(
            cell.strip() and cell in grid.column(k, start) for k, cell in enumerate(rows[start - 1])
        )
        return start - bool(is_line and grid.frame is None and not any(map(role, rows[start - 1])))

    def _mostly(self, parse: Callable[[str], object]) -> list[int]:
        return [k for k in self.free if 2 * sum(_reads(parse, cell) for cell in self.cells(k)) > len(self.sample)]

    def _only(self, able: list[int], word: str) -> int:
        """Of several, the one that is headed by just this word."""
        if len(able := [k for k in able if self.heading(k).lower() == word] or able) > 1:
            raise self.doubt(able, f"{word}s", word)
        return self.take(able[0])

    def time_columns(self) -> list[int]:
        """One, or a date and a time of day. Numbers may be names, so they come after a heading and after dates."""
        clocks = self._mostly(_time_of_day)
        able = [k for k in self.free if k not in clocks]
        headed = [k for k in able if role(self.heading(k)) == "time" and self.heading(k).lower() != "duration"]
        dated = [k for k in self._mostly(_seconds) if not _SECONDS.fullmatch(self.cells(k)[0])]
        k = self._only([k for k in headed if k in dated] or headed or dated or able[:1] or clocks[:1], "time")
        is_date = all(len(cell) == len("2024-05-01") and "-" in cell for cell in self.cells(k))
        return [k, *map(self.take, clocks * (is_date and len(clocks) == 1))]

    def name_columns(self) -> list[int]:
        """The site and the file: by their headings, or else in that order if nothing else is left."""
        found: dict[str, int] = {}
        for word, meaning in (("site", "receiver"), ("file", "message")):
            if able := [k for k in self.free if role(self.heading(k)) == meaning]:
                found[word] = self._only(able, word)
        for word in [word for word in ("site", "file") if word not in found]:
            if len(found) + len(self.free) < 2:
                raise InputError(f"It has too few columns; give {self.kind.line} on each line.")
            if len(found) + len(self.free) > 2:
                raise self.doubt(self.free, f"{word}s", word)
            found[word] = self.take(self.free[0])
        self._key_columns = [found["site"], found["file"]]
        return self._key_columns

    def _may_matter(self, k: int, has_value: bool) -> bool:
        is_count = _COUNTS.fullmatch(self.heading(k)) and set(self.cells(k)) != {"1"}
        return bool(is_count) or super()._may_matter(k, has_value)


def _numbered(batch: Batch, k: int, numbers: dict[str, int], noun: str) -> Array:
    names, codes = batch.names(k), batch.columns[k].codes
    if "" in names:
        line = batch.lines[np.argmax(codes == names.index(""))]
        raise InputError(f"Line {line} has no {noun}; give {_REQUESTS.line} on each line.")
    numbered: Array = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)[codes]
    return numbered


def _by_first_use(numbers: Array, names: list[str]) -> tuple[Array, tuple[str, ...]]:
    """So that nothing about the past depends on the lines that come later."""
    firsts = np.full(len(names), len(numbers))
    np.minimum.at(firsts, numbers, np.arange(len(numbers)))
    order = firsts.argsort()
    return order.argsort().astype(np.int32)[numbers], tuple(names[k] for k in order.tolist())


def _check_not_dates(times: Array) -> None:
    numbers = np.unique(times).tolist() if 19700101 <= times[0] <= times[-1] <= 21001231 else []
    if numbers and all(_reads(datetime.fromisoformat, f"{number:.15g}") for number in numbers):
        raise InputError(f"The time {times[0]:.0f} could be a date or Unix seconds; write dates as in 2024-05-01.")


def read_requests(source: Any, progress: Callable[[str], None] | None = None) -> Requests:
    """From a path, a DataFrame, or a mapping from headings to columns."""
    if isinstance(source, Mapping):
        columns = [np.asarray(column) for column in source.values()]
        if len({column.shape for column in columns}) != 1 or columns[0].ndim != 1:
            raise InputError("The columns of the log must be lists of one length: `time`, `site` and `file`.")
        source = Frame(list(source), [c if c.dtype.kind in "iuf" else c.astype(str).astype(object) for c in columns])
    elif is_frame(source):
        if hasattr(source, "select_dtypes"):  # pandas writes a column of times far faster than it boxes each.
            source = source.astype(dict.fromkeys(source.select_dtypes("datetime").columns, str))
        if (source := as_frame(source)).index is not None and source.index.dtype == object:  # It may be the times.
            source = Frame(["", *source.headings], [source.index, *source.columns])
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a log as a path, a DataFrame or a mapping of columns, not {type(source).__name__}.")
    parts, site_numbers, file_numbers = [], dict[str, int](), dict[str, int]()
    with side_contents(source, _REQUESTS, Hints(progress=progress)) as found:
        (log := _Log(found)).require_lines()
        timed = log.time_columns()
        for batch in log.lines([*log.name_columns(), *timed]):
            times = batch.decode(2, _seconds, float, _NO_TIME)
            times += batch.decode(3, _time_of_day, float, _NO_TIME) if timed[1:] else 0
            parts.append((times, _numbered(batch, 0, site_numbers, "site"), _numbered(batch, 1, file_numbers, "file")))
        times, sites, files = map(np.concatenate, zip(*parts, strict=True))
        parts.clear()
        times = times[order := times.argsort(kind="stable")]
        _check_not_dates(times)
    sites, site_names = _by_first_use(sites[order], list(site_numbers))
    files, file_names = _by_first_use(files[order], list(file_numbers))
    return Requests(times, sites, files, site_names, file_names)
