"""The registry of file formats, which are told from the content."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import cast

from ppicod._formats.files import opened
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
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import AnyDraft, Hints
from ppicod._formats.read.text.grid import Grid
from ppicod._formats.read.text.separators import long_cells
from ppicod._types import PathLike

_NOT_FOR_TEXT = ("sheet", "variable")
_NOT_FOR_VARIABLES = ("sheet", "columns", "header", "names", "drop")
_NOT_FOR_ARRAYS = (*_NOT_FOR_VARIABLES, "variable")

# Each with its reader, which gives None for a file of another format, and the options that it would ignore.
# Binary formats come first, because the others decode the text.
FORMATS: Sequence[tuple[str, Callable[[Source, Hints], Grid | AnyDraft | None], Sequence[str]]] = (
    ("a workbook", workbooks.read, ("variable",)),
    ("an array", npy.read, _NOT_FOR_ARRAYS),
    ("an array", octave.read, _NOT_FOR_VARIABLES),
    ("an array", matlab.read, _NOT_FOR_VARIABLES),
    ("another format", foreign.read, ()),
    ("a text file", delimited.read_clean_list, _NOT_FOR_TEXT),
    ("an array", market.read, _NOT_FOR_ARRAYS),
    ("a PrefLib file", preflib.read, (*_NOT_FOR_TEXT, "scores", "transpose", "layout", "columns", "drop")),
    ("a DIMACS file", dimacs.read, (*_NOT_FOR_TEXT, "header", "names")),
    ("a METIS file", metis.read, (*_NOT_FOR_TEXT, "names")),
    ("a graph", graph_files.read, _NOT_FOR_ARRAYS),
    ("pasted Python", literals.read, _NOT_FOR_TEXT),
    ("index coding", index_notation.read, (*_NOT_FOR_ARRAYS, "layout")),
    ("JSON", records.read, _NOT_FOR_TEXT),
    ("a text file", pasted.read, _NOT_FOR_TEXT),
    ("a text file", edge_text.read, _NOT_FOR_TEXT),
    ("a text file", delimited.read, _NOT_FOR_TEXT),
)


@contextmanager
def contents(path: PathLike | io.BytesIO, hints: Hints) -> Iterator[Grid | AnyDraft]:
    """A grid that is still to be interpreted, or a draft if the format leaves no doubt."""
    handle, title = (nullcontext(path), "") if isinstance(path, io.BytesIO) else (opened(path), os.fspath(path))
    with handle as file, Source(file, title, hints) as outer, long_cells():
        source = unpacked(outer, hints)
        readings = ((name, read, refused, read(source, hints)) for name, read, refused in FORMATS)
        name, read, refused, found = next(reading for reading in readings if reading[-1])
        hints.refuse(name, *refused)
        if isinstance(found, Grid):
            found.again = lambda: cast(Grid, read(source, replace(hints, notes=[], doubts=[])))
        yield cast(Grid | AnyDraft, found)
