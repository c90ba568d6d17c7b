"""Which messages a receiver can decode, and the steps that compute them.

Time and memory follow the entries of the code. Most rows of a long code are solved without any arithmetic on other
rows, and only the *core* that is left is eliminated.

A *value* is anything that has bytes. The messages are numbered first, then the rows, then the partial results.
"""

from __future__ import annotations

import random
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ppicod._broadcast.portable.header import MODULI, Header, refusal
from ppicod._broadcast.portable.work import MOST_WORK, OVERHEAD, Meter, Patience
from ppicod._errors import InputError

MAX_CORE = 1 << 27  # Cells. That is twice the whole matrix of the largest version-1 code.
_PROBE_BITS = 128  # A message that is not determined passes for one with a chance of 2^-128, and then fails its hash.


class Step(NamedTuple):
    """The first `size` bytes of a value are the sum of its sources, each times its factor."""

    value: int
    size: int
    sources: Sequence[int]
    factors: bytes

    @property
    def work(self) -> int:
        return self.work_within(self.size)

    def work_within(self, size: int) -> int:
        return len(self.sources) * (min(size, self.size) + OVERHEAD) if size else 0


class TooTangled(InputError):
    """Solving the rows would take more than the limit on the work."""


@lru_cache
def products(field: int) -> list[bytes]:
    """For each element, the table with which `bytes.translate` multiplies all the symbols of a byte by it."""
    top = field.bit_length() - 2
    tops = 255 // (field - 1) << top  # The highest bit of every symbol.
    times_x = bytes((byte & ~tops) << 1 ^ ((byte & tops) >> top) * (MODULI[field] - field) for byte in range(256))
    tables, power = [bytes(256)], bytes(range(256))
    while len(tables) < field:
        tables += [bytes(a ^ b for a, b in zip(table, power)) for table in tables]
        power = power.translate(times_x)
    return tables


class Elimination:
    """Solves these rows for all that is not `known`. Unknowns that the rows leave free are taken to be zero.

    A second solution, the *probe*, has zero for every row and random values for the free unknowns. The messages that
    are zero in it do not depend on those, and so are `decodable`.
    """

    def __init__(self, header: Header, known: Iterable[int], rows: Iterable[int], patience: Patience) -> None:
        self._header, self._products, self._random = header, products(header.field), random.Random(0)
        self._steps: list[tuple[int, Sequence[int], bytes]] = []
        self._probes: dict[int, int] = defaultdict(lambda: self._random.getrandbits(_PROBE_BITS))
        self._has_value = set(known)
        self._probes.update(dict.fromkeys(self._has_value, 0))
        self.decodable: set[int] = set()
        self._unknowns = {r: {j for j, _ in header.rows[r] if j not in self._has_value} for r in rows}
        self._rows_with: dict[int, set[int]] = defaultdict(set)
        for r, unknowns in self._unknowns.items():
            for j in unknowns:
                self._rows_with[j].add(r)
        self._peel()
        set_aside = self._set_aside()
        self._solve_core(patience)
        for j, r in reversed(set_aside):
            self._solve_for(j, len(header.messages) + r, header.rows[r])

    def _times(self, symbols: int, factor: int) -> int:
        if factor == 1 or not symbols:
            return symbols
        data = symbols.to_bytes((symbols.bit_length() + 7) // 8, "big")
        return int.from_bytes(data.translate(self._products[factor]), "big")

    def _inverse(self, element: int) -> int:
        return self._products[element].index(1)

    def _solve_for(self, j: int, value: int, terms: Sequence[Sequence[int]]) -> None:
        """The value is the sum of these messages times their coefficients, and all but j are solved or free."""
        scale = self._products[self._inverse(next(coefficient for k, coefficient in terms if k == j))]
        sources, factors, probe = array("i", [value]), bytearray([scale[1]]), 0
        for k, coefficient in terms:
            if k != j:
                probe ^= self._times(self._probes[k], scale[coefficient])
                if k in self._has_value:
                    sources.append(k)
                    factors.append(scale[coefficient])
        self._steps.append((j, sources, bytes(factors)))
        self._has_value.add(j)
        self._probes[j] = probe
        if not probe:
            self.decodable.add(j)

    def _peel(self) -> None:
        """A row with one unknown gives it away, which may leave another row with one. Light rows go first."""
        rows = self._header.rows
        queue = sorted((r for r, unknowns in self._unknowns.items() if len(unknowns) == 1), key=lambda r: len(rows[r]))
        for r in queue:
            for j in list(self._unknowns[r]):
                self._solve_for(j, len(self._header.messages) + r, rows[r])
                for other in self._rows_with.pop(j):
                    self._unknowns[other].remove(j)
                    if len(self._unknowns[other]) == 1:
                        queue.append(other)

    def _set_aside(self) -> list[tuple[int, int]]:
        """A row with an unknown of its own says nothing about the others. It is solved for that one at the end."""
        queue, set_aside = [j for j, rows in self._rows_with.items() if len(rows) == 1], []
        for j in queue:
            for r in list(self._rows_with[j]):
                set_aside.append((j, r))
                for other in self._unknowns.pop(r):
                    self._rows_with[other].remove(r)
                    if len(self._rows_with[other]) == 1:
                        queue.append(other)
        return set_aside

    def _band(self) -> tuple[dict[int, int], list[tuple[int, int, int]]]:
        """A column for each unknown of the core, and each row as its last column, its first column and its number.

        The columns are numbered breadth first, so that those of one row lie close together.
        """
        columns: dict[int, int] = {}
        spans = []
        for root in list(self._unknowns):
            queue = [root]
            for r in queue:
                unknowns = self._unknowns.pop(r, set())
                for j in sorted(j for j in unknowns if j not in columns):
                    columns[j] = len(columns)
                    queue += self._rows_with[j]
                if places := [columns[j] for j in unknowns]:
                    spans.append((max(places), min(places), r))
        if sum(last - first + 1 for last, first, _ in spans) > MAX_CORE:
            raise refusal(f"its rows are so entangled that solving them takes more than {MAX_CORE:,} cells")
        return columns, sorted(spans)

    def _solve_core(self, patience: Patience) -> None:
        """Gaussian elimination. A row is an integer with a byte for each column, whose lowest is its last column.

        Rows are taken in the order of their last columns, so none ever grows.
        """
        header, (columns, spans) = self._header, self._band()
        # Each column of a row may have to be cleared by an earlier row.
        works = [min(k, last - first + 1) * (last - first + OVERHEAD) for k, (last, first, _) in enumerate(spans)]
        if patience.has_limit and sum(works) > MOST_WORK:
            raise TooTangled(
                f"The broadcast is refused because its rows are so entangled that solving them takes "
                f"{sum(works) / MOST_WORK:.1f} times the limit on the work; if you trust it and can wait, give "
                "`work_limit=False`."
            )
        meter = Meter("Solving entangled rows", sum(works), patience)
        pivots: dict[int, tuple[int, int, int]] = {}  # By first column: the last column, the row, and its value.
        for (last, first, r), work in zip(spans, works):
            meter.advance(work)
            cells, sources, factors = (
                bytearray(last - first + 1),
                array("i", [len(header.messages) + r]),
                bytearray([1]),
            )
            for j, coefficient in header.rows[r]:
                if j in columns:
                    cells[columns[j] - first] = coefficient
                else:
                    sources.append(j)
                    factors.append(coefficient)
            row = int.from_bytes(cells, "big")
            while row and (first := last - (row.bit_length() - 1) // 8) in pivots:
                (its_last, pivot_row, value), factor = pivots[first], row >> 8 * (last - first)
                row ^= self._times(pivot_row, factor) << 8 * (last - its_last)
                sources.append(value)
                factors.append(factor)
            if row:
                scale, value = self._inverse(row >> 8 * (last - first)), len(header.messages) + len(header.rows) + r
                pivots[first] = last, self._times(row, scale), value
                self._steps.append((value, sources, bytes(factors).translate(self._products[scale])))
        messages = list(columns)
        for first, (last, row, value) in sorted(pivots.items(), reverse=True):
            entries = re.finditer(b"[^\0]", row.to_bytes(last - first + 1, "big"))
            self._solve_for(messages[first], value, [(messages[first + e.start()], e[0][0]) for e in entries])

    def steps_for(self, targets: Iterable[int]) -> list[Step]:
        """Those that these decodable messages need, in order, and each only as long as it is needed."""
        messages, steps = self._header.messages, []
        needed = {j: messages[j].size for j in targets}
        for value, sources, factors in reversed(self._steps):
            if value in needed:
                size = min(needed[value], messages[value].size) if value in self.decodable else needed[value]
                steps.append(Step(value, size, sources, factors))
                needed.update((source, max(size, needed.get(source, 0))) for source in sources)
        return steps[::-1]
