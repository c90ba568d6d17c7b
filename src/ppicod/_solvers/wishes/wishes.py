"""Who wants what, and how much, listed both by receiver and by message."""

import numpy as np

from ppicod._jit.decorators import kernel
from ppicod._jit.structs import Struct
from ppicod._model.problems.shortlists import Shortlists
from ppicod._solvers.engine.payments import regret
from ppicod._solvers.engine.receivers import Receivers
from ppicod._solvers.wishes.by_message import by_message
from ppicod._types import Array

_CEILING = 1e9  # Of a regret, in typical steps between ranks. Beyond it, rounding would drown the small ones.


class Wishes(Struct):
    starts: Array  # Receiver i has the wishes from starts[i] to starts[i + 1], best first.
    message: Array
    regret: Array
    places: Array
    fallback: Array  # What a receiver pays for a message that it wants but has no wish for. inf if there is none.
    wisher_starts: Array  # The same wishes by message,
    wishers: Array  # each as its receiver and its place above.
    unit: float  # Regrets are counted in these.


@kernel
def _count(lists: Shortlists, limits: Array, sizes: Array) -> None:
    for i in range(len(sizes)):
        low, high = lists.starts[i], lists.ends[i]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if lists.ranks[middle] <= limits[i] else (low, middle)
        sizes[i] = low - lists.starts[i]


@kernel
def _copy(lists: Shortlists, starts: Array, best: Array, weights: Array, message: Array, regrets: Array) -> None:
    for i in range(len(best)):
        shift = lists.starts[i] - starts[i]
        for e in range(starts[i], starts[i + 1]):
            message[e] = lists.messages[e + shift]
            regrets[e] = min(regret(lists.ranks[e + shift], best[i], weights[i]), _CEILING)


def wish_counts(lists: Shortlists, limits: Array) -> Array:
    """How many wishes each receiver has within its limit on the rank."""
    sizes = np.empty(len(limits), np.int64)
    _count(lists, np.array(limits), sizes)
    return sizes


def list_wishes(lists: Shortlists, table: Receivers, unit: float, sizes: Array, rest: Array) -> Wishes:
    """The first `sizes` wishes of each receiver, and the rank of the `rest` or inf. A `unit` of inf makes all alike."""
    starts = np.append(0, sizes.cumsum())
    message, regrets = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.float32)
    _copy(lists, starts, table.best, table.weights / unit, message, regrets)
    falls_back, fallback = rest < np.inf, np.full(len(table), np.inf, np.float32)
    fallback[falls_back] = np.minimum(table.regrets(rest)[falls_back] / unit, _CEILING)
    wisher_starts, wishers = by_message(starts[:-1], starts[1:], message, table.ranks.shape[1], True)
    return Wishes(
        starts=starts, message=message, regret=regrets, places=table.places, fallback=fallback,
        wisher_starts=wisher_starts, wishers=wishers, unit=unit,
    )  # fmt: skip
