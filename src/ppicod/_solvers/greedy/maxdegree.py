"""The maximum-degree algorithm of Sowjanya, Subramanian and Krishnan (arXiv:2208.10389). See docs/greedy.md."""

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.rounds import play_rounds
from ppicod._types import Array


def _round(lacks: Array, wants: Array) -> tuple[Array, Array]:
    degree, row = wants.sum(axis=1), np.zeros(len(lacks), np.uint8)
    reached, served = np.zeros((2, lacks.shape[1]), bool)
    for j in np.flatnonzero(degree == degree.max()):
        # Its degree is still the maximum if none of its receivers has been removed.
        if not (reached & wants[j]).any() and not (served & lacks[j]).any():
            row[j], reached, served = 1, reached | lacks[j], served | wants[j]
    return row[None], served


def maxdegree(run: Run) -> None:
    play_rounds(run, _round)
