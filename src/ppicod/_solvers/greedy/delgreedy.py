"""DelGreedy (Krishnan and others). docs/greedy.md has its source and our choices."""

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.rounds import effective_order, play_rounds
from ppicod._types import Array


def _round(lacks: Array, wants: Array) -> tuple[Array, Array]:
    degree = wants.sum(axis=1)
    leading = [j for j, _ in effective_order(lacks, wants)]
    row, reached = np.zeros(len(lacks), np.uint8), np.zeros(lacks.shape[1], bool)
    for j in [*leading, *np.argsort(-degree, kind="stable").tolist()]:
        if degree[j] and not (reached & lacks[j]).any():
            row[j] = 1
            reached |= lacks[j]
    return row[None], wants[row == 1].any(axis=0)


def delgreedy(run: Run) -> None:
    play_rounds(run, _round)
