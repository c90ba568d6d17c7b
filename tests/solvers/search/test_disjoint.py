"""The searches for receivers that take many messages."""

import numpy as np
import pytest
from fleets import fleet

import ppicod
from ppicod._model.problems.asking import goal_for
from ppicod._solvers.engine.budget import UNLIMITED, Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.blocks.annealer import Annealer, draw_parameters
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, unpacked
from ppicod._solvers.search.disjoint import job
from ppicod._solvers.search.disjoint.dense import DenseBlocks
from ppicod._solvers.search.disjoint.table import GainTable
from ppicod._solvers.search.job import Aim, Part
from ppicod._solvers.wishes.wish_lists import WishLists


def run_of(seed, field, require=None):
    problem, budget = fleet(30 + seed, 60, 0.4, 0.2, seed % 2, seed)
    goal = goal_for(problem, field, "sum", None, None, np.random.default_rng(seed).uniform(1, 3, 30 + seed), require)
    options = Options(max_length=budget.get("length"), sizes=budget.get("sizes"), max_bytes=budget.get("bytes"))
    return Run(problem, goal, options)


@pytest.mark.parametrize("seed", range(8))
def test_disjoint_mds_blocks_are_worth_what_the_evaluator_finds(seed, monkeypatch):
    run, packings, anneal = run_of(seed, 251, "X60" if seed % 4 > 1 else None), [], job.anneal
    monkeypatch.setattr(job, "anneal", lambda *given: (anneal(*given), packings.append(given[1])))
    cost, table = run.archive.max_cost, run.shared(GainTable)
    outcome = job.DisjointJob(run, Aim(Part.MIDDLE, cost, 12), run.rng()).anneal(cost, Budget(10**6, UNLIMITED), False)
    forced = table.gains.cells[table.forced].clip(min=0).sum()
    assert -outcome.satisfaction == pytest.approx((packings[0].best_value + forced) * table.unit, rel=1e-4)
    assert 0.95 * cost <= outcome.cost <= cost
    assert unpacked(outcome.origin.written)[0].max() > 1


@pytest.mark.parametrize("seed", range(4))
def test_blocks_count_each_wish_once_for_receivers_that_take_all(seed):
    run = run_of(seed, 251)
    annealer = Annealer(run, run.shared(WishLists).near_best(np.inf), NO_BLOCKS, 1.0, rng := run.rng())
    blocks = annealer.improve(run.archive.max_cost, draw_parameters(run, False, rng), 10**6, Budget(0, UNLIMITED))
    (rows, sizes, members), ranks = unpacked(blocks.written), run.ranks.dense
    decoded = np.zeros(ranks.shape, bool)
    for count, block in zip(rows, np.split(members, sizes.cumsum()[:-1]), strict=True):
        decoded[:, block] |= ((ranks[:, block] != np.inf).sum(axis=1) <= count)[:, None]
    total = (np.where(decoded & np.isfinite(ranks), ranks, 0) * run.receivers.weights[:, None]).sum()
    assert blocks.estimate == pytest.approx(total, rel=1e-4)


def test_a_fitted_binary_block_beats_an_mds_block():
    run, members = run_of(0, 256), np.arange(30)
    rows = int(np.median((run.ranks.dense[:, members] != np.inf).sum(axis=1)))
    code = DenseBlocks(run, 2, run.rng()).code(members, min(rows, 12), 10**7, Budget(0, UNLIMITED))
    mds = run.confirm(job.code_of(job.one_block(members, min(rows, 12)), 60, 256))
    assert run.confirm(code).satisfaction < mds.satisfaction


@pytest.mark.parametrize("field", [2, 3, 256])
def test_a_fleet_gains_much_over_plain_files_on_any_number_of_cores(field):
    problem, budget = fleet(60, 100, 0.4, 0.15, 0)
    one, two = (ppicod.solve(problem, field=field, iterations=400, jobs=jobs, **budget) for jobs in (1, 2))
    ppicod.verify(problem, one)
    assert one[0].value > -1.2 * one.uncoded_bounds[0]
    assert np.array_equal(one[0].code.matrix, two[0].code.matrix)
