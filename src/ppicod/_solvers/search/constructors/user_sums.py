"""A sum for each set of users (Maddah-Ali and Niesen), less those that others imply (Yu, Maddah-Ali and Avestimehr)."""

from collections import Counter

import numpy as np

from ppicod._model.codes.code import code_from_entries
from ppicod._model.codes.components import independent_rows
from ppicod._solvers.engine.run import Run
from ppicod._solvers.engine.users import needed_by, needy_users

_MOST_WISHES = 1 << 18  # Each takes some microseconds.


def user_sums(run: Run) -> None:
    """A wish belongs to the set of its user and the message's holders. Each row has one wish of each user in a set."""
    if not (users := run.shared(needy_users)) or run.receivers.places.sum() > _MOST_WISHES:
        return
    owners, messages = np.nonzero(needed_by(run, users))
    order = np.argsort(-run.cost_function.sizes[messages], kind="stable")
    holders = [int.from_bytes(bits, "little") for bits in np.packbits(users.held.T, axis=1, bitorder="little")]
    taken, numbers, rows = Counter[tuple[int, int]](), dict[tuple[int, int], int](), []
    for user, j in zip(owners[order].tolist(), messages[order].tolist(), strict=True):
        taken[members := holders[j] | 1 << user, user] += 1
        rows.append(numbers.setdefault((members, taken[members, user]), len(numbers)))
    if len(numbers) < len(rows) / 2 or len(numbers) < run.shortest_length:
        shape = len(numbers), run.message_count
        code = code_from_entries(np.array(rows), messages[order], np.ones(len(rows)), shape, run.goal.field)
        run.archive.add(run.confirm(independent_rows(code)))
