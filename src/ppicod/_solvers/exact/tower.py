"""Branch and bound over a field and its subfields, whose trees are far smaller and whose codes are codes here too."""

from ppicod._algebra.field import subfields
from ppicod._solvers.exact.prover import Prover

_HEAD_START = 4  # Each subfield gets this many times the work of the next larger one.


class FieldTower:
    def __init__(self, prover: Prover, order: int) -> None:
        self.top, self._credit = prover, 0.0
        self._provers = [*map(prover.over, subfields(order)[:-1]), prover]

    def advance(self, work: float) -> None:
        """Do about this much work, or less if nothing is left to do. An excess is taken from the next call."""
        self._credit = min(self._credit, 0) + work
        while self._credit > 0:
            busy = [(prover.work * _HEAD_START**k, k) for k, prover in enumerate(self._provers) if prover.open_costs()]
            prover = self._provers[min(busy)[1]] if busy else self.top
            before = prover.work
            prover.advance(1)
            if prover.work == before:
                return
            self._credit -= prover.work - before
