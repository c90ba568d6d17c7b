"""The PrGrCov kernel against a dense NumPy version; its memory; its growth with the receivers."""

from functools import partial

import numpy as np
from common import header, peak_bytes, row, seconds

import ppicod
from ppicod._jit.primitives import new_flag
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.ranks import DenseRanks
from ppicod._solvers.greedy.prgrcov import greedy_cover

SETTINGS = (
    (1.0, 1e9, "α = 1, no η"),
    (0.5, 1e9, "α = 0.5, no η"),
    (0.5, 10, "α = 0.5, η = 10"),
    (0.5, 3, "α = 0.5, η = 3"),
)


def dense(ranks, alpha, eta):
    """Algorithm 1 with four matrix-vector products a step. Returns the length."""
    rng = np.random.default_rng(0)
    lacks, accepts = (ranks != np.inf).astype(float), (ranks <= eta).astype(float)
    weights = np.where(ranks <= eta, ranks, 0)
    waiting, length = np.ones(len(ranks), bool), 0
    while waiting.any():
        clear, served, paid = waiting.astype(float), np.zeros(len(ranks)), np.zeros(len(ranks))
        chosen, value = [], -np.inf
        while True:
            size = served.sum() - served @ lacks + clear @ accepts
            total = paid.sum() - paid @ lacks + clear @ weights
            fitness = np.where(size > 0, alpha * size - (1 - alpha) * total / np.maximum(size, 1), -np.inf)
            fitness[chosen] = -np.inf
            if fitness.max() <= value + 1e-9:
                break
            j = rng.choice(np.flatnonzero(fitness >= fitness.max() - 1e-9))
            chosen.append(j)
            value, has = fitness[j], 1 - lacks[:, j]
            served, paid, clear = (
                served * has + clear * accepts[:, j],
                paid * has + clear * weights[:, j],
                clear * has,
            )
        waiting &= served == 0
        length += 1
    return length


def compiled(ranks, alpha, eta):
    limits = np.full(len(ranks), float(eta))
    return greedy_cover(DenseRanks(ranks), Goal(), alpha, limits, np.random.default_rng(0), new_flag())[0].length


def problem(n, m):
    return ppicod.generate("random", receivers=n, messages=m, known=m // 2)


header("size", "setting", "lengths", "NumPy", "kernel", "ratio")
for n, m, repeats in ((1000, 100, 30), (10_000, 1000, 2)):
    ranks = problem(n, m).ranks
    for alpha, eta, label in SETTINGS:
        calls = [partial(version, ranks, alpha, eta) for version in (dense, compiled)]
        lengths = ", ".join(str(call()) for call in calls)
        slow, fast = np.min([[seconds(call, 1 + repeats // 10) for call in calls] for _ in range(repeats)], axis=0)
        row(f"{n:,} × {m:,}", label, lengths, f"{slow * 1e3:,.1f} ms", f"{fast * 1e3:,.2f} ms", f"{slow / fast:.0f}×")

header("size", "`ppicod.prgrcov`, α = 0.5, η = 10", "length", "matrix and peak growth")
for n in (10_000, 30_000, 100_000):
    call = partial(ppicod.prgrcov, problem(n, 200), alpha=0.5, eta=10)
    before, peak = peak_bytes(
        "ppicod.prgrcov(p, alpha=0.5, eta=10)",
        f"ppicod.prgrcov(ppicod.generate('random'))\n"
        f"p = ppicod.generate('random', receivers={n}, messages=200, known=100)",
    )
    row(
        f"{n:,} × 200",
        f"{seconds(call, 3):.3f} s",
        call().length,
        f"{1 + (peak - before) / (n * 1600):.2f}× the matrix",
    )
