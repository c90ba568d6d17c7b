"""More work on the MAIS bound, while the shortest code is not proved."""

from functools import cached_property

import numpy as np

from ppicod._model.evaluation.witness import MAIS
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.lower_bounds.mais import MaisGraph
from ppicod._solvers.search.base import Aim, Job, Part, Search
from ppicod._types import Array

_WITH_CHOICE = 0.05  # Its suitability where receivers have a choice, which keeps chains short.


class BoundSearch(Search):
    @cached_property
    def _graph(self) -> MaisGraph:
        return MaisGraph(self.run)

    def suitability(self, part: Part, lengths: Array) -> float:
        run, (length, witness) = self.run, self.run.witnessed
        if part is not Part.SHORT_END or not witness or witness.kind != MAIS or length >= run.shortest_length:
            return 0.0
        return 0.5 if run.ranks.wanted_counts.max() == run.goal.demand else _WITH_CHOICE

    def least_work(self, aim: Aim) -> int:
        return self._graph.least_work

    def plan(self, aim: Aim, front: ParetoArchive, rng: np.random.Generator) -> Job:
        return self._graph.job()

    def record(self, found: list[Array]) -> None:
        self._graph.record(found)
