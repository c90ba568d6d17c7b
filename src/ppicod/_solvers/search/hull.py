"""A good front is nearly convex, so a load that lies well above its convex hull probably has room to gain."""

import numpy as np

from ppicod._solvers.engine.archive import ParetoArchive


def _lower_hull(points: list[tuple[int, float]]) -> list[tuple[int, float]]:
    hull: list[tuple[int, float]] = []
    for load, value in points:
        while len(hull) > 1:
            (first_load, first), (middle_load, middle) = hull[-2:]
            if (middle - first) * (load - first_load) < (value - first) * (middle_load - first_load):
                break
            hull.pop()
        hull.append((load, value))
    return hull


def bumps(archive: ParetoArchive, loads: list[int]) -> dict[int, float]:
    """For each load, how far the front is above its hull, as a share of the satisfaction."""
    if not loads:
        return {}
    hull = _lower_hull([(outcome.load, outcome.satisfaction) for outcome in archive.outcomes])
    floors = np.interp(loads, *np.array(hull, float).T).tolist()
    values = map(archive.value, loads)
    return {
        load: max(0.0, value - floor) / archive.scale(value)
        for load, value, floor in zip(loads, values, floors, strict=True)
    }
