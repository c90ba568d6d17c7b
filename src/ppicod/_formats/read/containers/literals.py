"""A dictionary of lists or a list of pairs, pasted from Python or JSON, as a graph, ballots or holdings."""

import re
from typing import Any

from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.edge_lists import of_rows, without_gaps
from ppicod._formats.read.text.grid import Grid, find_grid
from ppicod._formats.read.text.lists import literal
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.labels import heads_edges

_OPENING = re.compile(r"(?:\s*#.*)*\s*(?:\w+\s*=\s*)?(?=\w*\(|[\[{])")
_COMMENT = re.compile(r"^ *#.*|(?<=[,\]}]) +# .*", re.MULTILINE)
_LONGEST = 1 << 22  # Characters. Python's parser holds a tree of the whole text, so longer text goes line by line.


def _name(vertex: Any) -> str:
    return clean_name(vertex) if isinstance(vertex, str) else f"({', '.join(map(_name, vertex))})"


def _rows(source: Source, hints: Hints) -> list[list[Any]] | None:
    """A name and all that it lists, or the two ends of an edge."""
    if hints.layout not in ("edges", "arcs", "choices", "holdings") or not _OPENING.match(source.start):
        return None
    text = source.lines().block(_LONGEST)
    text = _COMMENT.sub("", _OPENING.sub("", text, 1)) if len(text) < _LONGEST else ""
    if hints.is_edge_list and not re.search("['\"]", text):  # Spaces part bare neighbours, as in {a: [b c]}.
        text = re.sub(r"\[[^,\[\]]*\]", lambda part: f"[{','.join(part[0][1:-1].split())}]", text)
    found = literal(text) or literal("[" + re.sub(r"\]\s*\[", "], [", text) + "]")  # Perhaps a pair on each line.
    if isinstance(found, dict):
        if heads_edges(list(found)) or all(isinstance(listed, str) for listed in found.values()):
            return None
        return [[name, sorted(some, key=str) if isinstance(some, set) else some] for name, some in found.items()]
    if not hints.is_edge_list or not found or isinstance(found, str):
        return None
    is_edge = (isinstance(e, tuple | list) and (len(e) == 2 or (len(e) == 3 and isinstance(e, tuple))) for e in found)
    return [[u, [v]] for u, v, *_ in found] if all(is_edge) else None


def read(source: Source, hints: Hints) -> Grid | SparseDraft | None:
    rows = [(_name(name), [some] if isinstance(some, str) else some) for name, some in _rows(source, hints) or []]
    if not rows or (hints.is_edge_list and any(isinstance(v, list | dict) for _, listed in rows for v in listed)):
        return None
    hints.notes.append("pasted Python")
    if not hints.is_edge_list:
        cells = [["receiver", "choices"], *([name, repr(listed)] for name, listed in rows)]
        return find_grid(enumerate(cells), hints.notes, titles=False, comments=False)
    if not any(name.startswith("(") for name, _ in rows):  # Then a tuple is a neighbour with its weight.
        rows = [(name, [v[0] if isinstance(v, tuple) and v else v for v in listed]) for name, listed in rows]
    lines = [(k, [name, *map(_name, listed)]) for k, (name, listed) in enumerate(rows, 1)]
    return of_rows(without_gaps(lines), hints, is_adjacency=True, trusts_names=bool(re.search("['\"]", source.start)))
