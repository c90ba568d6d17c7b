"""The results of several sweeps as one, if their problems are the same."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from ppicod._errors import InputError
from ppicod._experiments.experiment import USUAL_GOAL
from ppicod._model.results.contests import grid_keys
from ppicod._text import format_list

Records = list[dict[str, Any]]


def _values(records: Records, key: str) -> list[str]:
    """A sweep that does not set a part of the goal has the usual one."""
    usual = ["" if USUAL_GOAL[key] is None else str(USUAL_GOAL[key])] if key in USUAL_GOAL else []
    if key == "demand" and any(row.get("value") for row in records):
        usual = ["all"]
    return list(dict.fromkeys(row[key] for row in records)) if key in records[0] else usual


def _difference(one: Records, other: Records) -> str | None:
    for key in ("family", *grid_keys(one[0]), *grid_keys(other[0])):
        ours, theirs = _values(one, key), _values(other, key)
        if set(ours).isdisjoint(theirs) if ours and theirs else len(ours + theirs) > 1:
            first, second = (format_list(values) or "not set" for values in (ours, theirs))
            return f"{key} is {first} in the first and {second} in the second"
    shared = [key for key in (*grid_keys(one[0]), "repetition") if key in other[0]]
    ours_by_task, theirs_by_task = (
        {tuple(row[k] for k in shared): row["seed"] for row in rows} for rows in (one, other)
    )
    common = ours_by_task.keys() & theirs_by_task.keys()
    if not common or any(ours_by_task[task] != theirs_by_task[task] for task in common):
        return "they differ in their seed, their files, or a key of [grid] that only one of them sets"
    return None


def _fronts(records: Records, keys: list[str]) -> dict[tuple[Any, ...], Records]:
    """By method and problem."""
    fronts: dict[tuple[Any, ...], Records] = {}
    usual = {key: _values(records, key)[0] for key in keys}
    for row in records:
        head = {
            "family": row["family"],
            **{key: row.get(key, usual[key]) for key in keys},
            "repetition": row["repetition"],
        }
        point = {key: row.get(key) for key in ("method", "length", "satisfaction", "value", "polished")}
        fronts.setdefault((row["method"], *head.values()), []).append(head | point)
    return fronts


def _curve(rows: Records) -> list[tuple[Any, Any]]:
    return [(row["length"], row["satisfaction"]) for row in rows]


def joined(sweeps: Mapping[str, Records]) -> Records:
    """A method that has other results on the same problem in two of them is named after each."""
    for (name, one), (other_name, other) in combinations(sweeps.items(), 2):
        if difference := _difference(one, other):
            raise InputError(
                f"'{name}' and '{other_name}' are not results on the same problems: {difference}. Compare them one at "
                "a time, or add the methods of one to the experiment of the other."
            )
    named = dict.fromkeys(key for records in sweeps.values() for key in grid_keys(records[0]))
    keys = [key for key in named if all(_values(records, key) for records in sweeps.values())]
    fronts = {name: _fronts(records, keys) for name, records in sweeps.items()}
    clashing = {
        task[0]
        for one, other in combinations(fronts.values(), 2)
        for task in one
        if _curve(other.get(task, one[task])) != _curve(one[task])
    }
    merged = {}
    for name, some in fronts.items():
        for (method, *problem), rows in some.items():
            label = f"{method} ({name})" if method in clashing else method
            merged[label, *problem] = [row | {"method": label} for row in rows]
    return [row for rows in merged.values() for row in rows]
