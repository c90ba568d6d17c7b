"""MATLAB's .mat files.

SciPy's compiled reader can crash the interpreter on a damaged file, so it runs in a child process: this
module, with the file on standard input and the list of variables and one matrix on standard output.
"""

import io
import json
import math
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.containers.numeric import of_triples, pick_variable
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import AnyDraft, Draft, Hints
from ppicod._model.problems.arrays import is_sparse
from ppicod._model.problems.limits import MAX_CELLS, check_size

_NUMERIC = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
_MATRICES = {*_NUMERIC, "logical", "sparse"}
_ASCII = re.compile(rb"[-+.,\s0-9eEInfNa]+")  # What save -ascii writes, under any name.


def _ask(data: bytes, name: str | None) -> io.BytesIO:
    command = [sys.executable, "-P", "-m", __name__, json.dumps(name)]
    child = subprocess.run(command, input=data, capture_output=True, check=False)
    if child.returncode:
        raise InputError("The .mat file is damaged or of version 7.3; save it again with save(…, '-v7').")
    return io.BytesIO(child.stdout)


def read(source: Source, hints: Hints) -> AnyDraft | None:
    is_marked = source.magic.startswith((b"MATLAB 5", b"MATLAB 7"))
    if not is_marked and (source.suffix != ".mat" or _ASCII.fullmatch(source.magic)):
        return None
    if find_spec("scipy") is None:
        raise InputError("Reading .mat files needs SciPy; run: pip install scipy")
    output = _ask(data := source.file.read(), None)
    shapes, kinds, included = json.loads(output.readline())
    name = pick_variable(shapes, [name for name in kinds if name not in shapes], hints.variable)
    if kinds[name] != "sparse":
        check_size(*hints.oriented(shapes[name]))
    if name != included:
        (output := _ask(data, name)).readline()
    cells = np.load(output, allow_pickle=False)
    hints.notes.append(f"the MATLAB variable {name}")
    return of_triples(shapes[name], cells, hints) if kinds[name] == "sparse" else Draft.of_array(cells, hints)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The value, or for a struct its fields, under dotted names."""
    if value.dtype.names and value.size == 1:
        for key in value.dtype.names:
            yield from _fields(f"{name}.{key}", value[key].item())
    else:
        yield name, value


def _convert(wanted: str | None) -> None:
    """List the variables, and send the one wanted. By default that is the largest within the limit."""
    from scipy.io import loadmat, whosmat

    file, output = io.BytesIO(sys.stdin.buffer.read()), io.BytesIO()
    shapes, kinds, values = {}, {}, dict[str, Any]()
    for name, shape, kind in whosmat(file):
        if kind in ("struct", "sparse", "logical"):
            values |= _fields(name, loadmat(file, variable_names=[name])[name])
        else:
            shapes[name], kinds[name] = shape, kind
    for name, value in values.items():
        shapes[name] = value.shape
        kinds[name] = "sparse" if is_sparse(value) else "logical" if value.dtype.kind in "biuf" else "other"
    shapes = {name: s for name, s in shapes.items() if kinds[name] in _MATRICES and len(s) == 2 and min(s)}
    small = {name: math.prod(shape) for name, shape in shapes.items() if math.prod(shape) <= MAX_CELLS}
    if wanted := wanted or max(small, key=small.__getitem__, default=None):
        value = values[wanted] if wanted in values else loadmat(file, variable_names=[wanted])[wanted]
        if is_sparse(value):
            value = np.column_stack([(value := value.tocoo()).row + 1, value.col + 1, value.data])
        np.save(output, value, allow_pickle=False)
    listing = json.dumps([shapes, kinds, wanted], default=int)
    sys.stdout.buffer.writelines([f"{listing}\n".encode(), output.getbuffer()])


if __name__ == "__main__":
    _convert(json.loads(sys.argv[1]))
