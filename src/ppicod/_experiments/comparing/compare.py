"""`compare`: from fronts, plans or the results of a sweep to a `Comparison`."""

import os
from collections.abc import Mapping, Sequence
from itertools import combinations, permutations
from pathlib import Path
from typing import Any

import numpy as np

from ppicod._errors import InputError, warn
from ppicod._experiments.comparing.comparison import Comparison
from ppicod._experiments.comparing.joining import joined
from ppicod._experiments.results import read_records
from ppicod._formats.read.plans import read_plan
from ppicod._formats.read.side_files.codes_and_etas import is_plan
from ppicod._formats.write.tables import bound_name, format_own
from ppicod._model.problems.roster import Roster
from ppicod._model.results.contests import Contest, contests_of
from ppicod._model.results.curves import best_within
from ppicod._model.results.front import Front, curve_of, has_bundles, measure_of, roster_of, was_polished
from ppicod._model.results.point import cost_of
from ppicod._slices import row_slices

_ROUNDING = 1e-9  # Relative. A code must beat a bound by more than this to contradict it.


def _different_rosters(one: Roster, other: Roster) -> str | None:
    counts = {one.receiver_count, other.receiver_count} - {0}
    if set(one.messages) != set(other.messages):
        return "messages"
    if len(counts) > 1 or (one.receivers and other.receivers and set(one.receivers) != set(other.receivers)):
        return "receivers"
    if one.digest and other.digest:
        return None if one.digest == other.digest else "ranks or holdings"
    is_aligned = (one.receivers, one.messages) == (other.receivers, other.messages)
    if is_aligned and one.knows_holdings and other.knows_holdings:
        for rows in row_slices(len(one.receivers), len(one.messages)):
            if not np.array_equal(one.holdings(rows), other.holdings(rows)):
                return "holdings"
    return None


def _weights(front: Front, by_name: bool) -> dict[object, float]:
    """Those other than 1."""
    return {front.receivers[i] if by_name else i: w for i, w in enumerate(front.weights or ()) if w != 1}


def _demands(front: Front, by_name: bool) -> dict[object, int]:
    return {front.receivers[i] if by_name else i: demand for i, demand in enumerate(front.demands or ())}


def _difference(one: Front, other: Front) -> str | None:
    for key in ("values", "objective", "demand", "unserved"):
        if getattr(one, key) != getattr(other, key):
            return f"{key} ({getattr(one, key)} and {getattr(other, key)})"
    sizes = [front.sizes and dict(zip(front.messages, front.sizes, strict=True)) for front in (one, other)]
    if difference := _different_rosters(roster_of(one), roster_of(other)):
        return difference
    by_name = bool(one.receivers and other.receivers)
    if _demands(one, by_name) != _demands(other, by_name):
        return "demands"
    required = [{name: some and set(some) for name, some in front.required.items()} for front in (one, other)]
    if required[0] != required[1]:
        return "requirements"
    return (
        "sizes" if sizes[0] != sizes[1] else "weights" if _weights(one, by_name) != _weights(other, by_name) else None
    )


def _check_alike(fronts: Mapping[str, Front]) -> None:
    remedy = "compare only plans of one problem, read and solved with the same options"
    for (name, one), (other_name, other) in combinations(fronts.items(), 2):
        if difference := _difference(one, other):
            raise InputError(f"'{name}' and '{other_name}' differ in their {difference}; {remedy}.")
    for (name, one), (other_name, other) in permutations(fronts.items(), 2):
        curve = curve_of(other)
        for point in one.points if one.field == other.field and not has_bundles(other) else ():
            value = best_within(curve, cost_of(point))
            if value is not None and value < point.lower_bound - _ROUNDING * abs(point.lower_bound):
                raise InputError(
                    f"'{other_name}' has {measure_of(one)} {format_own(one, value)} where '{name}' claims "
                    f"{'an' if one.values else 'a'} {bound_name(one)} of {format_own(one, point.lower_bound)}, so "
                    f"their {'values' if one.values else 'ranks'} differ or one is false; {remedy}."
                )
    if len({front.field for front in fronts.values()}) > 1:
        fields = ", ".join(f"GF({front.field}) for '{name}'" for name, front in fronts.items())
        warn("The plans are over different fields: %s.", fields)


def _of_plans(given: Mapping[Any, Any], against: str | None) -> Comparison:
    fronts = {
        str(name): read_plan(plan) if isinstance(plan, str | os.PathLike) else plan for name, plan in given.items()
    }
    for name, front in fronts.items():
        if not isinstance(front, Front):
            raise InputError(f"'{name}' is a {type(front).__name__}; give a Front, or the path of a plan.")
    _check_alike(fronts)
    first, curves = next(iter(fronts.values())), {name: [curve_of(front)] for name, front in fronts.items()}
    polished = {name: {one} for name, front in fronts.items() if (one := was_polished(front)) is not None}
    return Comparison([Contest({}, curves, first.values)], first.objective, first.sizes is not None, polished, against)


def _of_records(records: Sequence[Mapping[str, Any]], against: str | None) -> Comparison:
    polished: dict[str, set[bool]] = {}
    for row in records:
        if (cell := str(row.get("polished")).lower()) in ("true", "false"):
            polished.setdefault(row["method"], set()).add(cell == "true")
    return Comparison(contests_of(records), None, False, polished, against)


def _of_files(paths: Mapping[str, Any], against: str | None) -> Comparison:
    plans = [path for path in paths.values() if is_plan(path)]
    if len(plans) == len(paths):
        return _of_plans(paths, against)
    sweeps = {name: read_records(path) for name, path in paths.items() if path not in plans}
    if plans:
        read_plan(plans[0])  # It may not be there at all.
        raise InputError(
            f"{plans[0]} is a plan, and '{next(iter(sweeps))}' the results of a sweep; give only one kind."
        )
    return _of_records(joined(sweeps), against)


def _named(paths: Sequence[Any]) -> dict[str, Any]:
    """By the names of their files, or by their whole paths where those would clash."""
    for names in ([Path(path).stem for path in paths], [os.path.splitext(path)[0] for path in paths], paths):
        if len(set(names)) == len(paths):
            return dict(zip(map(str, names), paths, strict=True))
    raise InputError("A file is given twice; give each once.")


def compare(results: Any, *, against: str | None = None) -> Comparison:
    """Put fronts, or the methods of a sweep, side by side at equal cost.

    The result has `format(format)`, `plot(path)` and `epsilon`, and shows as a table in a notebook.

    Args:
        results: A mapping from names to fronts or paths of plans; a list of such paths; the rows that `sweep` returned;
            or the paths of the results of one or more sweeps on the same problems.
        against: The name of a method or a front. The others then also get their differences from it.

    Example:
        >>> problem = ppicod.Problem([[1, 2], [2, 1]])
        >>> ppicod.compare({"grcov": ppicod.solve(problem, "grcov"), "exact": ppicod.solve(problem)}).epsilon
        {'grcov': 1.5, 'exact': 1.0}
    """
    given: Any = [results] if isinstance(results, str | os.PathLike) else results
    if isinstance(given, Mapping) and given:
        return _of_plans(given, against)
    if isinstance(given, Sequence) and given and all(isinstance(path, str | os.PathLike) for path in given):
        return _of_files(_named(given), against)
    if not (isinstance(given, Sequence) and given and all(isinstance(row, Mapping) and "task" in row for row in given)):
        raise InputError('Expected fronts by name, as in {"mine": front, "exact": other}, or the results of a sweep.')
    return _of_records(given, against)
