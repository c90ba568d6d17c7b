"""The same wish lists stored dense and sparse; and receivers that hold all but eight wishes, as they grow in number."""

import numpy as np
from common import epsilon, header, pairs, row
from drawn_shapes import KNOWN, draw, stored_sparse
from scipy.sparse import csr_array

import ppicod

header("seed of `shapes.py`", "ε, stored dense", "ε, stored sparse")
for seed in (25, 28):
    ranks, options = draw(seed, **KNOWN[seed]["fixed"])[1:]
    problems = ppicod.Problem(ranks, missing="unwanted"), stored_sparse(ranks)
    scores = (epsilon(pairs(ppicod.solve(problem, **options)), KNOWN[seed]["front"]) for problem in problems)
    row(seed, *("{:.3f} / {:.3f}".format(*score) for score in scores))

header("receivers of 1,000 messages", "lengths")
for count in (4190, 4200, 16_000):
    wished = np.random.default_rng(0).random((count, 1000)).argsort(axis=1)[:, :8].ravel()
    ranks = csr_array((np.tile(np.arange(1.0, 9), count), wished, np.arange(count + 1) * 8))
    front = ppicod.solve(ppicod.Problem(ranks, missing="known"))
    row(f"{count:,}", f"{front[0].length} to {front[-1].length}")
