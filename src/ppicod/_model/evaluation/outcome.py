"""The exact evaluator. Every code that a front reports has passed through it."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppicod._errors import CheckError, InputError
from ppicod._model.codes.bundles import Bundling
from ppicod._model.codes.code import Code, code_entries
from ppicod._model.evaluation.bundles import choose_with, expected_loss
from ppicod._model.evaluation.decoding import all_decodable, choose
from ppicod._model.problems.asking import goal_for
from ppicod._model.problems.choice import NO_RANKS, Choice
from ppicod._model.problems.goal import ALL, EXACT_WHOLES
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.problem import Problem, check_problem, rank_matrix
from ppicod._model.problems.roster import Roster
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
    short: Array  # The rows of its `Needs` with an empty place that they may not have.
    cost: int  # Its length, or its bytes in a run with sizes.
    work: int  # Of evaluating it.
    _choice: Choice | None = None  # Of those rows.
    statistics: Statistics | None = None
    served: int = 0  # The receivers whose places are all filled.
    is_full: bool = False  # Whether that is everyone.
    taken: int = 0  # Messages, by all the rows.
    untaken: Array = dataclasses.field(default_factory=lambda: np.empty(0, np.int32))  # Members that nobody takes.
    worst_regret: float = 0.0  # The furthest that anyone is from its best rank, times its weight.
    served_share: float | None = None  # Of the weight, where receivers have weights and may go without.
    origin: Any = None  # The code in the terms of the search that made it, from which that can go on.
    bundling: Bundling | None = None  # What is sent beside the code, which is then plain.

    @classmethod
    def of(
        cls, needs: Needs, code: Code, only: Choice | None = None, stop: Array | None = None,
        bundling: Bundling | None = None,
    ) -> "Outcome":  # fmt: skip
        """Each receiver takes its best, from its own in `only` if that is given."""
        matrix, goal, scored = needs.ranks, needs.goal, slice(needs.scored)
        choice, work = choose_with(
            bundling, matrix, code, needs.places, only and needs.by_row(only), stop, needs.fallback
        )
        is_full = choice.counts == needs.places
        if len(short := np.flatnonzero(~is_full & (needs.fallback == np.inf))):
            return cls(code, np.inf, 0.0, short, code.length, work)
        is_small = len(choice) + len(choice.messages) <= _KEPT_CHOICES
        kept = Choice(choice.starts.astype(np.int32), choice.messages, NO_RANKS) if only or is_small else None
        unfilled, served_share = needs.owners[scored][~is_full[scored]], None
        if goal.weights is not None and goal.unserved is not None:
            served_share = float(np.delete(goal.weights, unfilled).sum() / goal.weights.sum())
        regrets = (choice.lasts(needs.places, needs.fallback) - matrix.best_ranks) * needs.weights
        is_taken, members = np.zeros(matrix.shape[1], bool), code_entries(code)[1]
        is_taken[choice.messages] = True
        satisfaction, slack = needs.value_and_slack(choice)
        if bundling:
            loss, more = expected_loss(needs, bundling, choice)
            bundling = dataclasses.replace(bundling, expected_value=integer_if_whole(-satisfaction - loss))
            members, work = np.append(members, bundling.members), work + more
        return cls(
            code, satisfaction, slack, short, code.length, work, kept, _statistics(needs, choice),
            len(needs.problem.receivers) - len(unfilled), not len(unfilled), len(choice.messages),
            members[~is_taken[members]], max(0.0, float(regrets.max())), served_share, bundling=bundling,
        )  # fmt: skip

    @property
    def gives_nothing(self) -> bool:
        return not self.taken and not len(self.short)

    def choice(self, needs: Needs) -> Choice:
        """Of its rows."""
        if self._choice:
            return self._choice
        return choose_with(self.bundling, needs.ranks, self.code, needs.places, fallback=needs.fallback).choice

    def meets(self, value: float) -> bool:
        """Whether the satisfaction is at most `value`, rounding aside."""
        return bool(self.satisfaction - self.slack <= value)

    def gives_first_choices(self, needs: Needs) -> bool:
        """Whether everyone has ranks as good as their first choices. No sum is taken, so nothing is rounded."""
        choices = choose(needs.ranks, self.code, needs.places, self._choice).choice, needs.first_choices
        taken, best = (choice.within(np.nextafter(needs.fallback, -np.inf)) for choice in choices)
        return np.array_equal(taken.starts, best.starts) and np.array_equal(taken.ranks, best.ranks)

    def point_against_ideal(self, needs: Needs) -> Point:
        """With s* as its bound. Whole ranks that only round to s* do not meet it."""
        bound = needs.ideal
        is_rounded = needs.goal.sums and not self.slack and abs(bound) >= EXACT_WHOLES
        if is_rounded and self.meets(bound) and not self.gives_first_choices(needs):
            bound = math.nextafter(bound, -math.inf)
        return self.point(needs.problem._roster, needs, bound)

    def point(self, roster: Roster, needs: Needs, lower_bound: float) -> Point:
        goal, optimal = needs.goal, self.meets(lower_bound) and not self.bundling
        counts_served = goal.unserved is not None and not goal.has_values
        return Point(
            self.code,
            integer_if_whole(self.satisfaction),
            integer_if_whole(self.satisfaction if optimal else lower_bound),
            optimal,
            self._choice and needs.by_receiver(self._choice),
            goal.stamped(roster),
            goal,
            bytes=None if roster.sizes is None else self.cost,
            served=self.served if counts_served else None,
            _bundling=self.bundling,
            _served_share=self.served_share if counts_served else None,
            **(self.statistics._asdict() if self.statistics else {}),
        )


def _statistics(needs: Needs, choice: Choice) -> Statistics | None:
    """Over the receivers that ask for anything. Values have none."""
    if needs.goal.has_values or not needs.scored:
        return None
    weights, places = needs.weights[: needs.scored], needs.places[: needs.scored]
    some = np.flatnonzero(choice.counts[: needs.scored])
    has_best = np.zeros(needs.scored, bool)
    has_best[some] = choice.ranks[choice.starts[some]] == needs.ranks.best_ranks[some]
    terms = needs.terms(choice)
    whole = (
        weights.repeat(places) if len(terms) == places.sum() else weights * places
    ).sum()  # So all 1 has a mean of 1.
    return Statistics(float(terms.sum() / whole), float((weights * has_best).sum() / weights.sum()))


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


def shortfall(needs: Needs, outcome: Outcome) -> str:
    """Who is short, and of what, as it goes after "does not let"."""
    problem, goal, short = needs.problem, needs.goal, outcome.short
    if (row := short[0]) >= needs.scored:
        decoded = choose(needs.ranks.take(short[:1]), outcome.code, needs.places[short[:1]]).choice.messages
        names = [f"'{problem.messages[j]}'" for j in np.setdiff1d(needs.first_choices[row], decoded).tolist()]
        return f"'{problem.receivers[needs.owners[row]]}' decode the required {format_list(names)}"
    names = [problem.receivers[i] for i in needs.owners[short[short < needs.scored]].tolist()]
    if goal.demand == ALL or goal.demands is not None:
        return f"{format_list(names)} decode {'all that is wanted' if goal.demand == ALL else 'as many as the demand'}"
    return f"{format_list(names)} decode {format_count(goal.demand, 'wanted message')}"


def short_error(needs: Needs, outcome: Outcome) -> CheckError:
    return CheckError(f"The code does not let {shortfall(needs, outcome)}; add a transmission that serves them.")


def evaluate(
    problem: Problem,
    matrix: Any,
    field: int | None = None,
    *,
    objective: str = "sum",
    demand: Any = None,
    unserved: float | None = None,
    weights: Any = None,
    require: Any = None,
) -> Point:
    """Score a code, as a `Point`. Raises CheckError if it leaves a receiver with too little to decode.

    Args:
        problem: A `Problem`.
        matrix: An encoding matrix, or a `Code`.
        field: Its field: by default the code's own, or 2.
        objective: "sum" adds the ranks decoded, and "max" takes the worst.
        demand, require: As for `solve`.
        unserved: A receiver may go without, which counts as this rank. Every code is then valid.
        weights: How much each receiver counts, as a mapping by name or a list.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.evaluate(swap, [[1, 1]]).satisfaction
        2
    """
    code = fitting_code(problem, matrix, field)
    needs = Needs.of(problem, goal_for(problem, code.field, objective, demand, unserved, weights, require))
    outcome = Outcome.of(needs, code)
    if len(outcome.short):
        raise short_error(needs, outcome)
    return outcome.point_against_ideal(needs)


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
