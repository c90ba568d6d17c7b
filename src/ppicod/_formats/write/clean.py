"""A problem as clean CSV."""

import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ppicod._errors import InputError, silence
from ppicod._formats.files import csv_text, write_text
from ppicod._formats.read.layouts.headings import CLEAN_HEADER, VALUES_CORNER, VALUES_HEADER
from ppicod._formats.read.problems import read
from ppicod._formats.read.text.names import clean_name, clean_names, escape
from ppicod._model.problems.cells import UNWANTED
from ppicod._model.problems.limits import fits_in_full
from ppicod._model.problems.problem import Problem, adopt_ranks, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.roster import name_all
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._model.results.front import roster_of
from ppicod._slices import row_slices
from ppicod._text import integer_if_whole
from ppicod._types import Array, PathLike

_NO_TEXT = re.compile("[\\0\\ud800-\\udfff]")
# A long table is tried by its two ends, where the reader looks for headers and sums. That keeps saving quick.
_TRIED_CELLS, _FEWEST_TRIED = 1 << 17, 3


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


def _entries(ranks: RankMatrix) -> Iterator[tuple[Array, Array, Array]]:
    """The first receiver lists every message and each other at least one, which keeps all the names in order."""
    width = ranks.shape[1]
    if not isinstance(ranks, SparseRanks):
        for rows in row_slices(*ranks.shape):
            yield *np.divmod(np.arange(rows.start * width, rows.stop * width), width), ranks.block(rows).ravel()
        return
    yield np.zeros(width, int), np.arange(width), ranks.block(slice(1))[0]
    for rows, owners, columns, values in ranks.parts():
        bare = np.flatnonzero(np.bincount(owners, minlength=rows.stop - rows.start) == 0)
        places = owners.searchsorted(bare)
        owners, columns = np.insert(owners, places, bare) + rows.start, np.insert(columns, places, 0)
        values = np.insert(values, places, ranks.lists.otherwise[rows][bare])
        yield owners[owners > 0], columns[owners > 0], values[owners > 0]


def _list_text(problem: Problem) -> Iterator[str]:
    receivers, messages = (np.array([*map(escape, names)], object) for names in (problem.receivers, problem.messages))
    ranks = rank_matrix(problem)
    rest = ranks.lists.otherwise if isinstance(ranks, SparseRanks) else np.full(len(receivers), UNWANTED)
    otherwise = _cells(problem, rest)
    yield csv_text([VALUES_HEADER if roster_of(problem).has_values else CLEAN_HEADER])
    for owners, columns, values in _entries(ranks):
        yield csv_text(
            zip(receivers[owners], messages[columns], _cells(problem, values), otherwise[owners], strict=True)
        )


def _as_read(names: Iterable[str]) -> list[str]:
    """Reading trims names."""
    if clean_names(given := list(names)) == given:
        return given
    return [name.strip() and clean_name(escape(name)) for name in given]


def _table_reads_back(problem: Problem) -> bool:
    """Names can make a table look like something else, as messages called `item` and `rank` make it a list."""
    ranks, has_values = rank_matrix(problem), roster_of(problem).has_values
    rows = np.flatnonzero((ranks.wanted_counts > 0) | has_values)  # In no form can an idle receiver be read back.
    end = max(_FEWEST_TRIED, _TRIED_CELLS // ranks.shape[1] // 2)
    rows = np.union1d(rows[:end], rows[-end:])
    receivers = _as_read(problem.receivers[i] for i in rows.tolist())
    tried = adopt_ranks(ranks.take(rows), receivers, _as_read(problem.messages), has_values)
    with silence(), suppress(InputError):
        return read(io.BytesIO("".join(_table_text(tried)).encode())) == tried
    return False


def _check_names(kind: str, names: tuple[str, ...]) -> None:
    """Reading takes a file with a NUL for no text."""
    found = _as_read(names)
    if _NO_TEXT.search("".join(names)) or "" in found or len(set(found)) < len(names):
        counts = Counter(found)
        for name, cleaned in zip(names, found, strict=True):
            if _NO_TEXT.search(name) or not cleaned or (counts[cleaned] > 1 and cleaned != name):
                raise InputError(f"The {kind} {name!a} could not be read back from a CSV file; rename it.")


def problem_text(problem: Problem, prefer_list: bool = False) -> Iterator[str]:
    """A table, unless it would be misread, or the problem is sparse and too large for one or a list is preferred."""
    _check_names("receiver", problem.receivers)
    _check_names("message", problem.messages)
    ranks = rank_matrix(problem)
    if isinstance(ranks, SparseRanks) and (prefer_list or not fits_in_full(*ranks.shape)):
        return _list_text(problem)
    return _table_text(problem) if _can_go_bare(problem) or _table_reads_back(problem) else _list_text(problem)


def write_problem(problem: Problem, path: PathLike) -> None:
    write_text(problem_text(problem), path)


def weights_text(weights: Mapping[str, float]) -> str:
    return csv_text([["receiver", "weight"], *([escape(name), repr(weight)] for name, weight in weights.items())])
