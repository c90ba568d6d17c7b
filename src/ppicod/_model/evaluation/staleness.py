"""What a point would deliver if the log of holdings were out of date."""

import numpy as np

from ppicod._model.codes.code import is_plain, on_support
from ppicod._model.evaluation.decoding import choose
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.ranks import DenseRanks
from ppicod._model.results.point import Point
from ppicod._types import Array

_CELLS = 1 << 20  # In all the draws together. That takes a small part of a second,
_MOST_ROWS = 1 << 14  # and so many receivers give the mean to about one part in a hundred.


def stale_value(needs: Needs, point: Point, share: float) -> float:
    """An estimate of the mean value, if each holding were gone with this chance. What is gone is worth nothing.

    Few receivers are each drawn many times. Of very many, a sample shows what share of the value is left.
    """
    if is_plain(point.code) or not point.satisfaction:
        return 0 - point.satisfaction
    support, code = on_support(point.code)
    rng, count = np.random.default_rng(0), max(1, min(_MOST_ROWS, _CELLS // len(support)))
    drawn = np.resize(rng.permutation(needs.scored), count)
    fresh = needs.ranks.block(drawn, support)

    def value(ranks: Array) -> float:
        choice = choose(DenseRanks(ranks), code, needs.places[drawn], fallback=needs.fallback[drawn]).choice
        return -float(choice.ranks @ needs.weights[drawn][choice.owners])

    stale = np.where((fresh == np.inf) & (rng.random(fresh.shape) < share), np.nan, fresh)
    whole = value(fresh)
    return (0 - point.satisfaction) * (value(stale) / whole if whole else 1.0)
