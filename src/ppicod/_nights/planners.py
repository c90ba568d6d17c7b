"""The ways to fill one night's slot that a replay compares."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ppicod._api.solve import solve
from ppicod._model.evaluation.decoding import all_decodable
from ppicod._model.problems.problem import adopt_ranks
from ppicod._model.problems.ranks import DenseRanks
from ppicod._model.problems.values import ranks_of_values
from ppicod._model.results.point import bundling_of, cost_of
from ppicod._solvers.methods import METHODS as SOLVING
from ppicod._types import Array

NONE, PLAIN = "none", "uncoded"
CODED = ("auto", "bundles", "common-bundle")  # Those that are replayed by default.
METHODS = (NONE, PLAIN, *CODED, "search")

_FIELD = 256  # The question is whether coding can pay, and it gains most in the largest field.


class Broadcast(NamedTuple):
    sent_bytes: int = 0
    promised: float = 0.0
    # From what each site holds when it arrives, to which files each decodes.
    decoded: Callable[[Array], Array] = np.zeros_like


# It takes the value of each file at each site, which is 0 where it is held; the holdings; and the sizes.
Planner = Callable[[Array, Array, Array], Broadcast]


def solving(method: str, slot: int, stale: float | None, **options: Any) -> Planner:
    options |= {"stale": stale} if SOLVING[method].cuts_files else {}

    def plan(values: Array, is_held: Array, sizes: Array) -> Broadcast:
        files = np.flatnonzero(values.any(axis=0) & (sizes <= slot))
        if not len(files):
            return Broadcast()
        problem = adopt_ranks(ranks_of_values(values[:, files], is_held[:, files]), has_values=True)
        front = solve(problem, method, field=_FIELD, sizes=sizes[files], bytes=slot, **options)
        if not front.points:
            return Broadcast()
        point, bundling = front[0], bundling_of(front[0])

        def decoded(still_held: Array) -> Array:
            is_decoded, ranks = np.zeros_like(still_held), DenseRanks(np.where(still_held[:, files], np.inf, 0.0))
            for sites, places in all_decodable(ranks, point.code):
                is_decoded[sites, files[places]] = True
            if bundling:
                is_held = still_held[:, members := files[bundling.members]]
                is_decoded[:, members] = (bundling.slack(is_held) >= 0)[:, bundling.homes[bundling.members]] & ~is_held
            return is_decoded

        return Broadcast(cost_of(point), bundling.expected_value if bundling else -point.satisfaction, decoded)

    return plan


def by_yield(slot: int) -> Planner:
    """Plain files, by their value for each byte. It takes no time, so many slots can be tried."""

    def plan(values: Array, _is_held: Array, sizes: Array) -> Broadcast:
        totals, is_sent, room = values.sum(axis=0), np.zeros(len(sizes), bool), slot
        order = np.argsort(-totals / np.maximum(sizes, 0.5), kind="stable")[: np.count_nonzero(totals)]
        for j, size in zip(order.tolist(), sizes[order].tolist(), strict=True):
            if size <= room:
                is_sent[j], room = True, room - size
        return Broadcast(slot - room, float(totals[is_sent].sum()), lambda still_held: is_sent & ~still_held)

    return plan
