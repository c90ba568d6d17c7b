"""A point of the trade-off: a code, what it achieves, and how each receiver decodes it."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ppicod._algebra.echelon import isolate
from ppicod._algebra.field import gf
from ppicod._errors import InputError
from ppicod._model.codes.bundles import Bundling
from ppicod._model.codes.code import Code, code_block, code_entries, code_rows, code_support, is_plain
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.problem import Problem
from ppicod._model.problems.ranks import DenseRanks
from ppicod._model.problems.roster import Roster
from ppicod._types import Array

if TYPE_CHECKING:
    _T = TypeVar("_T")
    _Private: TypeAlias = Annotated[_T, "private"]
else:
    _Private = dataclasses.InitVar  # An attribute that is no field, and so no column of a DataFrame of points.

_NOBODY, _USUAL_GOAL = Roster((), ()), Goal()


@dataclass(frozen=True)
class Recipe:
    """`message` is the sum of these multiples of transmissions (numbered from 0) and of held messages."""

    message: str
    transmissions: dict[int, int]
    held: dict[str, int]


class Statistics(NamedTuple):
    mean_rank: float
    first_choice_share: float


@dataclass(frozen=True, eq=False)
class Point:
    """A code and what it achieves. It comes from a `Front`, `evaluate` or `prgrcov`.

    Attributes:
        code: The `Code`.
        length: Its transmissions.
        satisfaction: The sum of the ranks decoded, or the worst of them. Lower is better.
        lower_bound: No scalar linear code over the same field that costs as little does better.
        optimal: Whether the code meets that bound, so that its ranks are the best at its cost. A cheaper code may still
            be as good. Unless that is ruled out too, the table and the `repr` say "ranks only".
        bytes: Of its transmissions, if it was solved with sizes.
        mean_rank, first_choice_share: Over the receivers, by their weights. None if a plan does not state them.
        uncoded: The best satisfaction found with plain messages that cost as little, or None.
        served: How many receivers get their whole demand, if it was solved with `unserved`.
        value: What it delivers, if the problem has values. The satisfaction is then the negative of that.
        piece, bundles, expected_value: None unless its method cuts files into pieces. Then they are the bytes of a
            piece; for each bundle a dictionary of its `messages` and its parity `pieces`; and the mean value with stale
            holdings. `code` and `length` are then of the plain files alone.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> point = ppicod.solve(swap).at(1)
        >>> point.satisfaction, point.optimal, point.mean_rank, point.decodes
        (2, True, 1.0, (('a',), ('b',)))
    """

    code: Code
    satisfaction: float
    lower_bound: float
    optimal: bool
    _choice: _Private[Choice | None] = None  # None if each receiver simply takes its best.
    _roster: _Private[Roster] = _NOBODY
    _goal: _Private[Goal] = _USUAL_GOAL
    length: int = dataclasses.field(init=False)
    bytes: int | None = None
    mean_rank: float | None = None
    first_choice_share: float | None = None
    uncoded: float | None = None
    served: int | None = None
    value: float | None = dataclasses.field(init=False)
    _is_on_true_front: _Private[bool] = False  # Whether it is also proved that no cheaper code is as good.
    _served_share: _Private[float | None] = None  # Of the weight, if it was solved with both `unserved` and `weights`.
    _bundling: _Private[Bundling | None] = None

    if not TYPE_CHECKING:

        def __post_init__(self, choice, roster, goal, is_on_true_front, served_share, bundling):
            vars(self).update(_choice=choice, _roster=roster, _goal=goal, length=self.code.length)
            vars(self).update(_is_on_true_front=is_on_true_front, _served_share=served_share, _bundling=bundling)
            vars(self).update(value=0 - self.satisfaction if roster.has_values else None)

    @property
    def piece(self) -> int | None:
        return self._bundling.piece if self._bundling else None

    @property
    def bundles(self) -> list[dict[str, Any]] | None:
        if not self._bundling:
            return None
        names = np.array(self._roster.messages, object)
        return [{"messages": names[members].tolist(), "pieces": k} for members, k in self._bundling.bundles]

    @property
    def expected_value(self) -> float | None:
        return self._bundling.expected_value if self._bundling else None

    @cached_property
    def decodes(self) -> tuple[tuple[str, ...], ...]:
        """Each receiver's messages. With `unserved` or values, some may have fewer than the demand, or none."""
        names = np.array(self._roster.messages, object)[(choice := choice_of(self)).messages].tolist()
        return tuple(tuple(names[start:end]) for start, end in pairwise(choice.starts.tolist()))

    def dominates(self, other: Point) -> bool:
        """Whether this costs no more and is no worse, and differs in one of the two.

        Args:
            other: Another point.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> point = ppicod.solve(swap).at(1)
            >>> point.dominates(ppicod.evaluate(swap, [[1, 0], [0, 1]]))
            True
        """
        mine, theirs = (cost_of(self), self.satisfaction), (cost_of(other), other.satisfaction)
        return mine != theirs and mine[0] <= theirs[0] and mine[1] <= theirs[1]

    def recipes(self, receiver: str | int) -> list[Recipe]:
        """How a receiver computes each of its messages, and then each other that it is required to have.

        A message in a bundle has no recipe.

        Args:
            receiver: Its name, or its position from 0.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> point = ppicod.solve(swap).at(1)
            >>> point.recipes(0)
            [Recipe(message='a', transmissions={0: 1}, held={'b': 1})]
        """
        _check_not_compact(self)
        i, names = self._roster.receiver(receiver), self._roster.messages
        held, (entry_rows, entry_columns, _) = self._roster.held_by(i), code_entries(self.code)
        # One transmission with a single unknown is the usual case, and needs no elimination of the rest.
        simple = (np.bincount(entry_rows, ~held[entry_columns], self.length) == 1)[entry_rows] & ~held[entry_columns]
        recipes = []
        required = (j for j in required_of(self, self._roster.receivers[i]) if not held[j])
        for j in dict.fromkeys([*choice_of(self, slice(i, i + 1)).messages.tolist(), *required]):
            if self._bundling and self._bundling.homes[j] >= 0:
                continue
            rows = entry_rows[simple & (entry_columns == j)][:1]
            rows = rows if len(rows) else np.arange(self.length)
            columns, block = code_block(code_rows(self.code, rows))
            solved = {columns[k]: v for k, v in isolate(block, held[columns], gf(self.code.field)).items()}
            if j not in solved:
                raise InputError(
                    f"The plan does not show how '{self._roster.receivers[i]}' decodes '{names[j]}'; "
                    "give what the receivers hold with `problem`, or check the plan with ppicod verify."
                )
            of_rows, of_known = solved[j]
            recipes.append(
                Recipe(
                    names[j],
                    {int(rows[r]): int(of_rows[r]) for r in np.flatnonzero(of_rows)},
                    {names[columns[k]]: int(of_known[k]) for k in np.flatnonzero(of_known)},
                )
            )
        return recipes

    def by_receiver(self, problem: Problem) -> list[dict[str, Any]]:
        """Who does badly: a row for each place of a receiver, with the empty ones and the worst first.

        The keys are `receiver`, `message`, `rank` and `best_rank`. An empty place has None for its message and rank.
        With values there is a row for each receiver, with the number of its `messages`, their `value`, and the
        `best_value` that it could have.

        Args:
            problem: The `Problem` that it was made for.

        Example:
            >>> problem = ppicod.Problem([[1, 2], [3, 1]], messages=["a", "b"])
            >>> ppicod.solve(problem).at(1).by_receiver(problem)[0]
            {'receiver': 'R1', 'message': 'b', 'rank': 2, 'best_rank': 1}
        """
        from ppicod._model.evaluation.reports import by_receiver, rows_of

        return rows_of(by_receiver(self, problem))

    def by_message(self, problem: Problem) -> list[dict[str, Any]]:
        """What each message is sent for: a row for each one in the code, the most taken first.

        The keys are `message`; the numbers of its `takers`, of those that it is a `first_choice_of`, and of the
        `transmissions` that have it; and with sizes its `bytes`. With values, its `value` takes the place of
        `first_choice_of`. With requirements, `required_by` counts those that must get it. With bundles, the number of
        its `bundle`, or None, takes the place of `transmissions`.

        Args:
            problem: The `Problem` that it was made for.

        Example:
            >>> problem = ppicod.Problem([[1, 2], [3, 1]], messages=["a", "b"])
            >>> ppicod.solve(problem).at(1).by_message(problem)
            [{'message': 'b', 'takers': 2, 'first_choice_of': 1, 'transmissions': 1}]
        """
        from ppicod._model.evaluation.reports import by_message, rows_of

        return rows_of(by_message(self, problem))

    def __repr__(self) -> str:
        size = "" if self.bytes is None else f"bytes={self.bytes}, "
        caveat = " (ranks only: a cheaper code may be as good)" * (self.optimal and not self._is_on_true_front)
        if self.value is not None:
            claim = f"at most {0 - self.lower_bound}, optimal={self.optimal}{caveat.replace('ranks', 'value')}"
            if self._bundling:
                size = f"bundles={len(self._bundling.bundles)}, {size}expected_value={self.expected_value}, "
            return f"Point(length={self.length}, {size}value={self.value}, {claim})"
        return (
            f"Point(length={self.length}, {size}satisfaction={self.satisfaction}, "
            f"lower_bound={self.lower_bound}, optimal={self.optimal}{caveat})"
        )


# What the rest of the package needs of a point.


def _check_not_compact(point: Point) -> None:
    if not point._roster.receivers:
        raise InputError(
            "A compact plan does not list the receivers; get their choices from the problem, with "
            "ppicod.evaluate(problem, point.code)."
        )


def choice_of(point: Point, receivers: slice | None = None) -> Choice:
    """The messages that these receivers, by default all, take."""
    _check_not_compact(point)
    if point._choice is not None:
        return point._choice.take(receivers) if receivers else point._choice
    from ppicod._model.evaluation.bundles import choose_with  # Loads Numba, which showing a plan does not need.

    ranks, goal = point._roster.ranks, point._goal
    assert ranks is not None
    ranks = ranks if receivers is None else DenseRanks(ranks.block(receivers))
    places = goal.places(ranks.wanted_counts, receivers or slice(None))
    return choose_with(point._bundling, ranks, point.code, places, fallback=goal.fallback).choice


def bundling_of(point: Point) -> Bundling | None:
    return point._bundling


def sent_messages(point: Point) -> Array:
    """Those in its code or in a bundle, in order."""
    support = code_support(point.code)
    return np.union1d(support, point._bundling.members) if point._bundling else support


def sends_plainly(point: Point) -> bool:
    return is_plain(point.code) and not (point._bundling and point._bundling.bundles)


def check_scalar(point: Point, need: str, remedy: str) -> None:
    if point._bundling:
        raise InputError(f"{need}, but a plan of bundles has parity over pieces of files; {remedy}.")


def required_of(point: Point, receiver: str) -> list[int]:
    """The messages that it must have afterwards."""
    roster = point._roster
    return [roster.message(name) for name, receivers in roster.required if receivers is None or receiver in receivers]


def cost_of(point: Point) -> int:
    return point.length if point.bytes is None else point.bytes


def statistics_of(point: Point) -> Statistics | None:
    if point.mean_rank is None or point.first_choice_share is None:
        return None
    return Statistics(point.mean_rank, point.first_choice_share)


def served_share(point: Point) -> float | None:
    """Of the receivers, each counted by its weight. None without `unserved`, or if a plan does not say."""
    count = point._roster.receiver_count
    if point._roster.weights is not None or point.served is None or not count:
        return point._served_share
    return point.served / count


def with_holdings(point: Point, problem: Problem) -> Point:
    """The point with what the problem's receivers hold, for a plan that does not say."""
    roster = dataclasses.replace(problem._roster, sizes=point._roster.sizes)
    return dataclasses.replace(point, _roster=point._goal.stamped(roster))
