"""The front: the best points that were found, and what is proved about them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ppicod._checks import check_bytes
from ppicod._errors import InputError
from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.evaluation.witness import Witness
from ppicod._model.problems.goal import ALL, Goal
from ppicod._model.problems.problem import Problem, as_planned
from ppicod._model.problems.roster import Roster
from ppicod._model.results.curves import Curve, best_within
from ppicod._model.results.point import Point, cost_of
from ppicod._model.results.trace import Improvement
from ppicod._model.results.yardstick import Yardstick
from ppicod._text import format_list, integer_if_whole
from ppicod._types import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


BUDGET_OPTIONS = ("length", "bytes", "fit")


class SoleBudget(NamedTuple):
    """The one cost that a front was solved for."""

    option: str  # One of BUDGET_OPTIONS.
    amount: int


@dataclass(frozen=True, eq=False)
class Front:
    """The best codes found, by increasing cost. It comes from `solve` or `read_plan`, and is a sequence of points.

    `pandas.DataFrame(front)` has a row for each point.

    Attributes:
        points: Each `Point`.
        complete: Whether these are proved to be the whole Pareto front, within the limit on the cost.
        method, seed, field, objective, demand, max_length, sizes, max_bytes, unserved: As given to `solve`.
        weights: Of each receiver in order, or None if it was solved without.
        demands: Of each receiver in order, or None unless they differ. `demand` is then the largest.
        required: For each required message, the receivers that must have it, or None for everyone.
        values: Whether the problem has values. `unserved` is then 0, and each satisfaction is the negative of a value.
        length_lower_bound: No scalar linear code over this field with fewer rows serves everyone.
        receivers, messages: The names.
        uncoded: The front of the best plain messages found, as pairs of a cost and a satisfaction.
        uncoded_messages: For each of those pairs, the names of its messages. None if a plan does not list them.
        uncoded_bounds: For each point, a satisfaction that no plain messages within its cost beat, or None where none
            serve everyone. None as a whole if the method, or the plan, has no such bounds.
        trace: What was found when, as a dictionary for each improvement, with the keys `seconds`, `source`, `kind`,
            `cost` and `satisfaction`. A plan holds no timings, so it is empty for a front that was read from one.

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
    demand: int | str
    max_length: int | None
    _roster: Roster = dataclasses.field(repr=False)
    _uncoded: Curve = dataclasses.field(default=(), repr=False)  # The best found with plain messages.
    length_lower_bound: int = 1
    sizes: tuple[int, ...] | None = dataclasses.field(default=None, repr=False)
    max_bytes: int | None = None
    unserved: float | None = None
    _witness: Witness | None = dataclasses.field(default=None, repr=False)
    _certificates: tuple[Certificate, ...] = dataclasses.field(default=(), repr=False)
    _compact: bool = dataclasses.field(default=False, repr=False)  # Whether its plan leaves out the receivers.
    _expired_limit: float | None = dataclasses.field(default=None, repr=False)  # The time limit, if it ended the run.
    _reading: dict[str, Any] = dataclasses.field(default_factory=dict, repr=False)  # The options of `read`, if known.
    uncoded_messages: tuple[tuple[str, ...], ...] | None = dataclasses.field(default=None, repr=False)
    uncoded_bounds: tuple[float | None, ...] | None = dataclasses.field(default=None, repr=False)
    _polished: bool | None = dataclasses.field(default=None, repr=False)  # None unless its method leaves a choice.
    _uncoded_searched: bool = dataclasses.field(default=True, repr=False)  # Beyond a first greedy pass.
    _trace: tuple[Improvement, ...] = dataclasses.field(default=(), repr=False)
    _yardstick: Yardstick | None = dataclasses.field(default=None, repr=False)  # Of its problem, if that is known.
    _budget: SoleBudget | None = dataclasses.field(default=None, repr=False)
    _late_gain: float | None = dataclasses.field(default=None, repr=False)  # In the second half of a limited run.

    def __post_init__(self) -> None:
        vars(self)["points"] = tuple(
            dataclasses.replace(
                point, uncoded=best_within(self._uncoded, cost_of(point)), _is_on_true_front=is_on_true_front(self, k)
            )
            for k, point in enumerate(self.points)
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

    @property
    def weights(self) -> tuple[float, ...] | None:
        weights = self._roster.weights
        return None if weights is None else tuple(map(integer_if_whole, weights.tolist()))

    @property
    def demands(self) -> tuple[int, ...] | None:
        return None if self._roster.demands is None else tuple(self._roster.demands.tolist())

    @property
    def required(self) -> dict[str, tuple[str, ...] | None]:
        return dict(self._roster.required)

    @property
    def values(self) -> bool:
        return self._roster.has_values

    @property
    def uncoded(self) -> Curve:
        return self._uncoded

    @property
    def trace(self) -> list[dict[str, Any]]:
        return [improvement._asdict() for improvement in self._trace]

    def at(self, length: int | None = None, *, bytes: int | str | None = None) -> Point:
        """One point. A front of just one needs no argument, and accepts the budget that it was solved for.

        Args:
            length: The point of this length.
            bytes: Or the best that costs at most this, such as 1500 or "1.5MB".

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> ppicod.solve(swap, sizes=[900, 700]).at(bytes="1kB").bytes
            900
        """
        if not self.points:
            other = "" if self.complete else f", or with more time or another method than {self.method}"
            limit = f"`{self._budget.option}`" if self._budget else "`max_length` or `max_bytes`"
            raise InputError(f"The plan has no points; solve again with a larger {limit}{other}.")
        if bytes is not None and length is not None:
            raise InputError("Give `length` or `bytes`, but not both.")
        if bytes is not None:
            if self.sizes is None:
                raise InputError(
                    "The plan was made without `sizes`, so it has no bytes; choose a `length`, or solve again."
                )
            budget = check_bytes("`bytes`", bytes)
            if not (within := [point for point in self.points if cost_of(point) <= budget]):
                raise InputError(
                    f"The cheapest point of the plan takes {cost_of(self.points[0]):,} bytes; raise `bytes` to that"
                    + (", or solve again with `unserved`." if self.unserved is None else ".")
                )
            return within[-1]
        if len(self.points) == 1 and (length is None or self._budget == ("length", length)):
            return self.points[0]
        found = [point for point in self.points if point.length == length]
        if len(found) == 1:
            return found[0]
        if self.sizes is not None and (found or length is None):
            costs = format_list([cost_of(point) for point in found or self.points], 12)
            raise InputError(
                f"The plan has several points{f' of length {length}' * bool(found)}; choose `bytes` from {costs}."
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
        from ppicod._formats.write.plan import write_plan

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
        from ppicod._formats.write.export import front_text

        return front_text(self, format)

    def _repr_html_(self) -> str:
        from ppicod._formats.write.export import front_html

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


# What the rest of the package needs of a front.


def roster_of(owner: Problem | Point | Front) -> Roster:
    return owner._roster


def goal_of(front: Front | Point) -> Goal:
    if isinstance(front, Point):
        return front._goal
    roster, demand = front._roster, ALL if isinstance(front.demand, str) else front.demand
    return Goal(
        front.field, front.objective, demand, front.unserved, roster.weights, roster.demands, roster.required,
        roster.has_values,
    )  # fmt: skip


def measure_of(owner: Problem | Point | Front) -> str:
    return "value" if owner._roster.has_values else "satisfaction"


def in_own_units(owner: Problem | Point | Front, satisfaction: float) -> float:
    """As a person reads it: a satisfaction, or a value."""
    return 0 - satisfaction if owner._roster.has_values else satisfaction


def curve_of(front: Front) -> Curve:
    return tuple((cost_of(point), point.satisfaction) for point in front.points)


def plain_bounds_of(front: Front) -> list[tuple[Point, float]]:
    """Each point with its entry in `uncoded_bounds`, which is inf for None. Empty if the front has none for them."""
    bounds = front.uncoded_bounds or ()
    pairs = zip(front.points, bounds, strict=True) if len(bounds) == len(front) else ()
    return [(point, math.inf if bound is None else bound) for point, bound in pairs]


def has_bundles(front: Front) -> bool:
    """Whether its method cuts files into pieces, even if that came to nothing."""
    return any(point._bundling for point in front.points)


def budget_of(front: Front) -> SoleBudget | None:
    return front._budget


def was_polished(front: Front) -> bool | None:
    return front._polished


def is_uncoded_searched(front: Front) -> bool:
    return front._uncoded_searched


def witness_of(front: Front) -> Witness | None:
    return front._witness


def certificates_of(front: Front) -> tuple[Certificate, ...]:
    return front._certificates


def is_on_true_front(front: Front, k: int) -> bool:
    """Whether point k is proved optimal, and it is also proved that no shorter code is as good."""
    point, before = front.points[k], front.points[k - 1] if k else None
    if front.complete or not point.optimal:
        return point.optimal
    if before is None:
        return point.length <= front.length_lower_bound and front.sizes is None
    return cost_of(before) == cost_of(point) - 1 and before.lower_bound > point.satisfaction


def trace_of(front: Front) -> tuple[Improvement, ...]:
    return front._trace


def yardstick_of(front: Front) -> Yardstick:
    return front._yardstick or Yardstick.of_satisfactions([point.satisfaction for point in front.points])


def late_gain(front: Front) -> float | None:
    return front._late_gain


def expired_limit(front: Front) -> float | None:
    return front._expired_limit


def reading_of(front: Front) -> dict[str, Any]:
    return front._reading


def is_plan_of(front: Front, problem: Problem) -> bool:
    """As far as the plan's digest tells. An old plan has none."""
    return front._roster.stated_digest in (None, as_planned(problem, front._roster)._roster.digest)


def with_reading(front: Front, options: dict[str, Any]) -> Front:
    return dataclasses.replace(front, _reading=options)


def is_compact(front: Front) -> bool:
    return front._compact
