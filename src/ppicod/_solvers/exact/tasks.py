"""What the prover needs of a search tree, whichever kernel explores it."""

from typing import NamedTuple, Protocol

from ppicod._model.codes.code import Code
from ppicod._types import Array

MEMORY_LIMIT = 256 << 20  # Bytes of tables for each thread.


class Task(NamedTuple):
    """An unexplored part of the tree: some of the children of one node."""

    path: Array  # To the node.
    node_bound: float
    bound: float  # No code in this part has a lower total.
    children: Array  # Which are left, in the tree's own terms.


class Report(NamedTuple):
    found: float  # The total of the best code found, or inf.
    winner: Code | None
    pruned: float  # No code under a pruned node has a lower total.
    work: int
    tasks: list[Task]  # What is left.


class Explorer(Protocol):
    """The memory of one thread."""

    def explore(self, task: Task, cutoff: float, work: int, stop: Array) -> Report:
        """Look for codes below the cutoff until the work is done. After a stop, only a code found is to be trusted."""


class SearchTree(Protocol):
    def fits(self, cost: int, largest_node: float) -> bool:
        """Whether the tables fit in memory, and a node has at most this many columns times receivers."""

    def root(self) -> Task: ...

    def explorer(self, cost: int) -> Explorer: ...
