"""Dense codes, from which every receiver decodes all their messages."""

import numpy as np

from ppicod._model.codes.achievability import mds_code
from ppicod._model.codes.code import Code, code_on
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.methods import DEFAULT_TIME_LIMIT

_EFFORT = 1_000_000_000  # Steps of elimination that are allowed for each second of the time limit.
_DENSE_CELLS = 1 << 22  # Of the largest dense code.


def random_dense(run: Run, length: int, order: int, rng: np.random.Generator) -> Code:
    block = rng.integers(0, order, (length, len(run.favourites)), dtype=np.uint8)
    return code_on(run.favourites, block, run.message_count, run.goal.field)


def _is_cheaper(run: Run, length: int) -> bool:
    """Whether a dense code of this length would reach s* sooner than any so far. It costs its largest messages."""
    cost = int(np.sort(run.cost_function.sizes[run.favourites])[::-1][:length].sum())
    return length < len(run.favourites) and cost <= run.archive.useful_cost - run.archive.reaches_ideal


def _is_affordable(run: Run, length: int, order: int) -> bool:
    """Whether checking a random dense code leaves time for the search."""
    unknowns = float(run.lacked_favourites.mean()) * (1 - length / len(run.favourites))
    steps = run.receiver_count * length * unknowns**2 / (32 if order == 2 else 3)
    return steps <= _EFFORT * max(DEFAULT_TIME_LIMIT, run.options.time_limit or 0)


def dense_code(run: Run) -> Outcome | None:
    """A short code from which everyone decodes all those messages."""
    lacked, order = run.lacked_favourites, run.goal.field
    length = int(lacked.max())
    if not _is_cheaper(run, length) or length * len(run.favourites) > _DENSE_CELLS:
        return None
    if (code := mds_code(run.favourites, length, run.message_count, order)) is not None:
        return run.confirm(code)
    order = 2 if order % 2 == 0 and not _is_affordable(run, length, order) else order
    # A random code leaves a receiver short with a chance of about q^-(spare rows + 1).
    while (float(order) ** (lacked - length - 1)).sum() > 1:
        length += 1
    rng = run.rng(Stream.DENSE_CODES)
    for longer in (length + tries // 2 for tries in range(8)):
        if not _is_cheaper(run, longer + 1) or not _is_affordable(run, longer, order):
            break
        outcome = run.confirm(random_dense(run, longer, order, rng))
        if outcome is None or outcome.meets(run.archive.ideal):
            return outcome
    return None
