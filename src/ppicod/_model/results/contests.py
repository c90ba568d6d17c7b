"""Several methods on the same problems, and how they compare at equal cost."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from ppicod._model.results.curves import Curve, best_within


class Contest(NamedTuple):
    setting: dict[str, Any]  # What tells it from the other grid points of a sweep.
    curves: dict[str, list[Curve]]  # For each method, its front on each problem. That of a failed run is empty.

    @property
    def costs(self) -> list[int]:
        """Those at which some front has a point."""
        return sorted({cost for curves in self.curves.values() for curve in curves for cost, _ in curve})

    def values(self, method: str, cost: int) -> list[float | None]:
        """On each problem, the best satisfaction within this cost, or None."""
        return [best_within(curve, cost) for curve in self.curves[method]]

    @property
    def problems(self) -> list[dict[str, Curve]]:
        """For each, the front of every method."""
        return [dict(zip(self.curves, curves, strict=True)) for curves in zip(*self.curves.values(), strict=True)]


def contests_of(records: Sequence[Mapping[str, Any]]) -> list[Contest]:
    """One for each grid point of a sweep. Its grid keys stand between the columns `family` and `repetition`."""
    columns = list(records[0])
    keys = [key for key in columns[1 : columns.index("repetition")] if len({str(row[key]) for row in records}) > 1]
    methods, found = dict.fromkeys(row["method"] for row in records), dict[str, Any]()
    for row in records:
        setting = {key: row[key] for key in keys}
        points = found.setdefault(str(setting), (setting, {}))[1].setdefault(row["repetition"], {})
        if row["length"] is not None:
            points.setdefault(row["method"], []).append((row["length"], row["satisfaction"]))
    return [
        Contest(setting, {name: [tuple(sorted(points.get(name, ()))) for points in runs.values()] for name in methods})
        for setting, runs in found.values()
    ]


def has_low_values(curves: Mapping[str, Curve]) -> bool:
    """Whether some satisfaction is not positive, so that ratios would mean nothing."""
    return any(value <= 0 for curve in curves.values() for _, value in curve)


def epsilons(curves: Mapping[str, Curve]) -> dict[str, float]:
    """The multiplicative ε-indicator of each front against the best points of them all. inf for an empty one.

    It is the least factor by which those points must worsen, in cost and satisfaction alike, before the front has one
    that is as good for each. Satisfactions that are not all positive are first shifted, so that the best is 1.
    """
    shift = 1 - min(value for curve in curves.values() for _, value in curve) if has_low_values(curves) else 0
    points = {
        name: np.array([(max(1, cost), value + shift) for cost, value in curve]) for name, curve in curves.items()
    }
    everyone = [point for own in points.values() for point in own]
    return {
        name: max(float((own / point).max(axis=1).min()) for point in everyone) if len(own) else math.inf
        for name, own in points.items()
    }


def mean_epsilons(contests: Sequence[Contest]) -> dict[str, float]:
    """Over all the problems. It is inf for a method that has no code for one that another method solved."""
    solved = [epsilons(curves) for contest in contests for curves in contest.problems if any(curves.values())]
    return {name: fmean([one[name] for one in solved] or [math.inf]) for name in contests[0].curves}
