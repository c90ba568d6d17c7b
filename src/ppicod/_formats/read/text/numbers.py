"""Cells as numbers, with either decimal mark."""

import re
from collections.abc import Sequence
from operator import itemgetter

from ppicod._errors import InputError
from ppicod._model.problems.cells import KNOWN, normalise, parse_cell
from ppicod._model.problems.entries import ABSENT
from ppicod._model.problems.limits import MAX_RANK

# Stand-ins while a table is read. No rank is this low.
BLANK, NOT_AVAILABLE, BEYOND_ROW = ABSENT, 10 * ABSENT, 100 * ABSENT

# Ends the text of a workbook cell that was stored as a number, whose point is beyond doubt. It has no width.
STORED_NUMBER = "\u200b"

_WITH_COMMA = re.compile(r"[+-]?\d*,\d+(e[+-]?\d+)?")
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),
}
BITS = {"0": "0", "1": "1", "0.0": "0", "1.0": "1", "false": "0", "true": "1", "no": "0", "yes": "1", "x": "1", "": "0"}
_CACHED = 1 << 16


def kind(cell: str) -> str:
    """ "blank", "missing", "number", "word" (inf or no) or "text"."""
    if not cell.strip():
        return "blank"
    word = normalise(cell)
    if _WITH_COMMA.fullmatch(word) or any(pattern.fullmatch(word) for pattern in _GROUPED.values()):
        return "number"
    try:
        value = parse_cell(cell)
    except ValueError:
        return "text"
    return "missing" if value is None else "number" if abs(value) < float("inf") else "word"


def style(name: str) -> tuple[bool, ...]:
    """Names of one kind are usually spelled alike."""
    return kind(name) == "number", name[:1].isupper(), any(map(str.isdigit, name))


class Numbers(dict[str, float]):
    """Maps cells to values. A table repeats few distinct cells, so most are parsed only once.

    Looking up other text raises ValueError.
    """

    def __init__(self, decimal: str | None, local: bool = False) -> None:
        """`local`: the file is of a kind that is also written where a point groups thousands."""
        self._decimal, self._local = decimal, local
        self._sure: dict[str, str] = {}  # For each decimal mark, a cell that proves it.
        self._doubtful: dict[str, str] = {}  # One in which it could group thousands.

    @property
    def settled_mark(self) -> str | None:
        """The decimal mark, once further fractions can tell nothing new about it."""
        for mark, sign in (("point", "."), ("comma", ",")):
            if mark in self._sure or (mark == "point" and mark in self._doubtful and not self._local):
                return sign
        return None

    @property
    def says_has(self) -> bool:
        return any(value == KNOWN and normalise(cell) == "has" for cell, value in self.items())

    def __missing__(self, cell: str) -> float:
        word = normalise(cell)
        if cell.endswith(STORED_NUMBER):
            pass
        elif self._decimal and _GROUPED[self._decimal].fullmatch(word):
            word = word.replace("," if self._decimal == "point" else ".", "").replace(",", ".")
        elif "," in word or ("." in word and word[-1].isdigit()):
            mark = "comma" if "," in word else "point"
            if mark != (self._decimal or mark) or (mark == "comma" and not _WITH_COMMA.fullmatch(word)):
                raise ValueError(cell)
            (self._doubtful if _MAYBE_GROUPED.fullmatch(word) else self._sure).setdefault(mark, word)
            word = word.replace(",", ".")
        value = parse_cell(word)
        if value is None:
            value = NOT_AVAILABLE if word else BLANK
        elif MAX_RANK < abs(value) < float("inf"):
            raise ValueError(cell)
        if len(self) < _CACHED:
            self[cell] = value
        return value

    def has(self, cell: str) -> bool:
        try:
            return isinstance(self[cell], float)
        except ValueError:
            return False

    def row(self, cells: list[str]) -> Sequence[float]:
        return itemgetter(*cells)(self) if len(cells) > 1 else [self[cell] for cell in cells]

    def settle(self, notes: list[str]) -> None:
        """Refuse if the decimal mark was a guess."""
        seen = self._doubtful | self._sure
        remedy = "say which is the decimal mark with `decimal='point'` or `decimal='comma'`."
        if len(seen) > 1:
            raise InputError(f"The file has both '{seen['point']}' and '{seen['comma']}'; {remedy}")
        for mark, word in self._doubtful.items() if not self._decimal else ():
            # Beside "1.5", nobody pads a fraction to "1.200".
            padded = word.endswith("0") and re.search(r"[.,]\d\d?$", self._sure.get(mark, ""))
            if (padded or mark not in self._sure) and (mark == "comma" or self._local):
                raise InputError(f"'{word}' could be a fraction or a number of thousands; {remedy}")
        if "comma" in seen:
            notes.append("decimal commas")
