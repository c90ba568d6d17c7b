"""The registry of file formats, which are told from the content."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, cast

from ppicod._errors import InputError
from ppicod._formats.files import blamed_on, opened
from ppicod._formats.read.containers import (
    delimited,
    dimacs,
    edge_text,
    foreign,
    graph_files,
    index_notation,
    literals,
    market,
    matlab,
    metis,
    npy,
    octave,
    pasted,
    preflib,
    records,
    workbooks,
)
from ppicod._formats.read.containers.archives import unpacked
from ppicod._formats.read.containers.frames import frame_grid
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Draft, Hints, SparseDraft
from ppicod._formats.read.text.grid import Grid
from ppicod._formats.read.text.separators import long_cells
from ppicod._model.problems.frames import as_frame, is_frame
from ppicod._types import PathLike


class Format(NamedTuple):
    name: str
    recognise: Callable[[Source], bool]
    read: Callable[[Source, Hints], Grid | Draft | SparseDraft]
    refused: tuple[str, ...]  # The options that it would ignore.


_NOT_FOR_ARRAYS = ("sheet", "columns", "header", "names", "drop")
_NOT_FOR_TEXT = ("sheet", "variable")

# The first that recognises a file reads it. Binary formats come first, because the others decode the text.
FORMATS = (
    Format("a workbook", workbooks.recognise, workbooks.read, ("variable",)),
    Format("an array", npy.recognise, npy.read, (*_NOT_FOR_ARRAYS, "variable")),
    Format("an array", octave.recognise, octave.read, _NOT_FOR_ARRAYS),
    Format("an array", matlab.recognise, matlab.read, _NOT_FOR_ARRAYS),
    Format("another format", foreign.recognise, foreign.read, ()),
    Format("an array", market.recognise, market.read, (*_NOT_FOR_ARRAYS, "variable")),
    Format(
        "a PrefLib file",
        preflib.recognise,
        preflib.read,
        (*_NOT_FOR_TEXT, "scores", "transpose", "layout", "columns", "drop"),
    ),
    Format("a DIMACS file", dimacs.recognise, dimacs.read, (*_NOT_FOR_TEXT, "header", "names")),
    Format("a METIS file", metis.recognise, metis.read, (*_NOT_FOR_TEXT, "names")),
    Format("a graph", graph_files.recognise, graph_files.read, (*_NOT_FOR_ARRAYS, "variable")),
    Format("pasted Python", literals.recognise, literals.read, _NOT_FOR_TEXT),
    Format("index coding", index_notation.recognise, index_notation.read, (*_NOT_FOR_ARRAYS, "variable", "layout")),
    Format("JSON", records.recognise, records.read, _NOT_FOR_TEXT),
    Format("a text file", pasted.recognise, pasted.read, _NOT_FOR_TEXT),
    Format("a text file", edge_text.recognise, edge_text.read, _NOT_FOR_TEXT),
    Format("a text file", lambda _: True, delimited.read, _NOT_FOR_TEXT),
)


@contextmanager
def contents(path: PathLike, hints: Hints) -> Iterator[Grid | Draft | SparseDraft]:
    """A grid that is still to be interpreted, or a draft if the format leaves no doubt."""
    with opened(path) as file, Source(file, os.fspath(path), hints) as outer, long_cells():
        source = unpacked(outer, hints)
        entry = next(entry for entry in FORMATS if entry.recognise(source))
        hints.refuse(entry.name, *entry.refused)
        found = entry.read(source, hints)
        if isinstance(found, Grid) and found.again is None:
            found.again = lambda: cast(Grid, entry.read(source, replace(hints, notes=[])))
        yield found


@contextmanager
def grid_of(source: Any, hints: Hints) -> Iterator[Grid]:
    """The rows of a side file, which must be text, a workbook or a DataFrame."""
    if is_frame(source):
        yield frame_grid(as_frame(source), hints)
        return
    with blamed_on(source), contents(source, hints) as found:
        if not isinstance(found, Grid):
            raise InputError("Expected rows of names; save it as CSV.")
        yield found
