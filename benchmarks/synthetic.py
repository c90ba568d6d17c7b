"""The larger synthetic problems, built from a seed.

instances/suite.json has the best known fronts of the wish lists at seed 1.
A name reads family-receivers x messages. The tests use these too.
"""

import json
from pathlib import Path

import numpy as np

import ppicod

SUITE = json.loads((Path(__file__).parent / "instances" / "suite.json").read_text())
# The share of the messages that each receiver holds, and the spread of their log-normal sizes.
DENSE_FAMILIES = {"random": (0.5, None), "rich": (0.8, None), "films": (0.5, 0.4), "files": (0.3, 1.5)}
CACHE, WISH_LIST = 20, 10


def parse(name):
    family, _, shape = name.partition("-")
    return family, *map(int, shape.split("x"))


def dense(name, seed=1):
    family, n, m = parse(name)
    places = 1.0 + np.random.default_rng(seed).random((n, m)).argsort(axis=1).argsort(axis=1)
    places[places > m - round(DENSE_FAMILIES[family][0] * m)] = np.inf
    return ppicod.Problem(places)


def sizes(name, seed=1):
    family, _, m = parse(name)
    return 1 + (1e5 * np.random.default_rng([seed, 1]).lognormal(0, DENSE_FAMILIES[family][1], m)).astype(np.int64)


def zipf_lists(n, m, seed):
    """For each receiver, distinct messages drawn by Zipf's law: its cache, and then its wishes from the best."""
    rng, length, parts = np.random.default_rng(seed), CACHE + WISH_LIST, []
    weights = np.cumsum(1 / np.arange(1, m + 1))
    while (left := n - 20_000 * len(parts)) > 0:
        draws = weights.searchsorted(weights[-1] * rng.random((min(20_000, left), 6 * length)))
        order, seen_before = draws.argsort(axis=1, kind="stable"), np.zeros(draws.shape, bool)
        np.put_along_axis(seen_before, order[:, 1:], np.diff(np.take_along_axis(draws, order, 1)) == 0, 1)
        firsts = seen_before.argsort(axis=1, kind="stable")[:, :length]
        parts.append(rng.permuted(np.take_along_axis(draws, firsts, 1), axis=1))
    return np.vstack(parts)


def wishes(n, m, seed=1, missing="unwanted"):
    from scipy.sparse import csr_array

    values = np.tile([*[np.inf] * CACHE, *range(1, WISH_LIST + 1)], n)
    starts = np.arange(n + 1) * (CACHE + WISH_LIST)
    return ppicod.Problem(csr_array((values, zipf_lists(n, m, seed).ravel(), starts), (n, m)), missing=missing)


def write_wishes(n, m, folder, seed=1):
    """The same as two lists. Returns the arguments that read them."""
    lists, ranks, held = zipf_lists(n, m, seed), Path(folder, "wishes.csv"), Path(folder, "held.csv")
    with ranks.open("w") as file:
        file.write("user,item,rank\n")
        for i, row in enumerate(lists[:, CACHE:]):
            file.write("".join(f"{i},{j},{rank}\n" for rank, j in enumerate(row.tolist(), 1)))
    with held.open("w") as file:
        file.write("user,item\n")
        for i, row in enumerate(lists[:, :CACHE]):
            file.write("".join(f"{i},{j}\n" for j in row.tolist()))
    return [str(ranks), "--known", str(held)]


def greedy_plain_front(ranks, sizes=None):
    """The plainest baseline: add the message that saves most for its size, with a heavy charge for having nothing."""
    cost, sizes = np.fmin(ranks, 1e6), np.ones(ranks.shape[1]) if sizes is None else sizes
    paid, load, front = np.full(len(cost), 1e6), 0, []
    while (saving := np.maximum(paid[:, None] - cost, 0).sum(axis=0) / np.maximum(sizes, 0.5)).any():
        paid, load = np.minimum(paid, cost[:, saving.argmax()]), load + sizes[saving.argmax()]
        front += [(load, paid.sum())] if paid.max() < 1e6 else []
    return front
