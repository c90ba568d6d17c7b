"""Side-information graphs as index coding problems.

Each vertex wants its own message, and an arc u → v says that u holds the message of v.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import AnyDraft, Hints, SparseDraft, names_of
from ppicod._formats.read.layouts.evidence import Evidence
from ppicod._formats.read.layouts.zero_one import ones_of
from ppicod._formats.read.text.grid import Grid, extent, kinds, mostly_text
from ppicod._formats.read.text.numbers import kind
from ppicod._model.problems.entries import Entries, Pairs
from ppicod._model.problems.labels import heads_edges
from ppicod._text import format_count
from ppicod._types import Array

_ARROWS = ("->", "-->", "<-", "<->", "=>", "→", "←", "↔")  # Nobody calls a message by one of these.
_FEWEST_EDGES = 3  # Fewer pairs of numbers are no evidence of a graph.


def graph_draft(names: Sequence[object], tails: Array, heads: Array, directed: bool, hints: Hints) -> SparseDraft:
    """Loops are dropped: a fitting matrix has ones on its diagonal."""
    hints.refuse("a graph", "scores", "columns")
    if not len(names):
        raise InputError("The graph has no vertices; give a line for each edge.")
    tails, heads = tails[tails != heads], heads[tails != heads]
    hints.notes.append(f"a graph with {format_count(len(tails), 'arc' if directed else 'edge')}, as index coding")
    held = Pairs(tails, heads) if directed else Pairs(np.append(tails, heads), np.append(heads, tails))
    own = np.arange(len(names))
    entries = Entries(Pairs(own, own), np.ones(len(own)), held, np.full(len(own), np.nan))
    return SparseDraft(entries, names, names, naming="exact")


def suggest(grid: Grid, hints: Hints) -> Evidence:
    top = grid.head[0][1][grid.left :]
    if hints.header is not False and (heads_edges(top) or (not top[0].strip() and heads_edges(top[1:]))):
        if any(kinds(cells)["word"] for _, cells in grid.head):
            return Evidence.NONE
        return Evidence.RIVAL if top[-1].strip().lower() in ("v", "v2") else Evidence.DECLARED
    if any(cell.strip() in _ARROWS for cell in top[1:2]):
        return Evidence.DECLARED
    pairs = [tuple(cell.strip() for cell in cells[grid.left : extent(cells)]) for _, cells in grid.head]
    pairs = pairs[mostly_text(list(pairs[0])) and not mostly_text(list(pairs[-1])) :]
    if len(set(pairs)) < max(_FEWEST_EDGES, len(pairs)) or any(len(set(pair)) != 2 or len(pair) != 2 for pair in pairs):
        return Evidence.NONE
    tails, heads = map(set, zip(*pairs, strict=True))
    are_vertices = all(map(str.isdecimal, tails | heads)) or set(map(kind, tails | heads)) == {"text"}
    touch = tails & heads or max(len(tails), len(heads)) < len(pairs)
    return Evidence.RIVAL if are_vertices and touch else Evidence.NONE


def as_adjacency(draft: AnyDraft, hints: Hints) -> SparseDraft:
    (rows, columns), (tails, heads) = names_of(draft), ones_of(draft, "an adjacency matrix")
    if len(rows) != len(columns):
        raise InputError(
            f"An adjacency matrix is square, but this has {len(rows)} rows and {len(columns)} columns; check "
            "`header` and `names`."
        )
    names = draft.messages or draft.receivers or [str(k + 1) for k in range(len(rows))]
    if set(rows) == set(columns):
        place = {name: k for k, name in enumerate(columns)}
        tails = np.array([place[name] for name in rows])[tails]
    if len(tails) > 1 and ((tails <= heads).all() or (tails >= heads).all()) and (tails != heads).any():
        warn("The matrix is triangular, so all arcs point one way. Fill in both halves for an undirected graph.")
    return graph_draft(names, tails, heads, True, hints)


def is_graph(source: object) -> bool:
    """Whether it is one of NetworkX's graphs, told without importing NetworkX."""
    return all(hasattr(source, name) for name in ("is_directed", "nodes", "edges"))


def of_graph(graph: Any, hints: Hints) -> SparseDraft:
    place = {vertex: k for k, vertex in enumerate(graph.nodes)}
    tails, heads = np.array([(place[u], place[v]) for u, v in graph.edges()], np.int32).reshape(-1, 2).T
    return graph_draft(list(map(str, place)), tails, heads, graph.is_directed(), hints)
