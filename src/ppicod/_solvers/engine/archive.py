"""What a run knows so far: the best confirmed codes, and the proved lower bounds.

Codes are compared by their *load*, which is their length unless the messages have sizes.
"""

import math
from bisect import bisect_left, bisect_right
from operator import attrgetter

from ppicod._model.evaluation import Outcome

BYTE_SPACING = 24  # In bytes, the searches aim at loads one part in this apart.
_LOAD = attrgetter("load")
_SHORTER_CODE = 0.05  # A code lighter than any before it counts as this much relative gain.


class ParetoArchive:
    def __init__(self, ideal: float, max_load: int, enough: int) -> None:
        self.ideal = ideal
        self.max_load = max_load  # Heavier codes are not kept.
        self._enough = min(max_load, enough)  # Plain messages reach s* at this load.
        self.outcomes: list[Outcome] = []  # By increasing load, each better than the one before.
        self._bounds: list[tuple[int, float]] = []  # Likewise. No code within the load beats the value.
        self.progress = 0.0  # The relative gains of all the codes that were kept, added up.

    def best(self, load: int) -> Outcome | None:
        """The best code of at most this load."""
        outcomes = self.outcomes
        place = bisect_right(outcomes, load, key=_LOAD)
        return outcomes[place - 1] if place else None

    def value(self, load: int) -> float:
        best = self.best(load)
        return best.satisfaction if best else math.inf

    def scale(self, satisfaction: float) -> float:
        """What a gain is measured against: the satisfaction itself, unless ranks are zero or negative."""
        return satisfaction - self.ideal + abs(self.ideal) or 1.0

    def add(self, outcome: Outcome | None) -> bool:
        """Keep the outcome if nothing known is as light and as good."""
        if outcome is None or outcome.satisfaction == math.inf or outcome.load > self.max_load:
            return False
        rival, outcomes = self.best(outcome.load), self.outcomes
        if rival and rival.meets(outcome.satisfaction):
            return False
        gain = (rival.satisfaction - outcome.satisfaction) / self.scale(rival.satisfaction) if rival else _SHORTER_CODE
        self.progress += gain
        start = end = bisect_left(outcomes, outcome.load, key=_LOAD)
        while end < len(outcomes) and outcome.meets(outcomes[end].satisfaction):
            end += 1
        self.outcomes = [*outcomes[:start], outcome, *outcomes[end:]]  # One assignment, since other threads read it.
        return True

    def lower_bound(self, load: int) -> float:
        """No code of at most this load does better. inf means that there is no such code."""
        bounds = self._bounds
        place = bisect_left(bounds, (load, -math.inf))
        return bounds[place][1] if place < len(bounds) else self.ideal

    def raise_lower_bound(self, load: int, value: float) -> None:
        if value > self.lower_bound(load):
            kept = (bound for bound in self._bounds if bound[0] > load or bound[1] > value)
            self._bounds = sorted([(int(load), float(value)), *kept])

    @property
    def least_load(self) -> int:
        """No lighter code serves everyone."""
        bounds = self._bounds
        return bounds[0][0] + 1 if bounds and bounds[0][1] == math.inf else 0

    def mark_optimal(self, load: int) -> None:
        """Record a proof that nothing beats the best code of at most this load."""
        self.raise_lower_bound(load, self.value(load))

    def is_proved(self, load: int) -> bool:
        best, bound = self.best(load), self.lower_bound(load)
        return best.meets(bound) if best else bound == math.inf

    @property
    def useful_load(self) -> int:
        """The greatest load that can still matter."""
        outcomes = self.outcomes
        reached = outcomes and outcomes[-1].meets(self.ideal)
        return min(outcomes[-1].load, self._enough) if reached else self._enough

    def open_loads(self, spacing: int = 1 << 12) -> list[int]:
        """Loads that are not proved. Past `spacing`, only those at the ends and some about one part in that apart."""
        first, last = self.least_load, self.useful_load
        loads = [last - 1, last, *(outcome.load + step for outcome in self.outcomes[:1] for step in (-1, 0, 1))]
        load = 1
        while load < last:
            loads.append(load)
            load += 1 + load // spacing
        return [load for load in sorted({first, *loads}) if first <= load <= last and not self.is_proved(load)]

    def open_steps(self) -> list[int]:
        """The unproved loads just below each point, and at the end. Proving those proves the whole front."""
        last = self.useful_load
        loads = {outcome.load - 1 for outcome in self.outcomes if 0 < outcome.load <= last} | {last}
        return [load for load in sorted(loads) if not self.is_proved(load)]

    @property
    def complete(self) -> bool:
        return not self.open_steps()
