"""Codes with coefficients from the whole field: random low-density codes, MDS blocks, and changes to the best codes.

With many receivers, the shape of a code matters more than which messages meet in a row. A few numbers give that shape,
so they can be tuned on a sample without fitting it. What wins there is then judged on everyone.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ppicod._algebra.field import embedding, subfields
from ppicod._algebra.low_density import sparse_pattern
from ppicod._model.achievability import mds_code
from ppicod._model.code import Code, code_entries, code_from_entries, plain_code, stacked
from ppicod._model.decoding import choose
from ppicod._model.evaluation import Outcome
from ppicod._model.ranks import DenseRanks
from ppicod._model.shortlists import shortlists
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._solvers.search.completion import completed
from ppicod._solvers.search.dense_codes import dense_code
from ppicod._types import Array


class Ensemble(NamedTuple):
    """The shape of a code, in terms that carry over from one length to another."""

    fill: float  # How many of its messages a typical receiver lacks, for each row.
    unknowns: float  # How many it lacks in one row. With enough, the rows form one MDS block.
    light: int  # Rows of one or two messages, which serve those for whom the others are too heavy.


@dataclass(frozen=True)
class EnsembleParameters:
    first: tuple[float, float, int] = (0.75, 2.2, 0)  # Near the threshold of peeling, as low-density codes are.
    fill_step: float = 0.05
    unknowns_step: float = 0.35  # In the logarithm.
    block_rate: float = 0.12  # The share of draws that are one block.
    sample_receivers: int = 3000
    sample_cells: int = 1 << 21
    most_entries: int = 1 << 16  # Of a code. Denser ones take too long to evaluate.
    draws: int = 10  # For one length, at least.
    spacing: int = 24  # A shape that gains is tried at loads one part in this apart,
    spread_share: float = 2.0  # for this many times the work of the job to either side,
    spread_steps: int = 6  # each with this small a part of it,
    spread_misses: int = 2  # or until this many in a row have gained nothing.
    jobs_per_sample: int = 16
    call_work: int = 200_000  # The Python around a draw, during which other threads wait.
    crowded: int = 25  # Receivers for each message, with which the search has its full promise.
    long_code: int = 200  # It has half of that with this many rows, since its codes are then slow to evaluate.
    large_field: float = 0.2  # What the choice of coefficients adds to that on a small problem.
    most_unserved: int = 16  # A code that leaves out more is not worth mending.
    tolerance: float = 0.02  # A draw this near the best code is worth annealing, or judging on everyone.
    local_rate: float = 0.4  # The share of jobs that change the best code instead, in a field with a choice.


_ENSEMBLES = EnsembleParameters()


class Finding(NamedTuple):
    load: int
    generic: bool  # Whether the coefficients are from the whole field.
    ensemble: Ensemble | None
    outcomes: list[Outcome]
    start: Code | None  # A binary code for the row search.


def _gains(front: ParetoArchive, finding: Finding) -> bool:
    return sum(map(front.add, finding.outcomes)) > 0


class EnsembleSearch(Search):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._size = min(
            run.receiver_count, _ENSEMBLES.sample_receivers, max(64, _ENSEMBLES.sample_cells // run.message_count)
        )
        self._shapes: dict[tuple[bool, int], Ensemble] = {}  # By whether the coefficients are generic, and by load.
        self._wins = {True: 1, False: 1}  # Of generic and of binary codes.
        self._jobs = 0

    def start(self) -> None:
        self.run.stage = "a dense code"
        self.run.archive.add(dense_code(self.run))

    def promise(self, aim: Aim) -> float:
        """The more receivers there are for each message, the less a code can be fitted to them."""
        run = self.run
        crowding = min(1.0, run.receiver_count / run.message_count / _ENSEMBLES.crowded)
        by_field = _ENSEMBLES.large_field * (run.goal.field > 2) * (run.ranks.cell_count < _ENSEMBLES.sample_cells)
        length = self.length_at(aim)
        return (
            (crowding + by_field)
            / (1 + (length / _ENSEMBLES.long_code) ** 4)
            * min(1.0, 4 * run.held_share) ** 2
            * (aim.part is Part.MIDDLE)
        )

    def least_work(self, aim: Aim) -> int:
        each = 50 + 8 * self.length_at(aim)  # The work for a receiver.
        return _ENSEMBLES.draws * (_ENSEMBLES.call_work + each * self._size) + each * self.run.receiver_count // 2

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        run = self.run
        if self._jobs % _ENSEMBLES.jobs_per_sample == 0:
            self._sampler = _Sampler(run, np.sort(rng.choice(run.receiver_count, self._size, replace=False)))
        self._jobs += 1
        generic = run.goal.field > 2 and rng.random() * sum(self._wins.values()) < self._wins[True]
        known = [load for is_generic, load in self._shapes if is_generic == generic]
        nearest = min(known, key=lambda load: abs(load - aim.load), default=None)
        shape = Ensemble(*_ENSEMBLES.first) if nearest is None else self._shapes[generic, nearest]
        return partial(self._sampler.job, aim.load, generic, shape, front)

    def record(self, found: list[Finding]) -> None:
        for load, generic, ensemble, outcomes, hint in found:
            for outcome in outcomes:
                self._wins[generic] += self.run.archive.add(outcome)
            if ensemble:
                failed = any(len(outcome.unserved) > _ENSEMBLES.most_unserved for outcome in outcomes)
                self._shapes[generic, load] = ensemble._replace(light=ensemble.light + failed)
            if hint is not None:
                self.run.hints[load] = hint


class _Sampler:
    """Draws codes, and scores them on some receivers."""

    def __init__(self, run: Run, receivers: Array) -> None:
        self._run, self._order, self._size = run, run.useful_messages, len(receivers)
        self._is_sample, block = len(receivers) < run.receiver_count, run.ranks.block(receivers)
        self._sample, self._lacked = DenseRanks(block), (block != np.inf).mean(axis=0)[self._order].cumsum()
        self._penalty = 2 * self._sample.extremes()[1] - self._sample.best_ranks
        shortlists(self._sample, run.stop)

    def _score(self, code: Code, budget: Budget) -> tuple[float, bool]:
        """The sample's total rank, with a penalty for those left out; and whether there are none."""
        _, ranks, work = choose(self._sample, code, self._run.goal.demand, stop=self._run.stop)
        budget.spend(work // 2 + _ENSEMBLES.call_work, 1)
        paid = np.minimum(ranks, self._penalty[:, None]) - self._sample.best_ranks[:, None]
        total = (
            paid.sum() if self._run.goal.sums else paid.size * ranks.max(where=ranks < np.inf, initial=0) + paid.mean()
        )
        return float(total), bool(ranks.max() < np.inf)

    def _coefficients(self, count: int, order: int, rng: np.random.Generator) -> Array:
        return embedding(order, self._run.goal.field)[rng.integers(1, order, count)]

    def _support_size(self, ensemble: Ensemble, length: int) -> int:
        return int(np.clip(self._lacked.searchsorted(ensemble.fill * length), length, len(self._order)))

    def _length(self, ensemble: Ensemble, load: int) -> int:
        """The most rows within the load. With sizes, those of a random code cost its largest messages."""

        def load_of(length: int) -> int:
            return int(
                np.sort(self._run.cost.sizes[self._order[: self._support_size(ensemble, length) + 1]])[-length:].sum()
            )

        lengths = range(1, len(self._order) + 1)
        return max(1, bisect_right(lengths, load, key=load_of))

    def _draw(self, ensemble: Ensemble, load: int, order: int, rng: np.random.Generator) -> Code:
        length = self._length(ensemble, load)
        run, light = self._run, min(ensemble.light, length - 1)
        size = min(self._support_size(ensemble, length) + int(rng.integers(2)), len(self._order))
        support, shape = self._order[:size], (length, run.message_count)
        weight = min(ensemble.unknowns * size / self._lacked[size - 1], _ENSEMBLES.most_entries / length)
        if weight >= size / 2 and size > length and length * size <= _ENSEMBLES.most_entries:
            # The light rows have messages of their own, so the block stays MDS and is judged by counting.
            block = mds_code(support[light:], length - light, run.message_count, run.goal.field)
            if block is not None and (order > 2 or size == length + 1):
                return self._with_plain(block, support[:light])
        weights = np.maximum(1, min(weight, size / 2) + rng.random(length)).astype(int)
        weights[:light] = rng.integers(1, 3, light)
        rows, places = sparse_pattern(weights, size, order == 2, rng)
        return code_from_entries(
            rows, support[places], self._coefficients(len(rows), order, rng), shape, run.goal.field
        )

    def _vary(self, ensemble: Ensemble, length: int, rng: np.random.Generator) -> Ensemble:
        unknowns = ensemble.unknowns if ensemble.unknowns < length else log_uniform(rng, 2, 2 + length / 2)
        unknowns = math.inf if rng.random() < _ENSEMBLES.block_rate + (ensemble.unknowns == math.inf) / 2 else unknowns
        return Ensemble(
            max(0.05, ensemble.fill + _ENSEMBLES.fill_step * rng.normal()),
            max(0.5, unknowns * math.exp(_ENSEMBLES.unknowns_step * rng.normal())),
            max(0, ensemble.light + int(rng.choice([-1, 0, 0, 0, 0, 1, 2]))),
        )

    def job(
        self, load: int, generic: bool, shape: Ensemble, front: ParetoArchive, budget: Budget, rng: np.random.Generator
    ) -> list[Finding]:
        """Tune the shape at one load. If it gains there, it probably does to either side, with less tuning."""
        rival, work = front.best(load), budget.work
        if rival and generic and rng.random() < _ENSEMBLES.local_rate:
            return self._change(rival.code, budget, rng)
        found = [first := self._tune(load, generic, shape, front, budget, rng)]
        for direction in (1, -1) if _gains(front, first) else ():
            other, shape, misses, floor = load, first.ensemble or shape, 0, budget.work - _ENSEMBLES.spread_share * work
            while (
                misses < _ENSEMBLES.spread_misses and budget.work > floor and budget.moves > 0 and not self._run.stopped
            ):
                other += direction * (1 + other // _ENSEMBLES.spacing)
                if not front.best(other) or other >= front.useful_load:
                    break
                part = Budget(work // _ENSEMBLES.spread_steps, budget.moves)
                budget.spend(part.work, part.moves)
                found.append(self._tune(other, generic, shape, front, part, rng))
                budget.settle(part)
                shape, misses = found[-1].ensemble or shape, 0 if _gains(front, found[-1]) else misses + 1
        return found

    def _tune(
        self, load: int, generic: bool, best: Ensemble, front: ParetoArchive, budget: Budget, rng: np.random.Generator
    ) -> Finding:
        run, rival = self._run, front.best(load)
        lowest, winner, serves, ensemble = math.inf, None, False, best
        while winner is None or not (budget.spent or run.stopped):
            code = self._draw(ensemble, load, run.goal.field if generic else 2, rng)
            total, valid = self._score(code, budget)
            if (valid and self._is_sample, -total) > (serves and self._is_sample, -lowest):
                lowest, winner, serves, best = total, code, valid, ensemble
            ensemble = self._vary(best, code.length, rng)
        target = self._score(rival.code, budget)[0] if rival else math.inf
        margin = _ENSEMBLES.tolerance * (lowest + abs(self._sample.best_ranks.sum()))
        is_promising, outcomes = lowest < target + margin, []
        if serves and lowest < target + margin * self._is_sample / 2:
            outcomes = self._confirm(winner, budget)
        # A start that leaves many out would use up a turn of the row search in vain.
        repairable = not self._is_sample or (outcomes and len(outcomes[0].unserved) <= _ENSEMBLES.most_unserved)
        return Finding(load, generic, best, outcomes, winner if is_promising and repairable and not generic else None)

    def _with_plain(self, code: Code, messages: Array) -> Code:
        run = self._run
        return stacked(
            [code, plain_code(messages, run.message_count, run.goal.field)], run.message_count, run.goal.field
        )

    def _confirm(self, code: Code, budget: Budget) -> list[Outcome]:
        """The code's outcome; and if it leaves a few out, that with plain messages for them."""
        run = self._run
        if (outcome := run.confirm(code, budget=budget)) is None:
            return []
        if 0 < len(outcome.unserved) <= _ENSEMBLES.most_unserved:
            mended = completed(run, code, outcome.unserved, run.stop)
            return [outcome, *(self._confirm(mended, budget) if mended else ())]
        return [outcome]

    def _change(self, code: Code, budget: Budget, rng: np.random.Generator) -> list[Finding]:
        """Climb from a code by new coefficients: for all its entries on a sample, and otherwise for one at a time."""
        run, shape = self._run, (code.length, self._run.message_count)
        start = lowest = self._score(code, budget)[0]
        for step in range(budget.moves):
            rows, columns, values = (array.copy() for array in code_entries(code))
            if step == 0 or self._is_sample:
                values = self._coefficients(len(values), run.goal.field, rng)
            else:  # Small subfields make the coincidences from which a few receivers gain.
                row, column = rng.integers(code.length), rng.choice(columns if rng.random() < 0.7 else self._order)
                kept = (rows != row) | (columns != column)
                added = int(kept.all() or rng.random() < 0.7)
                rows, columns = np.append(rows[kept], [row] * added), np.append(columns[kept], [column] * added)
                values = np.append(
                    values[kept], self._coefficients(added, int(rng.choice(subfields(run.goal.field))), rng)
                )
            trial = code_from_entries(rows, columns, values, shape, run.goal.field)
            total, valid = self._score(trial, budget)
            if valid and total <= lowest and len(np.unique(rows)) == code.length:
                code, lowest = trial, total
            if budget.spent or run.stopped or self._is_sample:
                break
        return [Finding(0, True, None, self._confirm(code, budget), None)] if lowest < start else []
