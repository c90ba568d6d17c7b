"""The job layer, with an improver whose gains are given."""

import math

import numpy as np
import pytest
from support import instance

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.job import Aim, CoveringJob, Part
from ppicod._solvers.tuning import JOBS


class Scripted(CoveringJob):
    def __init__(self, part, cost, gains, bound=1, seed=0):
        run = Run(instance("random-200x50"), Goal(), Options())
        run.offer_ends()
        run.offer(ppicod.Code(np.eye(20, 50)))
        run.bound_length(bound)
        super().__init__(run, Aim(part, cost, cost), np.random.default_rng(seed))
        self.gains, self.annealed, self.covered = gains, [], []

    def start_from(self, start):
        self.start = start

    def _result(self, cost):
        return self.run.confirm(ppicod.Code(np.eye(cost, 50))) if cost in self.gains else None

    def anneal(self, cost, budget, is_brief):
        self.annealed.append(cost)
        budget.spend(7, 1)
        return self._result(cost)

    def cover(self, limit, cost, budget):
        self.covered.append((limit, cost))
        budget.spend(budget.work)
        return self._result(cost)


@pytest.mark.parametrize(
    ("gains", "tried"),
    [((), [30]), ((30,), [30, 29, 28, 27, 31, 32, 33]), ((30, 32), [30, 29, 28, 27, *range(31, 36)])],
)
def test_a_gain_is_carried_until_three_costs_in_a_row_have_none(gains, tried):
    (job := Scripted(Part.MIDDLE, 30, gains)).carry_out(budget := Budget(10**6, 1000))
    assert job.annealed == tried
    assert budget == Budget(10**6 - 7 * len(tried), 1000 - len(tried))


def test_a_shorter_code_is_shortened_again_and_then_has_its_ranks_improved():
    (job := Scripted(Part.SHORT_END, 19, (19, 18))).carry_out(Budget(10**6, 1000))
    assert job.covered == [(math.inf, 19), (math.inf, 18), (math.inf, 17)]
    assert job.annealed[:3] == [18, 19, 20]


def test_the_long_end_asks_for_first_choices_and_does_not_go_on_for_ever():
    (job := Scripted(Part.LONG_END, 40, range(50))).carry_out(Budget(10**6, 1000))
    assert job.covered == [(job.front.ideal, 40 - k) for k in range(JOBS.cover_rounds)]


def test_some_jobs_leap_from_nothing_towards_a_near_bound():
    jobs = [Scripted(Part.SHORT_END, 19, (), bound=15, seed=seed) for seed in range(20)]
    for job in jobs:
        job.carry_out(Budget(10**6, 1000))
    assert {15, 19} < {job.covered[0][1] for job in jobs} <= set(range(15, 20))
    assert all((job.start is None) == (job.covered[0][1] < 19) for job in jobs)
