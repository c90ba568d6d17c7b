"""Carrying a gain along the front. What is better at one load is usually better at the next, with little more work."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator

from ppicod._solvers.engine.budget import Budget
from ppicod._types import Array

_SHARE = 1.5  # Of a job's own work: the most that it spends on the loads to one side.
_STEPS = 10  # Each load gets this small a part of what is left of that.
_MISSES = 3  # Loads in a row without a gain, after which it gives up.


def neighbours(ladder: list[int], load: int, direction: int, spacing: int = 1 << 62) -> Iterator[int]:
    """The loads of the ladder above this one, or below it, at least one part in `spacing` apart."""
    for other in ladder[bisect_right(ladder, load) :] if direction > 0 else ladder[: bisect_left(ladder, load)][::-1]:
        if abs(other - load) * spacing >= load:
            yield (load := other)


def spread(
    gains_at: Callable[[int, Budget], bool], loads: Iterable[int], work: int, budget: Budget, stop: Array
) -> None:
    """Try each load in turn for as long as that gains, after a job of this much `work`. The budget pays for it."""
    extra, misses = Budget(int(_SHARE * work), budget.moves), 0
    budget.spend(extra.work, extra.moves)
    for load in loads:
        if misses == _MISSES or extra.spent or stop[0]:
            break
        part = Budget(extra.work // _STEPS, extra.moves)
        extra.spend(part.work, part.moves)
        misses = 0 if gains_at(load, part) else misses + 1
        extra.settle(part)
    budget.settle(extra)
