"""The MAIS bound: the heaviest acyclic induced subgraph of the side-information graph that a local search finds.

A vertex is a message that a receiver must decode, or, for a receiver with a choice, the set of all that it wants. It
has an arc to each vertex with a message that the receiver holds, or that is in its own set.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ppicod._jit.random import new_stream
from ppicod._model.evaluation.witness import MAIS, Step, Witness
from ppicod._solvers.engine.budget import Budget, log_uniform
from ppicod._solvers.engine.loop import Finish, Task
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.lower_bounds.mais_kernel import longest_chain
from ppicod._solvers.tuning import PROOFS, SHARES
from ppicod._types import Array

_MOST_VERTICES = 2500
_MOST_CELLS = 1 << 23  # Of the receivers' rows, and of the vertices times the messages in their sets.
_FIRST_JOBS, _FIRST_MOVES = 8, 30  # The moves are for each vertex. With a choice of messages, one job will do.


class MaisGraph:
    def __init__(self, run: Run) -> None:
        self._run, places, counts = run, run.receivers.places, run.ranks.wanted_counts
        # The fewer messages a receiver wants, the more it says.
        receivers = np.flatnonzero(run.receivers.must_be_served)
        has_choice = (counts > places)[receivers].any()
        receivers = receivers[np.argsort(counts[receivers], kind="stable")]
        receivers = receivers[: min(_MOST_VERTICES, 1 + _MOST_CELLS // run.message_count)]
        receivers = receivers[((2 * counts <= run.message_count) | (counts == places))[receivers]]
        receivers = receivers[counts[receivers].cumsum() * np.arange(len(receivers)) <= _MOST_CELLS]
        ranks = run.ranks.block(receivers)
        owners, self._messages = np.nonzero(np.isfinite(ranks))
        is_forced = (counts == places)[receivers]
        self._starts = np.flatnonzero(is_forced[owners] | (np.diff(owners, prepend=-1) > 0))[: _MOST_VERTICES + 1]
        self._starts, owners = (
            np.append(self._starts, len(owners))[: _MOST_VERTICES + 1],
            owners[self._starts[:_MOST_VERTICES]],
        )
        self._receivers = receivers[owners]
        self._rows = np.where(is_forced[owners], 1, places[self._receivers])  # That each vertex adds to a chain.
        self._arcs = np.zeros((len(owners), len(owners)), np.uint8)
        if len(owners):
            messages, blocked = self._messages[: self._starts[-1]], (ranks == np.inf)[owners]
            blocked[np.arange(len(owners)).repeat(np.diff(self._starts)), messages] = True
            self._arcs[:] = np.logical_or.reduceat(blocked.T[messages], self._starts[:-1], axis=0).T
        self.share, self.first_jobs = (SHARES.mais_with_choice, 1) if has_choice else (SHARES.mais, _FIRST_JOBS)
        self.is_useful = not self._arcs.all()
        np.fill_diagonal(self._arcs, 0)
        self._back = np.ascontiguousarray(self._arcs.T)
        self._mutual_share = (self._arcs & self._back).sum() / max(1, self._arcs.sum())  # Those make most moves cheap.
        self.least_work = len(owners) * (len(owners) // 4 + _FIRST_MOVES * self._move_work())

    def _move_work(self) -> int:
        return 8 + (self._run.witnessed[0] + len(self._arcs) // 8) // int(1 + 16 * self._mutual_share)

    def job(self) -> Callable[[Budget, np.random.Generator], list[Array]]:
        """It looks for a chain, and stops early at one that proves the shortest code so far."""
        return partial(self._search, self._run.shortest_length, self._move_work())

    def _search(self, enough: int, move_work: int, budget: Budget, rng: np.random.Generator) -> list[Array]:
        best = np.empty(count := len(self._arcs), np.int64)
        size = longest_chain(
            self._arcs, self._back, self._rows, log_uniform(rng, *PROOFS.mais_temperature), budget.work // move_work,
            enough, np.empty((4, count + 2), np.int64), best, new_stream(rng), self._run.stop,
        )  # fmt: skip
        budget.spend(budget.work)
        return [best[:size]]

    def begin(self, budget: Budget, rng: np.random.Generator) -> Finish:
        chains = self._run.submit(partial(self.job(), budget, rng), self._run.archive)
        return lambda: self.record(chains() or [])

    def record(self, chains: list[Array]) -> None:
        for chain in chains:
            self._run.bound_length(int(self._rows[chain].sum()), Witness(MAIS, tuple(map(self._step, chain))))

    def _step(self, vertex: int) -> Step:
        problem, messages = self._run.problem, self._messages[self._starts[vertex] : self._starts[vertex + 1]]
        return Step(self._run.name_of(self._receivers[vertex]), tuple(problem.messages[j] for j in messages))


def mais(run: Run) -> None:
    graph = run.shared(MaisGraph)
    if not graph.is_useful:
        return
    job, streams = graph.job(), (run.rng(Stream.MAIS, k) for k in range(graph.first_jobs))
    for chains in run.map(lambda rng: [] if run.stopped else job(Budget(graph.least_work, 0), rng), streams):
        graph.record(chains)


def mais_tasks(run: Run) -> Iterator[Task]:
    """More work on it, while it is the best bound on the length and does not prove the shortest code."""
    length, witness = run.witnessed
    if witness and witness.kind == MAIS and length < run.shortest_length:
        graph = run.shared(MaisGraph)
        yield Task("the MAIS bound", graph.share, graph.least_work, graph.begin)
