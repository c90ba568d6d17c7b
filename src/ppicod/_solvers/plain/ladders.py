"""Which costs, and which limits on the rank, get work where there are too many for all."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.wishes.wish_lists import WishLists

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


def limit_ladder(run: Run, wish_lists: WishLists, count: int, offset: float) -> list[float]:
    """For `max`: s*, and ranks above it that are spread evenly in the logarithm of their place among the wishes.

    The offset, from 0 to 1, shifts them by that share of a step.
    """
    least = min(1.0, run.receiver_count / max(1, wish_lists.count))
    places = least ** ((np.arange(count) + offset) / count)
    return sorted({run.archive.ideal, *wish_lists.levels[((len(wish_lists.levels) - 1) * places).astype(int)].tolist()})


def spread(items: Sequence[T], count: int, rng: np.random.Generator) -> list[T]:
    """At most this many, evenly."""
    if len(items) <= count:
        return list(items)
    return [items[k] for k in ((np.arange(count) + rng.random()) * len(items) / count).astype(int)]
