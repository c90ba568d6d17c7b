"""A front as bare numbers."""

from bisect import bisect_right
from typing import TypeAlias

Curve: TypeAlias = tuple[tuple[int, float], ...]  # Pairs of a load and a satisfaction, by increasing load.


def best_within(curve: Curve, load: int) -> float | None:
    place = bisect_right(curve, load, key=lambda pair: pair[0])
    return curve[place - 1][1] if place else None
