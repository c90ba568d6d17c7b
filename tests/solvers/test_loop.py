"""The loop, with tasks that only spend."""

from collections import Counter

import pytest
from support import instance

from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.loop import Loop, Task
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.tuning import LOOP


class Spenders:
    def __init__(self, **options):
        self.run, self.spent, self.log = Run(instance("random-20x8"), Goal(), Options(**options)), Counter(), []

    def source(self, name, share, least_work=10**7, overrun=1, moves=0):
        def begin(budget, rng):
            self.log.append(("begin", name, number := rng.random(), budget.work))

            def finish():
                self.log.append(("finish", name, number))
                self.spent.update({name: overrun * budget.work, "moves": min(moves, budget.moves)})
                budget.spend(overrun * budget.work, min(moves, budget.moves))

            return finish

        return lambda: [Task(name, share, least_work, begin)]

    def steps(self, loop, count):
        assert all(loop.step() for _ in range(count))


def test_work_goes_by_the_shares_whatever_the_jobs_take():
    s = Spenders()
    s.steps(Loop(s.run, [s.source("a", 1, overrun=3), s.source("b", 0.5, 10**8), s.source("c", 0.1)]), 1000)
    assert [s.spent[name] / s.spent["a"] for name in "bc"] == pytest.approx([0.5, 0.1], rel=0.1)


def test_a_long_job_waits_until_it_is_half_paid_for():
    s = Spenders()
    loop = Loop(s.run, [s.source("long", 1, 10**9), s.source("short", 1)])
    while not s.spent["long"]:
        loop.step()
    assert s.spent["short"] == pytest.approx(5 * 10**8, rel=0.05)


def test_a_late_source_gets_no_back_pay():
    s = Spenders()
    s.steps(loop := Loop(s.run, [s.source("early", 1)]), 200)
    loop.sources.append(s.source("late", 1))
    s.spent.clear()
    s.steps(loop, 100)
    assert s.spent["late"] == pytest.approx(s.spent["early"], rel=0.25)


def test_jobs_grow_and_finish_in_the_order_in_which_they_began():
    s = Spenders()
    s.steps(Loop(s.run, [s.source("a", 1)]), 90)
    begun, finished = ([entry for entry in s.log if entry[0] == kind] for kind in ("begin", "finish"))
    assert [entry[2] for entry in begun[:90]] == [entry[2] for entry in finished]
    assert len(begun) - len(finished) == LOOP.least_pending - 1
    assert begun[-1][3] > begun[0][3] == 10**7


def test_no_job_gets_more_than_the_time_limit_has():
    s = Spenders(time_limit=0.03)
    s.steps(Loop(s.run, [s.source("a", 1, 10**12)]), 1)
    assert s.spent["a"] == pytest.approx(10**7, rel=0.01)


@pytest.mark.parametrize(("iterations", "moves"), [(1, 50), (1000, 7), (1000, 5000)])
def test_it_ends_with_the_moves(iterations, moves):
    s = Spenders(iterations=iterations)
    loop = Loop(s.run, [s.source("a", 1, moves=moves)])
    while loop.step():
        pass
    assert s.spent["moves"] == iterations


def test_it_ends_without_tasks_or_time():
    s = Spenders()
    assert not Loop(s.run, [list]).step()
    s.steps(loop := Loop(s.run, [s.source("a", 1)]), 1)
    s.run.stop[0] = 1
    assert sum(iter(loop.step, False)) == LOOP.least_pending - 1
