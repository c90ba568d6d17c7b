"""The MAIS bound for users that need many messages: the heaviest chain when every choice is fixed.

Each user counts the messages that it needs, and that no earlier one holds or needs.
"""

import numpy as np

from ppicod._model.evaluation.witness import MAIS, Step, Witness
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.engine.users import Users, has_no_choice, needed_by, users_of
from ppicod._solvers.lower_bounds.chains.growth import grow, load_table
from ppicod._types import Array

_STARTS, _PASSES, _MOST_STEPS = 32, 12, 30_000_000  # The last take about a tenth of a second.
_MOST_LINKS = 256


def _witness(run: Run, users: Users, chain: Array) -> Witness:
    """Each user's messages are listed under those of its receivers that need them."""
    is_open, steps, is_forced = np.ones(run.message_count, bool), [], has_no_choice(run)
    for user in chain.tolist():
        is_open &= ~users.held[user]
        for row in np.flatnonzero(is_forced & (users.of_row == user)).tolist():
            wanted = run.receivers.first_choices[row]
            if len(counted := wanted[is_open[wanted]]):
                steps.append(Step(run.name_of(row), tuple(run.problem.messages[j] for j in counted.tolist())))
                is_open[counted] = False
    return Witness(MAIS, tuple(steps))


def orders_of_users(run: Run) -> None:
    """Where no user needs two messages, the search over single wishes is the stronger."""
    users = run.shared(users_of) if has_no_choice(run).any() else None
    if not users or (needed := needed_by(run, users)).sum(axis=1).max() < 2:
        return
    useful, rng = needed.any(axis=0), run.rng(Stream.ORDERS)
    table = load_table(~users.held[:, useful], needed[:, useful])
    links = np.zeros((_STARTS, min(2 * len(needed), _MOST_LINKS)), np.int32)
    links[:, 0] = np.resize(np.argsort(-needed.sum(axis=1), kind="stable"), _STARTS)
    lengths, best, most, spent = np.ones(_STARTS, np.int64), links[0, :1].copy(), 0.0, 0
    for _ in range(_PASSES):
        loads, steps = grow(table, links, lengths, 0.5, rng, run.stop)
        if loads[c := loads.argmax()] > most:
            best, most = links[c, : lengths[c]].copy(), loads[c]
        if (spent := spent + steps) > _MOST_STEPS:
            break
    witness = _witness(run, users, best)
    run.bound_length(sum(len(step.messages) for step in witness.steps), witness)
