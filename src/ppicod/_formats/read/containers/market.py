"""The Matrix Market format."""

import re

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.containers.numeric import of_triples, parse_numbers
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import AnyDraft, Draft, Hints
from ppicod._model.problems.limits import check_size

_BANNER = re.compile(
    r"%%?matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric)\s*"
)
_WHAT = "The Matrix Market file"


def read(source: Source, hints: Hints) -> AnyDraft | None:
    if not source.start.lower().startswith(("%%matrixmarket", "%matrixmarket")):
        return None
    text = source.lines()
    banner, lines = _BANNER.fullmatch(next(text).lower()), (line for line in text if line.strip() and line[0] != "%")
    sizes = next(lines, "").split()
    are_sizes = all(re.fullmatch("[0-9]{1,12}", size) for size in sizes)
    if not banner or len(sizes) != 2 + (banner[1] == "coordinate") or not are_sizes:
        raise InputError(
            f"{_WHAT} must be a real, integer or pattern matrix, general or symmetric, with its sizes; save it again."
        )
    rows, columns, *count = map(int, sizes)
    is_symmetric, width = banner[3] == "symmetric", 2 if banner[2] == "pattern" else 3
    hints.notes.append("a Matrix Market file")
    if count:
        triples = parse_numbers(lines, count[0] * width, _WHAT).reshape(-1, width)
        triples = np.pad(triples, ((0, 0), (0, 3 - width)), constant_values=1)
        triples = np.vstack([triples, triples[:, [1, 0, 2]]]) if is_symmetric else triples
        return of_triples((rows, columns), triples, hints)
    check_size(*hints.oriented((rows, columns)))
    if not is_symmetric:
        return Draft.of_array(parse_numbers(lines, rows * columns, _WHAT).reshape(columns, rows).T, hints)
    check_size(rows, rows)
    numbers = parse_numbers(lines, rows * (rows + 1) // 2, _WHAT)
    cells, upper = np.empty((rows, rows)), np.triu_indices(rows)
    cells[upper] = cells[upper[::-1]] = numbers
    return Draft.of_array(cells, hints)
