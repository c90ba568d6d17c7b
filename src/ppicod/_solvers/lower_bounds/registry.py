"""The registries of lower bounds."""

from collections.abc import Callable

import numpy as np

from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.engine.run import Run
from ppicod._solvers.lower_bounds.demand_chains import demand_chains
from ppicod._solvers.lower_bounds.groups import bound_groups
from ppicod._solvers.lower_bounds.mais import mais
from ppicod._solvers.lower_bounds.nested_sets import nested_length, nested_sets
from ppicod._solvers.lower_bounds.orders import orders_of_users
from ppicod._types import Array

# By their names in the manual. Each gives, for every length up to the longest, a regret above s* that no code avoids.
LOWER_BOUNDS: dict[str, Callable[[Regrets, int, Run], Array]] = {
    "demand chains": demand_chains,
    "nested side information": nested_sets,
}
# Each calls `run.bound_length`, with a witness.
LENGTH_BOUNDS: dict[str, Callable[[Run], None]] = {
    "orders of users": orders_of_users,
    "the MAIS bound": mais,
    "nested side information": nested_length,
}

_CELLS = 1 << 19  # Larger problems are bounded through a sample of their receivers.


def bound_length(run: Run) -> None:
    """Record the best bound on the length, unless that has been done or it is known to be tight."""
    if run.length_is_bounded:
        return
    for name, bound in LENGTH_BOUNDS.items():
        if not run.stopped and run.shortest_length > run.witnessed[0]:
            run.turn_to(name)
            bound(run)
    run.length_is_bounded = True


def apply_lower_bounds(run: Run) -> None:
    """Record the best of the bounds in the archive."""
    bound_length(run)
    archive, receiver_count = run.archive, run.receiver_count
    if run.stopped or archive.complete:
        return
    run.turn_to("groups", "lower bounds")
    bound_groups(run)
    receivers = np.arange(0, receiver_count, -(-receiver_count * run.message_count // _CELLS))
    regrets = Regrets.of(run, receivers)
    longest = run.cost_function.longest_within(archive.useful_cost)
    for name, bound in LOWER_BOUNDS.items():
        run.turn_to(name, "lower bounds")
        extra = bound(regrets, longest, run)
        for length in np.flatnonzero(extra).tolist():
            run.bound_within(length, regrets.lower_bound(regrets.least + extra[length]))
