"""A front that was solved for one budget, and so has one point."""

from dataclasses import replace

from ppicod._model.results.curves import best_within
from ppicod._model.results.front import Front, SoleBudget
from ppicod._model.results.point import cost_of


def narrowed(front: Front, budget: SoleBudget, k: int | None) -> Front:
    """With only point k, or with none. Of the plain messages it keeps the best at that cost, and the best of all."""
    rows = slice(0) if k is None else slice(k, k + 1)
    values = {best_within(front.uncoded, cost_of(point)) for point in front.points[rows]}
    kept = [j for j, (_, value) in enumerate(front.uncoded) if value in values or j == len(front.uncoded) - 1]
    return replace(
        front,
        points=front.points[rows],
        complete=False,
        _budget=budget,
        _uncoded=tuple(front.uncoded[j] for j in kept),
        uncoded_messages=front.uncoded_messages and tuple(front.uncoded_messages[j] for j in kept),
        uncoded_bounds=front.uncoded_bounds and front.uncoded_bounds[rows],
    )


def best_only(front: Front, budget: SoleBudget) -> Front:
    return narrowed(front, budget, len(front) - 1 if front.points else None)
