"""`read`: from a file or a DataFrame to a Problem."""

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.files import blamed_on
from ppicod._formats.read.assumptions import doubt_ignored, doubt_values, name_ignored
from ppicod._formats.read.containers.frames import frame_grid
from ppicod._formats.read.containers.registry import contents
from ppicod._formats.read.draft import AnyDraft, Draft, Hints, SparseDraft, names_of
from ppicod._formats.read.finish import finish
from ppicod._formats.read.layouts.graphs import is_graph, of_graph
from ppicod._formats.read.layouts.headings import named_column
from ppicod._formats.read.layouts.registry import frame_layout, interpret
from ppicod._formats.read.leftovers import check_names, doubt_padding, refuse_pieces
from ppicod._formats.read.markers import apply_markers, markers
from ppicod._formats.read.odd_lines import doubt_odd_lines, without_metadata
from ppicod._formats.read.side_files.exclusions import excluded_names
from ppicod._formats.read.side_files.holdings import HOLDINGS, read_holdings
from ppicod._formats.read.side_files.table import side_contents
from ppicod._formats.read.text.grid import Grid
from ppicod._model.problems.arrays import is_sparse
from ppicod._model.problems.entries import Pairs
from ppicod._model.problems.frames import Frame, as_frame, is_frame, split_frame
from ppicod._model.problems.labels import heads_list
from ppicod._model.problems.problem import Problem, excluding
from ppicod._text import format_count
from ppicod._types import PathLike


def read(
    source: Any,
    *,
    missing: str | None = None,
    known: Any = None,
    scores: bool = False,
    header: bool | None = None,
    names: bool | None = None,
    transpose: bool = False,
    layout: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    drop: Sequence[str | int] | None = None,
    marker: Mapping[float, str] | Sequence[str] | None = None,
    exclude: Iterable[str] | None = None,
    exclude_from: PathLike | None = None,
    ranks: bool = False,
    values: bool = False,
) -> Problem:
    r"""Load a problem. What cannot be told from the content raises InputError with the keyword that settles it.

    Args:
        source: A path, "-" for standard input, a table of pandas, Dask, Polars or Arrow, a SciPy sparse matrix or a
            NetworkX graph.
        missing: What a blank or absent value means: "known", "unwanted" or "last".
        known: What each receiver holds, as a path, a DataFrame or a sparse matrix.
        scores, ranks: Higher is better; or lower is, whatever the values look like.
        values: The cells are gains, such as expected views, which are kept as they are and added up.
        header, names: Whether the first row, and the first column, have names.
        transpose: The rows are messages.
        layout: "table", "list", "choices", "holdings", "requests", "edges", "arcs", "adjacency" or "wants".
        columns: The receiver, the message and the value of a list, by name or number from 1.
        sheet, variable: Which part of a workbook, or of a MATLAB or Octave file.
        encoding: Of the text.
        decimal: "point" or "comma".
        drop: Columns to leave out, by name or number from 1.
        marker: What numbers stand for, as in {99: "known"}; or "unwanted", "missing" or "rank".
        exclude, exclude_from: Messages that may not be sent, by name or in a file with one on each line. They leave the
            problem, and the other ranks stay.

    Example:
        >>> _ = Path("stars.csv").write_text("user,item,rating\nAnn,Up,5\nAnn,Heat,3\nBob,Heat,4")
        >>> ppicod.read("stars.csv", scores=True, missing="known").ranks.tolist()
        [[1.0, 2.0], [inf, 1.0]]
    """
    hints = Hints(
        missing, scores, header, names, transpose, layout, columns, sheet, variable, encoding, decimal, drop, marker,
        exclude, exclude_from, ranks, values,
    )  # fmt: skip
    return read_with(source, hints, known)


def read_with(source: Any, hints: Hints, known: Any = None) -> Problem:
    """As `read`, leaving an account of what was understood in `hints.notes`."""
    is_at_hand = is_graph(source) or isinstance(source, io.BytesIO)
    for given in [source] * (not is_at_hand) + [known] * (known is not None):
        if not (is_frame(given) or is_sparse(given) or isinstance(given, str | os.PathLike)):
            raise InputError(
                f"Expected a path, a DataFrame, a sparse matrix or a graph, not {type(given).__name__}; "
                "for an array use ppicod.Problem."
            )
    with blamed_on(source):
        draft = _draft(source, hints)
        if draft.is_of_values:
            hints.refuse("a file that is marked as having values", "ranks", *["scores"] * hints.scores)
            hints = replace(hints, values=True)
        apply_markers(draft, hints)
        if isinstance(draft, Draft):
            draft = without_metadata(draft, hints)
        if hints.transpose:
            draft = draft.transposed()
            hints.notes.append("rows are messages")
        receivers, ranked = names_of(draft)
        check_names(draft, receivers, ranked, hints)
        doubt_ignored(draft, ranked, hints, has_known=known is not None)
        if isinstance(draft, Draft):
            doubt_odd_lines(draft, hints)
        doubt_values(draft, hints)
        if hints.doubts and not (hints.exclude or hints.exclude_from):  # `names`, given for another, would hide it.
            doubt_padding(draft, ranked, hints)
        hints.settle()
        name_ignored(hints)
    held, messages = None, list(ranked)
    if known is not None:
        may_add = hints.values or hints.adds_messages or (isinstance(draft, SparseDraft) and draft.is_partial)
        held = holdings_in(known, receivers, messages, may_add, hints)
        name_ignored(hints, " of `known`")
        hints.notes.append(format_count(len(held.receivers), "holding") + " from `known`")
    excluded = excluded_names(hints, messages)
    if hints.progress:
        hints.progress("arranging the ranks")
    with blamed_on(source):
        doubt_padding(draft, [name for name in ranked if name not in excluded] if excluded else ranked, hints)
        hints.settle()
        problem = finish(draft, receivers, tuple(messages), held, hints)
    if not excluded:
        return problem
    del draft, held  # They are as large as the copy that follows.
    hints.notes.append(f"{format_count(len(excluded), 'message')} excluded")
    return excluding(problem, excluded)


def holdings_in(known: Any, receivers: Sequence[str], messages: list[str], may_add: bool, hints: Hints) -> Pairs:
    """With `may_add`, the messages that are new are appended to `messages`."""
    count = len(messages)
    with _known_contents(known, messages, hints) as found:
        held = read_holdings(found, receivers, messages, may_add, hints)
        refuse_pieces([] if hints.names else messages[count:])
    return held


def _known_contents(known: Any, messages: list[str], hints: Hints) -> AbstractContextManager[Grid | AnyDraft]:
    own = Hints(encoding=hints.encoding, titles=False, progress=hints.progress)
    if is_sparse(known):
        return nullcontext(SparseDraft.of_matrix((known != 0).astype(np.int8), own))
    if not is_frame(known):
        return side_contents(known, HOLDINGS, replace(own, layout="holdings"))
    frame = as_frame(known)
    has_bits = all(column.dtype != object and np.isin(column, [0, 1]).all() for column in frame.columns)
    names_messages = set(map(str, frame.headings)) <= set(messages) or frame.shape[1] == len(messages) > 2
    is_matrix = has_bits and names_messages and not heads_list(frame.headings)
    return nullcontext(_frame_draft(frame.as_numbers()) if is_matrix else frame_grid(frame, own))


def _frame_draft(frame: Frame) -> Draft:
    cells, rows, columns = split_frame(frame)
    return Draft.of_array(cells, Hints(), rows, columns)


def _draft(source: Any, hints: Hints) -> AnyDraft:
    markers(hints)  # A fault in them shows before a long read.
    if is_graph(source):
        return of_graph(source, hints)
    if is_sparse(source):
        hints.refuse("a sparse matrix", "columns", "header", "names", "sheet", "variable", "drop")
        return interpret(SparseDraft.of_matrix(source, hints), hints)
    if not is_frame(source):
        with contents(source, replace(hints, titles=not hints.is_edge_list)) as found:  # A lone cell may be a vertex.
            return interpret(found, hints)
    frame = as_frame(source)
    if hints.dropped:
        gone = {named_column(list(map(str, frame.headings)), key, "drop") for key in hints.dropped}
        frame, hints = frame.without(gone), replace(hints, drop=None)
    if layout := frame_layout(frame_grid(frame, Hints()) if min(frame.shape) else None, hints):
        frame = frame.with_index_first() if layout in ("choices", "wants") else frame
        return interpret(frame_grid(frame, hints), replace(hints, header=True, layout=layout))
    return interpret(_frame_draft(frame if hints.layout in (None, "table") else frame.as_numbers()), hints)
