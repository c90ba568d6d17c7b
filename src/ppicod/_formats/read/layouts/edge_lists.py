"""Rows of vertices as a graph. Any two cells could be an edge, so the result is asked whether it is plausible."""

import re
from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints, Row, SparseDraft
from ppicod._formats.read.layouts.graphs import graph_draft
from ppicod._formats.read.layouts.matrix_header import without_dropped
from ppicod._formats.read.layouts.register import Register, plain_numbers
from ppicod._formats.read.text.grid import Grid, cell_at, extent
from ppicod._formats.read.text.lists import NOTHING, listed_names
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import kind, style
from ppicod._model.problems.labels import edge_columns
from ppicod._model.problems.limits import MAX_MESSAGES, check_sparse_size

_HEADER_OR_NOT = "give `header=True` or `header=False`"
_MARK = re.compile(r"[^\w.-]")  # A cell without one lists nothing, and need not be parsed.


def _under_known_headings(grid: Grid, hints: Hints) -> list[Row] | None:
    """The two ends of each edge, source first, if headings name them. A title or an edge may have such words too."""
    for k, cells in enumerate(grid.possible_headers()):
        # pandas and R write row numbers first: under a blank heading, or under none.
        left = grid.left + (not cell_at(cells, grid.left).strip())
        shift = len(cells) == grid.right - 1 and all(len(row) == grid.right for _, row in grid.head[k + 1 :])
        if not (ends := edge_columns(cells)):
            continue
        above, below = [row for _, row in grid.head[:k]], [row for _, row in grid.head[k + 1 :]]
        recurs = any({*row} & {*cells} - {""} for row in [*(row[:2] for row in above), *below])
        is_top = all(extent(row) < extent(cells) for row in above) and {*map(len, below)} == {len(cells) + shift}
        is_header = len(cells[ends[0]]) > 2 and not recurs and (is_top or max(ends) <= left + 1)
        if is_header or (k, ends) == (0, (left, left + 1)):
            rows = grid.rows_within(extent(cells) + shift, k + 1)
            hints.ignored.extend(grid.from_row(k).ignoring(c for c in range(left, extent(cells)) if c not in ends))
            return [(line, _filled([row[c + shift] for c in ends if c + shift < len(row)])) for line, row in rows]
    return None


def _filled(cells: list[str]) -> list[str]:
    return [clean_name(cell) for cell in cells[: extent(cells)]]


def _vertices(rows: Iterable[Row]) -> set[str]:
    return {name for _, cells in rows for name in cells[:2]}


def _lists_vertices(name: str, vertices: Container[str]) -> bool:
    """Whether a cell is several vertices of the graph, such as `2 3`. A tuple in brackets is one vertex."""
    parts = listed_names(name) if _MARK.search(name) and name[:1] != "(" else []
    return len(parts) > 1 and all(part in vertices for part in parts)


def _is_heading(first: Row, rest: list[Row], hints: Hints) -> bool:
    """It names no vertex of the other lines, which are numbers. Among names, that is a doubt."""
    (line, cells), others = first, _vertices(rest)
    if not rest or "text" not in map(kind, cells) or others & set(cells[:2]):
        return False
    if any(_lists_vertices(cell, others) for cell in cells[:2]):
        return False
    styles = set(map(style, others))
    if all(is_number for is_number, *_ in styles):
        return True
    is_unlike = len(cells) == 1 or styles.isdisjoint(map(style, cells[:2]))
    if is_unlike or len(others) < sum(len(row[:2]) for _, row in rest):  # The others are not all apart, too.
        what = "an edge that touches no other" if len(cells) > 1 else "a vertex with no edge"
        hints.doubt(f"Line {line} ({', '.join(cells[:2])}) could be headings, or {what}; {_HEADER_OR_NOT}.")
    return False


def _counted(rows: list[Row], hints: Hints) -> list[Row] | None:
    """If the rows start with the numbers of vertices and edges: those after them, and any vertex that has no edge."""
    size = 2 if len(rows) > 2 and len(rows[0][1]) == len(rows[1][1]) == 1 else 1
    top, rest = [cell for _, cells in rows[:size] for cell in cells], rows[size:]
    names, line, header = _vertices(rest), rows[0][0], hints.header
    if not rest or len(top) > 3 or not all(name.isdecimal() and len(name) < 10 for name in [*top, *names]):
        return None
    count, edges, labels = int(top[0]), int(top[-1]), set(map(int, names))
    if any(len(cells) < 2 for _, cells in rest) or not max(labels) + (0 in labels) <= count <= MAX_MESSAGES:
        return None
    if len(top) > 1 and len(rest) not in (edges, 2 * edges) and not header:
        if edges > count == len(labels):
            hints.doubt(f"Line {line} could count the vertices and edges, or be an edge; {_HEADER_OR_NOT}.")
        return None
    if header is None and len(top) == len(rows[0][1]) == 2 and count != edges and {count, edges} <= labels:
        hints.doubt(
            f"Line {line} ({count}, {edges}) could count the vertices and edges, or be an edge; {_HEADER_OR_NOT}."
        )
    if header is None and len(top) == 1 and count != len(labels):
        return rest if count == len(rest) else None
    first = int(0 not in labels)
    return rest + [(line, [str(label)]) for label in range(first, first + count) if label not in labels]


def _is_adjacency(rows: list[Row]) -> bool:
    """Whether what follows two vertices is more vertices, rather than data. Raises if that cannot be told."""
    if not (wide := [(line, cells) for line, cells in rows if len(cells) > 2]):
        return False
    ends, firsts = _vertices(rows), {cells[0] for _, cells in rows}
    further, widths = {cell for _, cells in wide for cell in cells[2:]}, {len(cells) for _, cells in rows}
    if ends | further <= {"0", "1"}:
        raise InputError("Every cell is 0 or 1, as in an adjacency matrix; give `layout='adjacency'`.")
    kinds = [{(kind(name), name.isdecimal()) for name in names} for names in (ends, further)]
    if not kinds[1] <= kinds[0]:
        return False
    if len(firsts) == len(rows) and len(widths) > 1 and (max(widths) > 3 or ends | further <= firsts):
        return True
    if len(firsts) < len(rows) and max(widths) == 3:  # An adjacency list would have each vertex first only once.
        return False
    raise InputError(
        f"Line {wide[0][0]} has more than two cells, so this may be an adjacency list or a weighted edge list; put a "
        "colon after the first vertex of each line, or head the columns source,target,weight."
    )


def without_gaps(rows: list[Row]) -> list[Row]:
    """A word such as None, for no neighbour. It is a vertex if it starts a row."""
    gaps = NOTHING - {cells[0] for _, cells in rows if cells}
    return [(line, [name for name in cells if name not in gaps]) for line, cells in rows if cells]


def of_rows(rows: list[Row], hints: Hints, is_adjacency: bool, trusts_names: bool = False) -> SparseDraft:
    """A row has one vertex, or two and perhaps data; or, in an adjacency list, a vertex and all its neighbours."""
    vertices, pairs = Register(), list[tuple[int, int]]()
    width = None if is_adjacency else 2
    plain = plain_numbers((name for _, cells in rows for name in cells[:width] if name), "vertex", hints)
    for line, cells in rows:
        names = [plain.get(name, name) for name in cells[:width]]
        try:
            ends = [vertices[name] for name in names]
        except ValueError:
            raise InputError(f"Line {line} lacks a vertex; fill it in or remove the line.") from None
        pairs += [(ends[0], end) for end in ends[1:]]
        check_sparse_size(len(vertices.names), len(vertices.names), len(pairs))
    if listing := next(
        (name for name in vertices.names if not hints.names and _lists_vertices(name, vertices.names)), None
    ):
        hints.doubt(f"'{listing}' could list neighbours; write each line as in a: b, c, or give `names=True`.")
    if not pairs and vertices and not hints.names:
        hints.doubt(
            "No line has two vertices; write an edge as in a,b or a -> b, or give `names=True` if there are none."
        )
    tails, heads = np.array(pairs, np.int32).reshape(-1, 2).T
    draft = graph_draft(list(vertices.names), tails, heads, hints.layout == "arcs", hints)
    return replace(draft, naming="exact" if trusts_names else "pieces", is_spelled=True, has_line_per_pair=True)


def read_edges(grid: Grid, hints: Hints) -> SparseDraft:
    # Among many lone vertices, spaces do not pass for a separator.
    if all(extent(cells) == 1 for _, cells in grid.head):
        grid = replace(grid.edited(lambda cells: "".join(cells).split()), left=0, right=2)
    grid = without_dropped(grid, hints)
    if hints.header is not False and (named := _under_known_headings(grid, hints)) is not None:
        return of_rows(named, hints, is_adjacency=False, trusts_names=True)
    top = grid.head[0][1][grid.left :]
    has_index = not top[0].strip() and extent(top) > 2 and hints.header is not False
    start = grid.left + has_index
    rows = [(line, _filled(cells[start:])) for line, cells in grid.rows()]
    if hints.header is not False and (counted := _counted(rows, hints)) is not None:
        hints.notes.append("a line of counts")
        rows = counted
    elif hints.header or has_index or (hints.header is None and _is_heading(rows[0], rows[1:], hints)):
        hints.notes.append(f"line {rows[0][0]} as headings")
        if (width := len(rows.pop(0)[1])) > 2 and all(len(cells) <= width for _, cells in rows):
            hints.ignored.extend(grid.ignoring(range(start + 2, start + width)))
            return of_rows(rows, hints, is_adjacency=False, trusts_names=True)
    if not (is_adjacency := _is_adjacency(rows)):
        hints.ignored.extend(replace(grid, head=rows).ignoring(range(2, grid.right - start), has_header=False))
    return of_rows(rows, hints, is_adjacency, trusts_names=grid.frame is not None)
