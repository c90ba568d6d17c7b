"""Dense codes, from which every receiver decodes all their messages."""

import numpy as np

from ppicod._model.codes.code import Code, code_on
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import NANOSECONDS
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.blocks.codes import code_of, one_block
from ppicod._solvers.tuning import FIRST

_DENSE_CELLS = 1 << 22  # Of the largest dense code.
_MOST_TRIES = 8


def random_dense(run: Run, length: int, order: int, rng: np.random.Generator) -> Code:
    block = rng.integers(0, order, (length, len(run.favourites)), dtype=np.uint8)
    return code_on(run.favourites, block, run.message_count, run.goal.field)


def _affordable_tries(run: Run, length: int, order: int) -> int:
    """How many random dense codes can be checked, and still leave time for the search."""
    unknowns = float(run.lacked_favourites.mean()) * (1 - length / len(run.favourites))
    work = run.receiver_count * length * unknowns**2 / (32 if order == 2 else 3) / NANOSECONDS
    return int(min(_MOST_TRIES, run.allowance(FIRST.dense_share) / max(work, 1)))


def dense_code(run: Run) -> None:
    """A short code from which everyone decodes all the favourites."""
    run.archive.add(_dense_outcome(run))


def _dense_outcome(run: Run) -> Outcome | None:
    lacked, order = run.lacked_favourites, run.goal.field
    length = int(lacked.max())
    if not run.would_reach_ideal_sooner(length) or length * len(run.favourites) > _DENSE_CELLS:
        return None
    if length == 1 or len(run.favourites) <= max(length, order) + 1:  # The field allows one block.
        return run.confirm(code_of(one_block(run.favourites, length), run.message_count, order))
    order = 2 if order % 2 == 0 and not _affordable_tries(run, length, order) else order
    tries, rng = _affordable_tries(run, length, order), run.rng(Stream.DENSE_CODES)
    # A random code leaves a receiver short with a chance of about q^-(spare rows + 1). Few tries must take less risk.
    while tries and (float(order) ** (lacked - length - 1)).sum() > tries / _MOST_TRIES:
        length += 1
    for longer in (length + k // 2 for k in range(tries)):
        if not run.would_reach_ideal_sooner(longer + 1):
            break
        outcome = run.confirm(random_dense(run, longer, order, rng))
        if outcome is None or outcome.meets(run.archive.ideal):
            return outcome
    return None
