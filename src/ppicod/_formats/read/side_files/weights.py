"""The weight of each receiver, from a file or a Python value."""

import os
import re
from functools import partial
from typing import Any

import numpy as np

from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.receiver_numbers import numbers_by_receiver, report
from ppicod._formats.read.side_files.table import Kind, Table, side_contents
from ppicod._model.problems.labels import role
from ppicod._model.problems.problem import Problem
from ppicod._model.problems.weights import check_weight, weights_of
from ppicod._model.results.front import roster_of
from ppicod._text import format_count
from ppicod._types import Array

_WEIGHTS = Kind("weights", "a receiver and its weight")
_HEADING = re.compile(r"(?i)(?<![a-z])(weights?|count|copies|priority|importance|multiplicity|population)(?![a-z])")


def _merit(table: Table, k: int) -> int:
    if _HEADING.search(heading := table.heading(k)):
        return 1 + (heading.lower() in ("weight", "weights"))
    return -(role(heading) not in (None, "value", "score") and heading.lower() != "size")


def read_weights(source: Any, problem: Problem) -> Array | None:
    """From a file of receiver and weight, or as `weights_of` takes them."""
    if not isinstance(source, str | os.PathLike):
        return weights_of(source, problem.receivers)
    names = Names(problem.receivers, "receiver", roster_of(problem).has_values)
    with side_contents(source, _WEIGHTS, Hints()) as contents:
        table = Table(contents, _WEIGHTS, [names], _HEADING.search)
        weights, source = numbers_by_receiver(table, names, "weight", partial(_merit, table), check_weight)
        listed = weights[~np.isnan(weights)]
        span = f"{source}, {listed.min():g} to {listed.max():g}" if len(listed) else ""
        report(table, names, weights, format_count(len(listed), "weight") + span, 1)
    return np.where(np.isnan(weights), 1.0, weights)
