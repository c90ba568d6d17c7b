from types import SimpleNamespace

import numpy as np
import pytest
from support import instance

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.job import Part
from ppicod._solvers.search.ladder import Ladder, coarse_to_fine, rungs


@pytest.fixture
def run():
    run = Run(instance("random-200x50"), Goal(), Options())
    run.offer_ends()
    run.offer(ppicod.Code(np.eye(10, 50)))
    return run


class Visitor:
    def __init__(self, suitability):
        self.suitability, self.aims = suitability, []

    def least_work(self, aim):
        return 1

    def plan(self, aim, rng):
        self.aims.append(aim)
        return SimpleNamespace(carry_out=print)


def test_coarse_to_fine():
    assert [8 * coarse_to_fine(k) for k in range(1, 8)] == [4, 2, 6, 1, 5, 3, 7]


def test_what_is_proved_has_no_rung(run):
    last = run.archive.useful_cost
    costs = {part: some for part, (some, _) in rungs(run.archive).items()}
    assert costs == {Part.SHORT_END: [9], Part.MIDDLE: list(range(10, last)), Part.LONG_END: [last - 1]}
    run.bound_length(10)
    run.archive.mark_optimal(12)
    assert rungs(run.archive)[Part.MIDDLE][0][0] == 13
    assert Part.SHORT_END not in rungs(run.archive)


def test_each_improver_goes_where_it_suits_and_more_often_to_short_codes(run):
    anywhere = Visitor(lambda part: 1.0)
    middle = Visitor(lambda part: 3.0 * (part is Part.MIDDLE))
    ladder = Ladder(run, {"anywhere": anywhere, "middle": middle, "never": Visitor(lambda part: 0.0)})
    for _ in range(255):
        for task in (tasks := list(ladder.tasks())):
            task.begin(None, None)
    shares = {task.account: task.share for task in tasks}
    assert set(shares) == {("middle", Part.MIDDLE), *(("anywhere", part) for part in Part)}
    assert shares["middle", Part.MIDDLE] == pytest.approx(3 * shares["anywhere", Part.MIDDLE])
    assert sum(task.share for task in tasks) == pytest.approx(1)
    assert {aim.part for aim in anywhere.aims} == set(Part)
    costs = [aim.cost for aim in middle.aims]
    assert set(costs) == set(range(10, run.archive.useful_cost))
    assert costs.count(10) > 1.5 * costs.count(19)
