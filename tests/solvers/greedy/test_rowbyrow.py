from math import inf

import numpy as np
import pytest
from support import awkward, best_within, goal_for, pairs

import ppicod


def rows_by_the_description(ranks, demand):
    """Slowly, with each candidate sum scored from nothing."""
    known = [set(np.flatnonzero(row == inf)) for row in ranks]
    got, rows = [[np.nanmax(ranks[ranks < inf]) + 1] * demand for _ in ranks], []

    def decoded(members):
        return [(i, lacked.pop()) for i, held in enumerate(known) if len(lacked := set(members) - held) == 1]

    def gain(members):
        return sum(
            sorted(got[i])[demand - 1] - ranks[i, j]
            for i, j in decoded(members)
            if ranks[i, j] < sorted(got[i])[demand - 1]
        )

    while True:
        members = []
        while gain(grown := max(([*members, j] for j in range(ranks.shape[1])), key=gain)) > gain(members):
            members = grown
        if not members:
            return rows
        for i, j in decoded(members):
            known[i].add(j)
            got[i] += [ranks[i, j]] * bool(np.isfinite(ranks[i, j]))
        rows.append(np.isin(np.arange(ranks.shape[1]), members).astype(int))


@pytest.mark.parametrize("seed", range(16))
def test_it_follows_the_description(seed):
    demand = 1 + seed % 2
    problem = (
        awkward(6 * seed, 14, 9, demand) if seed % 4 < 2 else ppicod.generate("random", messages=12, known=6, seed=seed)
    )
    rows, expected = rows_by_the_description(problem.ranks, demand), []
    for length in range(1, len(rows) + 1):
        if ((ppicod.decodable(problem, rows[:length]) & np.isfinite(problem.ranks)).sum(axis=1) >= demand).all():
            value = ppicod.evaluate(problem, rows[:length], demand=demand).satisfaction
            expected += [(length, value)] * (value < best_within(expected, length))
    assert pairs(ppicod.solve(problem, "rowbyrow", demand=demand, polish=False)) == expected


@pytest.mark.parametrize("seed", range(18))
def test_it_ends_at_the_first_choices(seed):
    goal = goal_for(seed)
    problem = awkward(seed, demand=goal["demand"])
    front = ppicod.solve(problem, "rowbyrow", **goal)
    ppicod.verify(problem, front)
    assert front[-1].satisfaction == pytest.approx(ppicod.bounds(problem, **goal).satisfaction)


def test_it_heeds_weights_and_the_rank_of_going_without():
    problem = ppicod.Problem([[1, "no"], ["no", 1]])
    assert pairs(ppicod.solve(problem, "rowbyrow", unserved=3, weights=[1, 5])) == [(1, 8), (2, 6)]
