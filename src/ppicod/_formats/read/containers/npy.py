"""NumPy's .npy files."""

import math
import os
import warnings

import numpy as np
from numpy.lib import format as npy

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Draft, Hints
from ppicod._model.problems.limits import check_size


def read(source: Source, hints: Hints) -> Draft | None:
    if not source.magic.startswith(b"\x93NUMPY"):
        return None
    file = source.file
    try:
        is_old = npy.read_magic(file) == (1, 0)
        with warnings.catch_warnings(action="ignore"):
            shape, _, dtype = npy.read_array_header_1_0(file) if is_old else npy.read_array_header_2_0(file)
    except Exception as error:  # The header is Python syntax, and fails in as many ways.
        raise InputError(f"The .npy header is damaged ({error}); save the array again.") from None
    if dtype.kind not in "iufU" or len(shape) != 2 or min(shape) < 1:
        what = "Python objects, which are never unpickled" if dtype.hasobject else f"{dtype} in shape {shape}"
        raise InputError(f"The array holds {what}; save a matrix of floats, with inf for held messages.")
    check_size(*hints.oriented(shape))
    start = file.tell()
    if not dtype.itemsize or file.seek(0, os.SEEK_END) - start < math.prod(shape) * dtype.itemsize:
        raise InputError("The .npy file is cut short; save the array again.")
    file.seek(0)
    hints.notes.append(f"a NumPy array of {dtype}")
    return Draft.of_array(np.load(file, allow_pickle=False), hints)
