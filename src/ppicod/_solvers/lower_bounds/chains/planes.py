"""The users and their wishes, laid out in planes. The relaxations at all costs share them."""

import numpy as np

from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.choice import spans
from ppicod._model.problems.shortlists import Shortlists
from ppicod._solvers.engine.run import Run
from ppicod._solvers.engine.users import Users
from ppicod._solvers.lower_bounds.chains.balance import LANES
from ppicod._types import Array

_BEYOND = 2  # Times its worst regret: the most that a receiver who must be served offers.


class Planes:
    """Regrets are in a `unit` that keeps the tolls below 1."""

    def __init__(self, run: Run, users: Users, lists: Shortlists) -> None:
        self.run, self.users, table, sizes = run, users, run.receivers, run.cost_function.sizes
        listed = spans(lists.starts, counts := lists.ends - lists.starts)
        owners = np.arange(len(table)).repeat(counts)
        regrets = table.regrets(lists.ranks[listed], owners)
        is_taken = regrets < np.inf
        self.owners, messages, regrets = owners[is_taken], lists.messages[listed[is_taken]], regrets[is_taken]
        self.counts, worst = np.bincount(self.owners, minlength=len(table)), np.zeros(len(table))
        np.maximum.at(worst, self.owners, regrets)
        free = table.empty[~table.must_be_served]
        # Where others may go without, what someone must have can be worth more than all that they gain.
        dearest = np.where(
            table.must_be_served, _BEYOND * np.maximum(worst, worst.mean() or 1) + free.sum(), table.empty
        )
        dearest = np.minimum(dearest, table.regrets(lists.beyond))
        self.unit = float(dearest @ table.places) or 1.0
        self.has_choice: Array = (table.places < self.counts) | (dearest < table.empty)
        self.regrets, self.dearest = regrets / self.unit, dearest / self.unit
        wanted, columns = np.unique(messages, return_inverse=True)
        held, padding = users.held.take(wanted, axis=1), (0, -len(wanted) % LANES)
        self.sizes, self.lacks = np.pad(sizes[wanted], padding), np.pad(~held, ((0, 0), padding))
        self.held_share = float(held.mean())
        self.words = np.ascontiguousarray(np.packbits(self.lacks, axis=1, bitorder="little").view("<u4").T)
        self.cells = (columns // LANES * len(users.rows) + users.of_row[self.owners]) * LANES + columns % LANES
        self.wish_sizes = np.maximum(sizes[messages], 0.5)

    def first_prices(self, best: Outcome | None) -> Array:
        """A receiver with a choice begins by offering what its last place pays in this code."""
        run, table = self.run, self.run.receivers
        choice = table.decoded(best.code, run.stop).choice if best and self.has_choice.any() else table.first_choices
        paid = table.regrets(choice.lasts(table.places, table.fallback)) / self.unit
        return np.where(self.has_choice, np.minimum(paid, self.dearest), self.dearest)
