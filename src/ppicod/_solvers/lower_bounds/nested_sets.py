"""Whatever a receiver decodes, one that holds it too, and all that the first holds, needs a further row."""

import numpy as np

from ppicod._model.evaluation.witness import MOST_NESTED, NESTED, Step, Witness, nesting_depths, supersets
from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.engine.run import Run
from ppicod._solvers.lower_bounds.extras import extra_regrets
from ppicod._types import Array

_NEAREST = 64  # Of the receivers that hold more than another, those that hold least say most.
_CELLS = 1 << 19
_CALL_CELLS, _MOST_STEPS = 16, 1 << 26  # Rows that a call is worth; and cells in all, which take a tenth of a second.


def nested_sets(regrets: Regrets, longest: int, run: Run) -> Array:
    """For each length, a least extra regret from receivers whose side information contains another's."""
    decoding, _, going_without = extra_regrets(regrets)
    sample = slice(None, None, -(-len(decoding) // MOST_NESTED))
    held, decoding, going_without = ~regrets.lacks[sample], decoding[sample], going_without[sample]
    above = {i: larger[:_NEAREST] for i, larger in enumerate(supersets(held)) if len(larger)}
    # forced[i]: the least regret, from receiver i upwards, of a chain with at most `length` links.
    forced, extra = going_without, np.zeros(longest + 1)
    each = len(held[0]) * sum(_CALL_CELLS + len(larger) for larger in above.values())
    for length in range(1, min(longest, 64, 1 + _MOST_STEPS // max(1, each)) + 1):
        previous, forced = forced, np.zeros(len(held))
        for i, larger in above.items():
            onward = np.where(held[larger], previous[larger, None], 0).max(axis=0)
            chains = decoding[i] + onward if regrets.goal.sums else np.maximum(decoding[i], onward)
            forced[i] = chains.min(initial=going_without[i])
        extra[length] = forced.max()
        if not extra[length] or run.stopped:
            break
    return extra


def nested_length(run: Run) -> None:
    """The same argument for the length alone, with the receivers that it needs as its witness."""
    most = min(MOST_NESTED, 1 + _CELLS // run.message_count)
    receivers = np.flatnonzero(run.receivers.must_be_served)
    receivers = receivers[:: -(-len(receivers) // most)]
    depths, needs = nesting_depths(run.ranks.block(receivers), run.receivers.places[receivers])
    used = [int(depths.argmax())]
    for i in used:
        used += sorted(set(needs[i].tolist()) - set(used))
    steps = tuple(Step(run.name_of(receivers[i])) for i in sorted(used, key=lambda i: -depths[i]))
    run.bound_length(int(depths.max()), Witness(NESTED, steps))
