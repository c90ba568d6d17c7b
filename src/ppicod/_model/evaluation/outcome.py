"""The exact evaluator. Every code that a front reports has passed through it."""

import dataclasses
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppicod._errors import CheckError, InputError
from ppicod._model.codes.code import Code, code_entries
from ppicod._model.evaluation.decoding import all_decodable, choose
from ppicod._model.problems.goal import EXACT_WHOLES, Goal
from ppicod._model.problems.problem import Problem, check_problem, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.roster import Roster
from ppicod._model.problems.weights import weights_of
from ppicod._model.results.point import Point, Statistics
from ppicod._text import format_count, format_list, integer_if_whole
from ppicod._types import Array

# Beyond this, a long front's choices would outweigh the problem, so they are found again on use.
_KEPT_CHOICES = 1 << 18


@dataclass(frozen=True, eq=False)
class Outcome:
    """A code and what it achieves."""

    code: Code
    satisfaction: float  # inf if anyone is left short.
    slack: float
    short: Array  # The receivers with an empty place that the goal does not allow.
    cost: int  # Its length, or its bytes in a run with sizes.
    work: int  # Of evaluating it.
    _choice: Array | None = None
    statistics: Statistics | None = None
    served: int = 0  # The receivers whose places are all filled.
    gives_nothing: bool = False  # To anyone.
    untaken: Array = dataclasses.field(default_factory=lambda: np.empty(0, np.int32))  # Members that nobody takes.
    worst_regret: float = 0.0  # The furthest that anyone is from its best rank, times its weight.
    served_share: float | None = None  # Of the weight, where receivers have weights and may go without.
    origin: Any = None  # The code in the terms of the search that made it, from which that can go on.

    @classmethod
    def of(
        cls,
        matrix: RankMatrix,
        goal: Goal,
        code: Code,
        only: Array | None = None,
        stop: Array | None = None,
    ) -> "Outcome":
        """Each receiver takes its best, from those in its row of `only` if that is given."""
        messages, ranks, work = choose(matrix, code, goal.demand, only, stop, goal.fallback)
        if len(short := np.flatnonzero(ranks[:, -1] == np.inf)):
            return cls(code, np.inf, 0.0, short, code.length, work)
        kept = messages if only is not None or messages.size <= _KEPT_CHOICES else None
        has_some = messages[:, 0] >= 0
        statistics = Statistics(goal.mean(ranks), goal.mean(has_some & (ranks[:, 0] == matrix.best_ranks)))
        served = int(np.count_nonzero(is_served := messages[:, -1] >= 0))
        served_share = None if goal.weights is None or goal.unserved is None else goal.mean(is_served)
        worst_regret = max(0.0, float(goal.weighed(ranks[:, -1] - matrix.best_ranks).max()))
        is_taken, members = np.zeros(matrix.shape[1] + 1, bool), code_entries(code)[1]
        is_taken[messages] = True  # An empty place marks the spare last one.
        return cls(
            code, *goal.value_and_slack(ranks), short, code.length, work, kept, statistics, served, not has_some.any(),
            members[~is_taken[members]], worst_regret, served_share,
        )  # fmt: skip

    def choice(self, problem: Problem, goal: Goal) -> Array:
        if self._choice is not None:
            return self._choice
        return choose(rank_matrix(problem), self.code, goal.demand, fallback=goal.fallback).messages

    def meets(self, value: float) -> bool:
        """Whether the satisfaction is at most `value`, rounding aside."""
        return bool(self.satisfaction - self.slack <= value)

    def gives_first_choices(self, problem: Problem, goal: Goal) -> bool:
        """Whether everyone has ranks as good as their first choices. No sum is taken, so nothing is rounded."""
        ranks = rank_matrix(problem)
        taken, best = self.choice(problem, goal), goal.first_choices(problem)
        return bool((goal.ranks_of(ranks, taken) == goal.ranks_of(ranks, best)).all())

    def point_against_ideal(self, problem: Problem, goal: Goal, roster: Roster | None = None) -> Point:
        """With s* as its bound. Whole ranks that only round to s* do not meet it."""
        bound = goal.ideal(problem)
        is_rounded = goal.sums and not self.slack and abs(bound) >= EXACT_WHOLES
        if is_rounded and self.meets(bound) and not self.gives_first_choices(problem, goal):
            bound = math.nextafter(bound, -math.inf)
        return self.point(roster or problem._roster, goal, bound)

    def point(self, roster: Roster, goal: Goal, lower_bound: float) -> Point:
        optimal = self.meets(lower_bound)
        value, bound = (
            integer_if_whole(self.satisfaction),
            integer_if_whole(self.satisfaction if optimal else lower_bound),
        )
        return Point(
            self.code,
            value,
            bound,
            optimal,
            self._choice,
            replace(roster, weights=goal.weights) if roster.weights is not goal.weights else roster,
            goal,
            bytes=None if roster.sizes is None else self.cost,
            served=None if goal.unserved is None else self.served,
            _served_share=self.served_share,
            **(self.statistics._asdict() if self.statistics else {}),
        )


def fitting_code(problem: Problem, matrix: Any, field: int | None) -> Code:
    if isinstance(matrix, Code) and field in (None, matrix.field):
        code = matrix
    else:
        code = Code(matrix.matrix if isinstance(matrix, Code) else matrix, 2 if field is None else field)
    if code._shape[1] != len(check_problem(problem).messages):
        raise InputError(
            f"The code has {format_count(code._shape[1], 'column')} but the problem has "
            f"{format_count(len(problem.messages), 'message')}; give one column per message."
        )
    return code


def short_error(problem: Problem, goal: Goal, outcome: Outcome) -> CheckError:
    names = [problem.receivers[i] for i in outcome.short.tolist()]
    return CheckError(
        f"The code does not let {format_list(names)} decode {format_count(goal.demand, 'wanted message')}; "
        "add a transmission that serves them."
    )


def evaluate(
    problem: Problem,
    matrix: Any,
    field: int | None = None,
    *,
    objective: str = "sum",
    demand: int = 1,
    unserved: float | None = None,
    weights: Any = None,
) -> Point:
    """Score a code, as a `Point`. Raises CheckError if it leaves a receiver with too little to decode.

    Args:
        problem: A `Problem`.
        matrix: An encoding matrix, or a `Code`.
        field: Its field: by default the code's own, or 2.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand: How many messages each receiver must decode.
        unserved: A receiver may go without, which counts as this rank. Every code is then valid.
        weights: How much each receiver counts, as a mapping by name or a list.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.evaluate(swap, [[1, 1]]).satisfaction
        2
    """
    code = fitting_code(problem, matrix, field)
    goal = Goal(code.field, objective, demand, unserved, weights_of(weights, problem.receivers))
    goal.first_choices(problem)  # Refuses a demand that someone's wishes cannot meet.
    outcome = Outcome.of(problem._matrix, goal, code)
    if len(outcome.short):
        raise short_error(problem, goal, outcome)
    return outcome.point_against_ideal(problem, goal)


def decodable(problem: Problem, matrix: Any, field: int | None = None) -> Array:
    """A Boolean matrix: which lacked messages each receiver can decode, wanted or not.

    Args:
        problem: A `Problem`.
        matrix: An encoding matrix, or a `Code`.
        field: Its field: by default the code's own, or 2.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.decodable(swap, [[1, 1]]).tolist()
        [[True, False], [False, True]]
    """
    code = fitting_code(problem, matrix, field)
    result = np.zeros(problem.ranks.shape, bool)
    for receivers, messages in all_decodable(rank_matrix(problem), code):
        result[receivers, messages] = True
    return result
