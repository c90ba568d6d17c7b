"""A DataFrame as a grid."""

from collections.abc import Iterator
from dataclasses import replace

from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.columns import cell_text
from ppicod._formats.read.text.grid import Grid, find_grid
from ppicod._model.problems.frames import Frame

_BATCH = 256  # Rows. The layout is told from the first few, and a long list is then read by columns.


def _rows(frame: Frame) -> Iterator[list[str]]:
    yield list(map(str, frame.headings))
    for start in range(0, frame.shape[0], _BATCH):
        for row in zip(*(column[start : start + _BATCH].tolist() for column in frame.columns), strict=True):
            yield list(map(cell_text, row))


def frame_grid(frame: Frame, hints: Hints) -> Grid:
    grid = find_grid(enumerate(_rows(frame), 1), hints.notes, titles=False, comments=False)
    return replace(grid, frame=frame, again=lambda: frame_grid(frame, Hints()))
