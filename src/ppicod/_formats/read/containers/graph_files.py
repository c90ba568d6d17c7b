"""The file formats of graph software. NetworkX reads some of them, and the rest are named, with the way in."""

import re
from collections.abc import Callable
from importlib import import_module
from io import StringIO
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.graphs import of_graph
from ppicod._model.problems.limits import check_sparse_size

_WAY_IN = "pass the graph to ppicod.read, or save it with networkx.write_adjlist"


class GraphFormat(NamedTuple):
    name: str
    start: str  # A pattern for the first lines.
    parse: Callable[[Any, str], Any] | str  # From NetworkX and the text; or else what the user may load it with.
    needs_layout: bool = False  # Whether its start could as well be that of a table.


def _gml(networkx: Any, text: str) -> Any:
    try:
        return networkx.parse_gml(text)
    except networkx.NetworkXError:  # Not every vertex has a label of its own.
        return networkx.parse_gml(text, label=None)


def _with_count(graph: Any, vertices: int) -> Any:
    """NetworkX merges vertices of one label, adds those that only an edge names, and drops nested ones."""
    if len(graph) != vertices:
        raise ValueError(f"it lists {vertices:,} vertices, and its labels and edges give {len(graph):,}")
    return graph


def _graphml(networkx: Any, text: str) -> Any:
    root = ElementTree.fromstring(text)
    if (count := len(root.findall(".//{*}graph"))) > 1:
        raise ValueError(f"it has {count} graphs")
    return _with_count(networkx.parse_graphml(text), len(root.findall(".//{*}node")))


def _gexf(networkx: Any, text: str) -> Any:
    return _with_count(networkx.read_gexf(StringIO(text)), len(ElementTree.fromstring(text).findall(".//{*}node")))


def _leda(networkx: Any, text: str) -> Any:
    """Four lines of heading come before the vertices, and those before the edges. Each list starts with its count."""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    graph, vertices = networkx.parse_leda(lines), int(lines[4])
    if (edges := int(lines[5 + vertices])) != (listed := len(lines) - vertices - 6):
        raise ValueError(f"it promises {edges:,} edges, and has {listed:,}")
    return _with_count(graph, vertices)


def _pajek(networkx: Any, text: str) -> Any:
    """NetworkX knows no comments, and takes vertices with equal labels for one, so those go by their numbers."""
    text = re.sub(r"(?m)^\s*(%.*)?(\n|\Z)", "", text.replace("\r\n", "\n"))
    text = re.sub(r"(?im)^\*arcs\s*(?=^\*edges)|^\*edges\s*(?=^\*arcs)", "", text)  # Pajek writes empty sections.
    if re.findall(r"(?im)^\*(?!network|vertices)(\w+)", text.lower()) not in (["edges"], ["arcs"]):
        raise ValueError("NetworkX reads only one section, of *Edges or of *Arcs")
    if bare := re.search(r"(?im)^\*vertices\s+(\d+).*\n(?=\*)", text):  # The vertices need not be listed.
        check_sparse_size(int(bare[1]), int(bare[1]))
        text = text.replace(bare[0], bare[0] + "".join(f"{k} {k}\n" for k in range(1, int(bare[1]) + 1)))
    graph, section = networkx.parse_pajek(text), re.search(r"(?ims)^\*vertices\s+(\d+).*?(?=^\*)", text)
    if section and len(graph) < int(section[1]):
        graph = networkx.parse_pajek(text.replace(section[0], re.sub(r"(?m)^\s*(\d+).*", r"\1 \1", section[0])))
    return _with_count(graph, int(section[1])) if section else graph


def _graph6(networkx: Any, text: str) -> Any:
    """Or sparse6."""
    if len(text.split()) > 1:
        raise ValueError("it has several graphs")
    parse = networkx.from_sparse6_bytes if ":" in text else networkx.from_graph6_bytes
    return parse(text.strip().encode())


_COMMENTS = r"\A(?:\s*(?:(?:#|%|//).*\n|/\*(?:[^*]|\*(?!/))*\*/))*\s*"
_MULTILINE = (
    rf"{_COMMENTS}(?![\s#%/])(?:[^\n{{]+ 0\n)*[^\n{{]+ \d+\n(?:[^\s,]+|\(.*\)) \{{|^# GMT .*\n#.*\n(?:.+ 0\n)+\Z"
)
_JSON = r'\A\s*\{\s*"(?:directed|multigraph|nodes|data|elements|id)"'
_FORMATS = (
    GraphFormat("GML", rf"{_COMMENTS}(?:(?:Creator|Version)\b.*\s*)*graph\s*\[", _gml),
    GraphFormat("GraphML", r"\A\s*<(?s:.*)(?<=<)graphml\b", _graphml),
    GraphFormat("Pajek", rf"{_COMMENTS}\*(?i:network|vertices)\b", _pajek),
    GraphFormat("graph6", r"\A>>graph6<<", _graph6),
    GraphFormat("graph6", r"\A[?-~]+\s*\Z", _graph6, needs_layout=True),
    GraphFormat("sparse6", r"\A(?:>>sparse6<<|:[?-~]+\s*\Z)", _graph6),
    GraphFormat("GEXF", r"\A\s*<(?s:.*)(?<=<)gexf\b", _gexf),
    GraphFormat("DOT", rf'{_COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*(?:\w+|".*")?\s*\{{', "nx_pydot.read_dot"),
    GraphFormat("LEDA", rf"{_COMMENTS}LEDA\.GRAPH", _leda),
    GraphFormat("a graph in JSON", _JSON, "node_link_graph, or its kin,", needs_layout=True),
    GraphFormat("a multiline adjacency list", _MULTILINE, "read_multiline_adjlist", needs_layout=True),
    GraphFormat("P2G", r"\A.*\n\d+ \d+\n\S+\n(?:\d+ )*\n\S+\n(?:\d+ )*\n", "readwrite.p2g.read_p2g", needs_layout=True),
    GraphFormat("TGF", r"\A(?:\d+ [^\d\n].*\n)+#\n\d+ \d", "", needs_layout=True),
    GraphFormat("GDF", r"\Anodedef>", ""),
    GraphFormat("UCINET's DL", r"\A(?i:dl\s+n\s*=)", ""),
    GraphFormat("a drawing in network text", r"\A(?:╙|╟|\+--)", "", needs_layout=True),
    GraphFormat("a drawing in LaTeX (TikZ)", r"\\begin\{tikzpicture\}", ""),
)


def read(source: Source, hints: Hints) -> SparseDraft | None:
    start, is_graph = source.start.replace("\r\n", "\n"), hints.is_edge_list or source.suffix == ".g6"
    possible = (entry for entry in _FORMATS if is_graph or not entry.needs_layout)
    if not (entry := next((entry for entry in possible if re.search(entry.start, start, re.MULTILINE)), None)):
        return None
    if isinstance(entry.parse, str):
        way = f"load it with networkx.{entry.parse} and " if entry.parse else ""
        raise InputError(f"This is {entry.name}, which is not read; {way}{_WAY_IN}.")
    try:
        networkx = import_module("networkx")
    except ImportError:
        raise InputError(f"Reading {entry.name} needs NetworkX; run: pip install networkx") from None
    text = "".join(source.lines())
    try:
        graph = entry.parse(networkx, text)
    except Exception as error:  # Its parsers raise whatever a faulty file leads them to.
        raise InputError(
            f"This {entry.name} file cannot be read ({str(error)[:200]}); correct it, or give a list of edges."
        ) from None
    hints.notes.append(entry.name)
    if hints.layout == "edges" and not all(graph.has_edge(v, u) for u, v in graph.edges()):
        hints.doubt("The file says that the graph is directed; give `layout='arcs'`, or save it as undirected.")
    return of_graph(graph, hints)
