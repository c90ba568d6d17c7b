"""A log of requests, cut into the periods between broadcasts. Each is a *night*, however long it is."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from ppicod._errors import InputError, say
from ppicod._formats.read.side_files.requests import Requests, read_requests
from ppicod._formats.read.side_files.sizes import read_sizes
from ppicod._text import format_count
from ppicod._types import Array

_UNITS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
_SPAN = re.compile(r"(\d{1,9}(?:\.\d{1,9})?) ?(s|min|h|d|w)(?:ec(?:ond)?|ute|our|ay|eek)?s?")


def _seconds_between(every: Any) -> float:
    parts = _SPAN.fullmatch(str(every).strip().lower())
    seconds = every.total_seconds() if isinstance(every, timedelta) else parts and float(parts[1]) * _UNITS[parts[2]]
    if not seconds or seconds < 1:
        raise InputError(f"`every` is {every!r}; give a time of at least a second, such as 30min, 12h, 1d or 1w.")
    return seconds


def _span(requests: Requests) -> str:
    first, last = (datetime.fromtimestamp(time, UTC) for time in requests.times[[0, -1]].tolist())
    return f"from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S} UTC"


@dataclass(frozen=True, eq=False)
class History:
    requests: Requests
    sizes: Array  # Of its files.
    period: float  # In seconds.

    @classmethod
    def read(cls, log: Any, sizes: Any, every: Any, progress: Callable[[str], None] | None) -> "History":
        period, requests = _seconds_between(every), read_requests(log, progress)
        sites, files = format_count(len(requests.site_names), "site"), format_count(len(requests.file_names), "file")
        say(f"Read {format_count(len(requests.times), 'request')} at {sites} for {files}, {_span(requests)}.")
        if not isinstance(sizes, str) and np.ndim(sizes) and not hasattr(sizes, "items"):
            raise InputError(
                "The files of a log have no order, so `sizes` must be a folder, a file or a mapping by name."
            )
        return cls(requests, read_sizes(sizes, requests.file_names), period)

    @cached_property
    def start(self) -> float:
        """Midnight UTC before the first request."""
        return float(self.requests.times[0] // _UNITS["d"] * _UNITS["d"])

    @property
    def night_count(self) -> int:
        return int(self.nights(slice(-1, None))[0]) + 1

    def nights(self, rows: slice) -> Array:
        """Of these requests."""
        nights: Array = (self.requests.times[rows] - self.start) // self.period
        return nights

    def rows(self, first: int, end: int) -> slice:
        """The requests from the first of these nights to before the other."""
        return slice(*self.requests.times.searchsorted(self.start + self.period * np.array([first, end])).tolist())

    def describe_span(self) -> str:
        return f"The log spans {format_count(self.night_count, 'period')}, {_span(self.requests)}"
