"""Drives the branch and bound: which cost next, under which cutoff, split over which threads."""

import math
import threading
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.engine.run import Run
from ppicod._solvers.exact.binary_tree import BinaryTree
from ppicod._solvers.exact.general_tree import GeneralTree
from ppicod._solvers.exact.tasks import Report, SearchTree, Task

MAX_CELLS = 1 << 21  # Of the problem, after equal receivers are merged.
_MOST_COSTS = 64
_LANES = 16
_LEAST_BUDGET, _MOST_BUDGET = 300_000, 8_000_000  # Work for one lane in one round; a unit is a few ns.
_OVERHEAD = 20_000  # The work that a call from Python is worth.


@dataclass
class Deepening:
    """The proof for one cost: full searches under rising cutoffs, each of which raises the lower bound."""

    lower_bound: float  # No code has a lower total.
    step: float
    cutoff: float = 0.0
    beaten: float = math.inf  # Just below the best total that this proof found itself.
    pruned: float = math.inf
    tasks: list[Task] = field(default_factory=list)
    work: int = 0
    earlier_work: int = 0  # Before the present search.


class Prover:
    def __init__(self, run: Run, regrets: Regrets, largest_node: float, field: int) -> None:
        """Over a proper subfield it proves nothing about the problem, but finds its best codes much sooner."""
        self._proves, self._exhausted = field == run.goal.field, set[int]()
        self.work = 0
        self._run, self._regrets, self._largest_node, self._field = run, regrets, largest_node, field
        self._trees: dict[int, SearchTree | None] = {}
        self._local = threading.local()
        self.deepens = True  # Whether bounds are wanted on the way. Without them, a proof is about twice as fast.
        self._deepenings: dict[int, Deepening] = {}
        every = np.append(regrets.regret, regrets.fallback)
        positive = every[np.isfinite(every) & (every > 0)]
        self._step = float(np.quantile(positive, 0.02, method="lower")) if len(positive) else 1.0
        self._worst = float((regrets.worst * regrets.places).sum() if regrets.goal.sums else regrets.worst.max())

    @classmethod
    def of(cls, run: Run, cells: int = MAX_CELLS, largest_node: float = math.inf) -> "Prover | None":
        """None if the problem is too large. Lengths whose nodes weigh more than `largest_node` are left out."""
        regrets = Regrets.of_all(run, cells)
        return None if regrets is None else cls(run, regrets, largest_node, run.goal.field)

    def over(self, subfield: int) -> "Prover":
        return Prover(self._run, self._regrets, self._largest_node, subfield)

    @cached_property
    def _binary_tree(self) -> BinaryTree | None:
        suits = BinaryTree.suits(self._regrets, self._field) and self._run.cost_function.counts_rows
        return BinaryTree(self._regrets) if suits else None

    @cached_property
    def _general_tree(self) -> GeneralTree:
        return GeneralTree(self._regrets, self._field, self._run.cost_function.sizes)

    def _tree(self, cost: int) -> SearchTree | None:
        if cost not in self._trees:
            binary = self._binary_tree
            tree: SearchTree = binary if binary and binary.fits(cost, math.inf) else self._general_tree
            self._trees[cost] = tree if tree.fits(cost, self._largest_node) else None
        return self._trees[cost]

    def fits(self, cost: int) -> bool:
        return self._tree(cost) is not None

    def open_costs(self) -> list[int]:
        costs = []
        for cost in self._run.costs_to_prove()[:_MOST_COSTS]:
            if cost not in self._exhausted:
                if not self.fits(cost):
                    break
                costs.append(cost)
        return costs

    def advance(self, work: float) -> None:
        """Do about this much work, or less if nothing is left to prove."""
        while work > 0 and not self._run.stopped and (costs := self.open_costs()):
            deepenings = [self._deepenings.setdefault(k, Deepening(self._regrets.least, self._step)) for k in costs]
            # Cheaper costs get more: they are the likelier to finish, and they cut off the dearer ones.
            place = min(range(len(costs)), key=lambda k: (deepenings[k].work + _LEAST_BUDGET) * (k + 1) ** 2)
            before = deepenings[place].work
            self._run.turn_to("branch and bound", f"proving {self._run.cost_function.describe(costs[place])}")
            self._round(costs[place], deepenings[place])
            self.work += deepenings[place].work - before
            work -= deepenings[place].work - before

    def _incumbent(self, cost: int) -> float:
        """The cutoff under which a code beats the best known."""
        best = self._run.archive.best(cost)
        return self._regrets.below(self._regrets.total(self._run.choice_of(best))) if best else math.inf

    def _round(self, cost: int, deepening: Deepening) -> None:
        run, incumbent = self._run, min(self._incumbent(cost), deepening.beaten)
        tree = self._tree(cost)
        assert tree is not None
        if not deepening.tasks:
            # Stopping just short of the incumbent would cost nearly as much as the whole proof.
            near = deepening.lower_bound + 1.5 * deepening.step >= min(incumbent, self._worst)
            deepening.cutoff = math.inf if near or not self.deepens else deepening.lower_bound + deepening.step
            deepening.tasks = [tree.root()]
            deepening.pruned, deepening.earlier_work = math.inf, deepening.work
        cutoff = min(deepening.cutoff, incumbent)
        budget = min(_MOST_BUDGET, _LEAST_BUDGET + deepening.work // (3 * _LANES))
        deepening.tasks.sort(key=lambda task: len(task.path))
        lanes = [deepening.tasks[k::_LANES] for k in range(min(_LANES, len(deepening.tasks)))]
        reports = list(run.map(partial(self._lane, tree, cost, cutoff, budget), lanes))
        best = min(reports, key=lambda report: report.found)
        if best.winner is not None:
            run.offer(best.winner)
            # The archive may see a tie where rounding made this total lower; the proof goes by the total.
            deepening.beaten = incumbent = self._regrets.below(best.found)
        deepening.tasks = [task for report in reports for task in report.tasks]
        deepening.pruned = min(deepening.pruned, *(report.pruned for report in reports))
        deepening.work += sum(report.work for report in reports)
        # Every code that was not reached lies under a pruned node or an unexplored one.
        lower_bound = min([deepening.pruned, *(task.bound for task in deepening.tasks)])
        if lower_bound >= incumbent:
            self._exhausted.add(cost)
            if self._proves:
                run.archive.mark_optimal(cost)
            return
        deepening.lower_bound = max(deepening.lower_bound, lower_bound)
        if self._proves:
            run.archive.raise_lower_bound(cost, self._regrets.lower_bound(deepening.lower_bound))
        if not deepening.tasks and deepening.work < 5 * deepening.earlier_work + _LEAST_BUDGET:
            deepening.step *= 2

    def _lane(self, tree: SearchTree, cost: int, cutoff: float, budget: int, tasks: list[Task]) -> Report:
        if getattr(self._local, "cost", None) != cost:
            self._local.cost, self._local.explorer = cost, tree.explorer(cost)
        found, winner, pruned, work, stop = math.inf, None, math.inf, 0, self._run.stop
        while tasks and work < budget and not stop[0]:
            report = self._local.explorer.explore(task := tasks.pop(), cutoff, budget - work, stop)
            pruned, work = min(pruned, report.pruned), work + report.work + _OVERHEAD
            if report.found < found:
                found, winner, cutoff = report.found, report.winner, self._regrets.below(report.found)
            tasks += [task] if stop[0] else report.tasks
        return Report(found, winner, pruned, work, tasks)
