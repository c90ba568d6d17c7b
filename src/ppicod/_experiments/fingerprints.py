"""Results files that have one fingerprint for their whole experiment, as version 0.2 and those before it wrote them."""

from ast import literal_eval
from dataclasses import replace
from itertools import product
from typing import Any

from ppicod._experiments.experiment import Experiment


def _value(cell: str) -> Any:
    try:
        return literal_eval(cell)
    except (ValueError, SyntaxError):
        return cell


def earlier_experiment(
    now: Experiment, fingerprint: str, keys: list[str], rows: list[dict[str, str]]
) -> Experiment | None:
    """The one with this fingerprint, if it differs only in its repetitions, its grid, and methods that it lacks.

    Each of those is tried as the rows show it and as it is now, since a sweep may not have got to them all.
    """
    shown = {key: list(map(_value, dict.fromkeys(row[key] for row in rows))) for key in keys}
    by_label = {entrant.label: entrant for entrant in now.entrants}
    labels = [label for label in dict.fromkeys(row["method"] for row in rows) if label in by_label]
    for repetitions, grid, entrants in product(
        (now.repetitions, 1 + max(int(row["repetition"]) for row in rows)),
        ({key: now.grid.get(key, shown[key]) for key in keys}, shown),
        (now.entrants, [by_label[label] for label in labels]),
    ):
        if (earlier := replace(now, repetitions=repetitions, grid=grid, entrants=entrants)).fingerprint == fingerprint:
            return earlier
    return None
