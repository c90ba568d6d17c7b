"""Random patterns of low-density matrices."""

import numpy as np

from ppicod._types import Array

_MOST_GROWN = 1024  # Entries. Growing a pattern takes a few NumPy calls for each.


def _dealt(degrees: Array, width: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """From whole permutations of the columns. A repeat within a row is dropped."""
    dealt = rng.permuted(np.tile(np.arange(width), (degrees.sum() // width + 1, 1)), axis=1).ravel()[: degrees.sum()]
    return np.divmod(np.unique(np.arange(len(degrees)).repeat(degrees) * width + dealt), width)


def _grown(degrees: Array, width: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """By progressive edge growth: each entry goes to a light column that has met few of the row's others."""
    load, met, columns = np.zeros(width), np.zeros((width, width), np.int16), []
    for degree in np.minimum(degrees, width).tolist():
        burden, row = load + rng.random(width), []
        for _ in range(degree):
            row.append(j := int(burden.argmin()))
            burden += met[j]
            burden[j] = np.inf
        load[row] += 1
        met[np.array(row)[:, None], row] += 2
        columns += row
    return np.arange(len(degrees)).repeat(np.minimum(degrees, width)), np.array(columns)


def sparse_pattern(degrees: Array, width: int, avoid_cycles: bool, rng: np.random.Generator) -> tuple[Array, Array]:
    """The rows and columns of the entries, with about these degrees for the rows and even degrees for the columns.

    Short cycles cost a binary code rank. With generic coefficients they do no harm.
    """
    return (_grown if avoid_cycles and max(degrees.sum(), width) <= _MOST_GROWN else _dealt)(degrees, width, rng)
