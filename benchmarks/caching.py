"""The delivery of coded caching, and retransmission: users that each need all of many pieces.

The tests draw problems from here too.
"""

from itertools import combinations
from math import comb

import numpy as np

import ppicod


def central(users, holders, files, rng):
    """Each piece is cached by one set of so many users. The optimum is that of Yu, Maddah-Ali and Avestimehr (2018)."""
    sets = np.array([np.isin(range(users), some) for some in combinations(range(users), holders)])
    asked = np.arange(users)[:, None] % files == np.arange(files).repeat(len(sets))
    return np.tile(sets.T, files), asked, comb(users, holders + 1) - comb(users - files, holders + 1)


def random_caches(users, pieces, share, rng):
    """Each user asks for a file of its own, and has cached a random share of every file."""
    held = rng.permuted(np.tile(np.arange(pieces) < share * pieces, (users, users, 1)), axis=2)
    return held.reshape(users, -1), np.eye(users, dtype=bool).repeat(pieces, axis=1), None


def losses(users, packets, chance, rng):
    held = rng.random((users, packets)) >= chance
    return held, ~held, int((~held).sum(axis=1).max())


def drawn(family, *shape, seed=0, by_wish=False):
    """The problem, with a receiver for each user or for each wish; and the optimum, if it is known."""
    held, asked, optimum = family(*shape, rng := np.random.default_rng(seed))
    order = rng.permutation(np.flatnonzero((asked & ~held).any(axis=0)))
    held, asked = held[:, order], (asked & ~held)[:, order]
    if by_wish:
        users, pieces = np.nonzero(asked)
        held, asked = held[users], pieces[:, None] == np.arange(len(order))
    return ppicod.Problem(np.select([held, asked], [np.inf, 1], np.nan), missing="unwanted"), optimum


CASES = (
    (central, 8, 3, 4), (central, 10, 4, 3), (central, 10, 4, 10), (losses, 200, 500, 0.1), (losses, 200, 500, 0.3),
    (random_caches, 4, 500, 0.5), (random_caches, 10, 500, 0.5), (random_caches, 20, 50, 0.5),
    (random_caches, 20, 500, 0.5),
)  # fmt: skip


def main():
    from common import header, row

    header("problem", "optimum", "found", "at least")
    for family, *shape in CASES:
        problem, optimum = drawn(family, *shape)
        front, name = ppicod.solve(problem, demand="all"), family.__name__.replace("_", " ")
        row(f"{name} {', '.join(map(str, shape))}", optimum or "", front[0].length, front.length_lower_bound)


if __name__ == "__main__":
    main()
