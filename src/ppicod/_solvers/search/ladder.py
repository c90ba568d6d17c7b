"""Where along the front each improver works next.

The ladder has a rung for each cost that is not proved, and one for each end. A rung's weight is split between the
improvers by how well they suit the problem's shape. Each then visits the rungs from coarse to fine.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Finish, Task
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.job import Aim, Part
from ppicod._solvers.tuning import LADDER, LOOP
from ppicod._types import Array


def coarse_to_fine(number: int) -> float:
    """1/2, 1/4, 3/4, 1/8 and so on, for 1, 2, 3, 4 and so on: the van der Corput sequence."""
    return int(f"{number:b}"[::-1], 2) / (1 << number.bit_length())


def rungs(archive: ParetoArchive) -> dict[Part, tuple[list[int], Array]]:
    """The costs of each part that is not proved, and their weights. Those between the ends go by the logarithm."""
    parts: dict[Part, tuple[list[int], Array]] = {}
    useful = archive.useful_cost
    first, rows = (archive.outcomes[0].cost, archive.outcomes[0].code.length) if archive.outcomes else (useful + 1, 0)
    if first and not archive.is_proved(first - 1):
        parts[Part.SHORT_END] = [first - 1], np.array([LADDER.end + LADDER.last_row / (rows + 2)])
    if costs := [cost for cost in archive.open_costs(LADDER.spacing) if cost >= first]:
        weights = np.maximum(1 / (np.array(costs) + 1), 1 / LADDER.spacing)
        extent = min(1.0, math.log((useful + 2) / (first + 1)) / math.log(LADDER.wide))
        parts[Part.MIDDLE] = costs, extent * weights / weights.sum()
    last, value = useful - archive.reaches_ideal, archive.value(useful)  # Under a limit, s* may be out of reach.
    if (
        last >= first
        and not archive.is_proved(last)
        and value - archive.ideal <= LADDER.near_end * archive.scale(value)
    ):
        parts[Part.LONG_END] = [last], np.array([LADDER.end])
    return parts


class Ladder:
    def __init__(self, run: Run, improvers: dict[str, Improver]) -> None:
        self._run, self._improvers = run, improvers
        self._visits, self._age = Counter[str](), 0
        self._rungs: list[tuple[Part, int]] = []
        self._shares: dict[str, Array] = {}  # Of each improver, added up along the rungs.

    def _lay_out(self) -> None:
        self._rungs, columns = [], [np.zeros((len(self._improvers), 0))]
        for part, (costs, weights) in rungs(self._run.archive).items():
            fits = np.array([improver.suitability(part) for improver in self._improvers.values()])
            self._rungs += [(part, cost) for cost in costs]
            columns.append(np.outer(fits / (fits.sum() or 1), weights))
        shares = np.hstack(columns)
        self._shares = {
            name: row.cumsum() / shares.sum() for name, row in zip(self._improvers, shares, strict=True) if row.any()
        }

    def _aim(self, part: Part, cost: int) -> Aim:
        near = self._run.archive.near(cost)
        return Aim(part, cost, near.code.length if near else self._run.cost_function.longest_within(cost) + 1)

    def tasks(self) -> Iterator[Task]:
        """Their shares add up to 1."""
        if self._age % LOOP.least_pending == 0:
            self._lay_out()
        self._age += 1
        for name, shares in self._shares.items():
            aim = self._aim(*self._rungs[shares.searchsorted(shares[-1] * coarse_to_fine(self._visits[name] + 1))])
            yield Task(name, shares[-1], self._improvers[name].least_work(aim), partial(self._begin, name, aim))

    def _begin(self, name: str, aim: Aim, budget: Budget, rng: np.random.Generator) -> Finish:
        self._visits[name] += 1
        improver = self._improvers[name]
        job = improver.plan(aim, rng)
        wait = self._run.submit(partial(job.carry_out, budget))

        def finish() -> None:
            wait()
            improver.record(job)

        return finish
