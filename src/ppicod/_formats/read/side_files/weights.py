"""The weight of each receiver, from a file or a Python value."""

import os
import re
from collections.abc import Set
from typing import Any, NoReturn

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.containers.registry import grid_of
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.amounts import AMOUNT, grouping_marks, ungrouped, without_spaces
from ppicod._formats.read.side_files.catalogue import find_columns
from ppicod._formats.read.text.columns import Batch, batches
from ppicod._formats.read.text.grid import Grid, extent
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import STORED_NUMBER
from ppicod._model.problems.weights import LEAST_WEIGHT, MOST_WEIGHT, check_weight, weights_of
from ppicod._text import format_list
from ppicod._types import Array, PathLike

_HEADING = re.compile(r"(?<![a-z])(weights?|count|copies|priority|importance|multiplicity|population)(?![a-z])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def _is_number(cell: str) -> bool:
    return cell.strip().lstrip("-+.,")[:1].isdigit()


def _numbers(cells: set[str], is_local: bool) -> dict[str, float | str]:
    """What each cell stands for. One that is no number stands for itself."""
    texts = {cell: without_spaces(cell.strip()) for cell in cells}
    marks = grouping_marks(sorted(text for text in texts.values() if AMOUNT.fullmatch(text)), False, is_local)
    for cell, text in texts.items():
        texts[cell] = text.removesuffix(STORED_NUMBER) if text.endswith(STORED_NUMBER) else ungrouped(text, marks)
    return {cell: float(text) if _NUMBER.fullmatch(text) else cell for cell, text in texts.items()}


def _batches(grid: Grid, receivers: Set[str]) -> list[Batch]:
    """Of the names and the weights. There may be a million, so the first rows decide where those are."""
    rows = [(line, cells[grid.left : extent(cells)]) for line, cells in grid.head]
    skipped, columns, width = find_columns(
        rows, receivers, lambda cell: bool(_HEADING.search(cell.lower())), _is_number, of_receivers=True
    )
    wanted, body = [grid.left + k for k in columns], grid.from_row(skipped)
    found = batches(body, wanted, False, grid.left + width, max(wanted) + 1, "a receiver and its weight")
    return list(found) if body.head else []


def _of_file(path: PathLike, receivers: tuple[str, ...]) -> Array:
    position, weights = {name: i for i, name in enumerate(receivers)}, np.full(len(receivers), np.nan)
    with grid_of(path, Hints(titles=False)) as grid:
        found = _batches(grid.with_corner(), position.keys())
        numbers = _numbers({cell for batch in found for cell in batch.columns[1].cells}, grid.local)
        for batch in found:
            owners = batch.positions(0, position)
            values = batch.decode(1, lambda cell: np.nan if isinstance(n := numbers[cell], str) else n, float)
            firsts, places = np.unique(owners, return_index=True, return_inverse=True)[1:]
            earlier = np.where(np.isnan(weights[owners]), values[firsts][places], weights[owners])
            is_good = (owners >= 0) & (values >= LEAST_WEIGHT) & (values <= MOST_WEIGHT) & (values == earlier)
            for k in np.flatnonzero(~is_good)[:1]:
                name, cell = (column.cells[column.codes[k]] for column in batch.columns)
                _refuse(f"Line {batch.lines[k]}", clean_name(name), numbers[cell], receivers)
            weights[owners] = values
    return np.where(np.isnan(weights), 1.0, weights)


def _refuse(line: str, name: str, weight: float | str, receivers: tuple[str, ...]) -> NoReturn:
    if name not in receivers:
        raise InputError(
            f"{line} has the receiver '{name}', which is not in the problem ({format_list(receivers)}); correct the "
            "name or remove the line."
        )
    check_weight(f"{line}: the weight of '{name}'", weight)
    raise InputError(f"{line} gives '{name}' a second weight; keep one.")


def read_weights(source: Any, receivers: tuple[str, ...]) -> Array | None:
    """From a file of receiver and weight, or as `weights_of` takes them."""
    return _of_file(source, receivers) if isinstance(source, str | os.PathLike) else weights_of(source, receivers)
