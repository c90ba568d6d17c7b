"""The fast path for large text tables.

It takes only lines whose meaning the careful reader has already settled, with the words and the decimal mark
that it has met. Any other line goes back to that reader, so the two cannot disagree.
"""

from collections.abc import Iterator

import numpy as np

from ppicod._formats.read.text.bulk_kernel import parse_lines
from ppicod._formats.read.text.numbers import Numbers
from ppicod._formats.read.text.separators import Feed
from ppicod._types import Array

_CELLS = 1 << 17


class Bulk:
    def __init__(self, feed: Feed, numbers: Numbers, width: int) -> None:
        self._feed, self._numbers, self._width = feed, numbers, width
        self._start = self._end = 0  # The lines that have been parsed ahead.
        self._values, self._first = np.empty((0, width)), list[str]()
        self._plain: list[bool] = []

    def _parse_ahead(self) -> bool:
        separator, mark = self._feed.separator, self._numbers.settled_mark
        if mark is None or mark == separator:  # Between commas, only a quoted cell has a decimal comma.
            mark = "\n"  # No line has one, so fractions go back to the careful reader.
        lines = [line.rstrip("\r\n") for line in self._feed.peek(1 + _CELLS // self._width)]
        words = {
            k.encode(): v for k, v in self._numbers.words.items() if len(k.encode()) < 8 and (k or separator != " ")
        }
        self._start, self._end = self._feed.taken, self._feed.taken + len(lines)
        self._values, plain = np.zeros((len(lines), self._width)), np.empty(len(lines), bool)
        parse_lines(
            np.frombuffer(("\0".join(lines) + "\0" * 8).encode(errors="replace"), np.uint8),
            ord(separator), ord(mark),
            np.array([int.from_bytes(word) for word in words], np.int64), np.array([*words.values()], float),
            self._values, plain,
        )  # fmt: skip
        self._first = [
            line[1:].partition('"')[0] if line[:1] == '"' else line.partition(separator)[0] for line in lines
        ]
        # Blank first cells and comments have rules of their own, and so has a tab among spaces.
        self._plain = [
            good and cell[:1].isalnum() | (cell[:1] == "-") and "\t" not in cell
            for good, cell in zip(plain.tolist(), self._first, strict=True)
        ]
        return bool(lines)

    def runs(self) -> Iterator[tuple[range, list[str], Array]]:
        """Take plain lines from the feed until one is not: their numbers, first cells and values."""
        while self._feed.taken < self._end or self._parse_ahead():
            start = stop = self._feed.taken - self._start
            while stop < len(self._plain) and self._plain[stop]:
                stop += 1
            if stop == start:
                return
            self._feed.skip(stop - start)
            yield (
                range(self._start + start + 1, self._start + stop + 1),
                self._first[start:stop],
                self._values[start:stop],
            )


def the_reader_of_large_tables() -> None:
    """The rehearsal of its kernel, on no lines."""
    text, words = np.frombuffer(bytes(8), np.uint8), np.empty(0, np.int64)
    parse_lines(text, ord(","), ord("."), words, np.empty(0), np.empty((0, 1)), np.empty(0, bool))
