"""A job of the search over disjoint blocks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppicod._algebra.mds import has_mds
from ppicod._model.codes.code import Code, plain_code, stacked
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.codes import Blocks, code_of, one_block, sums_of, unpacked
from ppicod._solvers.search.disjoint.anneal import LANES, OUT, PLAIN, Gains, Packing, anneal, new_packing
from ppicod._solvers.search.disjoint.dense import DenseBlocks
from ppicod._solvers.search.disjoint.table import GainTable
from ppicod._solvers.search.job import Aim, Job
from ppicod._solvers.tuning import DISJOINT
from ppicod._types import Array

_MOVES_PER_ITERATION = 1000  # That many take about as long as one move of the row search.
_CACHED_RECEIVERS = 10_000
_CALL_WORK = 100_000  # The Python around a call of the kernel.


def pace(receiver_count: int) -> float:
    """How much longer a pass takes once its vectors outgrow the processor's first cache."""
    return 1 + min(1.5, receiver_count / _CACHED_RECEIVERS)


def cool(
    gains: Gains, packing: Packing, room: int, plain: Array, members: int, heat: float, is_brief: bool, budget: Budget,
    stop: Array,
) -> None:  # fmt: skip
    """Anneal for a code of about so many `members`. The best `plain` messages set the price and the temperature."""
    worths = gains.totals[plain]
    packing.price, first = float(worths.sum() / max(1, gains.sizes[plain].sum())), float(worths.mean()) * heat
    last, slowing = first * DISJOINT.cooling, pace(gains.cells.shape[1])
    reach, moves = DISJOINT.reach * (members + LANES), min(budget.moves, 1 << 50) * _MOVES_PER_ITERATION
    anneal(gains, packing, room, reach, last if is_brief else first, last, int(budget.work / slowing), moves, stop)
    budget.spend(int(packing.work * slowing) + _CALL_WORK, -(-packing.moves // _MOVES_PER_ITERATION))


class DenseOrigin(NamedTuple):
    """As `Blocks`, but some are dense, so the other search over blocks cannot go on from them."""

    estimate: float
    worst_regret: float
    written: Array


class DisjointJob(Job):
    def __init__(self, run: Run, aim: Aim, rng: np.random.Generator) -> None:
        super().__init__(run, aim, rng)
        self._table = run.shared(GainTable)
        self._start: Outcome | None = None
        self._forced_cost = int(run.cost_function.sizes[self._table.forced].sum())
        is_binary = run.goal.field % 2 == 0 and rng.random() < DISJOINT.binary_rate
        self._dense = DenseBlocks(run, 2 if is_binary else run.goal.field, rng)

    def start_from(self, start: Outcome | None) -> None:
        self._start = start

    def _fresh_homes(self, plain: Array) -> tuple[Array, Array]:
        """Those messages in a few blocks of like sizes, with a row for each member, so that anyone decodes them."""
        run, home = self.run, np.full(self.run.message_count, OUT, np.int8)
        largest = max(self._dense.order + 1, self._dense.most_members) * (1 - run.ranks.held_share)
        count = max(len(plain) / max(1.0, largest), 1) * log_uniform(self.rng, *DISJOINT.blocks)
        parts = np.array_split(plain[np.argsort(-run.cost_function.sizes[plain], kind="stable")], self._homes(count))
        for b, part in enumerate(parts, 1):
            home[part] = b
        return home, np.array([0, *map(len, parts)])

    @staticmethod
    def _homes(count: float) -> int:
        return min(round(count), DISJOINT.most_blocks)

    def _homes_of(self, written: Array) -> tuple[Array, Array]:
        """The largest of these blocks, and an empty one. A message that is in several stays in the last."""
        rows, sizes, members = unpacked(written)
        coded = np.argsort(-sizes, kind="stable")[: self._homes(int((sizes > 1).sum()))]
        homes, home = np.where(sizes > 1, OUT, PLAIN), np.full(self.run.message_count, OUT, np.int8)
        homes[coded] = 1 + np.arange(len(coded))
        home[members] = homes.repeat(sizes)
        home[self._table.forced] = OUT
        return home, np.array([0, *rows[coded], 0])

    def anneal(self, cost: int, budget: Budget, is_brief: bool) -> Outcome | None:
        run, table, rng, room = self.run, self._table, self.rng, cost - self._forced_cost
        if room < 0 or not len(plain := table.plain(room)):
            return None
        origin = self._start and self._start.origin
        goes_on = isinstance(origin, Blocks | DenseOrigin) and (is_brief or rng.random() > DISJOINT.fresh_rate)
        home, rows = self._homes_of(origin.written) if origin and goes_on else self._fresh_homes(plain)
        packing = new_packing(
            table.gains, home, rows, rng, self._dense.order, self._dense.most_members, self._dense.fitting
        )
        work, heat = budget.work, log_uniform(rng, *DISJOINT.temperature)
        cool(table.gains, packing, room, plain, len(plain), heat, is_brief, budget, run.stop)
        if packing.best_value <= 0 or not (better := self.offer(self._confirm(packing, work, budget))):
            return None
        self._start = better
        return better

    def _confirm(self, packing: Packing, work: int, budget: Budget) -> Outcome | None:
        run, home, field, sizes = self.run, packing.best_home, self.run.goal.field, self.run.cost_function.sizes
        plain, mds, dense = [self._table.forced, np.flatnonzero(home == PLAIN)], list[Array](), list[Array]()
        codes, coded_rows = list[Code](), int(packing.best_rows[1:].sum())
        for b, rows in enumerate(packing.best_rows.tolist()[1:], 1):
            members = np.flatnonzero(home == b)
            members = members[np.argsort(-sizes[members], kind="stable")]
            if rows == len(members):
                plain.append(members)
            elif has_mds(rows, len(members), self._dense.order):
                mds.append(one_block(members, rows))
            else:
                dense.append(one_block(members, rows))
                codes.append(self._dense.code(members, rows, work * rows // coded_rows, budget))
        written = np.concatenate([*mds, sums_of(plain_code(np.concatenate(plain), run.message_count, field))])
        codes += [code_of(written, run.message_count, field)] if len(written) else []
        if not (outcome := run.confirm(stacked(codes, run.message_count, field), budget=budget)):
            return None
        parts = outcome.satisfaction, outcome.worst_regret, np.concatenate([*dense, written])
        return replace(outcome, origin=DenseOrigin(*parts) if dense else Blocks(outcome.cost, *parts))
