"""The weight of each receiver, from a file or a Python value."""

import os
import re
from functools import partial
from typing import Any

import numpy as np

from ppicod._errors import InputError, say
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.amounts import AMOUNT, grouping_marks, ungrouped, without_spaces
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Kind, Table, side_contents
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import STORED_NUMBER
from ppicod._model.problems.labels import role
from ppicod._model.problems.weights import LEAST_WEIGHT, MOST_WEIGHT, check_weight, weights_of
from ppicod._text import format_count
from ppicod._types import Array

_WEIGHTS = Kind("weights", "a receiver and its weight")
_HEADING = re.compile(r"(?i)(?<![a-z])(weights?|count|copies|priority|importance|multiplicity|population)(?![a-z])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def _merit(table: Table, k: int) -> int:
    if _HEADING.search(heading := table.heading(k)):
        return 1 + (heading.lower() in ("weight", "weights"))
    return -(role(heading) not in (None, "value", "score") and heading.lower() != "size")


def _numbers(cells: set[str], is_local: bool) -> dict[str, float | str]:
    """What each cell stands for. One that is no number stands for itself."""
    texts = {cell: without_spaces(cell.strip()) for cell in cells}
    marks = grouping_marks(sorted(text for text in texts.values() if AMOUNT.fullmatch(text)), False, is_local)
    for cell, text in texts.items():
        texts[cell] = text.removesuffix(STORED_NUMBER) if text.endswith(STORED_NUMBER) else ungrouped(text, marks)
    return {cell: float(text) if _NUMBER.fullmatch(text) else cell for cell, text in texts.items()}


def _of_table(table: Table, receivers: Names) -> Array:
    weights = np.full(len(receivers.position), np.nan)
    columns = (
        [table.name_column(receivers), table.value_column("weight", partial(_merit, table))] if table.sample else []
    )
    found = list(table.lines(columns)) if columns else []
    numbers = _numbers({cell for batch in found for cell in batch.columns[1].cells}, table.grid.local)
    for batch in found:
        owners = receivers.find_all(batch.names(0))[batch.columns[0].codes]
        values = batch.decode(1, lambda cell: np.nan if isinstance(n := numbers[cell], str) else n, float)
        firsts, places = np.unique(owners, return_index=True, return_inverse=True)[1:]
        earlier = np.where(np.isnan(weights[owners]), values[firsts][places], weights[owners])
        is_good = (owners >= 0) & (values >= LEAST_WEIGHT) & (values <= MOST_WEIGHT) & (values == earlier)
        for k in np.flatnonzero(~is_good)[:1]:
            line, (name, cell) = f"Line {batch.lines[k]}", (one.cells[one.codes[k]] for one in batch.columns)
            if owners[k] < 0:
                raise receivers.stranger(line, clean_name(name))
            check_weight(f"{line}: the weight of '{clean_name(name)}'", numbers[cell])
            raise InputError(f"{line} gives '{clean_name(name)}' a second weight; keep one.")
        weights[owners] = values
    listed = weights[~np.isnan(weights)]
    span = f" from {table.title(columns[1])}, {listed.min():g} to {listed.max():g}" if len(listed) else ""
    others = f", and 1 for the other {len(weights) - len(listed):,}" * (len(listed) < len(weights))
    say(table.account(f"Read {format_count(len(listed), 'weight')}{span}{others}") + ".")
    return np.where(np.isnan(weights), 1.0, weights)


def read_weights(source: Any, receivers: tuple[str, ...]) -> Array | None:
    """From a file of receiver and weight, or as `weights_of` takes them."""
    if not isinstance(source, str | os.PathLike):
        return weights_of(source, receivers)
    names = Names(receivers, "receiver")
    with side_contents(source, _WEIGHTS, Hints()) as found:
        return _of_table(Table(found, _WEIGHTS, [names], _HEADING.search), names)
