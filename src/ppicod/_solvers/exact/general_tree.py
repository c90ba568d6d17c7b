"""The search tree for any field, objective and places, with the messages in a fixed order."""

import math
from functools import lru_cache

import numpy as np

from ppicod._algebra.field import embedding, gf
from ppicod._model.codes.code import Code, code_on
from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.exact.general_kernel import State, Tree, explore
from ppicod._solvers.exact.tasks import MEMORY_LIMIT, Explorer, Report, Task
from ppicod._types import Array

_MOST_BITS = 62  # Of a column, which is one integer. So no code has more rows than this.


@lru_cache(32)
def _columns(order: int, length: int) -> tuple[Array, Array]:
    """Zero and each vector whose last non-zero coordinate is 1; and how many fit in each dimension."""
    bits = (order - 1).bit_length()
    parts, every = [np.zeros(1, np.int64)], np.zeros(1, np.int64)
    for k in range(length):
        parts.append(every | 1 << k * bits)
        if k + 1 < length:
            every = (np.arange(order)[:, None] << k * bits | every).ravel()
    return np.concatenate(parts), np.cumsum([len(part) for part in parts])


def message_order(regrets: Regrets) -> Array:
    """Wanted messages, those that receivers like best first, so that bounds rise near the root."""
    place = np.argsort(np.argsort(regrets.regret, axis=1, kind="stable"), axis=1)
    appeal = np.where(np.isfinite(regrets.regret), 1 / (1.0 + place) ** 2, 0).sum(axis=0)
    return np.argsort(-appeal, kind="stable")[: np.count_nonzero(appeal)]


class GeneralTree:
    """The edges of the problem, level by level. The same for every length."""

    def __init__(self, regrets: Regrets, field: int, sizes: Array) -> None:
        """`field` is the problem's own, or a subfield."""
        self.field = field
        # With the largest messages first, a column that raises the rank costs its own size, and no basis costs less.
        order = message_order(regrets)
        self.regrets, self.order = regrets, order[np.argsort(-sizes[order], kind="stable")]
        self._sizes = sizes[self.order]
        receiver_count, width = len(regrets.regret), min(int(regrets.places.max()), _MOST_BITS)
        levels, receivers = np.nonzero(regrets.lacks[:, self.order].T)
        self.first = np.searchsorted(levels, np.arange(len(self.order) + 1))
        self.regret = regrets.regret[receivers, self.order[levels]]
        self.fallback, self.places = regrets.fallback[receivers], regrets.places[receivers]
        self.before, self.later = np.empty(len(levels), np.int64), np.empty((len(levels), width))
        spans = [slice(*self.first[d : d + 2]) for d in range(len(self.order))]
        latest, best = len(levels) + np.arange(receiver_count), regrets.fallback[:, None].repeat(width, axis=1)
        for edges in spans:
            self.before[edges] = latest[receivers[edges]]
            latest[receivers[edges]] = np.arange(edges.start, edges.stop)
        for edges in reversed(spans):
            self.later[edges] = best[receivers[edges]]
            best[receivers[edges]] = np.sort(np.hstack([self.later[edges], self.regret[edges, None]]))[:, :width]
        self.initial = regrets.payments(regrets.regret)

    def columns(self, length: int) -> int:
        """The most children that a node can have."""
        order = self.field
        return int(1 + (order ** min(length, 64) - 1) // (order - 1))

    def _length(self, cost: int) -> int:
        """The most independent rows within the cost, but at least one, which the kernel's tables need."""
        return max(1, int(self._sizes[::-1].cumsum().searchsorted(cost, "right")))

    def fits(self, cost: int, largest_node: float) -> bool:
        length = self._length(cost)
        states = len(self.regret) + len(self.initial)
        memory = self.columns(length) * (12 * len(self.order) + 17) + states * (16 * length + 32)
        return (
            length * (self.field - 1).bit_length() <= _MOST_BITS
            and memory <= MEMORY_LIMIT
            and self.columns(length) * len(self.initial) <= largest_node
        )

    def root(self) -> Task:
        return Task(np.empty(0, np.int64), self.regrets.least, self.regrets.least, np.array([0, -math.inf]))

    def explorer(self, cost: int) -> Explorer:
        return _Explorer(self, cost)

    def tree(self, cost: int) -> Tree:
        field = gf(self.field)
        return Tree(
            self.first, self.before, self.regret, self.later, self.places, self.fallback,
            *_columns(field.order, self._length(cost)),
            field.subtract, field.multiply, field.inverse, self._sizes, cost,
            (field.order - 1).bit_length(), self.regrets.goal.sums,
        )  # fmt: skip

    def state(self, tree: Tree) -> State:
        length, edges, levels = len(tree.within) - 1, len(self.regret), len(self.order)
        size = edges + len(self.initial)
        state = State(
            basis=np.empty((size, length), np.int64),
            slot_regret=np.empty((size, length)),
            taken=np.zeros(size, np.int64),
            alive=np.zeros(size, np.int64),
            free=np.full(size, length),
            bound=np.empty(size),
            child=np.empty((levels, len(tree.columns)), np.int32),
            child_bound=np.empty((levels, len(tree.columns))),
            untried=np.zeros(levels + 1, np.int64),
            column=np.zeros(levels + 1, np.int64),
            rank=np.zeros(levels + 1, np.int64),
            spent=np.zeros(levels + 1, np.int64),
            node_bound=np.empty(levels),
            useful=np.empty(len(tree.columns), bool),
        )
        state.basis[edges:] = 1 << np.arange(length) * tree.bits
        state.bound[edges:] = self.initial
        return state

    def code(self, tree: Tree, columns: Array) -> Code:
        shifts = np.arange(len(tree.within) - 1)[:, None] * tree.bits
        block = tree.columns[columns] >> shifts & (1 << tree.bits) - 1
        block = embedding(self.field, self.regrets.goal.field)[block]
        return code_on(self.order, block[block.any(axis=1)], self.regrets.regret.shape[1], self.regrets.goal.field)


class _Explorer:
    """The children of a task are the column from which to resume, and its bound."""

    def __init__(self, owner: GeneralTree, cost: int) -> None:
        self._owner, self._tree = owner, owner.tree(cost)
        self._state = owner.state(self._tree)

    def explore(self, task: Task, cutoff: float, work: int, stop: Array) -> Report:
        owner, state, (column, resume) = self._owner, self._state, task.children
        columns, leftovers = np.empty(len(owner.order), np.int64), np.empty((len(owner.order), 2))
        found, pruned, done, depth = explore(
            self._tree, state, np.append(task.path, int(column)), task.node_bound, resume, cutoff,
            owner.regrets.below(1.0), work, columns, leftovers, stop,
        )  # fmt: skip
        tasks = [
            Task(state.column[:d].copy(), state.node_bound[d], max(state.node_bound[d], leftovers[d, 1]), leftovers[d])
            for d in range(len(task.path), depth + 1)
            if leftovers[d, 0] >= 0
        ]
        return Report(found, owner.code(self._tree, columns) if found < math.inf else None, pruned, done, tasks)
