"""Results: points of the trade-off, and the front that they form."""

from __future__ import annotations

import dataclasses
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ppicod._algebra.echelon import isolate
from ppicod._algebra.field import gf
from ppicod._checks import check_bytes
from ppicod._errors import InputError
from ppicod._model.code import Code, code_block, code_entries, code_rows
from ppicod._model.goal import Goal
from ppicod._model.problem import Problem
from ppicod._model.ranks import DenseRanks
from ppicod._model.roster import Roster
from ppicod._model.witness import Witness
from ppicod._text import format_list
from ppicod._types import Array, PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    _T = TypeVar("_T")
    _Private: TypeAlias = Annotated[_T, "private"]
else:
    _Private = dataclasses.InitVar  # An attribute that is no field, and so no column of a DataFrame of points.

_NOBODY, _USUAL_GOAL = Roster((), ()), Goal()

Curve: TypeAlias = tuple[tuple[int, float], ...]  # Pairs of a load and a satisfaction, by increasing load.


def best_within(curve: Curve, load: int) -> float | None:
    place = bisect_right(curve, load, key=lambda pair: pair[0])
    return curve[place - 1][1] if place else None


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
        lower_bound: No linear code over the same field that costs as little does better.
        optimal: Whether the code meets that bound.
        bytes: Of its transmissions, if it was solved with sizes.
        mean_rank, first_choice_share: Over the receivers. None if a plan does not state them.
        uncoded: The best satisfaction found with plain messages that cost as little, or None.
        served: How many receivers get their whole demand, if it was solved with `unserved`.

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
    _choice: _Private[Array | None] = None  # None if each receiver simply takes its best.
    _roster: _Private[Roster] = _NOBODY
    _goal: _Private[Goal] = _USUAL_GOAL
    length: int = dataclasses.field(init=False)
    bytes: int | None = None
    mean_rank: float | None = None
    first_choice_share: float | None = None
    uncoded: float | None = None
    served: int | None = None

    if not TYPE_CHECKING:

        def __post_init__(self, choice, roster, goal):
            vars(self).update(_choice=choice, _roster=roster, _goal=goal, length=self.code.length)

    @cached_property
    def decodes(self) -> tuple[tuple[str, ...], ...]:
        """Each receiver's messages. With `unserved`, some may have fewer than the demand, or none."""
        names = np.array([*self._roster.messages, None], object)[choice_of(self)].tolist()
        return tuple(tuple(filter(None, places)) for places in names)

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
        mine, theirs = (load_of(self), self.satisfaction), (load_of(other), other.satisfaction)
        return mine != theirs and mine[0] <= theirs[0] and mine[1] <= theirs[1]

    def recipes(self, receiver: str | int) -> list[Recipe]:
        """How a receiver computes each of its messages.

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
        (choice,) = choice_of(self, slice(i, i + 1))
        for j in choice[choice >= 0]:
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

    def __repr__(self) -> str:
        size = "" if self.bytes is None else f"bytes={self.bytes}, "
        return (
            f"Point(length={self.length}, {size}satisfaction={self.satisfaction}, "
            f"lower_bound={self.lower_bound}, optimal={self.optimal})"
        )


@dataclass(frozen=True, eq=False)
class Front:
    """The best codes found, by increasing cost. It comes from `solve` or `read_plan`, and is a sequence of points.

    `pandas.DataFrame(front)` has a row for each point.

    Attributes:
        points: Each `Point`.
        complete: Whether these are proved to be the whole Pareto front, within the limit on the cost.
        method, seed, field, objective, demand, max_length, sizes, max_bytes, unserved: As given to `solve`.
        length_lower_bound: No linear code over this field with fewer rows serves everyone.
        receivers, messages: The names.

    Example:
        >>> front = ppicod.solve(ppicod.Problem([[1, 2], [2, 1]]))
        >>> [(point.length, point.satisfaction) for point in front], front.complete
        ([(1, 3), (2, 2)], True)
    """

    points: tuple[Point, ...]
    complete: bool
    method: str
    seed: int
    field: int
    objective: str
    demand: int
    max_length: int | None
    _roster: Roster = dataclasses.field(repr=False)
    _uncoded: Curve = dataclasses.field(default=(), repr=False)  # The best found with plain messages.
    length_lower_bound: int = 1  # No linear code over this field with fewer rows serves everyone.
    sizes: tuple[int, ...] | None = dataclasses.field(default=None, repr=False)
    max_bytes: int | None = None
    unserved: float | None = None
    _witness: Witness | None = dataclasses.field(default=None, repr=False)
    _states_bound: bool = dataclasses.field(default=True, repr=False)  # Older plans have none.
    _compact: bool = dataclasses.field(default=False, repr=False)  # Whether its plan leaves out the receivers.
    _expired_limit: float | None = dataclasses.field(default=None, repr=False)  # The time limit, if it ended the run.
    _reading: dict[str, Any] = dataclasses.field(default_factory=dict, repr=False)  # The options of `read`, if known.

    def __post_init__(self) -> None:
        baselines = [best_within(self._uncoded, load_of(point)) for point in self.points]
        vars(self)["points"] = tuple(
            point if point.uncoded == value else dataclasses.replace(point, uncoded=value)
            for point, value in zip(self.points, baselines, strict=True)
        )

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, position: int) -> Point:
        return self.points[position]

    def __bool__(self) -> bool:
        """Even a front without points is a result."""
        return True

    @property
    def receivers(self) -> tuple[str, ...]:
        return self._roster.receivers

    @property
    def messages(self) -> tuple[str, ...]:
        return self._roster.messages

    def at(self, length: int | None = None, *, bytes: int | str | None = None) -> Point:
        """One point.

        Args:
            length: The point of this length.
            bytes: Or the best that costs at most this, such as 1500 or "1.5MB".

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> ppicod.solve(swap, sizes=[900, 700]).at(bytes="1kB").bytes
            900
        """
        if not self.points:
            raise InputError("The plan has no points; solve again with a larger `max_length` or `max_bytes`.")
        if bytes is not None and length is not None:
            raise InputError("Give `length` or `bytes`, but not both.")
        if bytes is not None:
            if self.sizes is None:
                raise InputError(
                    "The plan was made without `sizes`, so it has no bytes; choose a `length`, or solve again."
                )
            budget = check_bytes("`bytes`", bytes)
            if not (within := [point for point in self.points if load_of(point) <= budget]):
                raise InputError(
                    f"The cheapest point of the plan takes {load_of(self.points[0]):,} bytes; raise `bytes` to that"
                    + (", or solve again with `unserved`." if self.unserved is None else ".")
                )
            return within[-1]
        found = [point for point in self.points if point.length == length]
        if len(found) == 1:
            return found[0]
        if self.sizes is not None and (found or length is None):
            loads = format_list([load_of(point) for point in found or self.points], 12)
            raise InputError(
                f"The plan has several points{f' of length {length}' * bool(found)}; choose `bytes` from {loads}."
            )
        cause = "has several points" if length is None else f"has no point of length {length}"
        raise InputError(
            f"The plan {cause}; choose `length` from {format_list(sorted({p.length for p in self.points}), 40)}."
        )

    # These import on use, because the formats and the plots are built on the model.

    def save(self, path: PathLike) -> None:
        """Write the front as a plan.

        Args:
            path: The file to write.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> ppicod.solve(swap).save("plan.json")
        """
        from ppicod._formats.output.plan import write_plan

        write_plan(self, path)

    def format(self, format: str = "text") -> str:
        """The table that `ppicod show` prints.

        Args:
            format: "text", "csv", "latex" or "markdown".

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> ppicod.solve(swap).format("markdown").splitlines()[2]
            '| 1 | 2 | 1.00 | 100% | yes |'
        """
        from ppicod._formats.output.export import front_text

        return front_text(self, format)

    def _repr_html_(self) -> str:
        from ppicod._formats.output.export import front_html

        return front_html(self)

    def plot(self, path: PathLike | None = None, *, ax: Axes | None = None, label: str | None = None) -> Figure:
        """Draw the front, and return the figure.

        Args:
            path: A .png, .svg or .pdf file to write it to.
            ax: Matplotlib axes to draw on, in place of a new figure. The front takes their next colour.
            label: The front's one entry in the legend, for a figure with several. The baseline is then left out.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> figure = ppicod.solve(swap).plot("front.pdf")
        """
        from ppicod._plotting.front import plot_front

        return plot_front(self, path, ax, label)


# What the rest of the package needs of results.


def roster_of(owner: Problem | Point | Front) -> Roster:
    return owner._roster


def _check_not_compact(point: Point) -> None:
    if not point._roster.receivers:
        raise InputError(
            "A compact plan does not list the receivers; get their choices from the problem, with "
            "ppicod.evaluate(problem, point.code)."
        )


def choice_of(point: Point, receivers: slice | None = None) -> Array:
    """The messages that these receivers, by default all, take: receivers × demand, -1 if empty."""
    _check_not_compact(point)
    if point._choice is not None:
        return point._choice[receivers or slice(None)]
    from ppicod._model.decoding import choose  # Loads Numba, which showing a plan does not need.

    ranks = point._roster.ranks
    assert ranks is not None
    ranks = ranks if receivers is None else DenseRanks(ranks.block(receivers))
    return choose(ranks, point.code, point._goal.demand, fallback=point._goal.fallback).messages


def goal_of(front: Front) -> Goal:
    return Goal(front.field, front.objective, front.demand, front.unserved)


def load_of(point: Point) -> int:
    return point.length if point.bytes is None else point.bytes


def curve_of(front: Front) -> Curve:
    return tuple((load_of(point), point.satisfaction) for point in front.points)


def uncoded_of(front: Front) -> Curve:
    return front._uncoded


def witness_of(front: Front) -> Witness | None:
    return front._witness


def states_length_bound(front: Front) -> bool:
    return front._states_bound


def is_on_true_front(front: Front, k: int) -> bool:
    """Whether point k is proved optimal, and it is also proved that no shorter code is as good."""
    point, before = front.points[k], front.points[k - 1] if k else None
    if front.complete or not point.optimal:
        return point.optimal
    if before is None:
        return point.length <= front.length_lower_bound and front.sizes is None
    return load_of(before) == load_of(point) - 1 and before.lower_bound > point.satisfaction


def expired_limit(front: Front) -> float | None:
    return front._expired_limit


def reading_of(front: Front) -> dict[str, Any]:
    return front._reading


def with_reading(front: Front, options: dict[str, Any]) -> Front:
    return dataclasses.replace(front, _reading=options)


def is_compact(front: Front) -> bool:
    return front._compact


def statistics_of(point: Point) -> Statistics | None:
    if point.mean_rank is None or point.first_choice_share is None:
        return None
    return Statistics(point.mean_rank, point.first_choice_share)


def with_holdings(point: Point, problem: Problem) -> Point:
    """The point with what the problem's receivers hold, for a plan that does not say."""
    return dataclasses.replace(point, _roster=dataclasses.replace(problem._roster, sizes=point._roster.sizes))
