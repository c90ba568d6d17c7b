"""The bound from chains as a source of jobs for the loop. It gets work where it has something to say."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import spaced_costs
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Finish, Task
from ppicod._solvers.engine.run import Run
from ppicod._solvers.engine.users import users_of
from ppicod._solvers.lower_bounds.chains.balance import LANES
from ppicod._solvers.lower_bounds.chains.planes import Planes
from ppicod._solvers.lower_bounds.chains.relaxation import RENEWAL_WORK, STEP_WORK, Relaxation
from ppicod._solvers.tuning import CHAINS, LADDER
from ppicod._solvers.wishes.appeal import appetite

SOURCE = "chains"
_WISH_WORK, _ROW_WORK, _CELL_WORK = 30, 600, 3  # Of setting a relaxation up, and of checking its certificate.
_MOST_WEAK = 2  # Rungs. The first alone says little, since whole messages matter most there.
_ROUND_STEPS = 40  # For each user and plane: some chains, each of some links.


def _has_whole_totals(run: Run) -> bool:
    parts = itertools.chain([run.receivers.fallback], run.ranks.stored_values())
    return run.receivers.has_whole_weights and all(np.array_equal(a, np.floor(a), equal_nan=True) for a in parts)


def record_bounds(run: Run, certificates: Iterable[Certificate], costs: Iterable[int]) -> None:
    """At these costs, and at those of the points."""
    costs = {*costs, *(outcome.cost for outcome in run.archive.outcomes)}
    for certificate in certificates:
        run.turn_to(SOURCE)
        bounds = np.array([certificate.bound(cost) for cost in costs])
        bounds = np.ceil(bounds) if run.shared(_has_whole_totals) else bounds
        run.archive.raise_lower_bounds(zip(costs, bounds.tolist(), strict=True))


@dataclass
class _Rung:
    cost: int
    relaxation: Relaxation | None = None
    bounds: list[float] = field(default_factory=list)  # The best after each job.
    work: int = 0
    is_busy: bool = False


class ChainBound:
    def __init__(self, run: Run) -> None:
        self._run, self._rungs = run, list[_Rung]()
        self._promise = max(CHAINS.first_promise, run.shared(appetite))
        self._users = run.shared(users_of) if run.goal.sums else None
        self._lists = self._users and run.shortlists(run.stop)
        self._planes: Planes | None = None
        planes, wishes = -(-int(np.count_nonzero(run.wisher_counts)) // LANES), int(run.ranks.wanted_counts.sum())
        each = STEP_WORK * _ROUND_STEPS * planes * len(self._users.rows) if self._users else 0
        self._first_work = CHAINS.first_rounds * (each + RENEWAL_WORK // CHAINS.rounds)
        self._set_up = _WISH_WORK * wishes + _ROW_WORK * run.receiver_count + _CELL_WORK * run.ranks.cell_count

    def _closed(self, cost: int, bound: float) -> float:
        """The part of the gap from s* to the best code."""
        archive = self._run.archive
        gap = archive.value(cost) - archive.ideal
        return min(1.0, max(0.0, bound - archive.ideal) / gap) if gap > 0 else 1.0

    def _open_rungs(self) -> Iterator[tuple[_Rung, float]]:
        """Each with the part of its gap that is closed. The bound is weaker at dearer costs, so weak rungs end it."""
        archive, weak = self._run.archive, 0
        if not self._rungs and archive.outcomes and (costs := archive.open_costs(LADDER.spacing)):
            first = min(max(1, costs[0], archive.outcomes[0].cost), costs[-1])
            self._rungs = [_Rung(cost) for cost in spaced_costs(first, costs[-1], CHAINS.costs) if cost]
        for rung in (rung for rung in self._rungs if archive.best(rung.cost) and not archive.is_proved(rung.cost)):
            if not (closed := [self._closed(rung.cost, bound) for bound in rung.bounds]):
                yield rung, self._promise
                return
            if closed[-1] >= CHAINS.least_promise:
                if len(closed) < 3 or closed[-1] - closed[-3] > CHAINS.settled * (1 - closed[-1]):
                    yield rung, closed[-1]
            elif (weak := weak + 1) == _MOST_WEAK:
                return

    def tasks(self) -> Iterator[Task]:
        run = self._run
        if not self._lists or self._first_work + self._set_up > run.allowance(CHAINS.share * self._promise):
            return
        rungs = list(self._open_rungs())
        if ready := [rung for rung, _ in rungs if not rung.is_busy]:
            rung = min(ready, key=lambda rung: rung.work)
            share = CHAINS.share * max(promise for _, promise in rungs) ** 2
            work = max(self._first_work + self._set_up, min(rung.work, run.allowance(CHAINS.most_job)))
            yield Task(SOURCE, share, work, partial(self._begin, rung))

    def _job(self, rung: _Rung, best: Outcome | None, budget: Budget, rng: np.random.Generator) -> Certificate | None:
        assert self._users
        assert self._lists
        self._planes = self._planes or Planes(self._run, self._users, self._lists)  # The first job has no rival.
        rung.relaxation = rung.relaxation or Relaxation(self._planes, rung.cost, best, rng)
        budget.spend(min(self._set_up, budget.work // 2))
        rung.relaxation.advance(budget, rng)
        return None if self._run.stopped else rung.relaxation.certificate(budget)

    def _begin(self, rung: _Rung, budget: Budget, rng: np.random.Generator) -> Finish:
        run, work, rung.is_busy = self._run, budget.work, True
        wait = run.submit(partial(self._job, rung, run.archive.best(rung.cost), budget, rng), run.archive)

        def finish() -> None:
            certificate, before = wait(), max(rung.bounds, default=-math.inf)
            if certificate and certificate.bound(rung.cost) > before:
                run.certificates[rung.cost], before = certificate, certificate.bound(rung.cost)
                record_bounds(run, [certificate], [rung.cost, *run.archive.ladder(LADDER.spacing)])
            rung.bounds.append(before)
            rung.work, rung.is_busy = rung.work + work, False

        return finish


def chain_tasks(run: Run) -> Iterator[Task]:
    return run.shared(ChainBound).tasks()
