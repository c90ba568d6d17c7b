"""Numbers for the names in a file."""

import re
from collections.abc import Iterable

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.columns import Batch
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import kind
from ppicod._model.problems.cells import normalise
from ppicod._types import Array


class Register(dict[str, int]):
    """Numbers the names in the order in which they appear. Looking up a blank raises ValueError."""

    def __init__(self) -> None:
        self.names: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        if not (name := clean_name(cell)):
            raise ValueError(cell)
        position = self[cell] = self.names.setdefault(name, len(self.names))
        return position

    def number(self, batch: Batch, k: int) -> Array:
        """For each row, the number of the name in column k."""
        names, known = batch.names(k), self.names
        if "" in names:
            line = batch.lines[np.argmax(batch.columns[k].codes == names.index(""))]
            raise InputError(f"Line {line} lacks a receiver or a message; fill it in or remove the line.")
        return np.array([known.setdefault(name, len(known)) for name in names], np.int32)[batch.columns[k].codes]


def merged_numbers(names: list[str], places: Array) -> tuple[list[str], Array]:
    """pandas writes 7.0 for 7 in a column with gaps, but beside 7.1 that is a name. `places` index the names."""
    dotted = [name for name in names if "." in name]
    if not any(name.endswith(".0") for name in dotted) or any(
        re.fullmatch(r"\d+\.\d*[1-9]\d*", name) for name in dotted
    ):
        return names, places
    merged = Register()
    numbers = np.array([merged[re.sub(r"^(\d+)\.0$", r"\1", name)] for name in names], np.int32)
    return list(merged.names), numbers[places]


def _whole(name: str) -> str | None:
    """As programs write whole numbers. 1e3 and 1_1 are names."""
    if not re.fullmatch(r"-?\d+([.,]0*)?|-?\d([.,]\d+)?e[+-]\d\d?", word := normalise(name)):
        return None
    value = float(word.replace(",", "."))
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else None


def plain_numbers(names: Iterable[str], what: str, hints: Hints) -> dict[str, str]:
    """Where things are numbered: the plain spelling of each number that is written otherwise, as 1.0 or 1e+00 is.

    A stray word among the numbers is a doubt, and a gap or a spreadsheet's error is refused.
    """
    distinct = dict.fromkeys(names)
    odd = {name: _whole(name) for name in distinct if not (name.isascii() and name.isdecimal())}
    strays = [name for name, number in odd.items() if number is None]
    if 3 * len(strays) > len(distinct) or any(kind(name) == "number" for name in strays):
        return {}
    for name in strays:
        if kind(name) != "text" or name.startswith("#"):
            raise InputError(f"'{name}' stands where a {what}'s number should; correct it or remove that line.")
    for name in () if hints.names else strays[:1]:
        hints.doubt(f"'{name}' stands where the others are numbers; remove it, or give `names=True` if it is a {what}.")
    return {name: number for name, number in odd.items() if number is not None}
