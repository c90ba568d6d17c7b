"""The least rank of a matrix that fits an index coding problem.

A fitting matrix has a row for each demand (i, j), with 1 at message j, anything at the messages that
receiver i holds, and 0 elsewhere. The search fills in the rows one at a time. This is plain Python on
purpose: it shares nothing with the compiled methods, which it is used to check.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from ppicod._algebra.echelon import count_subspaces
from ppicod._algebra.field import gf
from ppicod._model.problems.problem import Problem

Row = tuple[int, ...]
Span = tuple[Row, ...]  # In reduced row echelon form, so that equal spans are equal tuples.
Demand = tuple[tuple[int, ...], int]  # The messages held, and the one wanted.

MAX_STEPS = 10**9


class Fitter:
    def __init__(self, message_count: int, order: int, stopped: Callable[[], bool] = lambda: False) -> None:
        field = gf(order)
        self._width, self._order, self._stopped = message_count, order, stopped
        self._subtract, self._multiply = field.subtract.tolist(), field.multiply.tolist()
        self._inverse = field.inverse.tolist()
        self._fits = lru_cache(1 << 18)(self._has_fitting_row)
        self._join = lru_cache(1 << 18)(self._with_row)

    def _cancel(self, row: Row, by: Row, at: int) -> Row:
        if not row[at]:
            return row
        times = self._multiply[row[at]]
        return tuple(self._subtract[a][times[b]] for a, b in zip(row, by, strict=True))

    def _with_row(self, span: Span, row: Row) -> Span:
        for other in span:
            row = self._cancel(row, other, other.index(1))
        lead = next((x for x in row if x), 0)
        if not lead:
            return span
        row = tuple(self._multiply[self._inverse[lead]][x] for x in row)
        return tuple(sorted([row, *(self._cancel(other, row, row.index(1)) for other in span)], reverse=True))

    def _has_fitting_row(self, span: Span, demand: Demand) -> bool:
        held, wanted = demand
        seen: Span = ()
        for row in span:
            seen = self._join(seen, tuple(0 if j in held else x for j, x in enumerate(row)))
        return tuple(int(j == wanted) for j in range(self._width)) in seen

    def _fitting_rows(self, demand: Demand) -> Iterator[Row]:
        held, wanted = demand
        yield from product(*(range(self._order) if j in held else [int(j == wanted)] for j in range(self._width)))

    def _extend(self, span: Span, demands: Sequence[Demand], rank: int, dead: set[Span]) -> Span | None:
        # A demand whose row can lie in the span takes that row: no other choice gives a smaller span.
        first = next((k for k, demand in enumerate(demands) if not self._fits(span, demand)), None)
        if first is None:
            return span
        if len(span) < rank:
            for row in self._fitting_rows(demands[first]):
                if self._stopped():
                    break
                larger = self._join(span, row)
                if larger not in dead:
                    if (found := self._extend(larger, demands[first + 1 :], rank, dead)) is not None:
                        return found
                    dead.add(larger)
        return None

    def least(self, demands: Sequence[Demand], most: int) -> Span | None:
        """The row space of a fitting matrix of least rank, or None if that rank is above `most`."""
        ordered = sorted(set(demands), key=lambda demand: (len(demand[0]), demand))
        for rank in range(1, most + 1):
            if (span := self._extend((), ordered, rank, set())) is not None:
                return span
        return None


def held_sets(problem: Problem) -> list[tuple[int, ...]]:
    return [tuple(np.flatnonzero(row).tolist()) for row in problem.known]


def spans_visited(problem: Problem, order: int, rank: int, demand: int = 1) -> int:
    """An upper bound on the spans that one search for at most this rank builds."""
    message_count, sizes = len(problem.messages), np.sort(problem.known.sum(axis=1)).repeat(demand)[::-1]
    by_rows: int = order ** min(int(sizes[:rank].sum()), 10_000)
    return (
        by_rows
        if message_count > 62
        else min(by_rows, sum(count_subspaces(message_count, k, order) for k in range(rank + 1)))
    )
