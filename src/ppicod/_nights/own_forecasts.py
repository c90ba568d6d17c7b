"""A forecast of the user's, in place of the one that is built in."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import roster_of
from ppicod._nights.history import History
from ppicod._nights.rates import NO_WORTHS, Worths
from ppicod._types import Array


def _numbers(names: tuple[str, ...], ours: tuple[str, ...], noun: str) -> Array:
    position = {name: k for k, name in enumerate(ours)}
    for name in (name for name in names if name not in position):
        raise InputError(f"`forecast` gives values for the {noun} '{name}', which is not in the log; leave it out.")
    return np.array([position[name] for name in names])


def own_worths(forecast: Callable[[dict[str, Array]], Any], history: History, night: int) -> Worths:
    """It is shown the requests before this night, and nothing else."""
    times, sites, files, site_names, file_names = history.requests
    if not (past := history.rows(0, night)).stop:
        return NO_WORTHS
    problem = forecast({
        "time": times[past].copy(),
        "site": np.array(site_names, object)[sites[past]],
        "file": np.array(file_names, object)[files[past]],
    })  # fmt: skip
    if not isinstance(problem, Problem) or not roster_of(problem).has_values:
        raise InputError(
            f"`forecast` returned {type(problem).__name__} with no values; return ppicod.Problem.from_values(values, "
            "receivers=sites, messages=files)."
        )
    rows, columns = _numbers(problem.receivers, site_names, "site"), _numbers(problem.messages, file_names, "file")
    cells = np.zeros((max(rows.max(), sites[past].max()) + 1, len(columns)))
    cells[rows] = np.where(np.isfinite(problem.ranks), -problem.ranks, 0)
    return Worths(columns, cells)
