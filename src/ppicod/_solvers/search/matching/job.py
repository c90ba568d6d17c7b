"""Matching again, as a source of jobs for the loop. It looks for the cheapest sums that serve users with no choice."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ppicod._jit.random import new_stream
from ppicod._model.codes.code import code_from_entries
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Finish, Task
from ppicod._solvers.engine.run import Run
from ppicod._solvers.engine.users import Users, needed_by, needy_users
from ppicod._solvers.search.matching.kernel import LIFTED, Sums, rematch
from ppicod._solvers.tuning import MATCHING
from ppicod._types import Array

_MOST_CELLS = 1 << 22  # Of one assignment.
_STEP_WORK = 1.5


def _words(bits: Array) -> Array:
    padded = np.pad(bits.T, ((0, 0), (0, -len(bits) % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<i8")


def _new_sums(run: Run, users: Users, rng: np.random.Generator) -> Sums:
    """With no message in any row."""
    messages, count = run.favourites, len(run.favourites)
    needed, sizes = needed_by(run, users)[:, messages], run.cost_function.sizes[messages]
    wanters, most = _words(needed), max(1, min(int(needed.sum(axis=1).max()), _MOST_CELLS // count))
    return Sums(
        wanters=wanters, lackers=_words(~users.held[:, messages]), sizes=sizes / max(sizes.mean(), 0.5),
        homes=np.full(count, LIFTED), row_wanters=np.empty_like(wanters), row_lackers=np.empty_like(wanters),
        row_sizes=np.empty(count), counts=np.empty(count, np.int64), lifted=np.empty(most, np.int64),
        columns=np.empty(count, np.int64), costs=np.empty(most * (count + 1)), reals=np.empty((3, count)),
        wholes=np.empty((4, count), np.int64), stream=new_stream(rng), users=len(needed), heat=MATCHING.heat,
    )  # fmt: skip


class _Matching:
    """Each job goes on from the last."""

    def __init__(self, run: Run) -> None:
        self._run, self._users, self._work, self._is_ready = run, run.shared(needy_users), 0, True
        self._sums: Sums | None = None

    def _job(self, users: Users, budget: Budget, rng: np.random.Generator) -> Outcome | None:
        run = self._run
        sums = self._sums = self._sums or _new_sums(run, users, rng)
        budget.spend(int(_STEP_WORK * rematch(sums, int(budget.work / _STEP_WORK) + 1, run.stop)))
        homes = np.where(sums.homes == LIFTED, ~np.arange(len(sums.homes)), sums.homes)  # Those go plainly.
        used, rows = np.unique(homes, return_inverse=True)
        shape = len(used), run.message_count
        code = code_from_entries(rows, run.favourites, np.ones(len(rows)), shape, run.goal.field)
        return run.confirm(code, flag=run.abort, budget=budget)

    def _begin(self, users: Users, budget: Budget, rng: np.random.Generator) -> Finish:
        run, self._is_ready, self._work = self._run, False, self._work + budget.work
        wait = run.submit(partial(self._job, users, budget, rng), run.archive)

        def finish() -> None:
            run.archive.add(outcome := wait())
            best = run.archive.outcomes[:1]
            self._is_ready = not (outcome and best) or outcome.cost <= (1 + MATCHING.lag) * best[0].cost

        return finish

    def tasks(self) -> Iterator[Task]:
        run = self._run
        if self._users and self._is_ready:
            first = MATCHING.work_per_wish * int(run.receivers.places.sum())
            work = min(max(first, self._work), run.allowance(MATCHING.most_job))
            yield Task("matching", MATCHING.share, work, partial(self._begin, self._users))


def matching_tasks(run: Run) -> Iterator[Task]:
    return run.shared(_Matching).tasks()
