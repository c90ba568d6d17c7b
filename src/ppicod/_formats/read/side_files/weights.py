"""The weight of each receiver, from a file or a Python value."""

import os
import re
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.files import blamed_on
from ppicod._formats.read.side_files.amounts import AMOUNT, grouping_marks, ungrouped, without_spaces
from ppicod._formats.read.side_files.catalogue import named_values
from ppicod._formats.read.text.numbers import STORED_NUMBER
from ppicod._model.problems.weights import check_weight, weights_of
from ppicod._text import format_list
from ppicod._types import Array, PathLike

_HEADING = re.compile(r"(?<![a-z])(weights?|count|copies|priority|importance|multiplicity|population)(?![a-z])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def _is_number(cell: str) -> bool:
    return cell.strip().lstrip("-+.,")[:1].isdigit()


def _numbers(cells: set[str], is_local: bool) -> dict[str, float | str]:
    """What each cell stands for. One that is no number stands for itself."""
    texts = {cell: without_spaces(cell) for cell in cells}
    marks = grouping_marks(sorted(text for text in texts.values() if AMOUNT.fullmatch(text)), False, is_local)
    for cell, text in texts.items():
        texts[cell] = text.removesuffix(STORED_NUMBER) if text.endswith(STORED_NUMBER) else ungrouped(text, marks)
    return {cell: float(text) if _NUMBER.fullmatch(text) else cell for cell, text in texts.items()}


def _of_file(path: PathLike, receivers: tuple[str, ...]) -> Array:
    position, weights = {name: i for i, name in enumerate(receivers)}, dict[int, float]()
    table = named_values(
        path, set(position), lambda cell: bool(_HEADING.search(cell.lower())), _is_number,
        "a receiver and its weight", of_receivers=True,
    )  # fmt: skip
    with blamed_on(path):
        numbers, checked = _numbers({cell for *_, cell in table.entries}, table.is_local), dict[str, float]()
        for line, name, cell in table.entries:
            if name not in position:
                raise InputError(
                    f"Line {line} has the receiver '{name}', which is not in the problem ({format_list(receivers)}); "
                    "correct the name or remove the line."
                )
            if cell not in checked:
                checked[cell] = check_weight(f"Line {line}: the weight of '{name}'", numbers[cell])
            if weights.setdefault(position[name], checked[cell]) != checked[cell]:
                raise InputError(f"Line {line} gives '{name}' a second weight; keep one.")
    every = np.ones(len(receivers))
    every[list(weights)] = list(weights.values())
    return every


def read_weights(source: Any, receivers: tuple[str, ...]) -> Array | None:
    """From a file of receiver and weight, or as `weights_of` takes them."""
    return _of_file(source, receivers) if isinstance(source, str | os.PathLike) else weights_of(source, receivers)
