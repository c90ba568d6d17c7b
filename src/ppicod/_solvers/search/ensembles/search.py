"""The search for random codes, as the ladder sees it."""

import math
from functools import partial

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.appeal import most_used
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._solvers.search.ensembles.drawing import Ensemble, Kind
from ppicod._solvers.search.ensembles.jobs import Finding, Sample
from ppicod._solvers.search.ensembles.parameters import ENSEMBLES
from ppicod._solvers.search.tally import Tally
from ppicod._types import Array

_LEAST_SAMPLE = 64


class EnsembleSearch(Search):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._size = min(
            run.receiver_count,
            ENSEMBLES.sample_receivers,
            max(_LEAST_SAMPLE, ENSEMBLES.sample_cells // run.message_count),
        )
        self._shapes: dict[Kind, dict[int, Ensemble]] = {kind: {} for kind in Kind}  # By cost.
        self._tallies = {kind: Tally() for kind in Kind}
        self._useful, self._jobs = run.shared(most_used), 0

    def suitability(self, part: Part, lengths: Array) -> Array:
        """The more receivers there are for each message, and the more cells, the less a code can be fitted to them."""
        run = self.run
        crowding = math.sqrt(
            run.receiver_count / run.message_count * min(1.0, run.ranks.cell_count / ENSEMBLES.many_cells)
        )
        by_field = ENSEMBLES.large_field * (run.goal.field > 2) * (self._size == run.receiver_count)
        shortness = 1 / (1 + (lengths / ENSEMBLES.long_code) ** 4)
        return (crowding + by_field) * shortness * min(1.0, 4 * run.ranks.held_share) ** 2 * (part is Part.MIDDLE)

    def least_work(self, aim: Aim) -> int:
        each = 50 + 8 * aim.length  # The work for a receiver.
        return ENSEMBLES.draws * (ENSEMBLES.call_work + each * self._size) + each * self.run.receiver_count // 2

    def _kinds(self, aim: Aim) -> list[Kind]:
        run = self.run
        has_mds = 2 < aim.length < run.goal.field * (1 - run.ranks.held_share)
        return [Kind.BINARY, *[Kind.GENERIC, Kind.CHANGED] * (run.goal.field > 2), *[Kind.MDS] * has_mds]

    def _choose_kind(self, aim: Aim, rng: np.random.Generator) -> Kind:
        """Each in proportion to the share of its tries that gained near this cost."""
        kinds = self._kinds(aim)
        rates = np.array([self._tallies[kind].rate(aim.cost) for kind in kinds])
        kind: Kind = kinds[rng.choice(len(kinds), p=rates / rates.sum())]
        self._tallies[kind].count_try(aim.cost)
        return kind

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        return self._job(aim, self._choose_kind(aim, rng), front, rng)

    def _job(self, aim: Aim, kind: Kind, front: ParetoArchive, rng: np.random.Generator) -> Job:
        run, cost = self.run, aim.cost
        if self._jobs % ENSEMBLES.jobs_per_sample == 0:
            self._sample = Sample(run, np.sort(rng.choice(run.receiver_count, self._size, replace=False)), self._useful)
        self._jobs += 1
        if kind is Kind.CHANGED and (best := front.best(cost)):
            return partial(self._sample.change, best)
        nearest = min(shapes := self._shapes[kind], key=lambda other: abs(other - cost), default=0)
        return partial(self._sample.draw, aim, kind, shapes.get(nearest, Ensemble()), front)

    def record(self, found: list[Finding]) -> None:
        for cost, kind, ensemble, outcomes, hint in found:
            if sum(map(self.run.archive.add, outcomes)):
                self._tallies[kind].count_gain(cost)
            self._shapes[kind][cost] = ensemble
            if hint is not None:
                self.run.hints[cost] = hint
