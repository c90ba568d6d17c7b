"""Text split into rows of cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import dropwhile

from ppicod._errors import InputError
from ppicod._formats.read.draft import Row
from ppicod._formats.read.text.encodings import Text
from ppicod._formats.read.text.numbers import kind
from ppicod._model.problems.limits import MAX_MESSAGES, check_sparse_size

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "::": "double colons",
    " ": "white space",
    "  ": "wide gaps",
}
# What programs print around a table: its borders, and the last lines of psql and of pandas.
RULE = re.compile(r"\s*(?:\|? ?(?:\+|:?-)--[-+:|\s]*|\(\d+ rows?\)|(?:Name: .*[, ])?dtype: object)\s*")
_LONGEST_CELL = 1 << 24
_SAMPLE_LINES, _SAMPLE_CHARACTERS, _SAMPLE_CELLS = 100, 1 << 18, 12


class Feed:
    """Lines that are counted as they are taken, so that the fast path can take some and leave the rest."""

    def __init__(self, lines: Iterable[str], separator: str, ahead: Iterable[str] = (), taken: int = 0) -> None:
        self._lines, self.separator, self.taken = iter(lines), separator, taken
        self._ahead = list(ahead)[::-1]  # The next is the last.

    def __iter__(self) -> "Feed":
        return self

    def __next__(self) -> str:
        line = self._ahead.pop().lstrip("\ufeff").rstrip("\x1a") if self._ahead else next(self._lines)
        self.taken += 1
        return line

    def block(self, size: int) -> str:
        """Many of a file's own lines as one text, or none while some are waiting. They are not yet counted."""
        return self._lines.block(size) if isinstance(self._lines, Text) and not self._ahead else ""

    def put_back(self, block: str) -> None:
        self._ahead = io.StringIO(block, newline="").readlines()[::-1]

    def skip(self, count: int) -> None:
        """Of the lines that were put back."""
        del self._ahead[-count:]
        self.taken += count

    def rows(self) -> Iterator[Row]:
        if self.separator == "  ":
            yield from ((self.taken, re.split(r"\s{2,}|\t", line.strip())) for line in self)
            return
        if self.separator == "::":
            yield from ((self.taken, line.rstrip("\r\n").split("::")) for line in self)
            return
        spaced = (line.strip().replace("\t", " ") if '"' in line else " ".join(line.split()) for line in self)
        reader = csv.reader(spaced if self.separator == " " else self, delimiter=self.separator, skipinitialspace=True)
        while True:
            line = self.taken + 1
            try:
                cells = next(reader, None)
            except csv.Error as error:
                raise InputError(
                    f"Line {line} cannot be split into cells ({error}); look for an unclosed quote."
                ) from None
            if cells is None:
                return
            yield line, cells


def _rows(sample: list[str], separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(cells for _, cells in Feed(sample, separator).rows())
    return rows


def _merit(sample: list[str], separator: str) -> float:
    """How much the sample looks like a table when split this way."""
    if not (rows := _rows(sample, separator)):
        return 0.0
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    if width == 1:
        return 0.0
    regular = sum(len(cells) >= width for cells in rows) / len(rows)
    kinds = [kind(cell) for cells in rows for cell in cells[1:_SAMPLE_CELLS]]
    kinds = [k for k in kinds if k != "blank"] or ["text"]
    merit = regular + 2 * (1 - kinds.count("text") / len(kinds))
    if not separator.startswith(" "):
        return merit
    # Names contain spaces more often than anything else, so spaces must earn it.
    last = sample[-1]
    if any(mark in last for mark in "\t;,|") and "text" in map(kind, rows[-1][1:_SAMPLE_CELLS]):
        return 0.0
    return merit - 0.3


def _is_outer(mark: str, inner: str, sample: list[str], are_ballots: bool) -> bool:
    """Whether `inner` only parts a list in a cell, as in `Ann,7|9`. It then leaves the true separator in the names."""
    lines = list(dropwhile(lambda line: mark not in line, sample))
    joins = rf"\S{re.escape(mark)}\S|^\d+, \d+$"  # Unlike the comma of "Lee, Ann".
    left = [line for line in lines if re.search(joins, line.partition(inner)[0])]
    if len(lines) < 2 or 2 * len(left) <= len(lines):
        return False
    if (mark + inner).isspace() and not re.fullmatch(r"\S+(\t\S+){2,}\s*", lines[0]):  # White space includes tabs.
        return False
    is_likely = are_ballots or mark == "\t" or inner not in lines[0].strip()  # Otherwise 1,5 may be a number.
    return is_likely and len(widths := set(map(len, _rows(lines, mark)))) == 1 < min(widths)


def sniff(lines: Iterator[str], are_ballots: bool = False) -> Feed:
    """Find the separator from the first lines."""
    head, size = [], 0
    for line in lines:
        head.append(line)
        size += len(line)
        if len(line) > 2 * MAX_MESSAGES:
            check_sparse_size(1, max(line.count(mark) for mark in ",;\t") // 4)
        if len(head) >= _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and len(head) > 3):
            break
    if head and (declared := re.fullmatch(r'"?sep=([\t;,|])"?\s*', head[0], re.IGNORECASE)):
        return Feed(lines, declared[1], head[1:], 1)
    sample = [line for line in head if line.strip() and not line.startswith(("# ", "% ")) and not RULE.fullmatch(line)]
    merits = {separator: _merit(sample, separator) for separator in SEPARATORS}
    if are_ballots and 2 * sum(bool(re.match(r'[^"]*( [>=] | -> .* -> )', line)) for line in sample) >= len(sample):
        del merits[" "]  # The spaces of A > B part no cells.
    # Where semicolons or tabs split every line, commas are decimal marks or parts of names.
    separator = max(merits, key=lambda s: merits[s] + 0.25 * (s in ("\t", ";", "::") and merits[s] >= 1))
    if merits[separator] <= 0:  # Most lines have one cell.
        separator = next((mark for mark in ",\t;" if any(mark in line for line in sample)), ",")
    outer = (mark for mark in "\t;,|" if _is_outer(mark, separator, sample, are_ballots))
    return Feed(lines, next(outer, separator), head)


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell, which an essay in a column of remarks can pass."""
    before = csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    try:
        yield
    finally:
        csv.field_size_limit(before)
