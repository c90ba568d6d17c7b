"""Carrying a gain along the front. What is better at one cost is usually better at the next, with little more work."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator

from ppicod._solvers.engine.budget import Budget
from ppicod._types import Array

_SHARE = 1.5  # Of a job's own work: the most that it spends on the costs to one side.
_STEPS = 10  # Each cost gets this small a part of what is left of that.
_MISSES = 3  # Costs in a row without a gain, after which it gives up.


def neighbours(ladder: list[int], cost: int, direction: int, spacing: int = 1 << 62) -> Iterator[int]:
    """The costs of the ladder above this one, or below it, at least one part in `spacing` apart."""
    for other in ladder[bisect_right(ladder, cost) :] if direction > 0 else ladder[: bisect_left(ladder, cost)][::-1]:
        if abs(other - cost) * spacing >= cost:
            yield (cost := other)


def carry_gain(
    gains_at: Callable[[int, Budget], bool], costs: Iterable[int], work: int, budget: Budget, stop: Array
) -> None:
    """Try each cost in turn for as long as that gains, after a job of this much `work`. The budget pays for it."""
    extra, misses = Budget(int(_SHARE * work), budget.moves), 0
    budget.spend(extra.work, extra.moves)
    for cost in costs:
        if misses == _MISSES or extra.spent or stop[0]:
            break
        part = Budget(extra.work // _STEPS, extra.moves)
        extra.spend(part.work, part.moves)
        misses = 0 if gains_at(cost, part) else misses + 1
        extra.settle(part)
    budget.settle(extra)
