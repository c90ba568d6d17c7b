"""The search tree for the usual case: GF(2), the sum of ranks, and one place for each receiver."""

import math
from functools import lru_cache

import numpy as np

from ppicod._algebra.echelon import pack
from ppicod._model.codes.code import code_on
from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.exact.binary_kernel import PLACES, SLOTS, STATE, State, Tree, explore
from ppicod._solvers.exact.general_tree import message_order
from ppicod._solvers.exact.tasks import MEMORY_LIMIT, Explorer, Report, Task
from ppicod._types import Array

_LONGEST = 12  # The table of functionals has 4^length bits.
_UNCHOSEN = -1  # In place of the message to branch on.


@lru_cache(_LONGEST)
def _odd_sets(length: int) -> Array:
    vectors = np.arange(1 << length, dtype=np.uint16)
    return pack(np.bitwise_count(vectors[:, None] & vectors) & 1)


class BinaryTree:
    def __init__(self, regrets: Regrets) -> None:
        self.regrets, self.order = regrets, message_order(regrets)
        regret, lacks = regrets.regret[:, self.order], regrets.lacks[:, self.order]
        shape, width = (len(regret), PLACES), len(self.order)
        self._regret, self._message, self._place = (
            np.full(shape, np.inf),
            np.zeros(shape, np.uint8),
            np.zeros(shape, np.uint8),
        )
        self._message[:, :width] = preferred = np.argsort(regret, axis=1, kind="stable")
        self._regret[:, :width] = np.take_along_axis(regret, preferred, axis=1)
        self._regret[:, -1] = regrets.fallback
        self._place[:, :width] = np.where(regret < np.inf, preferred.argsort(axis=1), PLACES - 1)
        messages, self._receiver = np.nonzero(lacks.T)
        self._first, self._lacked = messages.searchsorted(np.arange(width + 1)), pack(lacks)[:, 0].copy()
        self._unfixed = pack(np.hstack([self._regret[:, :-1] < np.inf, np.ones((len(regret), 1), bool)]))[:, 0]
        self.ceiling = 2 * float(regrets.worst.sum()) or 1.0  # Above every total.

    @staticmethod
    def suits(regrets: Regrets, field: int) -> bool:
        wanted = int(np.isfinite(regrets.regret).any(axis=0).sum())
        return field == 2 and regrets.goal.sums and regrets.places.max() == 1 and wanted < PLACES

    def fits(self, cost: int, largest_node: float) -> bool:
        if cost > _LONGEST:
            return False
        memory = (len(self._receiver) + len(self._regret)) * (64 + 2**cost // 8) + 1024 * len(self._regret)
        return memory <= MEMORY_LIMIT and len(self._regret) << cost <= largest_node

    def root(self) -> Task:
        return Task(np.empty((0, 2), np.int64), 0.0, 0.0, np.array([_UNCHOSEN, 0]))

    def explorer(self, cost: int) -> Explorer:
        edges, count, width, odd = len(self._receiver), len(self._regret), len(self.order), _odd_sets(cost)
        tree = Tree(
            regret=self._regret, message=self._message, place=self._place, lacked=self._lacked, first=self._first,
            receiver=self._receiver.copy(), odd=odd, length=cost, is_whole=not self.regrets.tolerance,
        )  # fmt: skip
        state = State(
            states=np.zeros(edges + count, STATE),
            dual=np.zeros((edges + count, SLOTS), np.uint16),
            span=np.zeros((edges + count, odd.shape[1]), np.int64),
            current=np.empty((width + 1, count), np.int32),
            slot_at=np.empty((count, PLACES), np.uint8),
            place_at=np.empty((count, SLOTS), np.uint8),
            least=np.empty(width, np.int64),
            rises=np.empty((3, width, 64 * odd.shape[1]), np.uint8),
            children=np.empty((width, 64 * odd.shape[1]), np.uint8),
            scale=np.empty(width),
            bound=np.zeros(width + 1),
            rank=np.zeros(width + 1, np.int64),
            path=np.zeros((width, 2), np.int64),
        )
        state.states["unfixed"][edges:], state.states["free"][edges:] = self._unfixed, (1 << cost) - 1
        state.dual[edges:, :cost], state.span[edges:, 0] = 1 << np.arange(cost), 1
        state.current[0] = np.arange(edges, edges + count)
        return _Explorer(self, tree, state)


class _Explorer:
    """The children of a task are the message to branch on, followed by the set of its columns."""

    def __init__(self, owner: BinaryTree, tree: Tree, state: State) -> None:
        self._owner, self._tree, self._state = owner, tree, state

    def explore(self, task: Task, cutoff: float, work: int, stop: Array) -> Report:
        owner, state, top, regrets = self._owner, self._state, len(task.path), self._owner.regrets
        state.path[:top], columns = task.path, np.zeros(len(owner.order), np.int64)
        found, done, depth = explore(
            self._tree, state, top, int(task.children[0]), task.children[1:], min(cutoff, owner.ceiling),
            regrets.below(1.0), work, columns, stop,
        )  # fmt: skip
        tasks, winner = [], None
        is_left = state.children[top : depth + 1] < 255
        for d, left in enumerate(pack(is_left), top):
            if left.any():
                bound = max(task.bound, float(state.bound[d]))
                tasks.append(Task(state.path[:d].copy(), bound, bound, np.append(state.path[d, 0], left)))
        if found < math.inf:
            block = columns >> np.arange(self._tree.length)[:, None] & 1
            winner = code_on(owner.order, block[block.any(axis=1)], regrets.regret.shape[1], regrets.goal.field)
        # The bytes do not tell by how much a pruned node misses the cutoff.
        return Report(found, winner, min(cutoff, regrets.below(found)), done, tasks)
