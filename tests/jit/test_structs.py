import numpy as np
from numba.core.itanium_mangler import mangle

from ppicod._jit.structs import Struct
from ppicod._types import Array


class Inner(Struct):
    values: Array


class Outer(Struct):
    inner: Inner


def test_each_layout_has_its_own_symbols():
    """Kernels from different processes meet in one, where a helper is known only by its symbol."""
    arrays = [
        np.zeros(shape, kind) for shape in [(1,), (1, 1)] for kind in (np.int32, np.int64, np.float32, np.float64)
    ]
    structs = [Inner(values=array) for array in arrays]
    structs += [Outer(inner=inner) for inner in structs]
    assert len({mangle("helper", [struct._numba_type_], uid=1) for struct in structs}) == len(structs)
