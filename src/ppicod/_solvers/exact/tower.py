"""Branch and bound over a field and its subfields, whose trees are far smaller and whose codes are codes here too."""

from collections.abc import Iterator
from functools import partial

from ppicod._algebra.field import subfields
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Task
from ppicod._solvers.exact.prover import Prover

_LEAST_WORK = 3_000_000  # About one round.
_HEAD_START = 4  # Each subfield gets this many times the work of the next larger one.


class FieldTower:
    def __init__(self, prover: Prover, order: int) -> None:
        self.top = prover
        self._provers = [*map(prover.over, subfields(order)[:-1]), prover]

    def advance(self, budget: Budget) -> None:
        """Spend about this budget, or less if nothing is left to do."""
        while budget.work > 0:
            busy = [(prover.work * _HEAD_START**k, k) for k, prover in enumerate(self._provers) if prover.open_costs()]
            prover = self._provers[min(busy)[1]] if busy else self.top
            before = prover.work
            prover.advance(1)
            if prover.work == before:
                return
            budget.spend(prover.work - before)

    def tasks(self, share: float) -> Iterator[Task]:
        if any(prover.open_costs() for prover in self._provers):
            yield Task("branch and bound", share, _LEAST_WORK, lambda budget, _: partial(self.advance, budget))
