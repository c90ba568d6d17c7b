"""Method 2's inner loop: score a run of reduced row echelon forms that share their pivots."""

import numpy as np

from ppicod._jit.decorators import inlined, kernel
from ppicod._jit.primitives import lowest_bit, stopped, to_int64
from ppicod._types import Array


@inlined
def _decodable_binary(words: Array, lacked: int, work: Array) -> int:
    """The set of decodable messages, for a code whose rows are bits.

    Keep the columns that the receiver lacks, and reduce the rows. A row with one entry left gives that message away.
    """
    for r in range(len(words)):
        work[r] = words[r] & lacked
    for r in range(len(words)):
        row = work[r]
        pivot = row & -row
        for s in range(len(words)):
            work[s] ^= row if work[s] & pivot else 0
        work[r] = row
    found = 0
    for r in range(len(words)):
        found |= work[r] if work[r] & (work[r] - 1) == 0 else 0
    return found


@inlined
def _decodable_general(matrix: Array, lacked: int, work: Array, subtract: Array, multiply: Array) -> int:
    """The same over any field."""
    length, message_count = matrix.shape
    for r in range(length):
        for j in range(message_count):
            work[r, j] = matrix[r, j] if lacked >> j & 1 else 0
    for r in range(length):
        pivot = 0
        while pivot < message_count and work[r, pivot] == 0:
            pivot += 1
        if pivot < message_count:
            for s in range(length):
                factor = work[s, pivot]
                if s != r and factor:
                    for j in range(message_count):
                        work[s, j] = subtract[multiply[work[r, pivot], work[s, j]], multiply[factor, work[r, j]]]
    found = 0
    for r in range(length):
        support = 0
        for j in range(message_count):
            support |= to_int64(work[r, j] != 0) << j
        found |= support if support & (support - 1) == 0 else 0
    return found


@kernel
def scan(
    matrix: Array,
    slots: Array,
    amount: int,
    regret: Array,
    fallback: Array,
    lacked: Array,
    places: Array,
    sums: bool,
    cutoff: float,
    best: Array,
    subtract: Array,
    multiply: Array,
    words: Array,
    work: Array,
    stop: Array,
) -> float:
    """Count through `amount` settings of the free `slots` of `matrix`, from the one that it holds.

    Returns the lowest total below `cutoff`, and leaves that code in `best`; or inf if there is none.
    """
    order, lowest = len(multiply), np.inf
    rows, spare = words[0], words[1]
    for r in range(len(matrix)):
        rows[r] = 0
        for j in range(matrix.shape[1]):
            rows[r] |= to_int64(matrix[r, j] != 0) << j
    for _ in range(amount):
        total = 0.0
        for i in range(len(regret)):
            if order == 2:
                found = _decodable_binary(rows, lacked[i], spare)
            else:
                found = _decodable_general(matrix, lacked[i], work, subtract, multiply)
            for _place in range(places[i]):
                regret_paid, taken, rest = fallback[i], 0, found
                while rest:
                    if regret[i, lowest_bit(rest)] < regret_paid:
                        regret_paid, taken = regret[i, lowest_bit(rest)], rest & -rest
                    rest &= rest - 1
                found ^= taken
                total = total + regret_paid if sums else max(total, regret_paid)
            if total >= cutoff:  # Regrets are not negative, so the other receivers cannot redeem it.
                break
        if total < cutoff:
            cutoff = lowest = total
            for r in range(len(matrix)):
                for j in range(matrix.shape[1]):
                    best[r, j] = matrix[r, j]
        if stopped(stop):
            break
        for k in range(len(slots)):
            r, j = slots[k, 0], slots[k, 1]
            rows[r] ^= 1 << j
            if matrix[r, j] + 1 < order:
                matrix[r, j] += 1
                break
            matrix[r, j] = 0
    return lowest
