"""The registry of layouts. Each is a hypothesis: its first rows suggest it, and reading the whole file checks it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Draft, Hints, explains_gaps, names_of
from ppicod._formats.read.layouts import choices, edge_lists, graphs, longlist, matrix, wants, zero_one
from ppicod._formats.read.layouts.evidence import Evidence
from ppicod._formats.read.layouts.headings import heads_clean_list
from ppicod._formats.read.patterns import Sample
from ppicod._formats.read.text.grid import Grid
from ppicod._model.problems.labels import heads_list

_PATTERN_ROWS = 1000


class Layout(NamedTuple):
    meaning: str
    read: Callable[[Grid, Hints], AnyDraft]
    suggest: Callable[[Grid, Hints], Evidence] = lambda _grid, _hints: Evidence.NONE
    convinces: Callable[[AnyDraft], bool] = lambda _draft: True  # For a layout that was no more than a guess.
    convert: Callable[[AnyDraft, Hints], AnyDraft] | None = None  # For one that any matrix can have, in any format.


LAYOUTS = {
    "table": Layout("receivers with their ranks", matrix.read_table, convert=lambda draft, _: draft),
    "wants": Layout("what each receiver wants and has", wants.read_wants, wants.suggest),
    "list": Layout("lines of receiver, message and value", longlist.read_list, longlist.suggest, longlist.convinces),
    "choices": Layout("each receiver's messages from the best", choices.read_choices, choices.suggest),
    "edges": Layout("the edges of a graph (or `layout='arcs'`, if directed)", edge_lists.read_edges, graphs.suggest),
    "arcs": Layout("the arcs of a graph", edge_lists.read_edges),
    "adjacency": Layout("an adjacency matrix", zero_one.read_zero_one, convert=graphs.as_adjacency),
    "holdings": Layout("a 1 for each message held", zero_one.read_zero_one, convert=zero_one.as_pliable),
    "requests": Layout("a 1 for each message lacked", zero_one.read_zero_one, convert=zero_one.as_pliable),
}


def _doubt(name: str) -> str:
    return f"The rows could be {LAYOUTS['table'].meaning}, or {LAYOUTS[name].meaning}"


def _try(name: str, grid: Grid, hints: Hints) -> tuple[AnyDraft, Hints] | InputError:
    """Reads the whole grid. Returns the draft and what was noted of it, or why it does not fit."""
    try:
        draft = LAYOUTS[name].read(grid, trial := replace(hints, notes=[], ignored=[], doubts=[]))
        names_of(draft)
    except InputError as error:
        return error
    return draft, trial


def _fits(tried: tuple[AnyDraft, Hints] | InputError, name: str, evidence: Evidence) -> bool:
    return not isinstance(tried, InputError) and (evidence == Evidence.LIKELY or LAYOUTS[name].convinces(tried[0]))


def _is_evident(table: AnyDraft, rival: str) -> bool:
    """Whether a table's form or pattern settles it. Ballots of numbered messages may have the pattern of ranks too."""
    head = table.values[:_PATTERN_ROWS] if isinstance(table, Draft) else None
    return table.is_clean or (rival != "choices" and head is not None and Sample.of_rows(head).counts_ties)


def _infer(grid: Grid, hints: Hints) -> AnyDraft:
    if hints.header is not False and heads_clean_list(grid.head[0][1]):
        return longlist.read_list(grid, hints)
    suggested = {name: layout.suggest(grid, hints) for name, layout in LAYOUTS.items()}
    evidence = max(suggested.values())
    name, *equals = (name for name in LAYOUTS if suggested[name] == evidence)  # The table, if none is suggested.
    if evidence == Evidence.DECLARED and name == "edges":
        raise InputError(
            "The first line is that of a graph; give `layout='edges'`, or `layout='arcs'` if it is directed."
        )
    if evidence in (Evidence.NONE, Evidence.DECLARED) or grid.again is None:
        return LAYOUTS[name].read(grid, hints)
    other = _try(name, grid, hints)
    while not (fits := _fits(other, name, evidence)) and equals and evidence < Evidence.LIKELY:
        other = _try(name := equals.pop(0), grid.again(), hints)
    table = other if fits and evidence == Evidence.LIKELY else _try("table", grid.again(), hints)
    if fits and table is not other:
        if evidence == Evidence.EQUAL or (isinstance(table, InputError) and name == "edges"):
            raise InputError(f"{_doubt(name)}; give `layout='table'` or `layout={name!r}`.")
        if isinstance(table, InputError):
            raise InputError(f"{table} If the rows are {LAYOUTS[name].meaning}, give `layout={name!r}`.")
        if not _is_evident(table[0], name):
            raise InputError(f"{_doubt(name)}; give `layout='table'` or `layout={name!r}`.")
    if isinstance(table, InputError):
        raise other if isinstance(other, InputError) and evidence == Evidence.LIKELY else table
    hints.notes.extend(table[1].notes)
    hints.ignored.extend(table[1].ignored)
    hints.doubt(*table[1].doubts)
    return table[0]


def interpret(found: Grid | AnyDraft, hints: Hints) -> AnyDraft:
    if isinstance(found, Grid) and found.is_matrix:
        hints = replace(hints, header=bool(hints.header), names=bool(hints.names), layout=hints.layout or "table")
    name = "list" if hints.columns else hints.layout
    if name is None:
        return _infer(found, hints) if isinstance(found, Grid) else found
    layout = LAYOUTS[name]
    if isinstance(found, Grid):
        found = layout.read(found, hints)
    elif layout.convert is None and not (hints.is_edge_list and explains_gaps(found)):
        raise InputError(f"`layout={name!r}` is for rows of text, and this is a matrix; drop it.")
    return layout.convert(found, hints) if layout.convert else found


def frame_layout(head: Grid | None, hints: Hints) -> str | None:
    """The layout of a DataFrame, if it is one that is read from rows of cells rather than as a matrix."""
    if hints.layout or hints.columns:
        return None if LAYOUTS[hints.layout or "list"].convert else hints.layout or "list"
    if head is None:
        return None
    declared = (
        name for name in ("wants", "list", "choices") if LAYOUTS[name].suggest(head, hints) == Evidence.DECLARED
    )
    return next(declared, "list" if heads_list(head.head[0][1]) else None)
