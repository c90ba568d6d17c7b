"""Matrices in which any `length` columns are independent."""

import numpy as np

from ppicod._algebra.field import Field
from ppicod._types import Array


def has_mds(length: int, width: int, order: int) -> bool:
    """Whether `mds_matrix` has one. A sum has no limit, and any field allows one column more than there are rows."""
    return (length == 1) | (width <= max(length, order) + 1)


def mds_matrix(length: int, width: int, field: Field) -> Array | None:
    """A `length` × `width` MDS matrix, or None if the field is too small for the constructions here."""
    if not has_mds(length, width, field.order):
        return None
    if length == 1:
        return np.ones((1, width), np.uint8)
    if length >= width - 1:
        matrix = np.eye(length, width, dtype=np.uint8)
        matrix[:, length:] = 1
        return matrix
    # Reed-Solomon, with the point at infinity as column q.
    points = np.arange(min(width, field.order))
    matrix = np.zeros((length, width), np.uint8)
    matrix[0, points] = 1
    for power in range(1, length):
        matrix[power, points] = field.multiply[matrix[power - 1, points], points]
    matrix[-1, field.order :] = 1
    return matrix


def is_mds(tails: Array, field: Field) -> bool:
    """Whether [I | tails] is recognisably MDS. True is certain, and covers every Reed-Solomon code.

    With one row or column it is enough that no entry is zero. Otherwise, if the inverses of the entries form a
    matrix of rank 2 with no zero minor of order 2, `tails` is a generalised Cauchy matrix, which has no zero minor.
    """
    if min(tails.shape) < 2 or not tails.all():
        return bool(tails.all())
    inverses, multiply = field.inverse[tails], field.multiply
    for first, second in (inverses[:2], inverses.T[:2]):
        if len(set(multiply[first, field.inverse[second]].tolist())) < len(first):
            return False
    for k in range(2):  # Two steps of elimination must leave nothing.
        factors = multiply[inverses[k + 1 :, k], field.inverse[inverses[k, k]]]
        inverses[k + 1 :] = field.subtract[inverses[k + 1 :], multiply[factors[:, None], inverses[k]]]
    return not inverses[2:].any()
