"""What the published pliable codes share: rounds over the waiting receivers, and the effective-degree order."""

from collections.abc import Callable

import numpy as np

from ppicod._model.codes.code import Code
from ppicod._model.codes.components import independent_rows
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

# From who lacks and who wants what (messages × waiting receivers), the rows to send and whom they satisfy.
Round = Callable[[Array, Array], tuple[Array, Array]]


def effective_order(lacks: Array, wants: Array) -> list[tuple[int, Array]]:
    """Messages by falling effective degree, each with the receivers that want it and lack no earlier one."""
    clear, degree, order = np.ones(lacks.shape[1], bool), wants.sum(axis=1), []
    while degree.max() > 0:
        j = int(degree.argmax())
        order.append((j, clear & wants[j]))
        degree -= wants[:, clear & lacks[j]].sum(axis=1)
        clear &= ~lacks[j]
    return order


def play_rounds(run: Run, one_round: Round) -> None:
    lacks, wants = (np.ascontiguousarray(mask.T) for mask in (~run.problem.known, np.isfinite(run.problem.ranks)))
    sent, needed = [], np.full(run.receiver_count, run.goal.demand)
    while lacks.shape[1]:
        if run.abort[0]:
            return
        run.stage = f"{lacks.shape[1]:,} receivers waiting"
        rows, satisfied = one_round(lacks, wants)
        sent.append(rows)
        needed -= satisfied
        if run.goal.demand > 1:  # Only for methods whose round is one row. A receiver holds what it has decoded.
            decoded = np.ix_(rows[0] > 0, satisfied)
            lacks[decoded] = wants[decoded] = False
        lacks, wants, needed = (
            lacks.compress(needed > 0, axis=1),
            wants.compress(needed > 0, axis=1),
            needed[needed > 0],
        )
    code = Code(np.vstack(sent), run.goal.field)
    run.offer(independent_rows(code) if run.options.polish else code)
