"""The search for bundles, as a source of jobs for the loop."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ppicod._model.codes.bundles import MOST_PIECES, SPARE, Bundle, Bundling
from ppicod._model.codes.code import code_support
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.bundles.slot import Slot, expected_value
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.loop import Finish, Loop, Task
from ppicod._solvers.engine.run import Run
from ppicod._solvers.lower_bounds.chains.tasks import chain_tasks
from ppicod._solvers.plain.baseline import Baseline
from ppicod._solvers.search.disjoint.anneal import OUT, PLAIN, Gains, move_work, new_packing
from ppicod._solvers.search.disjoint.job import cool, pace
from ppicod._solvers.search.disjoint.table import GainTable
from ppicod._solvers.tuning import BUNDLES
from ppicod._types import Array

_SOURCE = "bundles"


class _Search:
    def __init__(self, run: Run, is_common: bool) -> None:
        self._run, self._is_common, self._slot, self._table = run, is_common, Slot(run), run.shared(GainTable)
        table, sizes, self._jobs = self._table, self._slot.sizes, 0
        self._room = self._slot.limit - int(self._slot.plain_costs[table.forced].sum())
        totals, loads = table.gains.totals[:-1], sizes * table.lackers / len(table.receivers)
        merits = totals / np.maximum(loads + self._slot.framing.member, 0.5)
        self._order, costs = table.order(merits), self._slot.plain_costs
        self._by_merit = self._order[np.argsort(-merits[self._order], kind="stable")]
        by_yield = self._order[np.argsort(-totals[self._order] / np.maximum(costs[self._order], 0.5), kind="stable")]
        self._plain = self._greedy(by_yield, lambda j: costs[j])
        self._common = self._greedy(by_yield, lambda j: sizes[j] * (table.gains.cells[j] >= 0))
        # A bundle on the edge for an average receiver shows how large one can be.
        self._largest = self._by_merit[: 1 + int(loads[self._by_merit].cumsum().searchsorted(self._room))]

    def _greedy(self, messages: Array, load: Callable[[int], Array]) -> Array:
        """Each in turn, unless it takes some load past the room."""
        loads, kept = np.zeros(1, np.int64), []
        for j in messages.tolist():
            if (more := loads + load(j)).max() <= self._room:
                kept.append(j)
                loads = more
        return np.array(kept, np.int64)

    def start(self) -> None:
        """With plain files that are sure to fit, since those of the baseline know nothing of the framing."""
        plain, nothing = np.append(self._table.forced, self._plain), self._slot.bundling(self._slot.piece_for(0, 0), [])
        self._record(self._slot.confirm(plain, nothing, Budget(0, 0)))

    def _fresh(self, rng: np.random.Generator) -> tuple[Array, Bundling]:
        """The greedy common bundle, perhaps in parts, each with all the parity that anyone needs."""
        slot, cells, count = self._slot, self._table.gains.cells, 1
        extent = BUNDLES.growth * slot.sizes[self._common].sum()
        if not self._is_common:
            count = round(log_uniform(rng, *BUNDLES.bundles))
            extent = log_uniform(rng, extent + 1, slot.sizes[self._largest].sum() + 1) / count
        start = slot.bundling(slot.piece_for(extent, slot.sizes[self._plain].mean()), [])
        parts = np.array_split(self._common[np.argsort(-self._table.lackers[self._common], kind="stable")], count)
        bundles = [Bundle(part, int((start.pieces[part] @ (cells[part] >= 0)).max())) for part in parts]
        return self._plain[:0], slot.bundling(start.piece, bundles)

    def _continued(self, best: Outcome, old: Bundling) -> tuple[Array, Bundling]:
        """With other pieces if a bundle has no room to grow. Otherwise those who were on its edge stay so."""
        slot, plain = self._slot, np.setdiff1d(code_support(best.code), self._table.forced)
        extent = BUNDLES.growth * max(int(old.pieces[members].sum()) for members, _ in old.bundles)
        piece = old.piece if extent < MOST_PIECES else slot.piece_for(extent * old.piece, 0)
        return plain, slot.bundling(piece, [Bundle(members, k * old.piece // piece) for members, k in old.bundles])

    def _gains(self, bundling: Bundling) -> Gains:
        slot, whole = self._slot, self._table.gains
        pieces = np.minimum(bundling.pieces, 2 * MOST_PIECES)  # So that their squares stay small.
        return Gains(
            cells=whole.cells, totals=whole.totals, sizes=np.append(slot.plain_costs, 0), order=self._order,
            pieces=np.append(pieces, 0), overheads=np.append(slot.framing.member, 0),
            piece_cost=bundling.piece + slot.framing.piece, stale=bundling.stale, is_common=self._is_common,
        )  # fmt: skip

    def _job(self, best: Outcome | None, budget: Budget, rng: np.random.Generator) -> Outcome | None:
        run, slot = self._run, self._slot
        if best and best.bundling and best.bundling.bundles and rng.random() > BUNDLES.fresh_rate:
            plain, start = self._continued(best, best.bundling)
        else:
            plain, start = self._fresh(rng)
        home = np.where(start.homes < 0, OUT, start.homes + 1).astype(np.int8)
        home[plain] = PLAIN
        rows, gains = np.array([0, *(bundle.pieces + SPARE for bundle in start.bundles)]), self._gains(start)
        packing, room = new_packing(gains, home, rows, rng), self._room - slot.framing.bundle * len(start.bundles)
        packing.blur = 0.0 if self._is_common else log_uniform(rng, *BUNDLES.blur) * rows.max()
        heat = log_uniform(rng, *BUNDLES.temperature)
        cool(gains, packing, room, self._plain, len(self._largest), heat, False, budget, run.stop)
        if packing.best_value <= 0 or run.stopped:
            return None
        bundles = list[Bundle]()
        for b, parity in enumerate(packing.best_rows.tolist()[1:], 1):
            members = self._by_merit[packing.best_home[self._by_merit] == b]
            bundles += [Bundle(members, parity)] * (0 < int(start.pieces[members].sum()) <= MOST_PIECES)
        found = slot.bundling(start.piece, bundles)
        plain = np.append(self._table.forced, np.flatnonzero(packing.best_home == PLAIN))
        return slot.confirm(plain, slot.made_common(found) if self._is_common else found, budget)

    def _record(self, outcome: Outcome | None) -> None:
        if outcome and expected_value(outcome) > expected_value(self._run.bundled):
            self._run.bundled = outcome

    def tasks(self) -> Iterator[Task]:
        if len(self._plain):
            moves, count = (
                BUNDLES.least_moves + BUNDLES.moves_per_member * len(self._largest),
                len(self._table.receivers),
            )
            first = min(moves * move_work(count) * pace(count), self._run.allowance(BUNDLES.most_first))
            work = min(first * (1 + self._jobs * BUNDLES.lengthening), self._run.allowance(BUNDLES.most_job))
            yield Task(_SOURCE, 1.0, int(work), self._begin)

    def _begin(self, budget: Budget, rng: np.random.Generator) -> Finish:
        self._jobs += 1
        wait = self._run.submit(partial(self._job, self._run.bundled, budget, rng), self._run.archive)
        return lambda: self._record(wait())


def _fill(run: Run, is_common: bool) -> None:
    run.turn_to("greedy plain messages", "first codes")
    run.offer_ends()
    (baseline := run.shared(Baseline)).start()
    if run.receivers.must_be_served.all():
        return
    (search := _Search(run, is_common)).start()
    baseline.advance(run.allowance(BUNDLES.plain_share))
    baseline.rest()
    loop = Loop(run, [search.tasks, partial(chain_tasks, run)])
    while loop.step():
        pass
    baseline.finish()


def bundles(run: Run) -> None:
    _fill(run, is_common=False)


def common_bundle(run: Run) -> None:
    _fill(run, is_common=True)
