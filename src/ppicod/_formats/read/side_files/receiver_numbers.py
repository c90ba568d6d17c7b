"""Side files that have a number for each receiver."""

import re
from collections.abc import Callable

import numpy as np

from ppicod._errors import InputError, say
from ppicod._formats.read.side_files.amounts import AMOUNT, grouping_marks, ungrouped, without_spaces
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Table
from ppicod._formats.read.text.numbers import STORED_NUMBER
from ppicod._types import Array

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def _numbers(cells: set[str], is_local: bool) -> dict[str, float | str]:
    """What each cell stands for. One that is no number stands for itself."""
    texts = {cell: without_spaces(cell.strip()) for cell in cells}
    marks = grouping_marks(sorted(text for text in texts.values() if AMOUNT.fullmatch(text)), False, is_local)
    for cell, text in texts.items():
        texts[cell] = text.removesuffix(STORED_NUMBER) if text.endswith(STORED_NUMBER) else ungrouped(text, marks)
    return {cell: float(text) if _NUMBER.fullmatch(text) else cell for cell, text in texts.items()}


def numbers_by_receiver(
    table: Table, receivers: Names, word: str, merit: Callable[[int], int], check: Callable[[str, float | str], float]
) -> tuple[Array, str]:
    """Each receiver's number or NaN, and where they came from. `check` takes a label and what a cell stands for."""
    found = np.full(len(receivers.position), np.nan)
    if not table.sample:
        return found, ""
    columns = [table.name_column(receivers), table.value_column(word, merit)]
    batches = list(table.lines(columns))
    numbers = _numbers({cell for batch in batches for cell in batch.columns[1].cells}, table.grid.local)
    for batch in batches:
        names, (cells, codes) = batch.names(0), batch.columns[1]
        owners = receivers.find_all(names)[batch.columns[0].codes]
        receivers.pass_over(batch, 0, owners < 0)
        lines, checked = np.flatnonzero(owners >= 0), np.empty(len(cells))
        for k in np.sort(lines[np.unique(codes[lines], return_index=True)[1]]).tolist():
            label = f"Line {batch.lines[k]}: the {word} of '{names[batch.columns[0].codes[k]]}'"
            checked[codes[k]] = check(label, numbers[cells[codes[k]]])
        owners, values = owners[lines], checked[codes[lines]]
        firsts, places = np.unique(owners, return_index=True, return_inverse=True)[1:]
        earlier = np.where(np.isnan(found[owners]), values[firsts][places], found[owners])
        for k in lines[values != earlier][:1]:
            raise InputError(
                f"Line {batch.lines[k]} gives '{names[batch.columns[0].codes[k]]}' a second {word}; keep one."
            )
        found[owners] = values
    return found, f" from {table.title(columns[1])}"


def report(table: Table, receivers: Names, found: Array, what: str, usual: object) -> None:
    """`what` was read, and the others get the `usual`."""
    others, ignored = np.count_nonzero(np.isnan(found)), receivers.passed_over(not np.isnan(found).all())
    line = f"Read {what}" + f", and {usual} for the other {others:,}" * bool(others) + f"; {ignored}" * bool(ignored)
    say(table.account(line) + ".")
