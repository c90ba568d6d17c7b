"""Where along the front each improver works next.

The ladder has a rung for each cost that is not proved, and one for each end. A part's share is split between the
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


def visited(shares: Array, number: int) -> int:
    """The place of this visit, from 1. Each place gets its share of them, from coarse to fine."""
    return int(shares.cumsum().searchsorted(shares.sum() * coarse_to_fine(number)))


def middle_shares(archive: ParetoArchive, costs: list[int], spacing: int) -> Array:
    """They go by the logarithm of the cost, and are less where it is near its bound.

    Whoever gives a limit cares most about that cost, so it gets more.
    """
    shares = np.maximum(1 / (np.array(costs) + 1), 1 / spacing)
    shares[-1] += LADDER.end * shares.sum() * (costs[-1] == archive.max_cost)
    shares *= np.minimum(1, LADDER.least_need + np.array([archive.gap(cost) for cost in costs]) / LADDER.wide_gap)
    return np.array(shares / shares.sum())


def rungs(archive: ParetoArchive, spacing: int = LADDER.spacing) -> dict[Part, tuple[list[int], Array]]:
    """The costs of each part that is not proved, and their shares."""
    parts: dict[Part, tuple[list[int], Array]] = {}
    useful = archive.useful_cost
    first, rows = (archive.outcomes[0].cost, archive.outcomes[0].code.length) if archive.outcomes else (useful + 1, 0)
    if first and not archive.is_proved(first - 1) and not (archive.is_focused and archive.outcomes):
        parts[Part.SHORT_END] = [first - 1], np.array([LADDER.end + LADDER.last_row / (rows + 2)])
    if costs := [cost for cost in archive.open_costs(spacing) if cost >= first]:
        shares = middle_shares(archive, costs, spacing)
        extent = 1.0 if archive.is_focused else min(1.0, math.log((useful + 2) / (first + 1)) / math.log(LADDER.wide))
        parts[Part.MIDDLE] = costs, extent * shares
    last, value = useful - archive.reaches_ideal, archive.value(useful)  # Under a limit, s* may be out of reach.
    if (
        last >= first
        and not archive.is_proved(last)
        and value - archive.ideal <= LADDER.near_end * archive.scale(value)
    ):
        parts[Part.LONG_END] = [last], np.array([LADDER.end])
    return parts


class Ladder:
    def __init__(
        self,
        run: Run,
        improvers: dict[str, Improver],
        front: ParetoArchive | None = None,
        spacing: int = LADDER.spacing,
    ) -> None:
        self._run, self._improvers, self._front, self._spacing = run, improvers, front or run.archive, spacing
        self._visits, self._age = Counter[tuple[str, Part]](), 0
        self._rungs: dict[Part, tuple[list[int], Array]] = {}

    def _next_aim(self, name: str, part: Part) -> Aim:
        costs, shares = self._rungs[part]
        cost = costs[visited(shares, self._visits[name, part] + 1)]
        near = self._front.near(cost)
        return Aim(part, cost, near.code.length if near else self._run.cost_function.longest_within(cost) + 1)

    def tasks(self) -> Iterator[Task]:
        """One for each improver and part of the front that it suits. Their shares add up to 1."""
        if self._age % LOOP.least_pending == 0:  # On a long front, that takes as long as a small job.
            self._rungs = rungs(self._front, self._spacing)
        self._age += 1
        whole = sum(shares.sum() for _, shares in self._rungs.values())
        for part, (_, shares) in self._rungs.items():
            fits = {name: fit for name, improver in self._improvers.items() if (fit := improver.suitability(part))}
            for name, fit in fits.items():
                aim, share = self._next_aim(name, part), shares.sum() / whole * fit / sum(fits.values())
                yield Task(name, share, self._improvers[name].least_work(aim), partial(self._begin, name, aim), part)

    def _begin(self, name: str, aim: Aim, budget: Budget, rng: np.random.Generator) -> Finish:
        self._visits[name, aim.part] += 1
        improver = self._improvers[name]
        job = improver.plan(aim, rng)
        wait = self._run.submit(partial(job.carry_out, budget), self._front)

        def finish() -> None:
            wait()
            improver.record(job)

        return finish
