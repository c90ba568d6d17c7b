"""The reader of every side file. Unlike a problem, such a file has names that are known, and those find its columns.

A kind of file asks for the column of each name and of its value. Where several would do, none is picked. Then it asks
for the lines, and gets them only if nothing else on them could change their meaning.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.files import blamed_on
from ppicod._formats.read.containers.frames import frame_grid
from ppicod._formats.read.containers.registry import contents
from ppicod._formats.read.draft import AnyDraft, Hints
from ppicod._formats.read.side_files.amounts import is_amount
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.states import is_date, is_state, says_no, says_yes
from ppicod._formats.read.text.columns import Batch, batches
from ppicod._formats.read.text.grid import Empty, Grid, cell_at, extent
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.frames import as_frame, is_frame
from ppicod._model.problems.labels import role
from ppicod._text import format_list

_SAMPLE = 200  # Lines with a known name.
_ABOUT = (
    "rank",
    "score",
    "person",
    "key",
    "index",
    "message",
    "receiver",
    "remark",
    "amount",
)  # Roles, unlike a state.
_NO_NAMES = ("rank", "score", "value", "time", "amount", "flag")
_TOKEN = re.compile(r"(?=.*[\d/\\.])\S{8,}")  # Such as a hash or a path.


class Kind(NamedTuple):
    contents: str  # Such as "sizes".
    line: str  # Such as "a message and its size".
    has_states: bool = True  # Whether a yes or a no beside a line could say that it does not count.
    remedy: str = "keep only the lines that count, and remove that column"
    has_numbers: bool = True  # Whether a row under the header could give their units.


@contextmanager
def side_contents(source: Any, kind: Kind, hints: Hints) -> Iterator[Grid | AnyDraft]:
    with blamed_on(source):
        try:
            if is_frame(source):
                yield frame_grid(as_frame(source), hints)
            else:
                with contents(source, replace(hints, titles=False)) as found:
                    yield found
                hints.settle()
        except Empty:
            raise Empty(f"There are no {kind.contents} in it; give {kind.line} on each line.") from None


class Table:
    """`is_heading` knows the words for its value, and `is_value` the cells."""

    def __init__(
        self, grid: Grid | AnyDraft, kind: Kind, keys: Sequence[Names],
        is_heading: Callable[[str], object] = lambda _: False, is_value: Callable[[str], bool] = is_amount,
    ) -> None:  # fmt: skip
        if not isinstance(grid, Grid):
            raise InputError(f"This is a matrix; give {kind.line} on each line.")
        self.kind, self._keys, self._is_heading, self._is_value = kind, keys, is_heading, is_value
        self.start = self._first_line(grid)
        if self.start == 1 and len(grid.head[0][1]) > 1:
            grid = grid.with_corner()
        above = [self._cleaned(cells) for _, cells in grid.head[: self.start]]
        rows = [self._cleaned(cells) for _, cells in grid.head[self.start :]]
        self.sample = list(islice(filter(self._has_name, rows), _SAMPLE)) or rows[:_SAMPLE]
        is_narrow = all(extent(row) <= grid.left + 1 for row in rows)
        self.header = next((row for row in reversed(above) if is_narrow or sum(map(bool, row)) > 1), [])
        self.above, self.grid = above, grid
        reaches = Counter(len(cells) for _, cells in grid.head[self.start :]).most_common(1)
        self.width = max(extent(self.header), reaches[0][0] if reaches and not self.header else 0, grid.left + 1)
        self.free = [k for k in range(grid.left, self.width) if self.heading(k) or any(self.cells(k))]
        self._key_columns: list[int] = []
        self.ignored: list[str] = []

    @staticmethod
    def _cleaned(cells: list[str]) -> list[str]:
        return list(map(clean_name, cells))

    def _has_name(self, row: list[str]) -> bool:
        return any(names.find(cell) >= 0 for cell in row if cell for names in self._keys)

    def _gives_units(self, row: list[str]) -> bool:
        """Of the row under the header, which then has no name and no value."""
        return self.kind.has_numbers and not row[0] and not any(map(self._is_value, row))

    def _first_line(self, grid: Grid) -> int:
        """The row at which the titles and the header have ended. The first lines may have names that are not known."""
        if grid.frame is not None:
            return 1
        rows = (self._cleaned(cells)[grid.left :] for _, cells in grid.head)
        above: list[list[str]] = []
        for row in rows:
            if self._has_name(row) and (above or row[0]):  # pandas heads its index with a blank, and a value with 0.
                break
            above.append(row)
        is_wide = any(extent(cells) > grid.left + 1 for _, cells in grid.head[len(above) :][:_SAMPLE] or grid.head[-1:])
        is_line = [sum(map(bool, row)) > 1 and any(map(self._is_value, row)) and bool(row[0]) for row in above]
        for k, row in enumerate(above):
            is_headed = any(role(cell) or self._is_heading(cell) for cell in row if cell and "/" not in cell)
            if is_headed and not is_line[k] and (sum(map(bool, row)) > 1) == is_wide:
                has_units = k + 1 < len(above) and self._gives_units(above[k + 1])
                return k + 1 + has_units
        if is_wide:
            headers = [k for k, row in enumerate(above) if sum(map(bool, row)) > 1]
            return min([*(k + (not is_line[k]) for k in headers), len(above)])
        # Among lone names, a title could be a typo unless it stands apart.
        lines = [line for line, _ in grid.head[: len(above) + 1]]
        is_apart = [
            row[0].endswith(":") or (" " in row[0] and [lines[k] + 1] < lines[k + 1 : k + 2])
            for k, row in enumerate(above)
        ]
        return max((k + 1 for k in range(len(above)) if is_apart[k]), default=0)

    def require_lines(self) -> None:
        if not self.sample:
            raise Empty

    def heading(self, k: int) -> str:
        return cell_at(self.header, k)

    def title(self, k: int) -> str:
        return f"'{self.heading(k)}'" if self.heading(k) else f"column {k + 1}"

    def cells(self, k: int) -> list[str]:
        return [cell_at(row, k) for row in self.sample]

    def take(self, k: int) -> int:
        self.free = [other for other in self.free if other != k]
        return k

    def _is_numeric(self, k: int) -> bool:
        return 2 * sum(map(is_amount, self.cells(k))) >= max(1, sum(map(bool, self.cells(k))))

    def doubt(self, columns: Sequence[int], what: str, word: str) -> InputError:
        shown = format_list([f"{self.title(k)} ({self.cells(k)[0][:30]})" for k in columns], 8)
        return InputError(
            f"The {what} could be in {shown}; head the right column '{word}', or give just {self.kind.line} on "
            "each line."
        )

    def name_column(self, names: Names, is_first_usual: bool = True) -> int:
        """The one whose cells are in the problem. Numbers may be so by chance; then the heading or the order tells."""
        found = {k: names.find_all(self.cells(k)) for k in self.free}
        counts = {k: int(np.count_nonzero(places >= 0)) for k, places in found.items()}
        able = [k for k in self.free if counts[k]] or self.free
        headed = [k for k in able if role(self.heading(k)) == names.noun]
        able = headed or [k for k in able if counts[k] and not self._is_numeric(k)] or able
        able = [k for k in able if not self._is_heading(h := self.heading(k)) and role(h) not in _NO_NAMES] or able
        if not able:
            raise InputError(f"It has only one column; give {self.kind.line} on each line.")
        is_pair = is_first_usual and len(self.free) + len(self._key_columns) <= 2
        if self.header or not all(map(self._is_numeric, able)):
            able.sort(key=lambda k: (-counts[k], not self.heading(k)))
        rivals = [k for k in able if 2 * counts[k] > counts[able[0]] and not np.array_equal(found[k], found[able[0]])]
        if not is_pair and (rivals := [k for k in rivals if bool(self.heading(k)) == bool(self.heading(able[0]))]):
            raise self.doubt([able[0], *rivals], f"{names.noun}s", names.noun)
        self._key_columns.append(able[0])
        return self.take(able[0])

    def value_column(self, word: str, merit: Callable[[int], int]) -> int:
        """The only one with numbers, or of the highest positive `merit`. A negative one marks something else."""
        if not self.free:
            raise InputError(f"It has only one column; give {self.kind.line} on each line.")
        able = [k for k in self.free if merit(k) > 0 or (self._is_numeric(k) and (self.heading(k) or not self.header))]
        able = able or self.free
        best = [k for k in able if merit(k) == max(map(merit, able))]
        if len(best) > 1 or merit(best[0]) < (len(able) > 1):
            raise self.doubt(best if merit(best[0]) > 0 else able, self.kind.contents, word)
        return self.take(best[0])

    def _follows_a_name(self, k: int) -> bool:
        """Whether it tells of the receiver or the message alone, as a town or a year does."""
        for names in map(self.cells, self._key_columns):
            if len(set(zip(names, self.cells(k), strict=True))) == len(set(names)) <= len(names) / 2:
                return True
        return False

    def _may_matter(self, k: int, has_value: bool) -> bool:
        heading, cells = self.heading(k), self.cells(k)
        if says_no(heading) or any(map(says_no, cells)):
            return True
        if all(map(is_date, cells)) or not any(cells) or role(heading) in (*_ABOUT, *["time"] * all(cells)):
            return False
        if is_state(heading, cells):
            return self.kind.has_states and not all(map(says_yes, cells))
        is_index = bool(self.header) and not heading and len(set(cells)) == len(cells)
        is_aside = bool(heading) and (has_value or len(set(cells)) == 1 or self._follows_a_name(k))
        return not (is_index or is_aside or all(map(_TOKEN.fullmatch, cells)))

    def _unused(self, k: int, where: str, cell: str) -> InputError:
        return InputError(
            f"{where} '{cell[:40]}' in {self.title(k)}, which may change the meaning of a line; {self.kind.remedy}."
        )

    def lines(self, columns: Sequence[int]) -> Iterator[Batch]:
        """A column that was passed over for having one value, or none, must keep to that in all the lines."""
        has_value, watched = len(columns) > len(self._key_columns), []
        for k in self.free if self.sample else ():
            if self._may_matter(k, has_value):
                raise self._unused(
                    k, "It has", max(self.cells(k), key=lambda cell: (says_no(cell), not says_yes(cell)))
                )
            self.ignored.append(self.title(k))
            is_watched = not has_value or is_state(self.heading(k), self.cells(k)) or not any(self.cells(k))
            if is_watched and len(set(self.cells(k))) == 1 and role(self.heading(k)) not in (*_ABOUT, "time"):
                watched += [k] * (self.kind.has_states and not is_date(self.cells(k)[0]))
        least = max(columns) + 1 if has_value and len(self._key_columns) == 1 else 0
        body = self.grid.from_row(max(0, self.start - 1))
        width = max(self.width, len(self.header))
        for batch in batches(body, [*columns, *watched], self.start > 0, width, least, self.kind.line):
            for place, k in enumerate(watched, len(columns)):
                usual, (cells, codes) = self.cells(k)[0].lower(), batch.columns[place]
                for odd in (code for code, cell in enumerate(cells) if clean_name(cell).lower() != usual):
                    raise self._unused(k, f"Line {batch.lines[np.argmax(codes == odd)]} has", cells[odd].strip())
            yield batch._replace(columns=batch.columns[: len(columns)])

    def account(self, what: str) -> str:
        """What came of it, and of the other columns."""
        return what + f"; {format_list(self.ignored, 8)} ignored" * bool(self.ignored)


def entries(found: Iterable[Batch]) -> Iterator[tuple[Any, ...]]:
    """Each line's number and cells."""
    for batch in found:
        cells = ([column.cells[code] for code in column.codes.tolist()] for column in batch.columns)
        yield from zip(batch.lines.tolist(), *cells, strict=True)
