"""A good front is nearly convex, so a cost that lies well above its convex hull probably has room to gain."""

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive


def _lower_hull(points: list[tuple[int, float]]) -> list[tuple[int, float]]:
    hull: list[tuple[int, float]] = []
    for cost, value in points:
        while len(hull) > 1:
            (first_cost, first), (middle_cost, middle) = hull[-2:]
            if (middle - first) * (cost - first_cost) < (value - first) * (middle_cost - first_cost):
                break
            hull.pop()
        hull.append((cost, value))
    return hull


def bumps(archive: ParetoArchive, costs: list[int]) -> dict[int, float]:
    """For each cost, how far the front is above its hull, as a share of the satisfaction."""
    if not costs:
        return {}
    hull = _lower_hull([(outcome.cost, outcome.satisfaction) for outcome in archive.outcomes])
    floors = np.interp(costs, *np.array(hull, float).T).tolist()
    values = map(archive.value, costs)
    return {
        cost: max(0.0, value - floor) / archive.scale(value)
        for cost, value, floor in zip(costs, values, floors, strict=True)
    }
