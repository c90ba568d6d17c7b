"""How often something that a search may try has gained, near each cost."""

import math
from collections import Counter

_SPAN = 1.3  # Costs within this ratio count as near.


def _span(cost: int) -> int:
    return int(math.log(cost + 1, _SPAN))


class Tally:
    def __init__(self) -> None:
        self._tries, self._gains = Counter[int](), Counter[int]()

    def count_try(self, cost: int) -> None:
        self._tries[_span(cost)] += 1

    def count_gain(self, cost: int) -> None:
        self._gains[_span(cost)] += 1

    def rate(self, cost: int) -> float:
        """The gains for each try, which start at a half."""
        return (self._gains[_span(cost)] + 0.5) / (self._tries[_span(cost)] + 1)
