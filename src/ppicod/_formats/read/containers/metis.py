"""Graphs in the format of METIS: the numbers of vertices and edges, and then a line of neighbours for each vertex."""

import re
from itertools import islice

import numpy as np

from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.graphs import graph_draft

_SIZES = re.compile(r"\s*([0-9]{1,7})\s+([0-9]{1,9})(?:\s+([01]{1,3})(?:\s+([0-9]{1,3}))?)?\s*")


def _neighbours(source: Source) -> list[list[int]] | None:
    """Nothing marks the format. So the counts must be right, and each edge must be listed at both its ends."""
    lines = (line for line in source.lines() if not line.startswith("%"))
    if not (sizes := _SIZES.fullmatch(next(lines, ""))):
        return None
    count, (has_size, has_weights, has_edge_weights) = int(sizes[1]), map(int, (sizes[3] or "").zfill(3))
    neighbours = slice(has_size + has_weights * int(sizes[4] or 1), None, 1 + has_edge_weights)
    rows = [line.split()[neighbours] for line in islice(lines, count)]
    if any(map(str.strip, lines)) or not all(re.fullmatch("[0-9]{1,7}", cell) for row in rows for cell in row):
        return None
    listed = [[int(cell) - 1 for cell in row] for row in rows] + [[]] * (count - len(rows))
    arcs = {(u, v) for u, row in enumerate(listed) for v in row if u != v}
    is_whole = 0 < len(arcs) == 2 * int(sizes[2]) == sum(map(len, rows)) and len(rows) >= count - 1
    return listed if is_whole and all((v, u) in arcs for u, v in arcs) else None


def read(source: Source, hints: Hints) -> SparseDraft | None:
    is_named = source.suffix in (".graph", ".metis")
    if not (hints.is_edge_list or is_named) or hints.header is not None or not (listed := _neighbours(source)):
        return None
    hints.notes.append("METIS")
    if all(len(row) == 2 for row in listed) and not is_named:
        hints.doubt(
            "Each line could be an edge, or the neighbours of a vertex as for METIS; give `header=True` for edges, or "
            "end the file's name in .graph."
        )
    tails, heads = np.array([(u, v) for u, row in enumerate(listed) for v in row if u < v], np.int32).T
    return graph_draft(range(1, len(listed) + 1), tails, heads, False, hints)
