"""Several methods on the same problems, and how they compare at equal cost."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ppicod._errors import InputError, warn
from ppicod._model.results.curves import Curve, best_within
from ppicod._model.results.means import Estimate, estimate
from ppicod._model.results.yardstick import Yardstick
from ppicod._text import format_count


class Contest(NamedTuple):
    setting: dict[str, Any]  # What tells it from the other grid points of a sweep.
    curves: dict[str, list[Curve]]  # For each method, its front on each problem. That of a failed run is empty.
    has_values: bool = False

    def in_own_units(self, satisfaction: float | None) -> float | None:
        return 0 - satisfaction if self.has_values and satisfaction is not None else satisfaction

    @property
    def measure(self) -> str:
        return "value" if self.has_values else "satisfaction"

    @property
    def costs(self) -> list[int]:
        """Those at which some front has a point."""
        return sorted({cost for curves in self.curves.values() for curve in curves for cost, _ in curve})

    def values(self, method: str, cost: int) -> list[float | None]:
        """On each problem, the best satisfaction or value within this cost, or None."""
        return [self.in_own_units(best_within(curve, cost)) for curve in self.curves[method]]

    def differences(self, method: str, rival: str, cost: int) -> list[float] | None:
        """Problem by problem, its satisfaction or value less the rival's. None unless both have a code on every one."""
        pairs = zip(self.values(method, cost), self.values(rival, cost), strict=True)
        known = [own - other for own, other in pairs if own is not None and other is not None]
        return known if len(known) == len(self.curves[method]) else None

    def has_code(self, method: str) -> bool:
        """In any run."""
        return any(self.curves[method])

    @property
    def has_trade_off(self) -> bool:
        """Whether codes differ in satisfaction on any problem. They do not if all ranks are 1."""
        return any(len({value for curve in curves.values() for _, value in curve}) > 1 for curves in self.problems)

    @property
    def problems(self) -> list[dict[str, Curve]]:
        """For each, the front of every method."""
        return [dict(zip(self.curves, curves, strict=True)) for curves in zip(*self.curves.values(), strict=True)]


def grid_keys(record: Mapping[str, Any]) -> list[str]:
    """They stand between the columns `family` and `repetition`."""
    columns = list(record)
    return columns[1 : columns.index("repetition")]


def contests_of(records: Sequence[Mapping[str, Any]]) -> list[Contest]:
    """One for each grid point of a sweep, on the problems that every method was run on."""
    keys = [key for key in grid_keys(records[0]) if len({str(row[key]) for row in records}) > 1]
    methods, found = dict.fromkeys(row["method"] for row in records), dict[str, Any]()
    for row in records:
        setting = {key: row[key] for key in keys}
        fronts = found.setdefault(str(setting), (setting, {}))[1].setdefault(row["repetition"], {})
        points = fronts.setdefault(row["method"], [])
        if row["length"] is not None:
            points.append((row["length"], row["satisfaction"]))
    contests, left_out = [], 0
    has_values = {row.get("value") in (None, "") for row in records if row["length"] is not None} == {False}
    for setting, problems in found.values():
        shared = [fronts for fronts in problems.values() if len(fronts) == len(methods)]
        left_out += len(problems) - len(shared)
        if shared:
            contests.append(
                Contest(
                    setting, {name: [tuple(sorted(fronts[name])) for fronts in shared] for name in methods}, has_values
                )
            )
    if not contests:
        raise InputError("There is no problem on which every method was run; finish the sweep first.")
    if left_out:
        warn("Left out, since not every method was run on them: %s.", format_count(left_out, "problem"))
    return contests


def has_both_signs(curves: Mapping[str, Curve]) -> bool:
    """Or a zero, among the satisfactions. Their ratios would then mean nothing."""
    values = [value for curve in curves.values() for _, value in curve]
    return bool(values) and min(values) <= 0 <= max(values)


def epsilons(curves: Mapping[str, Curve], least_cost: int = 0) -> dict[str, float]:
    """The multiplicative ε-indicator of each front against the best points of them all. inf for an empty one.

    It is the least factor by which those points must worsen, in cost and satisfaction alike, before the front has one
    that is as good for each. Points that cost less than `least_cost` count as costing that.
    """
    everyone = [(max(1, least_cost, cost), value) for curve in curves.values() for cost, value in curve]
    yardstick, found = Yardstick.of_satisfactions([value for _, value in everyone]), dict.fromkeys(curves, math.inf)
    for name in filter(curves.get, curves):
        costs, values = np.array(curves[name], float).T
        found[name] = max(
            float(np.maximum(np.maximum(costs, 1) / cost, yardstick.factor(values, value)).min())
            for cost, value in everyone
        )
    return found


class Standing(NamedTuple):
    """Of one method on some problems. It has no estimates if it has no code for one that another method solved."""

    epsilon: Estimate | None
    behind: Estimate | None  # Its ε less that of the reference method, problem by problem.
    failures: int  # Runs without a code.
    runs: int
    is_reference: bool


def standings(contests: Sequence[Contest], against: str | None = None) -> dict[str, Standing]:
    """The reference is the best method, unless another is given."""
    problems = [curves for contest in contests for curves in contest.problems]
    solved = [epsilons(curves) for curves in problems if any(curves.values())]
    values = {name: np.array([one[name] for one in solved] or [math.inf]) for name in contests[0].curves}
    reference, found = min(values, key=lambda name: values[name].mean()) if against is None else against, {}
    for name, own in values.items():
        epsilon = estimate(own.tolist()) if own.max() < math.inf else None
        is_paired = epsilon and name != reference and values[reference].max() < math.inf
        behind = estimate((own - values[reference]).tolist()) if is_paired else None
        found[name] = Standing(
            epsilon, behind, sum(not curves[name] for curves in problems), len(problems), name == reference
        )
    return found
