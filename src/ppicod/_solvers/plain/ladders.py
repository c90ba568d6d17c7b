"""Which costs get work where there are too many for all."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

T = TypeVar("T")


def cost_ladder(first: int, last: int, count: int) -> list[int]:
    """At most about this many costs: all the cheap ones, and then evenly in the logarithm."""
    if last - first < count:
        return list(range(first, last + 1))
    for steps in np.geomspace(8 * count, count, 25).astype(int):
        costs = np.unique(np.rint(np.geomspace(first + 1, last + 1, steps)).astype(np.int64) - 1)
        if len(costs) <= count:
            break
    return [int(cost) for cost in costs.clip(first, last)]


def spread(items: Sequence[T], count: int, rng: np.random.Generator) -> list[T]:
    """At most this many, evenly."""
    if len(items) <= count:
        return list(items)
    return [items[k] for k in ((np.arange(count) + rng.random()) * len(items) / count).astype(int)]
