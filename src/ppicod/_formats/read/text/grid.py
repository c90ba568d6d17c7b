"""Rows of cells from any source, with blank rows, comments and titles set aside."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, TypeVar

from ppicod._errors import InputError
from ppicod._formats.read.draft import Ignored, Row
from ppicod._formats.read.text.lists import has_brackets
from ppicod._formats.read.text.numbers import kind
from ppicod._formats.read.text.separators import RULE, Feed
from ppicod._model.problems.frames import Frame
from ppicod._model.problems.labels import heads_list, role
from ppicod._model.problems.limits import check_size
from ppicod._text import format_count

WORKBOOK = "workbook"  # In place of a separator.
_HEAD_ROWS, _HEAD_CELLS, _MOST_TITLES = 200, 1 << 18, 20
_Run = TypeVar("_Run")


class Empty(InputError):
    """The file has no rows."""


@dataclass
class Grid:
    head: list[Row]  # Enough rows to tell the layout from.
    rest: Iterator[Row]
    left: int  # The first column in use.
    right: int  # Where most rows end.
    local: bool  # Semicolons, or text in a workbook: "1.200" may be twelve hundred.
    is_matrix: bool = False  # Pasted source code, whose numbers are never labels.
    feed: Feed | None = None  # The lines behind `rest`, if it comes from delimited text.
    frame: Frame | None = None  # The DataFrame behind all the rows, if there is one.
    again: Callable[[], "Grid"] | None = None  # Reads the same rows once more. This grid is then finished.
    has_added_corner: bool = False

    def rows(self, skip: int = 0) -> Iterator[Row]:
        return chain(self.head[skip:], self.rest)

    def rows_and_runs(
        self, skip: int, width: int, after: int, convert: Callable[[Any], _Run], shortest: int = 1
    ) -> Iterator[Row | _Run]:
        """As `rows`, but a text goes on by the fast path `after` some line. See `blocks.interleaved`."""
        for row in (rows := self.rows(skip)):
            yield row
            if self.feed and row[0] > max(after, self.head[-1][0]) and len(row[1]) == width:
                from ppicod._formats.read.text.blocks import interleaved

                yield from interleaved(self.feed, rows, width, convert, shortest)

    def rows_within(self, width: int, skip: int = 0) -> Iterator[Row]:
        for line, cells in self.rows(skip):
            if len(cells) > width and extent(cells) > width:
                raise ragged(line, extent(cells), width)
            yield line, cells

    def column(self, k: int, skip: int = 0) -> list[str]:
        """Column k of the head."""
        return [cell_at(cells, k) for _, cells in self.head[skip:]]

    def ignoring(self, columns: Iterable[int], has_header: bool = True) -> list[Ignored]:
        """Those of these columns that are not empty."""
        headings = {k: cell_at(self.head[0][1], k).strip() if has_header else "" for k in columns}
        found = (Ignored(heading, k + 1, self.column(k, has_header)) for k, heading in headings.items())
        return [column for column in found if column.heading or "".join(column.cells).strip()]

    def whole(self) -> "Grid":
        """With all its rows in the head."""
        return replace(self, head=list(self.rows()), rest=iter(()), feed=None)

    def from_row(self, k: int) -> "Grid":
        return replace(self, head=self.head[k:])

    def possible_headers(self) -> list[list[str]]:
        """The first rows. Those above the header are titles."""
        return [cells for _, cells in self.head[:_MOST_TITLES]]

    def with_corner(self) -> "Grid":
        """With a blank heading over the row labels, where R and a printed DataFrame leave it out."""
        (line, top), body = self.head[0], [cells for _, cells in self.head[1:]]
        is_short = {len(cells) for cells in body} == {len(top) + 1} and any(cells[-1].strip() for cells in body)
        if not is_short or len(set(labels := self.column(self.left, 1))) < len(labels) or _is_ballot(self.head, 0):
            return self
        head = [(line, [*top[: self.left], "", *top[self.left :]]), *self.head[1:]]
        return replace(self, head=head, right=len(top) + 1, has_added_corner=True)

    def edited(self, edit: Callable[[list[str]], list[str]], skip: int = 0) -> "Grid":
        """With the cells of each row but the first `skip` changed. The fast paths would know nothing of that."""
        head = [*self.head[:skip], *((line, edit(cells)) for line, cells in self.head[skip:])]
        return replace(self, head=head, rest=((line, edit(cells)) for line, cells in self.rest), feed=None, frame=None)


def ragged(line: int, count: int, width: int, what: str = "one for each column") -> InputError:
    return InputError(
        f"Line {line} has {format_count(count, 'cell')} instead of {width}; give {what}, and quote those that contain "
        "the separator."
    )


def cell_at(cells: list[str], k: int) -> str:
    return cells[k] if k < len(cells) else ""


def extent(cells: list[str]) -> int:
    """The length without blank cells at the end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return end


def kinds(cells: list[str]) -> Counter[str]:
    return Counter(map(kind, cells))


def mostly_text(cells: list[str]) -> bool:
    found = kinds(cells)
    return found["text"] > found["number"] + found["word"]


def _is_comment(cells: list[str], k: int, first: str) -> bool:
    if len(cells) > k + 1 and not first[1:2].isspace():
        found = kinds(cells[k + 1 : k + 50])
        # A receiver called "#1" has ranks or a list after it, and a corner marked "#" has names.
        has_ranks = found["number"] + found["word"] >= max(1, found["text"]) or has_brackets(cells[k + 1 : k + 2])
        if has_ranks or (first == "#" and found["text"]):
            return False
    return not heads_list(cells[:50])


def _content(rows: Iterable[Row], spaces: bool, notes: list[str]) -> Iterator[Row]:
    comments = 0
    for row in rows:
        cells, k = row[1], 0
        while k < len(cells) and not (first := cells[k].strip()):
            k += 1
        if k == len(cells) or (first.startswith("```") and (spaces or extent(cells) == k + 1)):
            continue
        if first.startswith(("#", "%", "//")) and ((spaces and len(first) == 1) or _is_comment(cells, k, first)):
            comments += 1
        elif not (first.startswith(("---", ":--", "+--", "(", "Name:", "dtype:")) and RULE.fullmatch(" ".join(cells))):
            yield row
    if comments:
        notes.append(f"{format_count(comments, 'comment row')} skipped")


def _titles(head: list[Row], right: int) -> int:
    """How many leading rows stand above the table."""
    skip = 0
    for k, (line, cells) in enumerate(head[:-1][:_MOST_TITLES]):
        found, reach = kinds(cells[:200]), extent(cells)
        ranks = found["number"] + found["word"]
        if not found["text"] or (reach >= right and ranks):
            is_header = reach >= right and (mostly_text(cells[1:200]) or role(cells[0]) is not None)
            return k if is_header else skip
        if reach == right - 1 > 1 and not ranks and sum(role(cell) is not None for cell in cells[:200]) > 1:
            return k  # A header without its corner.
        if reach >= right:
            # Words across the whole width are the header, unless a gap and another such row follow.
            if head[k + 1][0] == line + 1 or not mostly_text(head[k + 1][1][1:200]):
                return k
        elif skip == k and not ranks and (found["text"] == 1 or reach < right - 1 or cells[reach - 1] == "="):
            skip += 1
    return skip


def _is_ballot(head: list[Row], k: int) -> bool:
    """Whether it lists words that later rows list too, as neither a title nor a header does."""
    listed = [cell.strip() for cell in head[k][1][1:200] if cell.strip()]
    others = {cell.strip() for _, cells in head[k + 1 :] for cell in cells[1:200]}
    return set(kinds(listed)) == {"text"} and not others.isdisjoint(listed)


def find_grid(
    rows: Iterable[Row], notes: list[str], separator: str = "", titles: bool = True, comments: bool = True
) -> Grid:
    """Data that was never text has no `comments`."""
    content = _content(rows, separator.startswith(" "), notes) if comments else (row for row in rows if extent(row[1]))
    head, size = [], 0
    for row in islice(content, _HEAD_ROWS):
        head.append(row)
        size += len(row[1])
        check_size(1, extent(row[1]) - 2)
        if size > _HEAD_CELLS and len(head) > 3:
            break
    if not head:
        raise Empty("There is no table in it; give a row per receiver and a column per message.")
    # Titles and notes have no ranks, and must not outvote a short table.
    ranked = [cells for _, cells in head if any(kind(cell) in ("number", "word") for cell in cells[:50])]
    reaches = Counter(map(extent, ranked or [cells for _, cells in head]))
    right = max(reaches, key=lambda reach: (reaches[reach], reach))
    if (skip := _titles(head, right) if titles else 0) and _is_ballot(head, skip):  # A short ballot is no title.
        skip = next(k for k in range(skip + 1) if _is_ballot(head, k))
    if skip:
        notes.append(f"{format_count(skip, 'title row')} skipped")
        del head[:skip]
    left = min(next(k for k, cell in enumerate(cells) if cell.strip()) for _, cells in head)
    return Grid(head, content, left, right, separator in (";", WORKBOOK))
