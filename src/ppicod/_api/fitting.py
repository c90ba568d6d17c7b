"""Solving for a slot that must hold the header too.

The header grows with the code, so no one limit on the bytes stands for the slot. Short runs find a limit at which the
broadcast fits, and the rest of the time is spent there.
"""

from collections.abc import Callable
from dataclasses import replace

from ppicod._broadcast.outline import (
    BUNDLE_OVERHEAD,
    FIXED_OVERHEAD,
    broadcast_size,
    check_field,
    message_overheads,
    outline,
)
from ppicod._broadcast.portable.header import CHECKSUM
from ppicod._broadcast.sender import files_in, files_named
from ppicod._errors import Interrupted
from ppicod._jit.clock import compilation
from ppicod._model.problems.problem import Problem
from ppicod._model.results.budgets import narrowed
from ppicod._model.results.front import Front, SoleBudget, expired_limit
from ppicod._model.results.point import Point, cost_of
from ppicod._solvers.engine.framing import Framing
from ppicod._types import PathLike

# It takes a limit on the bytes, one on the time, and more fronts to start from.
Solver = Callable[[int, float | None, list[Front]], Front]

_TRIAL_SHARE = 0.05  # Of the time limit. That finds a code of the same kind as the final one, and so a like header.
_HEADER_GROWTH = 1.25  # Room for a better code to have a longer header.


class _Slot:
    def __init__(self, solver: Solver, folder: PathLike, budget: SoleBudget) -> None:
        self._solver, self._folder, self._budget = solver, folder, budget
        self.best: Front | None = None  # Its one point fits.

    def size(self, point: Point) -> int:
        return broadcast_size(outline(point, files_in(self._folder, point)))

    def result(self, last: Front) -> Front:
        return self.best or narrowed(last, self._budget, None)

    def _offer(self, front: Front) -> None:
        for k in reversed(range(len(front))):
            if self.best and self.best[0].satisfaction < front[k].satisfaction:
                return
            if self.size(front[k]) <= self._budget.amount:
                self.best = narrowed(front, self._budget, k)
                return

    def solve(self, limit: int, seconds: float | None) -> Front:
        is_within = self.best and cost_of(self.best[0]) <= limit
        try:
            self._offer(front := self._solver(limit, seconds, [self.best] if self.best and is_within else []))
        except Interrupted as interruption:
            self._offer(interruption.front)
            raise Interrupted(self.result(interruption.front)) from None
        return front


def framing_of(problem: Problem, folder: PathLike, budget: SoleBudget, field: int) -> tuple[int, Framing]:
    """The room in the slot, and what takes it. A search for bundles counts the header itself, so one run will do."""
    check_field(field)
    plain, member = message_overheads(problem.messages, files_named(folder, problem.messages, problem.messages))
    return max(0, budget.amount - FIXED_OVERHEAD), Framing(plain, member, CHECKSUM.size, BUNDLE_OVERHEAD)


def solve_to_fit(solver: Solver, folder: PathLike, budget: SoleBudget, field: int, time_limit: float | None) -> Front:
    check_field(field)
    slot, limit, began = _Slot(solver, folder, budget), budget.amount, compilation.clock()

    def time_left(share: float) -> float | None:
        return time_limit and max(0.0, min(share * time_limit, time_limit - (compilation.clock() - began)))

    share = _TRIAL_SHARE
    while True:
        front, header = slot.solve(limit, time_left(share)), 0
        is_hurried = expired_limit(front) is not None
        if front.points:
            cost, size = cost_of(front[-1]), slot.size(front[-1])
            header = int((size - cost) * (_HEADER_GROWTH if is_hurried else 1))
            if size > budget.amount and cost:
                limit, share = cost * budget.amount // (cost + header), _TRIAL_SHARE
                if not slot.best or (time_left(1) != 0 and limit >= cost_of(slot.best[0])):
                    continue
        if not is_hurried or share == 1 or time_left(1) == 0:
            return replace(slot.result(front), _expired_limit=time_limit if is_hurried else None)
        limit, share = max(cost_of(slot.best[0]), budget.amount - header) if slot.best else limit, 1
