"""A larger field must gain, and never lose to its subfields."""

import numpy as np
import pytest
from support import best_within, pairs
from synthetic import dense

import ppicod
from ppicod._algebra.field import ORDERS, embedding, gf, subfields
from ppicod._algebra.low_density import sparse_pattern
from ppicod._model.goal import Goal
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.base import Aim, Part
from ppicod._solvers.search.ensembles.search import EnsembleSearch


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
    run.useful_messages, search = np.arange(60), EnsembleSearch(run)
    for rng in map(np.random.default_rng, range(6)):
        search.record(search.plan(Aim(Part.MIDDLE, 25, [25]), run.archive.copy(), rng)(Budget(10**7, 10**6), rng))
    assert run.archive.value(25) < (0.85 if goal.sums else 1) * plain


@pytest.mark.parametrize("grown", [False, True])
def test_sparse_patterns_are_even(grown):
    rows, columns = sparse_pattern(np.full(30, 4), 40, grown, np.random.default_rng(0))
    assert len(set(zip(rows.tolist(), columns.tolist(), strict=True))) == len(rows) >= 116
    assert np.ptp(np.bincount(columns)) <= 2
