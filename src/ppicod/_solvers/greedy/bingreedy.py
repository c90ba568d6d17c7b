"""BinGreedy (Song and Fragouli, arXiv:1601.05516). docs/greedy.md lists the choices made here."""

from itertools import groupby

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.rounds import effective_order, play_rounds
from ppicod._types import Array

_COLUMNS = np.array([(1, 0), (0, 1), (1, 1)], np.uint8)


def _can_decode(lacked: Array, wanted: Array) -> Array:
    """From how many messages with each column a receiver lacks and wants, whether it decodes one.

    Any two of the columns span the plane. So the message must be alone with its column, and at most one
    other column may be present.
    """
    result: Array = ((lacked == 1) & (wanted == 1)).any(axis=0) & (lacked == 0).any(axis=0)
    return result


def _round(lacks: Array, wants: Array) -> tuple[Array, Array]:
    message_count, waiting = lacks.shape
    satisfied, sent = np.zeros(waiting, bool), []
    # Group s has the effective degrees in (waiting / 2^s, waiting / 2^(s − 1)].
    for _, group in groupby(effective_order(lacks, wants), lambda e: (waiting // int(e[1].sum())).bit_length()):
        rows = np.zeros((2, message_count), np.uint8)
        lacked, wanted = np.zeros((2, 3, waiting), np.int64)
        members = np.zeros(waiting, bool)
        for j, effective in group:
            members |= effective
            trials = [(lacked + unit * lacks[j], wanted + unit * wants[j]) for unit in np.eye(3, dtype=int)[..., None]]
            best = int(np.argmax([(_can_decode(*trial) & members).sum() for trial in trials]))
            rows[:, j], (lacked, wanted) = _COLUMNS[best], trials[best]
        satisfied |= _can_decode(lacked, wanted)
        sent.append(rows[rows.any(axis=1)])
    return np.vstack(sent), satisfied


def bingreedy(run: Run) -> None:
    play_rounds(run, _round)
