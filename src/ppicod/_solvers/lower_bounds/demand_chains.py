"""If receivers decode d1, …, dk, and each lacks its own message and all the later ones, a code needs k rows."""

import numpy as np

from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.engine.run import Run
from ppicod._solvers.lower_bounds.extras import extra_regrets
from ppicod._types import Array

_CHAINS = 64  # Later chains are made of what the earlier ones left, and add little.
_WORK = 1 << 26  # Cell visits: about a tenth of a second.
_STEP_WORK = 20_000  # What the NumPy calls of one step cost, in cell visits.


def demand_chains(regrets: Regrets, longest: int, run: Run) -> Array:
    """For each length, a least extra regret from chains of first choices. Disjoint chains add up."""
    missing = extra_regrets(regrets)[1]
    first, message_count = regrets.regret.argmin(axis=1), regrets.regret.shape[1]
    unused, extra, work = missing > 0, np.zeros(longest + 1), 0
    worth = np.minimum(missing, 1 + 4 * missing.max(where=np.isfinite(missing), initial=0))
    for _ in range(_CHAINS):
        # Built from its end: `pool` has the receivers that lack every message taken so far.
        pool, links = np.flatnonzero(unused), []
        while len(pool) and work < _WORK and not run.stopped:
            work += len(pool) * message_count + _STEP_WORK
            staying = (regrets.lacks[pool] & (first[pool, None] != np.arange(message_count))).sum(axis=0)
            at_stake = np.bincount(first[pool], worth[pool], message_count)
            j = np.lexsort((at_stake, np.where(at_stake > 0, staying, -1)))[-1]
            group = pool[first[pool] == j]
            links.append(missing[group].sum() if regrets.goal.sums else missing[group].max())
            unused[group] = False
            pool = pool[regrets.lacks[pool, j] & (first[pool] != j)]
        if len(links) < 2:
            break
        # With L rows, all but L of the groups miss their first choice entirely.
        cheapest = np.sort(links)
        lost = (np.cumsum(cheapest) if regrets.goal.sums else cheapest)[::-1][: longest + 1]
        (np.add if regrets.goal.sums else np.maximum)(extra[: len(lost)], lost, out=extra[: len(lost)])
    return extra
