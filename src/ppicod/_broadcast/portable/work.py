"""The work of decoding is estimated before it is done, so that much can be reported and too much refused.

Its unit is a byte that is added to another.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

OVERHEAD = 1 << 10  # What any operation on a row takes, however short that is.
MOST_WORK = 1 << 35  # Of solving the rows. That is about five times the work of the densest code that ppicod plans.
_LONG_WORK = 1 << 31  # A second or two.


class Patience(NamedTuple):
    """`report` gets the lines of progress."""

    report: Callable[[str], None]
    has_limit: bool = True


class Meter:
    """Reports each tenth of a long task."""

    def __init__(self, title: str, total: int, patience: Patience) -> None:
        self._title, self._total, self._report = title, total, patience.report
        self._done, self._tenths = 0, -1
        self.advance(0)

    def advance(self, work: int) -> None:
        self._done += work
        if self._total >= _LONG_WORK and (tenths := min(10, 10 * self._done // self._total)) > self._tenths:
            self._tenths = tenths
            self._report(f"{self._title}: {10 * tenths}%")
