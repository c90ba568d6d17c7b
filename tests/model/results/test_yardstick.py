"""A share depends neither on the zero or the unit of the ranks, nor on one heavy receiver."""

import numpy as np
import pytest
from support import instance

import ppicod
from ppicod._formats.write.summaries import describe_late_gain
from ppicod._model.codes.code import plain_code
from ppicod._model.problems.goal import Goal
from ppicod._model.results.curves import best_within
from ppicod._model.results.front import curve_of, late_gain, yardstick_of
from ppicod._model.results.trace import CODE, Improvement, convergence
from ppicod._solvers import reporting
from ppicod._solvers.engine.run import Options, Run

pytestmark = pytest.mark.usefixtures("brief_baseline")
PROBLEM = instance("random-100x30")


@pytest.mark.parametrize("options", [{}, {"demand": 3}, {"objective": "max"}, {"weights": [1, 40] * 50}], ids=len)
def test_ordinary_ranks_are_their_own_size(options):
    front = ppicod.solve(PROBLEM, "maxdegree", **options)
    assert yardstick_of(front).size(front[0].satisfaction) == pytest.approx(front[0].satisfaction)


@pytest.mark.parametrize("shift", [-1000, -16, -1, 1000])
def test_the_zero_of_the_ranks_changes_no_advice(shift):
    plain, shifted = (
        ppicod.solve(ppicod.Problem(PROBLEM.ranks + k), "search", iterations=1000, max_length=8) for k in (0, shift)
    )
    assert 0.005 < late_gain(shifted) == pytest.approx(late_gain(plain))
    assert ("from each" in describe_late_gain(plain), "from each" in describe_late_gain(shifted)) == (False, True)


def test_one_huge_weight_hides_no_gain_of_the_others():
    front = ppicod.solve(PROBLEM, "maxdegree", weights=[10**9] + [1] * 99)
    before, after = Improvement(0, "", CODE, 8, 10**9 + 330), (8, 10**9 + 300)
    assert 1.05 < convergence([before], [after], yardstick_of(front))[0] < 1.1


def gains():
    views = np.random.default_rng(0).pareto(1.5, (40, 700)) + 0.01
    return ppicod.Problem(-views, missing="unwanted")


def test_gains_are_a_share_of_what_is_delivered():
    front = ppicod.solve(gains(), "uncoded", unserved=0, demand=20, max_length=2)
    before = Improvement(0, "", CODE, 2, front[-1].satisfaction / 1.063)
    assert convergence([before], curve_of(front)[-1:], yardstick_of(front))[0] == pytest.approx(1.063)


@pytest.mark.parametrize(("shift", "options"), [(0, {"unserved": 0, "demand": 20}), (10**6, {})])
def test_thinning_keeps_every_step_that_matters(shift, options, monkeypatch):
    monkeypatch.setattr(reporting, "_LONG_FRONT", 10)
    monkeypatch.setattr(reporting, "_LEAST_STEP", step := 0.05)
    run = Run(ppicod.Problem(gains().ranks + shift), Goal(**options), Options())
    for length in range(1, 700, 3):
        run.offer(plain_code(np.arange(length), 700, 2))
    whole, kept = run.archive.outcomes, [(o.cost, o.satisfaction) for o in reporting.thinned(run.archive, ())]
    assert len(kept) < len(whole)
    for outcome in whole:
        at_stake = whole[0].satisfaction - run.archive.ideal if shift else -outcome.satisfaction
        assert best_within(kept, outcome.cost) - outcome.satisfaction <= step * at_stake
