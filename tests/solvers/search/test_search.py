import signal
from functools import partial

import numpy as np
import pytest
from support import REFERENCE, awkward, best_within, instance, pairs

import ppicod
from ppicod._formats.write.plan import plan_text
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.rows import subproblem
from ppicod._solvers.search.rows.anneal import AnnealingParameters
from ppicod._solvers.search.rows.annealer import Annealer


@pytest.mark.parametrize("goal", [{}, {"objective": "max"}, {"field": 256}, {"field": 9, "demand": 2}])
@pytest.mark.parametrize("method", ["search", "auto"])
@pytest.mark.usefixtures("brief_baseline")
def test_iterations_give_the_same_bytes_on_any_number_of_cores(method, goal):
    problem = instance("random-100x30")
    plans = [
        "".join(plan_text(ppicod.solve(problem, method, iterations=6000, seed=seed, jobs=jobs, **goal)))
        for seed, jobs in ((3, 1), (3, 2), (3, 7), (4, 2))
    ]
    assert plans[0] == plans[1] == plans[2]
    assert plans[0].partition("points")[2] != plans[3].partition("points")[2]


@pytest.mark.parametrize(
    "case",
    [c for c in REFERENCE if c["proved"] and c["field"] == 2 and c["file"] < "random-20x9" and "x1" not in c["file"]],
    ids=lambda c: "{file}-{objective}-{demand}".format(**c),
)
def test_the_search_alone_finds_small_optima(case):
    front = ppicod.solve(
        instance(case["file"]), "search", iterations=20_000, objective=case["objective"], demand=case["demand"]
    )
    assert pairs(front) == [tuple(point) for point in case["front"]]


@pytest.mark.parametrize("seed", range(24))
def test_the_kernel_knows_the_true_cost_of_its_codes(seed):
    """With dependent rows, dropped rows, frozen rows, fitted rows and more than 64 messages."""
    demand, (message_count, length) = 1 + seed % 3, [(12, 7), (40, 16), (100, 45), (70, 30)][seed % 4]
    problem, rng = awkward(6 * seed, 200, message_count, demand), np.random.default_rng(seed)
    run = Run(problem, Goal(demand=demand), Options())
    work = subproblem.Subproblem(run, np.arange(run.message_count), np.empty(0, int), rng)
    rows = work.rows(ppicod.Code(rng.random((length + seed % 5 - 2, run.message_count)) < 2 / message_count))
    parameters = AnnealingParameters(0.1, 0.05, 2, 0.1, 1.0, 0.3 * (seed % 2))
    annealer = Annealer(work.instance, run.stop)
    result = annealer.anneal(work.instance, rows, length + demand, parameters, 0.0, Budget(10**12, 1500), rng)
    assert result.regret < np.inf
    assert result.regret == pytest.approx(work.total(run.confirm(work.code(result.best, 2)).satisfaction), rel=1e-5)


@pytest.mark.parametrize("goal", [{}, {"objective": "max"}, {"demand": 2}, {"field": 3}, {"field": 16}])
def test_the_search_beats_the_baselines(goal):
    problem = ppicod.generate("random", receivers=80, messages=24, known=12, seed=1)
    front = ppicod.solve(problem, "search", iterations=20_000, **goal)
    ppicod.verify(problem, front)
    for method in ("prgrcov", "uncoded"):
        rival = pairs(ppicod.solve(problem, method, **goal))
        assert all(best_within(pairs(front), length) <= value for length, value in rival)
        assert front.points[-1].length < rival[-1][0]


def test_the_long_end_uses_dense_and_mds_codes():
    problem = ppicod.generate("random", receivers=600, messages=60, known=30)
    assert ppicod.solve(problem, "search", field=64, iterations=1).points[-1].length == 30
    assert ppicod.solve(problem, "search", iterations=20_000).points[-1].length <= 35


def test_the_search_solves_index_coding():
    cycles = ppicod.Problem.index_coding([[i // 5 * 5 + (i + 1) % 5] for i in range(40)], range(40), 40)
    assert pairs(ppicod.solve(cycles, "search", iterations=20_000)) == [(32, 40)]


def test_large_problems_are_searched_through_a_part(monkeypatch):
    for name in ("MOST_CELLS", "_SAMPLE_CELLS", "_MERGED_CELLS"):
        monkeypatch.setattr(subproblem, name, 1000)
    monkeypatch.setattr(subproblem, "MOST_USEFUL", 16)
    problem = ppicod.generate("grouped", receivers=3000, messages=60, known=20)
    fronts = [ppicod.solve(problem, "search", iterations=3000, jobs=jobs) for jobs in (1, 3)]
    ppicod.verify(problem, fronts[0])
    assert pairs(fronts[0]) == pairs(fronts[1])
    assert fronts[0].points[-1].satisfaction == 3000


@pytest.mark.parametrize("method", ["auto", "search", "exact", "prgrcov", "uncoded"])
@pytest.mark.parametrize("cap", [None, 20])
def test_no_time_at_all_still_gives_a_valid_code(method, cap):
    problem = instance("random-200x50")
    front = ppicod.solve(problem, method, time_limit=0, max_length=cap)
    assert front.points
    ppicod.verify(problem, front)


def test_ctrl_c_keeps_the_best_so_far(request):
    # A shell starts a background job with Ctrl-C ignored.
    request.addfinalizer(
        partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
    )
    problem = instance("random-200x50")

    def progress(status):
        if "round" in status:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(ppicod.Interrupted) as caught:
        ppicod.solve(problem, time_limit=600, progress=progress)
    assert len(caught.value.front.points) > 5
    ppicod.verify(problem, caught.value.front)
