"""A larger field must gain, and never lose to its subfields."""

from itertools import combinations

import numpy as np
import pytest
from support import best_within, pairs
from synthetic import dense

import ppicod
from ppicod._algebra.field import ORDERS, embedding, gf, subfields
from ppicod._algebra.low_density import sparse_pattern
from ppicod._model.evaluation.decoding import choose
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.ranks import DenseRanks
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.blocks.codes import code_of
from ppicod._solvers.search.constructors.mds_ladder import mds_blocks
from ppicod._solvers.search.job import Aim, Part
from ppicod._solvers.search.random_codes.improver import RandomCodeImprover
from ppicod._solvers.search.rows.signs import signed


@pytest.mark.parametrize("order", [q for q in ORDERS if len(subfields(q)) > 1])
def test_subfields_embed(order):
    for suborder in subfields(order):
        image, small, large = embedding(suborder, order), gf(suborder), gf(order)
        assert len(set(image.tolist())) == suborder
        assert (image[small.add] == large.add[np.ix_(image, image)]).all()
        assert (image[small.multiply] == large.multiply[np.ix_(image, image)]).all()


@pytest.mark.parametrize(("small", "large"), [(4, 256), (3, 81)])
def test_a_field_reaches_what_is_proved_for_its_subfield(small, large):
    problem = dense("random-60x8", 3)
    proved, front = ppicod.solve(problem, "exact", field=small), ppicod.solve(problem, field=large, iterations=20_000)
    ppicod.verify(problem, front)
    assert all(best_within(pairs(front), length) <= value for length, value in pairs(proved))


def test_blocks_gain_near_the_long_end():
    problem = dense("random-3000x40")
    values = [best_within(pairs(ppicod.solve(problem, "search", field=q, iterations=8000)), 19) for q in (2, 256)]
    assert values[1] < 0.97 * values[0]


@pytest.mark.parametrize("goal", [Goal(), Goal(256), Goal(5, "max"), Goal(4, demand=2)])
def test_random_codes_beat_plain_messages_on_receivers_outside_the_sample(goal):
    problem = dense("random-8000x60")
    run = Run(problem, goal, Options(max_length=25))
    run.offer(ppicod.Code(np.eye(24, 60), goal.field))
    plain = run.archive.value(25)
    improver = RandomCodeImprover(run)
    for rng in map(np.random.default_rng, range(6)):
        (job := improver.plan(Aim(Part.MIDDLE, 25, 25), rng)).carry_out(Budget(10**7, 10**6))
        improver.record(job)
    assert run.archive.value(25) < (0.85 if goal.sums else 1) * plain


@pytest.mark.parametrize("grown", [False, True])
def test_sparse_patterns_are_even(grown):
    rows, columns = sparse_pattern(np.full(30, 4), 40, grown, np.random.default_rng(0))
    assert len(set(zip(rows.tolist(), columns.tolist(), strict=True))) == len(rows) >= 116
    assert np.ptp(np.bincount(columns)) <= 2


def test_the_first_codes_have_an_mds_block_at_each_long_length():
    problem = dense("random-3000x40")
    front, lacks = ppicod.solve(problem, "search", field=64, iterations=1), np.isfinite(problem.ranks)
    for length in (17, 18, 19):
        count = np.count_nonzero(lacks.cumsum(axis=1).max(axis=0) <= length)
        assert best_within(pairs(front), length) <= 1.01 * problem.ranks[:, :count].min(axis=1).sum()


@pytest.mark.parametrize("order", [3, 7, 9])
def test_signs_keep_what_a_binary_code_of_edges_delivers(order):
    """With each message in two rows, signs that serve everyone as well always exist. All ones would not do."""
    rng, matrix = np.random.default_rng(order), np.zeros((6, 15), int)
    matrix[np.array(list(combinations(range(6), 2))).T, np.arange(15)] = 1
    cells = np.where(rng.random((200, 15)) < 0.6, np.inf, rng.random((200, 15)))
    binary = ppicod.Code(matrix[:5])
    ranks = DenseRanks(cells[choose(DenseRanks(cells), binary, 1).choice.counts > 0])
    choice = choose(ranks, binary, 1).choice
    code, _ = signed(ranks, binary, choice, order)
    assert (choose(ranks, code, 1).choice.lasts(1, np.full(len(choice), np.inf)) <= choice.ranks).all()
    assert (
        choose(ranks, ppicod.Code(matrix[:5], order), 1).choice.lasts(1, np.full(len(choice), np.inf)) > choice.ranks
    ).any()


@pytest.mark.parametrize("seed", range(3))
def test_the_mds_ladder_serves_everyone_on_more_messages_than_a_fixed_order_would(seed):
    problem = dense("random-3000x60", seed)
    blocks = mds_blocks(Run(problem, Goal(64), Options()), np.arange(60))
    lacks, codes = np.isfinite(problem.ranks), [code_of(block, 60, 64) for block in blocks]
    in_order, gained = lacks.cumsum(axis=1).max(axis=0), 0
    assert [code.length for code in codes[:15]] == list(range(30, 15, -1))
    for code in codes[:15]:
        used = code.matrix.any(axis=0)
        assert (ppicod.decodable(problem, code) == (lacks & used)).all()
        gained += used.sum() - np.count_nonzero(in_order <= code.length)
    assert gained > 15
