"""A short digest of a problem, by which a plan can tell whether it is for that one. docs/plan-format.md specifies it.

It is a sum over the cells, so it depends neither on their order nor on how they are stored, and a sparse problem costs
only its entries. It detects a mix-up, not a forgery.
"""

import hashlib
import zlib
from collections.abc import Sequence

import numpy as np

from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._slices import row_slices
from ppicod._types import Array

_DIGITS = 32


def _encoded(name: str) -> bytes:
    return name.encode(errors="surrogatepass")


def _words(cells: Array) -> Array:
    """The bits of each cell, folded so that the low ones differ too. Adding 0 makes −0 the same as 0."""
    bits = (np.fmax(cells, -np.inf) + 0.0).view(np.uint64)
    words: Array = bits ^ bits >> np.uint64(32)
    return words


def _row_sums(ranks: RankMatrix, factors: Array) -> Array:
    """For each receiver, the words of its cells times the factors of their messages, modulo 2⁶⁴."""
    if not isinstance(ranks, SparseRanks):
        return np.concatenate([_words(ranks.block(rows)) @ factors for rows in row_slices(*ranks.shape)])
    unlisted = _words(ranks.lists.otherwise)
    sums: Array = unlisted * factors.sum()
    for rows, owners, messages, values in ranks.parts():
        np.add.at(sums[rows], owners, (_words(values) - unlisted[rows][owners]) * factors[messages])
    return sums


def problem_digest(ranks: RankMatrix, receivers: Sequence[str], messages: Sequence[str]) -> str:
    hashes = b"".join(hashlib.sha256(_encoded(name)).digest()[:8] for name in messages)
    sums = _row_sums(ranks, np.frombuffer(hashes, "<u8") | np.uint64(1))
    sums += np.fromiter(map(zlib.crc32, map(_encoded, receivers)), np.uint64, len(receivers))
    return hashlib.sha256(np.sort(sums).astype("<u8").tobytes()).hexdigest()[:_DIGITS]
