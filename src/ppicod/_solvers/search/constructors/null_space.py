"""A binary code that is as short as an MDS code on everyone's first choices. `null_space_kernel` has the method."""

import math

import numpy as np

from ppicod._model.codes.code import code_on
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.engine.users import needy_users
from ppicod._solvers.search.constructors.null_space_kernel import spanning_code
from ppicod._solvers.tuning import FIRST

_AMPLE = 5  # Those who hold so many more than they must, and one more for each doubling of their number, need no care.


def null_space(run: Run) -> None:
    """Each receiver that holds barely enough is a hard condition, and each message a vector to meet them with.

    So it gets less work the more conditions there are for each message.
    """
    messages, held_counts = run.favourites, len(run.favourites) - run.lacked_favourites
    dimension = int(held_counts.min())
    if run.goal.field % 2 or dimension < 2 or not run.would_reach_ideal_sooner(len(messages) - dimension):
        return
    users = run.shared(needy_users)
    rows = users.rows if users else np.arange(run.receiver_count)
    rows = rows[held_counts[rows] < dimension + _AMPLE + math.log2(len(rows))]
    conditions = float(np.exp2(dimension - held_counts[rows]).sum())
    work = run.allowance(FIRST.null_space_share * min(1.0, len(messages) / conditions) ** 3)
    if work > len(rows) * (len(messages) + dimension**2):  # Enough to go through them once.
        held, rng = run.ranks.block(rows, messages) == np.inf, run.rng(Stream.NULL_SPACE)
        if (block := spanning_code(held, dimension, work, rng, run.stop)) is not None:
            run.archive.add(run.confirm(code_on(messages, block, run.message_count, run.goal.field)))
