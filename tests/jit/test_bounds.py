import os
import subprocess
import sys

PROGRAM = """
import numpy as np
from ppicod._jit.decorators import helper
from ppicod._jit.primitives import get, put
from ppicod._jit.vectors import load, store
import numba

@helper
def touch(array, kind, k):
    if kind == 0:
        array[0, 0] = get(array, k)
    elif kind == 1:
        put(array, k, 1)
    else:
        store(array, 0, load(array, k, 4))

call = numba.njit(lambda array, kind, k: touch(array, kind, k))
for kind, k in [(0, 7), (1, 0), (2, 4), (0, 8), (1, -1), (2, 5)]:
    try:
        call(np.zeros((2, 4), np.int32), kind, k)
        print("inside")
    except IndexError:
        print("outside")
"""


def test_raw_access_checks_its_bounds_when_asked():
    out = subprocess.check_output([sys.executable, "-c", PROGRAM], env=os.environ | {"NUMBA_BOUNDSCHECK": "1"})
    assert out.split() == [b"inside"] * 3 + [b"outside"] * 3
