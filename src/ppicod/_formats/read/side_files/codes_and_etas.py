"""Small inputs beside a problem: a user's encoding matrix, a start, and one η per receiver."""

import os
import re

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.files import blamed_on, opened
from ppicod._formats.read.containers.registry import contents
from ppicod._formats.read.draft import AnyDraft, Draft, Hints
from ppicod._formats.read.plans import read_plan
from ppicod._formats.read.text.grid import Grid, extent
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import BLANK, Numbers, kind
from ppicod._model.problems.entries import ABSENT
from ppicod._model.problems.labels import heads_names
from ppicod._model.problems.limits import check_size
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import Front, roster_of
from ppicod._text import format_list
from ppicod._types import Array, PathLike


def _array(found: AnyDraft) -> Array:
    if isinstance(found, Draft):
        return np.where(found.values == ABSENT, np.nan, found.values)
    check_size(*found.shape)
    values = np.zeros(found.shape)
    values[found.entries.cells] = found.entries.values
    return values


def _cells(grid: Grid) -> list[tuple[int, list[str]]]:
    return [(line, [clean_name(cell) for cell in cells[grid.left : extent(cells)]]) for line, cells in grid.rows()]


def _numbers(rows: list[tuple[int, list[str]]]) -> Array:
    numbers = Numbers(None)
    for line, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise InputError(f"Line {line} has {len(cells)} numbers, not {len(rows[0][1])}; make the rows equal.")
        for k, cell in enumerate(cells):
            if not (numbers.has(cell) and numbers[cell] > BLANK):
                raise InputError(f"Line {line}, column {k + 1} is '{cell}'; write a number.")
    numbers.settle([])
    return np.array([numbers.row(cells) for _, cells in rows], ndmin=2)


def read_code(path: PathLike, problem: Problem) -> Array:
    """A row per transmission. Under a header of message names, columns may be reordered or left out."""
    with blamed_on(path), contents(path, Hints()) as found:
        if not isinstance(found, Grid):
            return _array(found)
        rows = _cells(found.with_corner())
        top = rows[0][1]
        if len(rows) > 1 and heads_names(top[0]) and top[0] not in problem.messages:  # The index of pandas or R.
            rows, top = [(line, cells[1:]) for line, cells in rows], top[1:]
            if top == list(map(str, range(len(top)))) and not set(top) <= set(problem.messages):
                return _numbers(rows[1:])
        if not any(kind(cell) == "text" for cell in top) and tuple(top) != problem.messages:
            return _numbers(rows)
        if len(set(top)) < len(top) or len(rows) == 1:
            raise InputError("The header must name each message at most once, with a row per transmission under it.")
        columns, block = [roster_of(problem).message(name) for name in top], _numbers(rows[1:])
        if block.shape[1] != len(top):
            raise InputError(f"The header has {len(top)} names over {block.shape[1]} columns; give one each.")
        matrix = np.zeros((len(block), len(problem.messages)))
        matrix[:, columns] = block
        return matrix


def is_plan(path: PathLike) -> bool:
    """A pipe cannot be looked into first, and is taken for one."""
    if not os.path.isfile(path):
        return True
    with opened(path) as file:
        return bool(re.match(rb'\W*?\{\s*"', file.read(256).replace(b"\0", b"")))


def read_start(path: PathLike, problem: Problem) -> Front | Array:
    return read_plan(path) if is_plan(path) else read_code(path, problem)


def read_eta(path: PathLike, problem: Problem) -> Array:
    """A row or a column of numbers in the order of the receivers, or lines of receiver and number."""
    with blamed_on(path), contents(path, Hints()) as found:
        if not isinstance(found, Grid):
            return _array(found).ravel()
        rows = _cells(found)
        rows = rows[1:] if len(rows) > 1 and kind(rows[0][1][-1]) == "text" else rows
        if len(rows[0][1]) != 2 or (len(rows) == 1 and len(problem.receivers) > 1):
            return _numbers(rows).ravel()
        given = dict(zip((cells[0] for _, cells in rows), _numbers([(k, c[1:]) for k, c in rows]), strict=True))
        if len(rows) != len(problem.receivers) or set(given) != set(problem.receivers):
            raise InputError(
                f"Expected one line for each receiver ({format_list(problem.receivers)}); correct the names."
            )
        return np.array([given[name][0] for name in problem.receivers])
