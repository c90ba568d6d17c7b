"""The relaxation at one cost: a pool of chains, whose idle ones give way to heavier ones."""

import math

import numpy as np

from ppicod._digits import rounded
from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.evaluation.charges import shown_base
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.choice import starts_of
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.lower_bounds.chains.balance import LANES, Pool, Tables, Wishes, balance
from ppicod._solvers.lower_bounds.chains.growth import grow, load_table
from ppicod._solvers.lower_bounds.chains.planes import Planes
from ppicod._solvers.tuning import CHAINS
from ppicod._types import Array

STEP_WORK, RENEWAL_WORK, _CHECK_WORK = 3, 200_000, 6  # The last is for a step too.
_FIRST_LINKS = 2  # Over the share that is held: few messages get further along a chain.
_DIGITS = 4  # Of a toll, and of a price above the best rank. More would only make the plan longer.


class Relaxation:
    def __init__(self, planes: Planes, cost: int, best: Outcome | None, rng: np.random.Generator) -> None:
        self._planes, self._cost, self._rounds, self._stop = planes, cost, 0, planes.run.stop
        users, rows, scales = len(planes.lacks), planes.has_choice, cost / planes.wish_sizes
        some, shape, prices = rows[planes.owners], (*planes.words.shape, LANES), planes.first_prices(best)
        self._wishes = Wishes(
            starts=starts_of(planes.counts[rows]), cells=planes.cells[some], regrets=planes.regrets[some],
            scales=scales[some], places=planes.run.receivers.places[rows].astype(np.int64),
            prices=prices[rows], dearest=planes.dearest[rows],
        )  # fmt: skip
        worths = np.maximum(prices[planes.owners] - planes.regrets, 0) * scales
        worths = np.bincount(planes.cells, worths, math.prod(shape)).reshape(shape).astype(np.float32)
        self._tables = Tables(
            lacks=planes.words, sizes=(planes.sizes / cost).astype(np.float32), worths=worths,
            shares=np.zeros_like(worths), scratch=np.empty((2, users, LANES), np.float32),
        )  # fmt: skip
        links = rng.integers(users, size=(users, min(users, CHAINS.most_links)), dtype=np.int32)
        links[:, 0] = np.arange(users)
        length = math.ceil(_FIRST_LINKS / max(planes.held_share, _FIRST_LINKS / links.shape[1]) - 1e-9)
        tolls = np.full(users, CHAINS.first_toll * min(1, cost / max(1, planes.sizes.sum())) ** 0.5 / users)
        self._pool = Pool(
            links=links, lengths=np.full(users, length), tolls=tolls, levels=np.log(tolls), loads=np.ones(users)
        )

    def _offspring(self, rng: np.random.Generator, budget: Budget) -> tuple[Array, Array, Array]:
        """The links, lengths and loads of revised chains that are over the budget, and heavier than before."""
        pool, tables, lacks = self._pool, self._tables, self._planes.lacks
        active = np.flatnonzero(tables.shares.max(axis=1).ravel() > CHAINS.least_share)
        shares = tables.shares.swapaxes(0, 1).reshape(len(lacks), -1).take(active, axis=1)
        table = load_table(lacks.take(active, axis=1), np.maximum(shares, 0) * tables.sizes[active])
        count = int(CHAINS.renewed * len(pool.lengths)) + CHAINS.least_renewed
        parents = rng.choice(len(pool.lengths), count, p=pool.tolls / pool.tolls.sum())
        links, lengths = pool.links[parents], pool.lengths[parents]
        loads, steps = grow(table, links, lengths, CHAINS.least_load, rng, self._stop)
        budget.spend(STEP_WORK * steps + lacks.size + RENEWAL_WORK)
        is_heavy = loads > np.maximum(1, pool.loads[parents]) + CHAINS.least_load
        return links[is_heavy], lengths[is_heavy], loads[is_heavy]

    def _renew(self, rng: np.random.Generator, budget: Budget) -> None:
        (links, lengths, loads), pool, users = self._offspring(rng, budget), self._pool, len(self._planes.lacks)
        steady = np.exp(pool.levels)
        order = np.argsort(-steady, kind="stable")
        is_kept = ((pool.loads > 1) | (steady >= CHAINS.idle * steady.mean()))[order] | (np.arange(len(order)) < users)
        kept = order[is_kept][: int(CHAINS.chains_per_user * users) + CHAINS.least_chains - len(loads)]
        tolls = np.full(len(loads), CHAINS.entry * steady.mean())
        new = {"links": links, "lengths": lengths, "tolls": tolls, "levels": np.log(tolls), "loads": loads}
        self._pool = Pool(**{name: np.concatenate([getattr(pool, name)[kept], more]) for name, more in new.items()})

    def advance(self, budget: Budget, rng: np.random.Generator) -> None:
        while budget.work > 0 and not self._stop[0]:
            if self._rounds:
                self._renew(rng, budget)
            low, high = CHAINS.sharpness
            self._tables.sharpness = min(high, low + CHAINS.sharpening * math.sqrt(self._rounds))
            self._rounds += CHAINS.rounds
            budget.spend(STEP_WORK * balance(self._tables, self._pool, self._wishes, CHAINS.rounds, self._stop))

    def certificate(self, budget: Budget) -> Certificate:
        """With the base that the check finds for it."""
        budget.spend(STEP_WORK * balance(self._tables, self._pool, self._wishes, CHAINS.last_rounds, self._stop))
        pool, planes, run, prices = self._pool, self._planes, self._planes.run, None
        if (rows := planes.has_choice).any():
            table, prices = run.receivers, run.receivers.fallback.copy()
            above = rounded(table.rank_at(self._wishes.prices * planes.unit, rows) - table.best[rows], _DIGITS)
            prices[rows] = np.minimum(table.best[rows] + above, prices[rows])
        links = pool.links[np.arange(pool.links.shape[1]) < pool.lengths[:, None]]
        tolls = rounded(np.exp(pool.levels) * planes.unit / self._cost, _DIGITS)
        proposed = Certificate(starts_of(pool.lengths), run.needs.owners[planes.users.rows[links]], tolls, prices)
        base, steps = shown_base(run.needs, run.options.sizes, proposed, self._stop)
        budget.spend(_CHECK_WORK * steps)
        return proposed.claiming(base)
