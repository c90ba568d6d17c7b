"""A problem as clean CSV."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.files import csv_text, write_text
from ppicod._formats.read.layouts.headings import CLEAN_HEADER, VALUES_CORNER, VALUES_HEADER
from ppicod._formats.read.text.names import clean_name, clean_names, escape
from ppicod._model.problems.limits import fits_in_full
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.problems.roster import name_all
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._model.results.front import roster_of
from ppicod._slices import row_slices
from ppicod._text import integer_if_whole
from ppicod._types import Array, PathLike

_NO_TEXT = re.compile("[\\0\\ud800-\\udfff]")


@lru_cache(1 << 16)
def _cell(rank: float, is_value: bool) -> str:
    if math.isinf(rank):
        return "no" if rank < 0 else "has" if is_value else "inf"
    return repr(integer_if_whole(-rank if is_value else rank))


def _can_go_bare(problem: Problem) -> bool:
    """Whether the names are the default ones, and no reader could take ranks for ids."""
    ranks = rank_matrix(problem)
    return (
        not roster_of(problem).has_values
        and problem.receivers == name_all(None, ranks.shape[0], "receiver")
        and problem.messages == name_all(None, ranks.shape[1], "message")
        and not np.isfinite(ranks.block(slice(1))).all()
        and not np.isfinite(ranks.block(slice(None), np.zeros(1, int))).all()
    )


def _cells(problem: Problem, values: Array) -> Array:
    is_value = roster_of(problem).has_values
    levels, codes = np.unique(np.fmax(values, -np.inf), return_inverse=True)
    return np.array([_cell(level, is_value) for level in levels.tolist()], object)[codes].reshape(values.shape)


def _table_text(problem: Problem) -> Iterator[str]:
    bare, ranks = _can_go_bare(problem), rank_matrix(problem)
    corner = VALUES_CORNER if roster_of(problem).has_values else CLEAN_HEADER[0]
    for rows in row_slices(*ranks.shape):
        lines = [] if bare or rows.start else [[corner, *map(escape, problem.messages)]]
        for name, row in zip(problem.receivers[rows], _cells(problem, ranks.block(rows)).tolist(), strict=True):
            lines.append(row if bare else [escape(name), *row])
        yield csv_text(lines)


def _list_text(problem: Problem, ranks: SparseRanks) -> Iterator[str]:
    """The first receiver lists every message and each other at least one, which keeps all the names in order."""
    receivers, messages = (np.array([*map(escape, names)], object) for names in (problem.receivers, problem.messages))
    otherwise = _cells(problem, ranks.lists.otherwise)

    def text(owners: Array, columns: Array, values: Array) -> str:
        return csv_text(
            zip(receivers[owners], messages[columns], _cells(problem, values), otherwise[owners], strict=True)
        )

    yield csv_text([VALUES_HEADER if roster_of(problem).has_values else CLEAN_HEADER])
    yield text(np.zeros(len(messages), int), np.arange(len(messages)), ranks.block(slice(1))[0])
    for rows, owners, columns, values in ranks.parts():
        bare = np.flatnonzero(np.bincount(owners, minlength=rows.stop - rows.start) == 0)
        places = owners.searchsorted(bare)
        owners, columns = np.insert(owners, places, bare) + rows.start, np.insert(columns, places, 0)
        values = np.insert(values, places, ranks.lists.otherwise[rows][bare])
        yield text(owners[owners > 0], columns[owners > 0], values[owners > 0])


def _check_names(kind: str, names: tuple[str, ...]) -> None:
    """Reading trims names, and takes a file with a NUL for no text."""
    if clean_names(read := list(names)) != read:
        read = [name.strip() and clean_name(escape(name)) for name in names]
    if _NO_TEXT.search("".join(names)) or "" in read or len(set(read)) < len(names):
        counts = Counter(read)
        for name, cleaned in zip(names, read, strict=True):
            if _NO_TEXT.search(name) or not cleaned or (counts[cleaned] > 1 and cleaned != name):
                raise InputError(f"The {kind} {name!a} could not be read back from a CSV file; rename it.")


def problem_text(problem: Problem, prefer_list: bool = False) -> Iterator[str]:
    """A table, unless the problem is sparse and either too large for one or a list is preferred."""
    _check_names("receiver", problem.receivers)
    _check_names("message", problem.messages)
    ranks = rank_matrix(problem)
    if isinstance(ranks, SparseRanks) and (prefer_list or not fits_in_full(*ranks.shape)):
        return _list_text(problem, ranks)
    return _table_text(problem)


def write_problem(problem: Problem, path: PathLike) -> None:
    write_text(problem_text(problem), path)


def weights_text(weights: Mapping[str, float]) -> str:
    return csv_text([["receiver", "weight"], *([escape(name), repr(weight)] for name, weight in weights.items())])
