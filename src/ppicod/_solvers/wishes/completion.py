"""Plain messages for the receivers that a code leaves short."""

import math

import numpy as np

from ppicod._model.codes.code import Code, code_entries, plain_code, stacked
from ppicod._model.evaluation.outcome import Outcome
from ppicod._slices import row_slices
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

_RECEIVER_WORK = 100
_SAMPLE_CELLS = 1 << 19  # While more are waiting, a sample of them chooses about as well.


def _empty_places(run: Run, receivers: Array, messages: Array) -> Array:
    parts = (receivers[rows] for rows in row_slices(len(receivers), len(messages) + 32, 1 << 20))
    filled = np.concatenate([np.isfinite(run.ranks.block(part, messages)).sum(axis=1) for part in parts])
    empty: Array = run.receivers.places[receivers] - filled
    return empty


def _completed(run: Run, code: Code, waiting: Array, stop: Array) -> Code | None:
    """The code with a greedy choice of plain messages, until the `waiting` receivers have enough. None if stopped."""
    rows, columns, _ = code_entries(code)
    messages = np.unique(columns[np.bincount(rows, minlength=1)[rows] == 1])
    plain, cells = len(messages), run.ranks.entry_count // run.receiver_count  # Stored for each receiver.
    while (empty := _empty_places(run, waiting, messages)).max() > 0:
        if stop[0]:
            return None
        waiting = waiting[empty > 0]
        wishers = run.ranks.wisher_counts(waiting[:: 1 + len(waiting) * cells // _SAMPLE_CELLS])
        worth = wishers / np.maximum(run.cost_function.sizes, 0.5)
        worth[messages] = 0
        count = min(-(-empty.max() // 2), np.count_nonzero(worth))  # Half of the most that anyone still needs.
        messages = np.append(messages, np.argsort(-worth, kind="stable")[:count])
    return stacked([code, plain_code(messages[plain:], run.message_count, code.field)], run.message_count, code.field)


def confirm_completed(run: Run, code: Code, budget: Budget, stop: Array, most: float = math.inf) -> Outcome | None:
    """With plain messages for the receivers that turn out to be short, unless they are more than `most`."""
    outcome = run.confirm(code, flag=stop, budget=budget)
    if not outcome or not 0 < len(outcome.short) <= most:
        return outcome
    budget.spend(_RECEIVER_WORK * len(outcome.short))
    longer = _completed(run, outcome.code, outcome.short, stop)
    return None if longer is None else run.confirm(longer, flag=stop, budget=budget)
