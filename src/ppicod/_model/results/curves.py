"""A front as bare numbers."""

from bisect import bisect_right
from typing import TypeAlias

Curve: TypeAlias = tuple[tuple[int, float], ...]  # Pairs of a cost and a satisfaction, by increasing cost.


def best_within(curve: Curve, cost: int) -> float | None:
    place = bisect_right(curve, cost, key=lambda pair: pair[0])
    return curve[place - 1][1] if place else None
