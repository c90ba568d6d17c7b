"""Users that each need many messages: sums for sets of users, matching again, and orders of users."""

from itertools import permutations

import caching
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import ppicod
from ppicod._model.problems.goal import ALL, Goal
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.engine.users import users_of
from ppicod._solvers.lower_bounds.orders import orders_of_users
from ppicod._solvers.search.matching.job import _new_sums
from ppicod._solvers.search.matching.kernel import rematch


@pytest.mark.parametrize("by_wish", [False, True])
@pytest.mark.parametrize(
    "case",
    [
        (caching.central, 6, 2, 2),
        (caching.central, 8, 3, 4),
        (caching.central, 7, 3, 7),
        (caching.losses, 60, 150, 0.2),
    ],
)
def test_known_optima_are_found_and_proved_however_they_are_posed(case, by_wish):
    problem, optimum = caching.drawn(*case, by_wish=by_wish)
    front = ppicod.solve(problem, demand=1 if by_wish else "all", iterations=200)
    assert (front[0].length, front.length_lower_bound, front.complete) == (optimum, optimum, True)
    ppicod.verify(problem, front)


def test_random_caches_come_near_their_bound_whatever_the_cores():
    problem, _ = caching.drawn(caching.random_caches, 6, 120, 0.5)
    first, second = (ppicod.solve(problem, "search", demand="all", iterations=300, jobs=jobs) for jobs in (1, 3))
    assert first[0].code == second[0].code
    assert first[0].length <= 1.05 * first.length_lower_bound


@pytest.mark.parametrize("seed", range(12))
def test_the_order_of_a_few_users_is_the_best(seed):
    rng = np.random.default_rng(seed)
    held = rng.random((5, 40)) < 0.4
    needed = ~held & (rng.random(held.shape) < 0.3)
    run = Run(
        ppicod.Problem(np.select([held, needed], [np.inf, 1], np.nan), missing="unwanted"), Goal(demand=ALL), Options()
    )
    orders_of_users(run)
    orders = map(list, permutations(range(5)))
    assert run.witnessed[0] == max((needed[o] & (held[o].cumsum(axis=0) == 0)).any(axis=0).sum() for o in orders)


@pytest.mark.parametrize("seed", range(12))
def test_a_turn_is_the_cheapest_assignment(seed):
    """With two users, the second's turn decides the code."""
    rng = np.random.default_rng(seed)
    owners, sizes, is_held = np.arange(30) % 2, rng.integers(1, 100, 30), rng.random(30) < 0.7
    ranks = np.where(owners == np.arange(2)[:, None], 1, np.where(is_held, np.inf, np.nan))
    run = Run(ppicod.Problem(ranks, missing="unwanted"), Goal(demand=ALL), Options(sizes=sizes))
    sums = _new_sums(run, users_of(run), rng)
    for _ in range(2):
        rematch(sums, 1, run.stop)
    saved = np.minimum.outer(*(sizes[(owners == user) & is_held] for user in (0, 1)))
    cost = sum(sizes[sums.homes == row].max() for row in set(sums.homes))
    assert cost == sizes.sum() - saved[linear_sum_assignment(saved, maximize=True)].sum()


@pytest.mark.parametrize("seed", range(6))
def test_matching_never_makes_a_code_longer(seed):
    """More than 64 users take several words, and they share wishes."""
    rng = np.random.default_rng(seed)
    held = rng.random((70, 200)) < 0.9
    needed = ~held & (rng.random(held.shape) < 0.3)
    problem = ppicod.Problem(np.select([held, needed], [np.inf, 1], np.nan)[needed.any(axis=1)], missing="unwanted")
    run, lengths = Run(problem, Goal(demand=ALL), Options()), []
    sums = _new_sums(run, users_of(run), rng)
    for _ in range(300):
        rematch(sums, 1, run.stop)
        lengths.append(len(set(sums.homes)))
    assert lengths[70:] == sorted(lengths[70:], reverse=True)
    matrix = np.zeros((lengths[-1], 200), int)
    matrix[np.unique(sums.homes, return_inverse=True)[1], run.favourites] = 1
    assert ppicod.evaluate(problem, matrix, demand="all").satisfaction == needed.sum()
