"""Problems whose shape is itself drawn from a seed: size, holdings, preferences, field, objective, demand and cost.

A solver cannot be fitted to these, since every seed is a new kind. The tests use them too.
"""

import numpy as np
import scipy.sparse

import ppicod

# Drawn shapes are seldom large with coding paying well, so these seeds are made so.
FIXED = {
    24: {"n": 5000, "m": 2000, "share": 0.3, "holds": "popular", "likes": "lists"},
    25: {"n": 2000, "m": 1000, "share": 0.4, "holds": "uniform", "likes": "lists"},
    26: {"n": 60, "m": 2000, "share": 0.3, "holds": "uniform", "likes": "random"},
    27: {"n": 5000, "m": 500, "share": 0.4, "holds": "uniform", "likes": "tastes"},
    28: {"n": 8000, "m": 3000, "share": 0.5, "holds": "uniform", "likes": "lists", "field": 256},
    29: {"n": 3000, "m": 10000, "share": 0.25, "holds": "popular", "likes": "lists"},
}
MOST_CELLS = 40_000_000


def popularity(m, rng):
    """Zipf's law, as logarithms."""
    return -rng.uniform(0.3, 0.9) * np.log(np.arange(1, m + 1, dtype=np.float32))


def holdings(kind, n, m, share, taste, rng):
    noise = rng.random((n, m), np.float32)
    if kind == "uniform":
        return noise < share
    if kind == "uneven":  # Some receivers hold almost nothing, and some almost everything.
        return noise < rng.beta(4 * share, 4 * (1 - share), (n, 1))
    if kind == "popular":
        score = taste - np.log(-np.log(noise + np.float32(1e-9)) + np.float32(1e-9))
        return score > np.quantile(score[:200], 1 - share)
    if kind == "regions":  # A few preloaded caches, each with small local changes.
        caches = rng.random((rng.integers(3, 13), m)) < share
        return caches[rng.integers(len(caches), size=n)] ^ (noise < 0.01)
    run = max(2, m // 40)  # "bursts": runs of packets were lost.
    return np.take_along_axis(noise, (np.arange(m) + rng.integers(run, size=(n, 1))) // run, 1) < share


def preferences(kind, held, taste, rng):
    """Ranks, with inf for a held message and NaN for an unwanted one."""
    n, m = held.shape
    if kind == "stars":
        return np.where(held, np.inf, rng.choice([1.0, 2, 3, 4, 5], (n, m), p=[0.03, 0.1, 0.27, 0.3, 0.3]))
    liking = rng.gumbel(size=(n, m)).astype(np.float32)
    if kind != "random":
        liking += taste
    if kind == "tastes":
        liking += (rng.normal(size=(n, 4)) @ rng.normal(size=(4, m))).astype(np.float32)
    ranks = np.where(held, np.inf, -liking).argsort(1).argsort(1) + 1.0
    if kind in ("lists", "one"):  # "one" is index coding.
        ranks[ranks > (1 if kind == "one" else rng.integers(3, 11))] = np.nan
    return np.where(held, np.inf, ranks)


def draw(seed, **fixed):
    """A description, the ranks, and the keywords of `solve`. `fixed` replaces parts of the drawn shape."""
    rng = np.random.default_rng([seed, 2305])
    n, m = MOST_CELLS, MOST_CELLS
    while n * m > MOST_CELLS:
        n, m = (int(np.exp(rng.uniform(*np.log(span)))) for span in ((50, 50_000), (30, 5_000)))
    n, m = fixed.get("n", n), fixed.get("m", m)
    share = fixed.get("share", rng.choice([0.1, 0.2, 0.35, 0.5, 0.7, 0.85]))
    holds = fixed.get("holds", rng.choice(["uniform", "uneven", "popular", "regions", "bursts"]))
    likes = fixed.get("likes", rng.choice(["random", "tastes", "stars", "lists", "one"], p=[0.15, 0.2, 0.1, 0.4, 0.15]))
    options = {
        "field": int(rng.choice([2, 256, 7], p=[0.55, 0.35, 0.1])),
        "objective": str(rng.choice(["sum", "max"], p=[0.85, 0.15])),
        "demand": 1 if likes == "one" else int(rng.choice([1, 2, 3], p=[0.8, 0.1, 0.1])),
    }
    if fixed:
        options = {"field": fixed.get("field", 2), "objective": "sum", "demand": 1}
    text = f"{n}x{m} {likes}, {share:.0%} held {holds}, "
    text += "GF({field}) {objective} demand {demand}".format(**options)
    if rng.random() < 0.2 and not fixed:
        options["sizes"] = (1e5 * rng.lognormal(0, rng.uniform(0.3, 1.2), m) + 1).astype(int).tolist()
        text += " in bytes"
    taste = popularity(m, rng)
    held = holdings(holds, n, m, share, taste, rng)
    for i in np.flatnonzero((~held).sum(1) < 3):
        held[i, rng.choice(m, 3, replace=False)] = False
    return text, preferences(likes, held, taste, rng), options


def stored_sparse(ranks):
    wishes, known = (scipy.sparse.csr_array(a) for a in (np.where(np.isfinite(ranks), ranks, 0), np.isinf(ranks)))
    return ppicod.read(wishes, known=known, missing="unwanted")


def drawn(seed, **fixed):
    """A description, the problem, and the keywords of `solve`. Wish lists are stored sparse, as a file of them is."""
    text, ranks, options = draw(seed, **(fixed or FIXED.get(seed, {})))
    return text, stored_sparse(ranks) if np.isnan(ranks).any() else ppicod.Problem(ranks), options
