"""Where along the front each improver works next.

The ladder has the costs that are not proved, and a rung for each end. A rung's weight is split between the improvers by
how well they suit the problem at its length. Each then visits its own part of the ladder from coarse to fine.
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
from ppicod._solvers.search.base import Aim, Part, Search
from ppicod._solvers.tuning import LOOP, SHARES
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
        parts[Part.SHORT_END] = [first - 1], np.array([SHARES.end + SHARES.last_row / (rows + 2)])
    if costs := [cost for cost in archive.open_costs(SHARES.spacing) if cost >= first]:
        weights = np.maximum(1 / (np.array(costs) + 1), 1 / SHARES.spacing)
        extent = min(1.0, math.log((useful + 2) / (first + 1)) / math.log(SHARES.wide))
        parts[Part.MIDDLE] = costs, extent * weights / weights.sum()
    last, value = useful - archive.reaches_ideal, archive.value(useful)  # Under a limit, s* may be out of reach.
    if (
        last >= first
        and not archive.is_proved(last)
        and value - archive.ideal <= SHARES.near_end * archive.scale(value)
    ):
        parts[Part.LONG_END] = [last], np.array([SHARES.end])
    return parts


class Ladder:
    def __init__(self, run: Run, improvers: dict[str, Search]) -> None:
        self._run, self._improvers = run, improvers
        self._visits, self._age = Counter[str](), 0
        self._aims: list[Aim] = []
        self._shares: dict[str, Array] = {}  # Of each improver, added up along the aims.

    def _lay_out(self) -> None:
        outcomes, parts = self._run.archive.outcomes, rungs(self._run.archive)
        known = [(outcome.cost, outcome.code.length) for outcome in outcomes]
        known = known or [(0, self._run.cost_function.longest_within(self._run.archive.useful_cost))]
        middle = parts[Part.MIDDLE][0] if Part.MIDDLE in parts else []
        self._aims, columns = [], [np.zeros((len(self._improvers), 0))]
        for part, (costs, weights) in parts.items():
            lengths = np.interp(costs, *np.array(known, float).T)
            self._aims += [Aim(part, cost, int(length), middle) for cost, length in zip(costs, lengths, strict=True)]
            fits = np.array([one.suitability(part, lengths) * np.ones(len(costs)) for one in self._improvers.values()])
            columns.append(weights * fits / np.maximum(fits.sum(axis=0), np.finfo(float).tiny))
        shares = np.hstack(columns)
        self._shares = {
            name: row.cumsum() / shares.sum() for name, row in zip(self._improvers, shares, strict=True) if row.any()
        }

    def tasks(self) -> Iterator[Task]:
        """Their shares add up to 1."""
        if self._age % LOOP.least_pending == 0:
            self._lay_out()
        self._age += 1
        for name, shares in self._shares.items():
            aim = self._aims[shares.searchsorted(shares[-1] * coarse_to_fine(self._visits[name] + 1))]
            yield Task(name, shares[-1], self._improvers[name].least_work(aim), partial(self._begin, name, aim))

    def _begin(self, name: str, aim: Aim, budget: Budget, rng: np.random.Generator) -> Finish:
        self._visits[name] += 1
        improver = self._improvers[name]
        result = self._run.submit(partial(improver.plan(aim, self._run.archive.copy(), rng), budget, rng))
        return lambda: improver.record(result() or [])
