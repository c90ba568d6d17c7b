"""The check of a bound from chains of users. docs/algorithms.md says why it holds for every code.

It shares nothing with the search for the chains, which can only propose them.
"""

import math

import numpy as np

from ppicod._model.evaluation.certificate import ERROR, Certificate
from ppicod._model.evaluation.flows import Network, uncharged
from ppicod._model.problems.needs import Needs
from ppicod._slices import row_slices
from ppicod._types import Array

_BITS = 50  # Of the whole worth, in the units of the flows.


def _worths(needs: Needs, prices: Array, receivers: Array) -> tuple[Array, Array, Array]:
    """The user of each receiver, and each user's holdings and worths. Those who are in no chain make one more."""
    matrix, numbers = needs.problem._matrix, dict[bytes, int]()
    named, places = np.unique(receivers, return_inverse=True)
    held = np.vstack([matrix.block(named[part]) == np.inf for part in row_slices(len(named), matrix.shape[1])])
    users = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in held])
    worths = np.zeros((len(numbers) + 1, matrix.shape[1]))
    for rows in row_slices(*needs.ranks.shape):
        ranks = needs.ranks.block(rows)
        gains = np.fmax(prices[rows, None] - ranks, 0) * needs.weights[rows, None]
        for holdings, gain in zip(ranks == np.inf, gains, strict=True):
            worths[numbers.get(holdings.tobytes(), -1)] += gain
    return users[places], held[np.unique(users, return_index=True)[1]], worths


def shown_base(
    needs: Needs, sizes: Array | None, certificate: Certificate, stop: Array | None = None
) -> tuple[float, int]:
    """The greatest `base` that its chains, tolls and prices prove; and the steps that finding it took."""
    starts, receivers, tolls, prices, _ = certificate
    prices = needs.fallback if prices is None else np.minimum(prices, needs.fallback)
    if not needs.goal.sums or not np.isfinite(prices).all() or not len(receivers):
        return -math.inf, 0
    links, held, worths = _worths(needs, prices, receivers)
    if not 1e-200 < (whole := float(worths.sum())) < 1e200:
        return -math.inf, 0
    unit, nodes, arcs = 2.0 ** (math.frexp(whole)[1] - _BITS), len(held) + len(tolls), 2 * len(links)
    left, firsts, depths, current, queue = np.empty((5, nodes), np.int64)
    others, heads, room = np.empty((3, arcs), np.int64)
    net = Network(
        left=left, firsts=firsts, others=others, heads=heads, room=room, depths=depths, current=current, queue=queue,
        users=len(held),
    )  # fmt: skip
    wanted, rest, steps = np.flatnonzero(worths[:-1].any(axis=0)), float(worths[-1].sum()), needs.ranks.cell_count
    for messages in (wanted[part] for part in row_slices(len(wanted), nodes)):
        if stop is not None and stop[0]:
            return -math.inf, steps
        funds = np.outer(np.ones(len(messages)) if sizes is None else sizes[messages], tolls) * (1 - ERROR)
        rests, taken = np.empty(len(messages), np.int64), np.ceil(worths[:-1, messages].T / unit)
        takes, gives = (np.ascontiguousarray(part, np.int64) for part in (taken, np.minimum(funds, 2 * whole) / unit))
        steps += uncharged(net, starts, links, np.ascontiguousarray(held[:, messages].T), takes, gives, rests)
        rest += unit * int(rests.sum())
    offers = needs.places * needs.weights * prices
    error = ERROR * (sum(needs.ranks.shape) * whole + float(np.abs(offers).sum()))
    return math.fsum(offers) - rest - error, steps
