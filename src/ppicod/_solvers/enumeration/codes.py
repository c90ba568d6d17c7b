"""The paper's Method 2: try every reduced row echelon form."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, islice

import numpy as np

from ppicod._algebra.echelon import count_subspaces
from ppicod._algebra.field import gf
from ppicod._errors import InputError
from ppicod._model.codes.code import code_on
from ppicod._model.problems.limits import MAX_CELLS
from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.engine.run import Run
from ppicod._solvers.enumeration.codes_kernel import scan
from ppicod._text import format_magnitude
from ppicod._types import Array

MAX_CODES = 10**10
_PIECE = 1 << 16  # Codes in one piece of work.
_BATCH = 128  # Pieces that share a cutoff.

Span = tuple[tuple[int, ...], list[tuple[int, int]], int, int]  # Pivots, free slots, first setting, amount.


def _pieces(message_count: int, length: int, order: int) -> Iterator[list[Span]]:
    piece: list[Span] = []
    size = 0
    for pivots in combinations(range(message_count), length):
        slots = [(r, j) for r, pivot in enumerate(pivots) for j in range(pivot + 1, message_count) if j not in pivots]
        for first in range(0, order ** len(slots), _PIECE):
            piece.append((pivots, slots, first, min(_PIECE, order ** len(slots) - first)))
            size += piece[-1][3]
            if 4 * size >= _PIECE:
                yield piece
                piece, size = [], 0
    yield piece


def _scan_piece(run: Run, regrets: Regrets, lacked: Array, cutoff: float, piece: list[Span]) -> Array | None:
    field, winner = gf(run.goal.field), None
    for pivots, slots, first, amount in piece:
        matrix = np.zeros((len(pivots), run.message_count), np.uint8)
        matrix[range(len(pivots)), pivots] = 1
        if first:
            for slot in slots:
                first, matrix[slot] = divmod(first, field.order)
        best = np.empty_like(matrix)
        lowest = scan(
            matrix, np.array(slots, np.int64).reshape(-1, 2), amount, regrets.regret, regrets.fallback, lacked,
            regrets.places, run.goal.sums, cutoff, best, field.subtract, field.multiply,
            np.empty((2, len(pivots)), np.int64), np.empty_like(matrix), run.stop,
        )  # fmt: skip
        if lowest < cutoff:
            cutoff, winner = lowest, best
    return winner


def _refuse_if_hopeless(run: Run) -> None:
    message_count, order, longest = (
        run.message_count,
        run.goal.field,
        run.cost_function.longest_within(run.archive.useful_cost),
    )
    if message_count <= 62:
        total = sum(count_subspaces(message_count, length, order) for length in range(1, longest + 1))
        size = format_magnitude(total)
    else:  # The exact count could have millions of digits.
        middle = min(longest, message_count // 2)
        total, size = MAX_CODES + 1, f"at least 10^{int(middle * (message_count - middle) * math.log10(order))}"
    if total > MAX_CODES:
        raise InputError(
            f"`method='codes'` would try {size} codes, and its limit is {MAX_CODES:,}; "
            "use `method='auto'` or `method='exact'`, or lower `max_length`."
        )


def _by_pivots(run: Run, regrets: Regrets) -> None:
    """In bytes. With the columns in order of falling size, all forms with the same pivots cost the same."""
    archive, order = run.archive, np.argsort(-run.cost_function.sizes, kind="stable")
    ordered = replace(regrets, regret=np.ascontiguousarray(regrets.regret[:, order]))
    lacked = regrets.lacks[:, order] @ (1 << np.arange(run.message_count))
    lengths = range(run.receivers.least_length, run.cost_function.longest_within(archive.useful_cost) + 1)
    for span in (span for k in lengths for piece in _pieces(run.message_count, k, run.goal.field) for span in piece):
        if (cost := int(run.cost_function.sizes[order[list(span[0])]].sum())) <= archive.useful_cost:
            rival = archive.best(cost)
            cutoff = regrets.below(regrets.total(run.choice_of(rival))) if rival else math.inf
            if (winner := _scan_piece(run, ordered, lacked, cutoff, [span])) is not None:
                run.offer(code_on(order, winner, run.message_count, run.goal.field))
        if run.stopped:
            return
    for cost in archive.open_steps():
        archive.mark_optimal(cost)


def all_codes(run: Run) -> None:
    _refuse_if_hopeless(run)
    archive = run.archive
    run.offer_ends()
    regrets = Regrets.of_all(run, MAX_CELLS)
    assert regrets is not None
    lacked = regrets.lacks @ (1 << np.arange(run.message_count))
    if not run.cost_function.counts_rows:
        _by_pivots(run, regrets)
        return
    length = run.receivers.least_length
    while length <= run.archive.useful_cost:
        pieces, done = _pieces(run.message_count, length, run.goal.field), 0
        total = count_subspaces(run.message_count, length, run.goal.field)
        while not archive.is_proved(length) and (batch := list(islice(pieces, _BATCH))):
            run.stage = f"length {length}: {done / total:.0%} of {total:,} codes"
            rival = archive.best(length)
            cutoff = regrets.below(regrets.total(run.choice_of(rival))) if rival else math.inf
            for winner in run.map(partial(_scan_piece, run, regrets, lacked, cutoff), batch):
                if winner is not None:
                    run.offer(code_on(np.arange(run.message_count), winner, run.message_count, run.goal.field))
            if run.stopped:
                return
            done += sum(span[3] for piece in batch for span in piece)
        archive.mark_optimal(length)
        length += 1
