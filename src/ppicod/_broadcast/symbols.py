"""Linear combinations of byte strings over GF(4), GF(16) and GF(256), 64 bits at a time."""

import numpy as np

from ppicod._algebra.field import CONWAY
from ppicod._jit.decorators import kernel
from ppicod._types import Array

_TILE = 256  # Words. The tiles of all the inputs stay in the first-level cache.


@kernel
def _horner(out: Array, inputs: Array, plan: Array, counts: Array, tops: int, modulus: int, shift: int) -> None:
    """Σ c·v = (…(S₇·x + S₆)·x + …) + S₀, where S_b is the XOR of the inputs whose coefficient has bit b.

    That needs no look-up tables, only shifts and XORs, which vectorise on any processor.
    """
    for start in range(0, len(out), _TILE):
        tile = out[start : start + _TILE]
        for k in range(len(tile)):
            tile[k] = 0
        for step in range(len(plan)):
            for k in range(len(tile) if step else 0):
                carries = tile[k] & tops
                filled = (carries << np.uint64(1)) - (carries >> shift)  # All ones in each symbol that overflows.
                tile[k] = ((tile[k] ^ carries) << np.uint64(1)) ^ (filled & modulus)
            for pair in range(counts[step] // 2):
                left, right = inputs[plan[step, 2 * pair], start:], inputs[plan[step, 2 * pair + 1], start:]
                for k in range(len(tile)):
                    tile[k] ^= left[k] ^ right[k]
            if counts[step] % 2:
                left = inputs[plan[step, counts[step] - 1], start:]
                for k in range(len(tile)):
                    tile[k] ^= left[k]


def combine_symbols(out: Array, inputs: Array, terms: Array, coefficients: Array, field: int) -> None:
    """out = Σ coefficients[k] · inputs[terms[k]], on rows of unsigned 64-bit words."""
    ones = (2**64 - 1) // (field - 1)  # The lowest bit of every symbol.
    bits = coefficients >> np.arange(int(coefficients.max()).bit_length())[::-1, None] & 1
    _horner(
        out, inputs, terms[np.argsort(-bits, axis=1, kind="stable")], bits.sum(axis=1),
        *np.array([ones * (field // 2), ones * (CONWAY[field] - field), field.bit_length() - 2], np.uint64),
    )  # fmt: skip


def sums_of_symbols() -> None:
    """The rehearsal of this kernel."""
    combine_symbols(np.empty(1, np.uint64), np.zeros((1, 1), np.uint64), np.zeros(1, np.int64), np.ones(1, np.uint8), 4)
