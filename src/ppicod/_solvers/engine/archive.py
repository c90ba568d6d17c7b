"""What a run knows so far: the best confirmed codes, and the proved lower bounds.

Codes are compared by their *cost*, which is their length unless the messages have sizes.
"""

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cache
from operator import attrgetter

import numpy as np

from ppicod._model.codes.code import is_plain
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.results.trace import BOUND, CODE
from ppicod._model.results.yardstick import Yardstick
from ppicod._solvers.engine.tracer import Tracer

_COST = attrgetter("cost")


@cache
def _ladder(spacing: int, bits: int) -> list[int]:
    costs = [1]
    while costs[-1] >> bits == 0:
        costs.append(costs[-1] + 1 + costs[-1] // spacing)
    return costs


def spaced_costs(first: int, last: int, count: int) -> list[int]:
    """At most about this many costs: all the cheap ones, and then evenly in the logarithm."""
    if last - first < count:
        return list(range(first, last + 1))
    for steps in np.geomspace(8 * count, count, 25).astype(int):
        costs = np.unique(np.rint(np.geomspace(first + 1, last + 1, steps)).astype(np.int64) - 1)
        if len(costs) <= count:
            break
    return [int(cost) for cost in costs.clip(first, last)]


class ParetoArchive:
    def __init__(self, yardstick: Yardstick, max_cost: int, enough: int, is_focused: bool = False) -> None:
        self.yardstick, self.ideal = yardstick, yardstick.ideal
        self.max_cost = max_cost  # Dearer codes are not kept.
        self._enough = min(max_cost, enough)  # Plain messages reach s* at this cost.
        self.is_focused = is_focused  # Whether only the greatest useful cost matters.
        self.outcomes: list[Outcome] = []  # By increasing cost, each better than the one before.
        self._bounds: list[tuple[int, float]] = []  # Likewise. No code within the cost beats the value.
        self.tracer: Tracer | None = None
        self.plain: ParetoArchive | None = None  # It gets each plain code that is offered here, even one that loses.

    def best(self, cost: int) -> Outcome | None:
        """The best code of at most this cost."""
        outcomes = self.outcomes
        place = bisect_right(outcomes, cost, key=_COST)
        return outcomes[place - 1] if place else None

    def value(self, cost: int) -> float:
        best = self.best(cost)
        return best.satisfaction if best else math.inf

    def near(self, cost: int, steps: int = 0) -> Outcome | None:
        """The best within this cost, or the one so many points further, as far as there are any."""
        outcomes = self.outcomes
        place = bisect_right(outcomes, cost, key=_COST) - 1 + steps
        return outcomes[min(max(place, 0), len(outcomes) - 1)] if outcomes else None

    def scale(self, satisfaction: float) -> float:
        """What a gain is measured against."""
        return float(self.yardstick.size(satisfaction))

    def lag(self, satisfaction: float, cost: int) -> float:
        """How much worse that is than the best within this cost, as a share of the satisfaction."""
        value = self.value(cost)
        return (satisfaction - value) / self.scale(value) if satisfaction > value else 0.0

    def copy(self) -> "ParetoArchive":
        """It shares the lists, which are replaced and never changed. What is added to it is not traced."""
        other = copy.copy(self)
        other.tracer = other.plain = None
        return other

    def add(self, outcome: Outcome | None, replaces_tie: bool = False) -> bool:
        """Keep the outcome if nothing known is as cheap and as good. Replacing ties lets a search cross a plateau."""
        if outcome is None or outcome.satisfaction == math.inf or outcome.cost > self.max_cost:
            return False
        if self.plain and outcome.satisfaction < self.plain.value(outcome.cost) and is_plain(outcome.code):
            self.plain.add(outcome)
        rival, outcomes = self.best(outcome.cost), self.outcomes
        is_tie = rival and (rival.cost, rival.satisfaction) == (outcome.cost, outcome.satisfaction)
        if rival and rival.meets(outcome.satisfaction) and not (is_tie and replaces_tie):
            return False
        start = end = bisect_left(outcomes, outcome.cost, key=_COST)
        while end < len(outcomes) and outcome.meets(outcomes[end].satisfaction):
            end += 1
        self.outcomes = [*outcomes[:start], outcome, *outcomes[end:]]  # One assignment, since other threads read it.
        if self.tracer:
            self.tracer.note(CODE, outcome.cost, outcome.satisfaction)
        return True

    def replace(self, old: Outcome, new: Outcome) -> None:
        """By one that is as cheap and as good. Nothing happens if the old one has gone."""
        if new is not old and old in self.outcomes:
            self.outcomes = [outcome for outcome in self.outcomes if outcome is not old]
            self.add(new)

    def lower_bound(self, cost: int) -> float:
        """No code of at most this cost does better. inf means that there is no such code."""
        bounds = self._bounds
        place = bisect_left(bounds, (cost, -math.inf))
        return bounds[place][1] if place < len(bounds) else self.ideal

    def raise_lower_bound(self, cost: int, value: float) -> None:
        if value > self.lower_bound(cost):
            self.raise_lower_bounds([(cost, value)])

    def raise_lower_bounds(self, bounds: Iterable[tuple[int, float]]) -> None:
        kept: list[tuple[int, float]] = []
        for cost, value in sorted([*self._bounds, *bounds], reverse=True):
            if cost >= 0 and value > (kept[-1][1] if kept else self.ideal):
                kept.append((int(cost), float(value)))
                if self.tracer and value > self.lower_bound(cost):
                    self.tracer.note(BOUND, cost, value)
        self._bounds = kept[::-1]

    @property
    def least_cost(self) -> int:
        """No cheaper code serves everyone."""
        bounds = self._bounds
        return bounds[0][0] + 1 if bounds and bounds[0][1] == math.inf else 0

    def gap(self, cost: int) -> float:
        """What is unproved within this cost, as a share of the satisfaction."""
        value = self.value(cost)
        return (value - self.lower_bound(cost)) / self.scale(value) if value < math.inf else 1.0

    def mark_optimal(self, cost: int) -> None:
        """Record a proof that nothing beats the best code of at most this cost."""
        self.raise_lower_bound(cost, self.value(cost))

    def is_proved(self, cost: int) -> bool:
        best, bound = self.best(cost), self.lower_bound(cost)
        return best.meets(bound) if best else bound == math.inf

    @property
    def reaches_ideal(self) -> bool:
        return any(outcome.meets(self.ideal) for outcome in self.outcomes[-1:])

    @property
    def useful_cost(self) -> int:
        """The greatest cost that can still matter."""
        return min(self.outcomes[-1].cost, self._enough) if self.reaches_ideal else self._enough

    def ladder(self, spacing: int) -> list[int]:
        """The costs that can matter. Past `spacing`, only those at the ends and some about one part in that apart."""
        first, last = self.least_cost, self.useful_cost
        if self.is_focused:
            return [last] * (first <= last)
        costs = [last - 1, last, *(outcome.cost + step for outcome in self.outcomes[:1] for step in (-1, 0, 1))]
        costs += (ladder := _ladder(spacing, last.bit_length()))[bisect_left(ladder, first) : bisect_left(ladder, last)]
        return [cost for cost in sorted({first, *costs}) if first <= cost <= last]

    def open_costs(self, spacing: int = 1 << 12) -> list[int]:
        """Those of the ladder that are not proved."""
        return [cost for cost in self.ladder(spacing) if not self.is_proved(cost)]

    def open_steps(self) -> list[int]:
        """The unproved costs just below each point, and at the end. Proving those proves the whole front."""
        return [cost for cost in self._steps() if not self.is_proved(cost)]

    def _steps(self) -> list[int]:
        last = self.useful_cost
        return [*(o.cost - 1 for o in (() if self.is_focused else self.outcomes) if 0 < o.cost <= last), last]

    @property
    def complete(self) -> bool:
        """Whether all the costs that matter are proved."""
        return self.is_proved(self.useful_cost) and all(map(self.is_proved, self._steps()))
