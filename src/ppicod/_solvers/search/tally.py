"""How often something that a search may try has gained, near each load."""

import math
from collections import Counter

_SPAN = 1.3  # Loads within this ratio count as near.


def _span(load: int) -> int:
    return int(math.log(load + 1, _SPAN))


class Tally:
    def __init__(self) -> None:
        self._tries, self._gains = Counter[int](), Counter[int]()

    def count_try(self, load: int) -> None:
        self._tries[_span(load)] += 1

    def count_gain(self, load: int) -> None:
        self._gains[_span(load)] += 1

    def rate(self, load: int) -> float:
        """The gains for each try, which start at a half."""
        return (self._gains[_span(load)] + 0.5) / (self._tries[_span(load)] + 1)
