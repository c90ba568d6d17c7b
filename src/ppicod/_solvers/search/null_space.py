"""The search for a binary code as short as an MDS code. `null_space_kernel` has the method."""

from functools import cached_property, partial

import numpy as np

from ppicod._model.codes.code import code_on
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Stream
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._solvers.search.null_space_kernel import spanning_code
from ppicod._types import Array


class NullSpaceSearch(Search):
    @cached_property
    def _held_counts(self) -> Array:
        return self.run.ranks.held_counts(self.run.favourites)

    @cached_property
    def _dimension(self) -> int:
        """Of the null space of an MDS code on everyone's first choices."""
        return int(self._held_counts.min())

    @cached_property
    def _held(self) -> Array:
        return np.ascontiguousarray(self.run.ranks.block(slice(None), self.run.favourites) == np.inf)

    @cached_property
    def _vectors(self) -> Array:
        return self.run.rng(Stream.NULL_SPACE).integers(0, 2, (len(self.run.favourites), self._dimension), np.uint8)

    def promise(self, aim: Aim) -> float:
        """Each receiver that holds barely enough is a hard condition, and each message a vector to meet them with."""
        run = self.run
        is_end = aim.part is Part.LONG_END or (aim.part is Part.SHORT_END and not aim.ladder)
        if not is_end or run.goal.field % 2 or self._dimension < 2:
            return 0.0
        if len(run.favourites) - self._dimension > run.cost_function.longest_within(aim.cost):
            return 0.0
        conditions = np.exp2(self._dimension - self._held_counts).sum()
        return 0.5 * min(1.0, float(len(run.favourites) / conditions)) ** 3

    def least_work(self, aim: Aim) -> int:
        width = len(self.run.favourites)
        return 500_000 + 20 * self.run.receiver_count * (width + self._dimension**2) * (1 + self._dimension // 8)

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        return partial(self._job, self._held, self._vectors)

    def _job(
        self, held: Array, vectors: Array, budget: Budget, rng: np.random.Generator
    ) -> list[tuple[Array, Outcome | None]]:
        run = self.run
        vectors, block = spanning_code(held, vectors, 2 * budget.work, rng, run.stop)
        budget.spend(budget.work, 1)
        return [
            (
                vectors,
                None
                if block is None
                else run.confirm(code_on(run.favourites, block, run.message_count, run.goal.field)),
            )
        ]

    def record(self, found: list[tuple[Array, Outcome | None]]) -> None:
        for self._vectors, outcome in found:
            self.run.archive.add(outcome)
