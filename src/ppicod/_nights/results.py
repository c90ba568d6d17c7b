"""What a replay showed: night by night, in all, and in a sentence."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ppicod._formats.files import csv_text, write_text
from ppicod._formats.write.markup import marked_up
from ppicod._formats.write.tables import format_size
from ppicod._nights.planners import NONE, PLAIN
from ppicod._text import format_count
from ppicod._types import Array, PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ("night", "method", "requests", "misses", "fetched_bytes", "sent_bytes")
_LEAST_GAIN = 0.05  # Over plain files. A slot that is a little larger gives as much, and needs no decoder.
_ERRORS = 2  # Standard errors of the nights' gains, by which a gain must be clear of nothing.


class Tally(NamedTuple):
    """Of one night and one way to fill the slot."""

    requests: int
    misses: int
    fetched_bytes: int
    sent_bytes: int
    promised: float


def _bytes(size: float) -> str:
    return "-" * (size < 0) + format_size(abs(round(size))) + " B" * (abs(round(size)) < 1000)


def _share(part: float, whole: float) -> str:
    return f"{part / whole:.1%}" if whole else "-"


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """A sequence of rows, one for each scored night and method."""

    _nights: tuple[
        dict[str | float, Tally], ...
    ]  # By method; or for plain files, by how many times larger the slot is.
    _first_night: int  # Counted from 1.
    _goal: str
    _disk: int
    _slot: int

    @property
    def _methods(self) -> list[str]:
        return [key for night in self._nights[:1] for key in night if isinstance(key, str)]

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        return [
            dict(zip(_COLUMNS, (number, method, *night[method]), strict=False))
            for number, night in enumerate(self._nights, self._first_night)
            for method in self._methods
        ]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, position: int) -> dict[str, Any]:
        return self._rows[position]

    def _column(self, key: str | float, name: str | None = None) -> Array:
        """By default of what the goal counts."""
        name = name or ("misses" if self._goal == "misses" else "fetched_bytes")
        return np.array([getattr(night[key], name) for night in self._nights])

    def _saved(self, key: str | float, name: str | None = None) -> Array:
        saved: Array = self._column(NONE, name) - self._column(key, name)
        return saved

    @cached_property
    def _plain_savings(self) -> list[tuple[float, int]]:
        """For each slot, in times the real one."""
        keys = {0.0: NONE, 1.0: PLAIN} | {key: key for key in self._nights[0] if not isinstance(key, str)}
        return sorted((times, int(self._saved(key).sum())) for times, key in keys.items())

    def _plain_slot(self, method: str) -> float:
        """The least that saves as much, between those that were replayed. inf if none of them does."""
        if method == PLAIN or (saved := int(self._saved(method).sum())) <= 0:
            return self._slot * (method == PLAIN)
        for (low, less), (high, more) in pairwise(self._plain_savings):
            if saved <= more:
                return round(self._slot * (low + (high - low) * (saved - less) / (more - less)))
        return math.inf

    @property
    def summary(self) -> list[dict[str, Any]]:
        """A dictionary for each method, with its `misses_saved`, `bytes_saved`, `promised` and `plain_slot`."""
        return [
            {
                "method": method,
                "misses_saved": int(self._saved(method, "misses").sum()),
                "bytes_saved": int(self._saved(method, "fetched_bytes").sum()),
                "promised": float(self._column(method, "promised").sum()),
                "plain_slot": self._plain_slot(method),
            }
            for method in self._methods
        ]

    def _describe_slot(self, method: str) -> str:
        slot = self._plain_slot(method)
        return _bytes(slot) if slot < math.inf else f"over {_bytes(self._plain_savings[-1][0] * self._slot)}"

    @property
    def verdict(self) -> str:
        """Whether coding paid."""
        if not self._nights:
            return "No night was replayed."
        if not (coded := [method for method in self._methods if method not in (NONE, PLAIN)]):
            return "No coded method was replayed, so this does not say whether coding would have paid."
        best, what = max(coded, key=lambda method: self._saved(method).sum()), self._goal
        plain, gains = self._saved(PLAIN).sum(), self._saved(best) - self._saved(PLAIN)
        if max(plain, plain + gains.sum()) <= 0:
            return f"Coding did not pay on this log, and nor did plain files: no broadcast saved any {what}."
        if gains.sum() <= 0:
            return f"Coding did not pay on this log: no code saved more {what} than plain files did."
        gain = f"{best} saved {gains.sum() / plain:.1%} more {what} than plain files"
        if plain <= 0:
            gain = f"{best} saved {what}, which plain files did not"
        if gains.sum() < _LEAST_GAIN * plain:
            return f"Coding did not pay on this log, or hardly: {gain}."
        if len(gains) < 2 or gains.mean() <= _ERRORS * gains.std(ddof=1) / math.sqrt(len(gains)):
            return f"Coding may have paid on this log: {gain}, but over so few nights that could be chance."
        return f"Coding paid on this log: {gain}. To save as much, they need a slot of {self._describe_slot(best)}."

    def format(self) -> str:
        """The summary that `ppicod replay` prints."""
        if not self._nights:
            return f"{self.verdict}\n"
        requests, misses, fetched = (int(self._column(NONE, name).sum()) for name in _COLUMNS[2:5])
        rows = [["method", "misses saved", "share", "bytes saved", "share", "promised", "plain slot"]]
        for method, fewer, less, promised, _ in map(dict.values, self.summary):
            rows.append([
                method, f"{fewer:,}", _share(fewer, misses), _bytes(less), _share(less, fetched),
                _share(promised, self._column(NONE).sum()), self._describe_slot(method),
            ])  # fmt: skip
        return (
            f"{format_count(len(self._nights), 'night')}, with a slot of {_bytes(self._slot)} and disks of "
            f"{_bytes(self._disk)}, planned to save {self._goal}\n"
            f"With no broadcast, {misses:,} of {format_count(requests, 'request')} miss, "
            f"and fetch {_bytes(fetched)}.\n\n{marked_up(rows, 'text')}\n{self.verdict}\n"
        )

    def __repr__(self) -> str:
        return self.format()

    def save(self, path: PathLike) -> None:
        """Write the rows as CSV."""
        write_text([rows_text(self)], path)

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw what each method had saved by each night, and return the figure."""
        from ppicod._plotting.nights import plot_nights

        whole, nights = np.maximum(1, self._column(NONE).cumsum()), self._first_night + np.arange(len(self._nights))
        shares = {method: self._saved(method).cumsum() / whole for method in self._methods if method != NONE}
        return plot_nights(nights, shares, self._goal, path)


def rows_text(replay: Replay) -> str:
    return csv_text([_COLUMNS, *(row.values() for row in replay)])
